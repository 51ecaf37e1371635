//! Logs in each form, and what must hold for any log. The fuzz target `log` uses it too.

use epp_types::{Validator, frame, log};

/// A way in which a log holds a message.
#[derive(Debug, Clone, Copy)]
pub enum Form {
    Banners,
    Levels,
    OneLine,
    Json,
    Frame,
    Markdown,
    Quoted,
    JsonForHtml,
    JsonInJson,
    Docker,
    Rsyslog,
    Csv,
    Html,
    LoneCr,
    UrlEncoded,
    Journal,
    TwoPrograms,
    FirstLinePrefix,
}

pub const FORMS: [Form; 18] = [
    Form::Banners,
    Form::Levels,
    Form::OneLine,
    Form::Json,
    Form::Frame,
    Form::Markdown,
    Form::Quoted,
    Form::JsonForHtml,
    Form::JsonInJson,
    Form::Docker,
    Form::Rsyslog,
    Form::Csv,
    Form::Html,
    Form::LoneCr,
    Form::UrlEncoded,
    Form::Journal,
    Form::TwoPrograms,
    Form::FirstLinePrefix,
];

pub fn html(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

pub fn percent(text: &str) -> String {
    let spelled = |byte: u8| match byte {
        b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z' | b'-' | b'.' => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    text.bytes().map(spelled).collect()
}

/// A message as it stands in a log of this form.
pub fn recorded(form: Form, number: usize, xml: &str) -> Vec<u8> {
    let behind = |prefix: &dyn Fn(usize) -> String, end: &str| {
        xml.lines().enumerate().map(|(index, line)| prefix(index) + line + end).collect::<String>()
    };
    let escaped = |text: &str| serde_json::to_string(text).unwrap();
    match form {
        Form::Banners => format!("==== {number} <in> ====\n{xml}\n==== end ====\n"),
        Form::Levels => behind(
            &|line| format!("Jan 31 09:{number}:{line} [{}] S: ", ["INFO ", "DEBUG"][line % 2]),
            "\r\n",
        ),
        Form::OneLine => {
            format!("[{number}] got {} in 3 ms\npool <3>\n", xml.replace(['\r', '\n'], " "))
        }
        Form::Json => format!("{{\"n\":{number},\"xml\":{},\"ok\":true}}\n", escaped(xml)),
        Form::Frame => return frame::encode(xml).unwrap(),
        Form::Markdown => format!("Its <epp> element is:\n\n```xml\n{xml}\n```\n"),
        Form::Quoted => behind(&|_| "> ".to_owned(), "\n") + "\nThanks.\n",
        Form::JsonForHtml => format!(
            "{{\"xml\":{}}}\n",
            escaped(xml).replace('<', "\\u003c").replace('>', "\\u003e").replace('/', "\\/")
        ),
        Form::JsonInJson => {
            format!("{{\"log\":{}}}\n", escaped(&format!("{{\"xml\":{}}}", escaped(xml))))
        }
        Form::Docker => xml
            .lines()
            .map(|line| {
                format!("{{\"log\":{},\"stream\":\"stdout\"}}\n", escaped(&format!("{line}\n")))
            })
            .collect(),
        Form::Rsyslog => format!(
            "Jan 31 09:00:{number} web1 eppd[4]: {}\n",
            xml.replace('\n', "#012").replace('\t', "#011").replace('\r', "#015")
        ),
        Form::Csv => format!("{number},\"{}\",ok\r\n", xml.replace('"', "\"\"")),
        Form::Html => format!("<pre>{}</pre>\n", html(xml)),
        Form::LoneCr => behind(&|line| format!("09:{number}:{line} C: "), "\r"),
        Form::UrlEncoded => {
            format!("POST /epp?n={number}&frame={}&v=1\n", percent(xml).replace("%20", "+"))
        }
        Form::Journal => xml
            .lines()
            .map(|line| format!("{{\"_PID\":\"4\",\"MESSAGE\":{}}}\n", escaped(line)))
            .collect(),
        Form::TwoPrograms => behind(
            &|_| "Jan 31 09:00:00 web1 eppd[4]: ".to_owned(),
            "\nJan 31 09:00:00 web1 postfix/smtp[77]: to=<a@b>\n",
        ),
        Form::FirstLinePrefix => format!("2030-01-31 09:00:{number} sending: {xml}\n"),
    }
    .into_bytes()
}

const SECRET: &str = "Planted-77";

/// No input panics, and a secret in a message between any texts is in no output.
pub fn check(input: &[u8]) {
    let [form, cut, middle, rest @ ..] = input else { return };
    let (before, after) = rest.split_at(rest.len() * usize::from(*middle) / 255);
    let login = format!(
        "<?xml version=\"1.0\"?>\n<epp xmlns=\"urn:ietf:params:xml:ns:epp-1.0\">\n<command><login><clID>x</clID><pw>\n{SECRET}\n</pw></login></command>\n</epp>"
    );
    let whole = recorded(FORMS[usize::from(*form) % FORMS.len()], 1, &login);
    let log =
        [b"\n", before, b"\n", &whole[..whole.len() - usize::from(*cut).min(whole.len())], after]
            .concat();
    let profile = Validator::new();
    let mut output = Vec::new();
    let redactor = log::Redactor::new(&profile);
    let redactor = if *form >= 128 { redactor.with_personal() } else { redactor };
    if let Err(refusal) = redactor.copy(&log[..], &mut output) {
        assert_eq!(refusal.kind(), std::io::ErrorKind::InvalidData);
    }
    for entry in log::Reader::new(&profile, &log[..]).flatten() {
        let source = profile.source(entry.xml(), entry.report());
        let excerpts: Vec<_> =
            entry.report().diagnostics().iter().map(|finding| source.excerpt(finding)).collect();
        output.extend(format!("{entry:?} {excerpts:?} {:?}", entry.refused()).bytes());
    }
    // A fuzzer learns the secret from comparisons, and may put it anywhere.
    let has_it = |text: &[u8]| String::from_utf8_lossy(text).contains(&SECRET[..4]);
    assert!(!has_it(&output) || has_it(rest), "{}\n{}", log.escape_ascii(), output.escape_ascii());
}
