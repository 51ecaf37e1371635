//! What must hold for any input at all. The fuzz targets and the seeded tests both call these.

use epp_types::{Lenient, Message, Response, Validator, Writer};

fn schemas_only() -> Writer {
    Writer::new()
        .with_validator(Validator::new().with_limits(epp_types::Limits::MAX).without_rules())
}

fn assert_comes_back(message: &Message) {
    for writer in [schemas_only(), schemas_only().indented()] {
        let xml = writer.write(message).expect("what was read strictly can be written");
        assert_eq!(Message::from_xml(&xml).as_ref(), Ok(message), "{xml}");
    }
    assert_eq!(Message::from_json(serde_json::to_vec(message).unwrap()).as_ref(), Ok(message));
}

fn assert_printable(text: &str) {
    assert!(!text.contains(char::is_control), "{text:?}");
}

pub fn strict(input: &[u8]) {
    let validator = Validator::new();
    let report = validator.validate(input);
    let source = validator.source(input, &report);
    for diagnostic in report.diagnostics() {
        let excerpt = source.excerpt(diagnostic);
        assert!(
            excerpt.text.get(excerpt.highlight).is_some()
                && diagnostic.line() > 0
                && diagnostic.column() > 0
        );
        assert_printable(&format!("{diagnostic} {}", excerpt.text));
    }
    assert_printable(&epp_types::redact(input).replace(['\n', '\t'], ""));
    match Message::from_xml(input) {
        Ok(message) => assert_comes_back(&message),
        Err(error) => {
            assert!(!report.is_valid() || error.first().rule() == "unrepresentable", "{error}");
            Response::rejection(&error, input, "reg-1".parse().unwrap())
                .to_xml()
                .expect("a rejection is a valid response");
        }
    }
}

pub fn lenient(input: &[u8]) {
    let lenient = Lenient::from_xml(input);
    let strict = Message::from_xml(input);
    let Ok(lenient) = lenient else { return assert!(strict.is_err()) };
    assert_eq!(lenient.deviations().is_empty(), strict.is_ok());
    if let Ok(message) = &strict {
        assert_eq!(lenient.message(), Ok(message));
    }
    if let Some(xml) = lenient.message().ok().and_then(|message| schemas_only().write(message).ok())
    {
        Message::from_xml(xml).expect("what ordinary writing lets through is valid");
    }
    Lenient::from_xml(Writer::new().write_lenient(&lenient))
        .expect("what is written as received is well formed");
    lenient.redacted().expect("it can be redacted");
    let json = serde_json::to_string(&lenient).unwrap();
    let stored = Validator::new().read_json_lenient(&json).expect("its JSON can be read");
    assert_eq!(serde_json::to_string(&stored).unwrap(), json);
}

pub fn json(input: &[u8]) {
    match Message::from_json(input) {
        Ok(message) => {
            let xml = schemas_only().write(&message).expect("what was read can be written");
            Message::from_xml(xml).expect("what is written is valid");
        }
        Err(error) => assert_printable(&error.to_string()),
    }
    if let Ok(lenient) = Validator::new().read_json_lenient(input) {
        Lenient::from_xml(Writer::new().write_lenient(&lenient))
            .expect("what is written as received is well formed");
    }
}

/// The first line is a pattern, and the rest a text.
pub fn pattern(input: &[u8]) {
    let input = String::from_utf8_lossy(input);
    let (source, text) = input.split_once('\n').unwrap_or((&input, ""));
    let Ok(pattern) = epp_codegen::compile_pattern(source) else { return };
    // A branch that never matches, and is too large to be deterministic, forces the other matcher.
    if let Ok(simulated) = epp_codegen::compile_pattern(&format!("{source}|.*a.{{20}}[a-[a]]")) {
        assert_eq!(pattern.matches(text), simulated.matches(text), "{source:?} on {text:?}");
    }
}
