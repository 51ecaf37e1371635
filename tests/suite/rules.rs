//! The prose rules: for each, messages that break only it, and near misses that pass.

use crate::common;
use crate::common::{broken, command, data, message, object, response, verb};
use epp_types::{Message, Validator, rules};

const NAME: &str = "<name>a.example</name>";
const DATE: &str = "2030-01-31T09:00:00Z";

fn statuses(values: &str) -> String {
    values.split(' ').map(|value| format!("<status s='{value}'/>")).collect()
}

fn domain_with(values: &str) -> String {
    data(
        "domain",
        "infData",
        &format!("{NAME}<roid>D1-EX</roid>{}<clID>shop</clID>", statuses(values)),
    )
}

fn host_with(values: &str) -> String {
    data(
        "host",
        "infData",
        &format!(
            "{NAME}<roid>H1-EX</roid>{}<clID>shop</clID><crID>shop</crID><crDate>{DATE}</crDate>",
            statuses(values)
        ),
    )
}

fn transfer(op: &str, rest: &str) -> String {
    command(&format!(
        "<transfer op='{op}'>{}</transfer>",
        object("domain", "transfer", &format!("{NAME}{rest}"))
    ))
}

/// The messages that one rule is tried on.
struct Row {
    rule: &'static str,
    /// Each breaks this rule and no other.
    wrong: Vec<String>,
    /// Near misses, which pass.
    fine: Vec<String>,
}

fn names() -> Row {
    let check = |name: &str| verb("domain", "check", &format!("<name>{name}</name>"));
    let long = |last: usize| format!("{0}.{0}.{0}.{1}", "a".repeat(63), "b".repeat(last));
    let bad = [
        "-a.example",
        "a-.example",
        "a..example",
        ".example",
        "a.example.",
        "a_b.example",
        "a b.example",
        "bücher.example",
        "192.0.2.1",
        &"a".repeat(64),
        &long(62),
    ];
    let mut wrong = bad.map(check).to_vec();
    wrong.extend([
        verb("domain", "update", &format!("{NAME}<add><ns><hostObj>-</hostObj></ns></add>")),
        verb(
            "domain",
            "update",
            &format!("{NAME}<rem><ns><hostAttr><hostName>-</hostName></hostAttr></ns></rem>"),
        ),
        verb("host", "update", &format!("{NAME}<chg><name>-</name></chg>")),
        data(
            "domain",
            "infData",
            &format!("{NAME}<roid>D1-EX</roid><host>-</host><clID>shop</clID>"),
        ),
    ]);
    let mut fine = [
        "3com.example",
        "A-1.EXAMPLE",
        "xn--bcher-kva.example",
        "example",
        &"a".repeat(63),
        &long(61),
    ]
    .map(check)
    .to_vec();
    fine.push(data("domain", "chkData", "<cd><name avail='0'>-bad..name.</name></cd>"));
    Row { rule: "name-syntax", wrong, fine }
}

