//! What follows from a diagnostic follows from its facts, whatever words the input puts into it.

use crate::common;
use epp_types::{Diagnostic, Message, Response, Validator};

fn first(xml: &str) -> Diagnostic {
    Validator::new().validate(xml).diagnostics()[0].clone()
}

/// The XML of the rejection of a command.
#[expect(deprecated, reason = "the old names keep working")]
fn rejection(xml: &str) -> String {
    let error = Validator::new().denying_unknown_namespaces().read::<Message>(xml).unwrap_err();
    Response::rejection(&error, xml, "reg-1".parse().unwrap()).to_xml().unwrap()
}

#[test]
fn relocating_moves_only_a_line_that_the_diagnostic_cites() {
    let down = |line, column| (line + 100, column);

    let mut unclosed = first(&common::message("\n<command>\n</hello>"));
    unclosed.relocate(down);
    assert_eq!(unclosed.line(), 103);
    assert!(unclosed.summary().ends_with("of line 102, which is not closed"), "{unclosed}");
    assert!(unclosed.message().starts_with(unclosed.summary()));

    let mut cut = first(&format!("{}\n<command>", common::EPP));
    cut.add_help("the server answered on line 7");
    cut.relocate(down);
    assert!(cut.summary().ends_with("starts on line 102"), "{cut}");
    assert!(cut.message().ends_with("on line 7"), "{cut}");
    assert!(cut.help().unwrap().ends_with("on line 7"), "{cut}");
}

#[test]
fn a_rejection_has_the_help_that_its_sender_can_follow_and_no_other() {
    let misspelt = common::command("<poll op='reqq'/>");
    assert!(rejection(&misspelt).contains("did you mean `req`?"));

    for (case, xml) in [
        ("JSON", "{}".to_owned()),
        ("two messages", common::message("<hello/>").repeat(2)),
        ("an unknown object", common::command("<info><info xmlns='urn:x'/></info>")),
    ] {
        let rejection = rejection(&xml);
        let words = ["epp convert", "file", "schema", "--allow"];
        assert!(!words.iter().any(|word| rejection.contains(word)), "{case}: {rejection}");
    }
}

#[test]
fn a_diagnostic_knows_an_unknown_namespace_and_a_secret() {
    assert!(first(&common::command("<info><info xmlns='urn:x'/></info>")).lacks_schema());
    assert!(!first(&common::verb("domain", "frob", "")).lacks_schema());

    let login = |id, password| {
        common::command(&format!("<login><clID>{id}</clID><pw>{password}</pw></login>"))
    };
    let about_length = |xml: String| {
        let report = Validator::new().validate(xml);
        let found = report.errors().find(|error| error.breaks(&epp_types::rules::VALUE_LENGTH));
        found.unwrap().is_about_secret()
    };
    assert!(about_length(login("shop", "***")));
    assert!(!about_length(login("s", "open-sesame")));
}
