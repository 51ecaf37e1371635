//! What must hold for any input under any profile. The fuzz target and the seeded tests both call this.

use epp_runtime::bind::{self, Global, Manner};
use epp_runtime::document::{Document, Profile, Waiver};
use epp_runtime::engine::{self, Options, Root, Settings};
use epp_runtime::tables::Schemas;
use epp_types::{Command, Diagnostic, Limits, Message, Schema, Validator, epp, rules};
use fastrand::Rng;
use std::sync::{Arc, LazyLock};

const MOVED: &str = "https://reg.example/host";
const MARKER: &str = "ZqSEKRET";

/// The core with looser values, with looser counts, and with stricter values.
static DIALECTS: LazyLock<[&[&Schema]; 3]> = LazyLock::new(|| {
    let files = [
        include_str!("../../xsd/epp-1.0.xsd"),
        include_str!("../../xsd/eppcom-1.0.xsd"),
        include_str!("../../xsd/domain-1.0.xsd"),
        include_str!("../../xsd/host-1.0.xsd"),
    ];
    let edits: [&[(&str, &str)]; 3] = [
        &[(r#"base="token""#, r#"base="string""#), (r#"type="dateTime""#, r#"type="token""#)],
        &[
            (r#"name="roid" "#, r#"name="roid" minOccurs="0" maxOccurs="2" "#),
            (r#"maxOccurs="11""#, ""),
        ],
        &[(r#"<maxLength value="16"/>"#, r#"<maxLength value="8"/>"#)],
    ];
    edits.map(|edits| {
        let folder = tempfile::tempdir().unwrap();
        for (index, file) in files.iter().enumerate() {
            let edit = |text: String, (from, to): &(&str, &str)| text.replace(from, to);
            let text = edits.iter().fold(file.to_string(), edit);
            let text = text.replace(
                r#"<attribute name="roid" minOccurs="0" maxOccurs="2""#,
                r#"<attribute name="roid""#,
            );
            std::fs::write(folder.path().join(format!("{index}.xsd")), text).unwrap();
        }
        epp_codegen::Generator::new().schema(&folder).load().unwrap()
    })
});

/// The input settles the profile, so that a fuzzer's finding can be repeated.
pub fn check(input: &[u8]) {
    let mut rng = Rng::with_seed(
        input.iter().fold(7, |sum: u64, byte| sum.wrapping_mul(31) ^ u64::from(*byte)),
    );
    let mut xml = String::from_utf8_lossy(input).into_owned();
    let mut profile = Validator::new().with_limits(Limits::MAX).with_secrets(&["pin"]);
    let dialect = DIALECTS.get(rng.usize(..5)).copied().unwrap_or_default();
    if !dialect.is_empty() {
        profile = profile.with_dialect(dialect);
    }
    if rng.bool() {
        profile = profile.with_lenient_replies();
    }
    let mut waivers = Vec::new();
    for _ in 0..rng.usize(..3) {
        let report = profile.validate(&xml);
        let Some(finding) = rng.choice(report.diagnostics()) else { break };
        let rule = rules::find(finding.rule()).unwrap();
        if let Ok(waiving) = profile.clone().waive(rule, finding.path()) {
            removes_only_its_own(
                finding,
                report.diagnostics(),
                waiving.validate(&xml).diagnostics(),
            );
            waivers.extend(Waiver::new(rule, finding.path()));
            profile = waiving;
        }
    }
    let mode = if rng.bool() { Mode::Lenient } else { Mode::Strict };
    short_cuts_change_nothing(&xml, dialect, waivers, mode);
    if rng.bool() {
        profile = profile.with_namespace("host", MOVED).unwrap();
        xml = xml.replace(epp_types::host::NAMESPACE, MOVED);
    }
    plain_writing_is_valid(&profile, &xml);
    no_secret_shows(&profile, &xml, &mut rng);
}

/// A path without its prefixes and its numbers.
fn place(finding: &Diagnostic) -> Vec<&str> {
    let steps = finding.path().split('/').filter_map(|step| step.split('[').next());
    steps.filter_map(|step| step.rsplit(':').next()).collect()
}

fn removes_only_its_own(waived: &Diagnostic, before: &[Diagnostic], after: &[Diagnostic]) {
    let is_alike =
        |finding: &Diagnostic| finding.rule() == waived.rule() && place(finding) == place(waived);
    let spot = |finding: &Diagnostic| (finding.rule().to_owned(), finding.line(), finding.column());
    assert!(after.iter().all(|finding| spot(finding) != spot(waived)), "{waived} stays");
    for other in before.iter().filter(|finding| !is_alike(finding)) {
        assert!(after.iter().any(|finding| spot(finding) == spot(other)), "{waived} hides {other}");
    }
}

/// How a message is read.
#[derive(PartialEq)]
enum Mode {
    Strict,
    Lenient,
}

fn short_cuts_change_nothing(
    xml: &str,
    dialect: &[&'static Schema],
    waivers: Vec<Waiver>,
    mode: Mode,
) {
    let is_lenient = mode == Mode::Lenient;
    let profile = Arc::new(Profile { waivers, secrets: vec!["pin", "name"], moves: Vec::new() });
    let [short, general] = [false, true].map(|without_short_cuts| {
        let options = Options {
            schemas: Schemas(dialect, epp_types::SCHEMAS),
            root: Root::Declared,
            lenient: is_lenient,
            ..Options::unchecked(Limits::default())
        };
        let settings = Settings {
            profile: Some(&profile),
            repair: is_lenient,
            without_short_cuts,
            any_dialect: false,
        };
        let reading = engine::read_with(xml, options, settings);
        let findings = format!("{:?}", reading.problems);
        let document = Document::new(xml, &reading.tape);
        let is_message = document.root().is_some_and(|root| root.name() == "epp");
        let value = (reading.complete && dialect.is_empty() && is_message).then(|| {
            let manner = Manner { is_lenient: true, spoiled: |_| Vec::new() };
            bind::value::<Message>(
                &document,
                Message::element(),
                reading.problems,
                &options.limits,
                manner,
            )
            .map(|partial| (partial.value, partial.deviations))
        });
        (findings, value)
    });
    assert_eq!(short, general);
}

fn plain_writing_is_valid(profile: &Validator, xml: &str) {
    let lenient = profile.read_lenient(xml).ok().and_then(|lenient| lenient.into_message().ok());
    for message in profile.clone().without_rules().read(xml).into_iter().chain(lenient) {
        if let Ok(written) = message.to_xml() {
            Validator::new().with_limits(Limits::MAX).validate(written).into_result().unwrap();
        }
    }
}

fn no_secret_shows(profile: &Validator, xml: &str, rng: &mut Rng) {
    let name = rng.choice(["pin", "pw", "x:otp"]).unwrap();
    let planted = match rng.u8(..4) {
        0 => format!("<{name}>{MARKER}</{name}>"),
        1 => format!("&lt;{name}&gt;{MARKER}&lt;/{name}&gt;"),
        2 => format!("<![CDATA[<{name}>{MARKER}</{name}>]]>"),
        _ => format!("<note {name}='{MARKER}'/>"),
    };
    let gaps: Vec<_> = xml.match_indices("</").map(|(at, _)| at).collect();
    let Some(at) = rng.choice(gaps).filter(|_| !xml.contains(MARKER) && !xml.contains('\0')) else {
        return;
    };
    let xml = [&xml[..at], &planted, &xml[at..]].concat();
    let report = profile.validate(&xml);
    let source = profile.source(xml.as_bytes(), &report);
    let mut shown: Vec<_> =
        report.diagnostics().iter().map(|finding| source.excerpt(finding).text).collect();
    shown.extend([format!("{report:?}"), profile.redact(&xml)]);
    // An ID or a name is shown as it is, so an echo counts only in free text and between elements.
    if planted.starts_with(&format!("<{name}"))
        || xml[..at].ends_with("  ")
        || xml[at..].contains(&format!("{planted}</msg>"))
    {
        shown.push(match Command::new(epp::Poll::request()).read_response_with(profile, &xml) {
            Ok(reply) => format!("{reply:?}"),
            Err(error) => format!("{error} {error:?}"),
        });
    }
    for shown in shown {
        let before = shown.split(MARKER).next().unwrap();
        let near = &before[before.floor_char_boundary(before.len().saturating_sub(200))..];
        assert!(before == shown, "{planted} at {at} shows after {near}");
    }
}