fn objects() -> Vec<Row> {
    let host = |addr: &str| verb("host", "create", &format!("{NAME}<addr{addr}</addr>"));
    let glue = |addr: &str| {
        verb(
            "domain",
            "update",
            &format!(
                "{NAME}<add><ns><hostAttr><hostName>b.example</hostName><hostAddr{addr}</hostAddr></hostAttr></ns></add>"
            ),
        )
    };
    let created = |date: &str| data("host", "creData", &format!("{NAME}<crDate>{date}</crDate>"));
    let change = |mapping: &str, part: &str, status: &str| {
        verb(mapping, "update", &format!("{NAME}<{part}>{}</{part}>", statuses(status)))
    };
    let extended = verb("domain", "update", NAME)
        .replace("<clTRID>", "<extension><more xmlns='urn:example:more'/></extension><clTRID>");
    let period = "<period unit='y'>1</period>";
    let auth = "<authInfo><pw>x</pw></authInfo>";
    vec![
        names(),
        Row {
            rule: "ip-address",
            wrong: vec![
                host(">2001:db8::1"),
                host(" ip='v6'>192.0.2.1"),
                host(">192.0.2.256"),
                glue(" ip='v4'>::1"),
            ],
            fine: vec![host(">192.0.2.1"), host(" ip='v6'>::ffff:192.0.2.1"), glue(" ip='v6'>::1")],
        },
        Row {
            rule: "date-time-utc",
            wrong: [
                "2030-01-31T09:00:00",
                "2030-01-31T09:00:00+00:00",
                "2030-01-31T09:00:00-05:00",
            ]
            .map(created)
            .to_vec(),
            fine: vec![created("2030-01-31T09:00:00.123Z")],
        },
        Row {
            rule: "status-combination",
            wrong: [
                "ok inactive",
                "clientHold ok",
                "pendingDelete serverDeleteProhibited",
                "clientRenewProhibited pendingRenew",
                "pendingTransfer clientTransferProhibited",
                "pendingUpdate clientUpdateProhibited",
                "pendingCreate pendingRenew",
            ]
            .map(domain_with)
            .into_iter()
            .chain(
                [
                    "ok clientUpdateProhibited",
                    "pendingDelete clientDeleteProhibited",
                    "pendingTransfer pendingUpdate",
                ]
                .map(host_with),
            )
            .collect(),
            fine: vec![
                domain_with("ok"),
                domain_with("pendingDelete clientUpdateProhibited inactive"),
                host_with("ok linked"),
                host_with("linked pendingTransfer clientUpdateProhibited"),
            ],
        },
        Row {
            rule: "client-status",
            wrong: vec![
                change("domain", "add", "serverHold"),
                change("domain", "rem", "ok"),
                change("host", "add", "linked"),
            ],
            fine: vec![
                change("domain", "add", "clientHold"),
                change("host", "rem", "clientUpdateProhibited"),
            ],
        },
        Row {
            rule: "empty-update",
            wrong: vec![verb("domain", "update", NAME), verb("host", "update", NAME)],
            fine: vec![
                verb("domain", "update", &format!("{NAME}<chg><registrant/></chg>")),
                extended,
            ],
        },
        Row {
            rule: "transfer-auth-info",
            wrong: vec![transfer("request", "")],
            fine: vec![transfer("request", auth), transfer("query", "")],
        },
        Row {
            rule: "transfer-period",
            wrong: vec![transfer("approve", period)],
            fine: vec![transfer("request", &format!("{period}{auth}"))],
        },
    ]
}

fn envelope() -> Vec<Row> {
    let two = |first: u16, second: u16| {
        response(first, &format!("<result code='{second}'><msg>Text</msg></result>"))
    };
    let brief = "<msgQ count='1' id='q'/>";
    let full = format!("<msgQ count='1' id='q'><qDate>{DATE}</qDate><msg>Text</msg></msgQ>");
    let notice = format!(
        "<resData>{}</resData>",
        object(
            "host",
            "panData",
            &format!(
                "<name paResult='1'>a.example</name><paTRID><svTRID xmlns='{}'>reg-0</svTRID></paTRID><paDate>{DATE}</paDate>",
                epp_types::epp::NAMESPACE
            )
        )
    );
    let around = |verb: &str, name: &str, body: &str| {
        command(&format!("<{verb}>{}</{verb}>", object("domain", name, body)))
    };
    let greeting = common::example("greeting");
    let text = |text: &str| response(1000, "").replace("Text", text);
    vec![
        Row {
            rule: "root-element",
            wrong: vec![object("host", "info", NAME)],
            fine: vec![verb("host", "info", NAME)],
        },
        Row {
            rule: "poll-ack-id",
            wrong: vec![command("<poll op='ack'/>"), command("<poll op='ack' msgID=' '/>")],
            fine: vec![command("<poll op='ack' msgID='1'/>"), command("<poll op='req'/>")],
        },
        Row {
            rule: "result-mix",
            wrong: vec![two(1000, 1000), two(1000, 2400), two(2400, 1000)],
            fine: vec![two(2004, 2005)],
        },
        Row {
            rule: "poll-queue",
            wrong: vec![response(1301, ""), response(1300, brief)],
            fine: vec![response(1301, &full), response(1300, "")],
        },
        Row {
            rule: "quoted-result",
            wrong: vec![text("\"Command completed successfully\"")],
            fine: vec![text("Command completed successfully"), text("\"a\" and \"b\"")],
        },
        Row {
            rule: "empty-element",
            wrong: vec![message("<hello>x</hello>"), command("<logout><a/></logout>")],
            fine: vec![message("<hello>\n</hello>"), command("<logout/>")],
        },
        Row {
            rule: "verb-mismatch",
            wrong: vec![around("check", "info", NAME), around("renew", "renData", NAME)],
            fine: vec![around("check", "check", NAME)],
        },
        Row {
            rule: "response-data",
            wrong: vec![data("domain", "delete", NAME)],
            fine: vec![data("domain", "renData", NAME)],
        },
        Row {
            rule: "empty-policy",
            wrong: vec![
                greeting.replace("<admin/>", "").replace("<prov/>", ""),
                greeting.replace("<ours/>", "").replace("<public/>", ""),
            ],
            fine: vec![greeting.replace("<admin/>", "")],
        },
        Row {
            rule: "empty-queue",
            wrong: vec![response(1000, &brief.replace('1', "0"))],
            fine: vec![response(1000, brief)],
        },
        Row {
            rule: "queue-details",
            wrong: vec![response(1301, brief), response(1000, &full), response(1000, &notice)],
            fine: vec![response(1301, &(full.clone() + &notice))],
        },
        Row {
            rule: "unknown-namespace",
            wrong: vec![command("<check><check xmlns='urn:example:thing'/></check>")],
            fine: vec![verb("host", "check", NAME)],
        },
    ]
}

