//! Inputs within the default limits that are made to cost much.

use crate::check_response;
use epp_types::Message;

/// The form of a message.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    /// As it is sent.
    Xml,
    /// Its JSON form.
    Json,
}

/// An ordinary message of about this many bytes.
pub fn ordinary(size: usize, format: Format) -> String {
    const SAMPLE_NAMES: usize = 300;
    let with_names = |count: usize| {
        let xml = check_response(count);
        match format {
            Format::Xml => xml,
            Format::Json => serde_json::to_string(&Message::from_xml(xml).expect("it is valid"))
                .expect("it has a JSON form"),
        }
    };
    with_names(size * SAMPLE_NAMES / with_names(SAMPLE_NAMES).len())
}

/// Numbered parts, until they have `size` bytes.
fn numbered(size: usize, part: impl Fn(usize) -> String) -> String {
    let mut text = String::new();
    for number in 0.. {
        if text.len() >= size {
            break;
        }
        text += &part(number);
    }
    text
}

/// `part` as often as it fits in `size` bytes.
fn repeated(size: usize, part: &str) -> String {
    part.repeat(size / part.len())
}

fn command(body: &str) -> String {
    format!(r#"<epp xmlns="urn:ietf:params:xml:ns:epp-1.0"><command>{body}</command></epp>"#)
}

fn check(body: &str) -> String {
    command(&format!(
        r#"<check><check xmlns="urn:ietf:params:xml:ns:domain-1.0"><name>a.example</name>{body}</check></check>"#
    ))
}

fn extension(namespace_length: usize, body: &str) -> String {
    command(&format!(
        r#"<logout/><extension xmlns:u="urn:{}">{body}</extension>"#,
        "n".repeat(namespace_length - "urn:".len())
    ))
}

fn raw(namespace_length: usize, body: &str) -> String {
    extension(namespace_length, &format!("<u:a>{body}</u:a>"))
}

fn json(members: &str) -> String {
    format!(
        r#"{{"command":{{"action":{{"logout":{{}}}},"extension":[{{"raw":{{"namespace":"urn:u","name":"a",{members}}}}}]}}}}"#
    )
}

/// A kind of costly input.
pub struct Shape {
    /// What it holds many of.
    pub name: &'static str,
    /// Makes an input of about this many bytes.
    pub make: fn(usize) -> String,
}

/// The shapes.
pub const ALL: [Shape; 16] = [
    Shape {
        name: "extensions of an unknown 199-character namespace",
        make: |size| extension(199, &repeated(size, "<u:a/>")),
    },
    Shape {
        name: "extensions of a short one",
        make: |size| extension(5, &repeated(size, "<u:a/>")),
    },
    Shape {
        name: "raw elements in a 1,024-character namespace",
        make: |size| raw(1024, &repeated(size, "<u:a/>")),
    },
    Shape { name: "raw elements between letters", make: |size| raw(5, &repeated(size, "<b/>x")) },
    Shape {
        name: "raw elements, 60 deep",
        make: |size| raw(5, &repeated(size, &("<b>".repeat(58) + &"</b>".repeat(58)))),
    },
    Shape {
        name: "120 attributes on each",
        make: |size| {
            let attributes = numbered(800, |number| format!(" a{number}=''"));
            raw(5, &repeated(size, &format!("<b{attributes}/>")))
        },
    },
    Shape {
        name: "a new namespace on each",
        make: |size| {
            let element = |number| format!("<p{number}:a xmlns:p{number}='u:{number}'/>");
            raw(5, &numbered(size, element))
        },
    },
    Shape {
        name: "250 prefixes in force for each",
        make: |size| {
            let prefixes =
                |stem: &str| numbered(1900, |number| format!(" xmlns:{stem}{number}='u:{number}'"));
            extension(5, &repeated(size, "<u:a/>"))
                .replace("<command", &format!("<command{}", prefixes("p")))
                .replace("<extension", &format!("<extension{}", prefixes("q")))
        },
    },
    Shape { name: "unexpected elements", make: |size| check(&repeated(size, "<b/>")) },
    Shape { name: "empty names", make: |size| check(&repeated(size, "<name/>")) },
    Shape {
        name: "bare ampersands",
        make: |size| check(&format!("<name>{}</name>", repeated(size, "& "))),
    },
    Shape {
        name: "undeclared prefixes",
        make: |size| raw(5, &numbered(size, |number| format!("<p{number}:a/>"))),
    },
    Shape {
        name: "passwords, raw and escaped",
        make: |size| raw(5, &repeated(size, "<pw>x</pw>&lt;pw>y&lt;/pw>")),
    },
    Shape {
        name: "JSON: attributes in as many namespaces",
        make: |size| {
            let attribute =
                |number| format!(r#"{{"namespace":"u:{number}","name":"a","value":""}},"#);
            let attributes = numbered(size, attribute);
            json(&format!(r#""attributes":[{attributes}{{"name":"a","value":""}}]"#))
        },
    },
    Shape {
        name: "JSON: prefixes",
        make: |size| {
            let prefixes = numbered(size, |number| format!(r#""p{number}":"u:{number}","#));
            json(&format!(r#""prefixes":{{{prefixes}"z":"u:z"}}"#))
        },
    },
    Shape {
        name: "JSON: short texts",
        make: |size| json(&format!(r#""children":[{}"x"]"#, repeated(size, r#""x","#))),
    },
];

/// Every place that takes a name or a text, with `@` for the run.
pub fn places() -> Vec<String> {
    let in_raw = [
        "<a@/>",
        "<a@:b xmlns:a@='u'/>",
        "<b a@=''/>",
        "<b a='@'/>",
        "<b xmlns='@'/>",
        "<b>@</b>",
        "<pw>@</pw>",
        "<!--a@a-->",
        "<![CDATA[@]]>",
        "<?a@ ?>",
        "&a@;",
        "<b></a@>",
        "&lt;a@>",
    ];
    let in_check = ["<name>@</name>", "<a@/>", "<name a@=''/>", "@"];
    let in_json = [
        r#""content":[{"name":"a@"}]"#,
        r#""content":["@"]"#,
        r#""attributes":[{"name":"a@","value":"@"}]"#,
        r#""prefixes":{"a@":"u:@"}"#,
        r#""@":1"#,
    ];
    let mut places = Vec::from(in_raw.map(|place| raw(5, &format!("({place})"))));
    places.extend(in_check.map(|place| check(&format!("({place})"))));
    places.push(extension(5, "(<u:a@/>)"));
    places.extend(in_json.map(|place| json(&place.replace('[', "[(").replace(']', ",)\"\"]"))));
    places.push(r#"{"@":[(1,)1]}"#.to_owned());
    places.push(r#"{"@":1(,1)}"#.to_owned());
    places
}

/// What is repeated: separators, the starts of secrets' names, and what starts markup.
pub const RUNS: [&str; 12] =
    ["a", ".", "a.", "é", "auth", "p", "secretary", " ", "=", "&amp;", "<", "\\"];

/// A place with runs of `length` bytes. Its part in parentheses is repeated, up to about `size`.
pub fn with_runs(place: &str, run: &str, length: usize, size: usize) -> String {
    if let Some((before, rest)) = place.split_once('(')
        && let Some((part, after)) = rest.split_once(')')
    {
        let insert_runs = |text: &str| text.replace('@', &repeated(length, run));
        [insert_runs(before), repeated(size, &insert_runs(part)), insert_runs(after)].concat()
    } else {
        place.replace('@', &repeated(size, run))
    }
}
