//! What the tests share. Each test crate uses a part of it.
#![allow(dead_code)]

pub const DATE: &str = "2030-01-31T09:00:00Z";

/// An element of the IETF namespace that ends in `namespace`. `name` may have attributes after it.
pub fn element(namespace: &str, name: &str, body: &str) -> String {
    let end = name.split(' ').next().unwrap();
    format!("<{name} xmlns='urn:ietf:params:xml:ns:{namespace}'>{body}</{end}>")
}

fn wrapped(name: &str, body: &str) -> String {
    if body.is_empty() { String::new() } else { format!("<{name}>{body}</{name}>") }
}

pub fn command(verb: &str, extension: &str) -> String {
    element(
        "epp-1.0",
        "epp",
        &format!("<command>{verb}{}</command>", wrapped("extension", extension)),
    )
}

pub fn verb(namespace: &str, name: &str, body: &str) -> String {
    format!("<{name}>{}</{name}>", element(namespace, name, body))
}

pub fn response(head: &str, data: &str, extension: &str) -> String {
    let data = wrapped("resData", data);
    let extension = wrapped("extension", extension);
    element(
        "epp-1.0",
        "epp",
        &format!("<response>{head}{data}{extension}<trID><svTRID>reg-1</svTRID></trID></response>"),
    )
}

pub fn success(data: &str, extension: &str) -> String {
    response("<result code='1000'><msg>Done</msg></result>", data, extension)
}

pub fn change(operation: &str) -> String {
    element(
        "changePoll-1.0",
        "changeData",
        &format!("{operation}<date>{DATE}</date><svTRID>reg-0</svTRID><who>desk</who>"),
    )
}

pub fn maintenance(end: &str) -> String {
    let event = format!(
        "<item><id>m-1</id><systems><system><name>EPP</name><impact>full</impact></system></systems><environment type='ote'/>\
         <start>{DATE}</start><end>{end}</end><reason>planned</reason><crDate>{DATE}</crDate></item>"
    );
    element("epp:maintenance-1.0", "infData", &event)
}

pub fn prices(body: &str) -> String {
    element("epp:fee-1.0", "chkData", &format!("<currency>EUR</currency>{body}"))
}
