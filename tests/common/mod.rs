//! What the tests share. Each test crate uses a part of it.
#![allow(dead_code)]

pub mod logs;
pub mod profiles;
pub mod robustness;
pub mod shared;

use epp_types::Validator;

pub const EPP: &str = r#"<epp xmlns="urn:ietf:params:xml:ns:epp-1.0">"#;

pub fn message(body: &str) -> String {
    format!("{EPP}{body}</epp>")
}

pub fn command(body: &str) -> String {
    message(&format!("<command>{body}<clTRID>shop-1</clTRID></command>"))
}

/// An object's element, with its namespace as the default one.
pub fn object(mapping: &str, name: &str, body: &str) -> String {
    format!(r#"<{name} xmlns="urn:ietf:params:xml:ns:{mapping}-1.0">{body}</{name}>"#)
}

/// A command whose verb holds the object's element of the same name.
pub fn verb(mapping: &str, name: &str, body: &str) -> String {
    command(&format!("<{name}>{}</{name}>", object(mapping, name, body)))
}

pub fn response(code: u16, body: &str) -> String {
    message(&format!(
        r#"<response><result code="{code}"><msg>Text</msg></result>{body}<trID><clTRID>shop-1</clTRID><svTRID>reg-1</svTRID></trID></response>"#
    ))
}

pub fn data(mapping: &str, name: &str, body: &str) -> String {
    response(1000, &format!("<resData>{}</resData>", object(mapping, name, body)))
}

/// The rules that a message breaks, in the order of its text.
pub fn broken(xml: impl AsRef<[u8]>) -> Vec<String> {
    Validator::new()
        .validate(xml)
        .diagnostics()
        .iter()
        .map(|diagnostic| diagnostic.rule().to_owned())
        .collect()
}

pub fn example(name: &str) -> String {
    std::fs::read_to_string(format!("examples/messages/{name}.xml")).unwrap()
}

/// The names of the example messages.
pub fn examples() -> Vec<String> {
    let files = std::fs::read_dir("examples/messages").unwrap();
    let mut names: Vec<_> = files
        .map(|file| file.unwrap().path().file_stem().unwrap().to_str().unwrap().to_owned())
        .collect();
    names.sort();
    names
}
