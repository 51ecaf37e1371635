//! Inputs within the default limits that are made to cost much.

use crate::check_response;
use epp_types::Message;

/// An ordinary message of about this many bytes.
pub fn ordinary(size: usize, is_json: bool) -> String {
    let make = |count: usize| match check_response(count) {
        xml if is_json => serde_json::to_string(&Message::from_xml(xml).expect("it is valid"))
            .expect("it has a JSON form"),
        xml => xml,
    };
    make(size * 300 / make(300).len())
}

fn fill(size: usize, part: impl Fn(usize) -> String) -> String {
    let mut text = String::new();
    for number in 0.. {
        if text.len() >= size {
            break;
        }
        text += &part(number);
    }
    text
}

fn same(size: usize, part: &str) -> String {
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

fn extension(namespace: usize, body: &str) -> String {
    command(&format!(
        r#"<logout/><extension xmlns:u="urn:{}">{body}</extension>"#,
        "n".repeat(namespace - 4)
    ))
}

fn raw(namespace: usize, body: &str) -> String {
    extension(namespace, &format!("<u:a>{body}</u:a>"))
}

fn json(members: &str) -> String {
    format!(
        r#"{{"command":{{"action":{{"logout":{{}}}},"extension":[{{"raw":{{"namespace":"urn:u","name":"a",{members}}}}}]}}}}"#
    )
}

/// A name, and what makes an input of about so many bytes.
pub type Shape = (&'static str, fn(usize) -> String);

/// The shapes.
pub const ALL: [Shape; 16] = [
    ("extensions of an unknown 199-character namespace", |size| {
        extension(199, &same(size, "<u:a/>"))
    }),
    ("extensions of a short one", |size| extension(5, &same(size, "<u:a/>"))),
    ("raw elements in a 1,024-character namespace", |size| raw(1024, &same(size, "<u:a/>"))),
    ("raw elements between letters", |size| raw(5, &same(size, "<b/>x"))),
    ("raw elements, 60 deep", |size| raw(5, &same(size, &("<b>".repeat(58) + &"</b>".repeat(58))))),
    ("120 attributes on each", |size| {
        raw(5, &same(size, &format!("<b{}/>", fill(800, |n| format!(" a{n}=''")))))
    }),
    ("a new namespace on each", |size| {
        raw(5, &fill(size, |n| format!("<p{n}:a xmlns:p{n}='u:{n}'/>")))
    }),
    ("250 prefixes in force for each", |size| {
        let prefixes = |stem: &str| fill(1900, |n| format!(" xmlns:{stem}{n}='u:{n}'"));
        extension(5, &same(size, "<u:a/>"))
            .replace("<command", &format!("<command{}", prefixes("p")))
            .replace("<extension", &format!("<extension{}", prefixes("q")))
    }),
    ("unexpected elements", |size| check(&same(size, "<b/>"))),
    ("empty names", |size| check(&same(size, "<name/>"))),
    ("bare ampersands", |size| check(&format!("<name>{}</name>", same(size, "& ")))),
    ("undeclared prefixes", |size| raw(5, &fill(size, |n| format!("<p{n}:a/>")))),
    ("passwords, raw and escaped", |size| raw(5, &same(size, "<pw>x</pw>&lt;pw>y&lt;/pw>"))),
    ("JSON: attributes in as many namespaces", |size| {
        json(&format!(
            r#""attributes":[{}{{"name":"a","value":""}}]"#,
            fill(size, |n| format!(r#"{{"namespace":"u:{n}","name":"a","value":""}},"#))
        ))
    }),
    ("JSON: prefixes", |size| {
        json(&format!(
            r#""prefixes":{{{}"z":"u:z"}}"#,
            fill(size, |n| format!(r#""p{n}":"u:{n}","#))
        ))
    }),
    ("JSON: short texts", |size| json(&format!(r#""children":[{}"x"]"#, same(size, r#""x","#)))),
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

/// A place with runs of so many bytes. What it has in parentheses is repeated, up to about `size`.
pub fn with_runs(place: &str, run: &str, length: usize, size: usize) -> String {
    match place.split_once('(').and_then(|(before, rest)| Some((before, rest.split_once(')')?))) {
        Some((before, (part, after))) => {
            let fill = |text: &str| text.replace('@', &same(length, run));
            [fill(before), same(size, &fill(part)), fill(after)].concat()
        }
        None => place.replace('@', &same(size, run)),
    }
}