#[test]
fn each_rule_has_messages_that_break_only_it_and_near_misses_that_pass() {
    let rows: Vec<_> = objects().into_iter().chain(envelope()).collect();
    // The rest are tried in extensions/tests, which has their schemas.
    let core = rules::all().take_while(|rule| **rule != rules::EXTENSION_MISMATCH);
    for rule in core.filter(|rule| rules::can_allow(rule)) {
        let Row { wrong, fine, .. } = rows
            .iter()
            .find(|row| row.rule == rule.name())
            .unwrap_or_else(|| panic!("{} is missing", rule.name()));
        for xml in wrong {
            assert_eq!(broken(xml), [rule.name()], "{xml}");
            assert_eq!(
                Validator::new().validate(xml).is_valid(),
                rule.severity() == epp_types::Severity::Warning
            );
            assert_eq!(Validator::new().allow(rule).validate(xml).diagnostics(), []);
        }
        let quiet = Validator::new().allow(&rules::UNKNOWN_NAMESPACE);
        let quiet = if *rule == rules::UNKNOWN_NAMESPACE { Validator::new() } else { quiet };
        fine.iter().for_each(|xml| assert_eq!(quiet.validate(xml).diagnostics(), [], "{xml}"));
    }
}

#[test]
fn a_value_breaks_the_rules_that_its_xml_does_and_an_error_stops_to_xml() {
    for Row { rule, wrong, .. } in
        objects().into_iter().chain(envelope()).filter(|row| row.rule != "root-element")
    {
        for message in wrong.iter().map(|xml| Message::from_xml(xml).unwrap()) {
            assert_eq!(
                message.check().diagnostics().iter().map(|found| found.rule()).collect::<Vec<_>>(),
                [rule]
            );
            assert_eq!(message.to_xml().is_ok(), message.check().is_valid());
        }
    }
}

#[test]
fn a_name_that_is_not_ascii_is_told_to_use_a_labels() {
    let report = Validator::new().validate(verb("domain", "check", "<name>bücher.example</name>"));
    assert!(report.diagnostics()[0].message().contains("needs A-labels"));
}

#[test]
fn a_rule_of_the_schemas_cannot_be_allowed() {
    assert!(
        !Validator::new()
            .allow(&rules::VALUE_LENGTH)
            .validate(verb("domain", "check", "<name/>"))
            .is_valid()
    );
}

#[test]
#[cfg(feature = "contact")]
fn contacts_have_the_status_update_and_transfer_rules_too() {
    let id = "<id>holder-1</id>";
    assert_eq!(broken(verb("contact", "update", id)), ["empty-update"]);
    assert_eq!(
        broken(verb("contact", "update", &format!("{id}<add>{}</add>", statuses("linked")))),
        ["client-status"]
    );
    assert_eq!(
        broken(command(&format!(
            "<transfer op='request'>{}</transfer>",
            object("contact", "transfer", id)
        ))),
        ["transfer-auth-info"]
    );
    assert_eq!(broken(common::example("contact-create")), [""; 0]);
}

#[test]
fn the_docs_have_a_row_for_each_rule_with_its_result_code() {
    let page = std::fs::read_to_string("docs/rules.md").unwrap();
    for rule in rules::all() {
        let row = page
            .lines()
            .find(|line| line.starts_with(&format!("| `{}` |", rule.name())))
            .unwrap_or_else(|| panic!("{} is missing", rule.name()));
        assert!(row.contains(&rule.result_code().to_string()), "{row}");
    }
}

#[test]
fn the_later_of_allow_and_deny_counts_for_unknown_namespaces_too() {
    let xml = common::command("<logout/><extension><a xmlns='urn:x'/></extension>");
    let rule = &rules::UNKNOWN_NAMESPACE;
    assert_eq!(Validator::new().deny(rule).allow(rule).validate(&xml).diagnostics(), []);
    assert!(!Validator::new().allow(rule).deny(rule).validate(&xml).is_valid());
    assert!(!Validator::new().schema_only().allow(rule).validate(&xml).is_valid());
}
