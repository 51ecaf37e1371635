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

/// A rule, messages that break only it, and messages that pass.
type Row = (&'static str, Vec<String>, Vec<String>);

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
    ("name-syntax", wrong, fine)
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
        (
            "ip-address",
            vec![
                host(">2001:db8::1"),
                host(" ip='v6'>192.0.2.1"),
                host(">192.0.2.256"),
                glue(" ip='v4'>::1"),
            ],
            vec![host(">192.0.2.1"), host(" ip='v6'>::ffff:192.0.2.1"), glue(" ip='v6'>::1")],
        ),
        (
            "date-time-utc",
            ["2030-01-31T09:00:00", "2030-01-31T09:00:00+00:00", "2030-01-31T09:00:00-05:00"]
                .map(created)
                .to_vec(),
            vec![created("2030-01-31T09:00:00.123Z")],
        ),
        (
            "status-combination",
            [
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
            vec![
                domain_with("ok"),
                domain_with("pendingDelete clientUpdateProhibited inactive"),
                host_with("ok linked"),
                host_with("linked pendingTransfer clientUpdateProhibited"),
            ],
        ),
        (
            "client-status",
            vec![
                change("domain", "add", "serverHold"),
                change("domain", "rem", "ok"),
                change("host", "add", "linked"),
            ],
            vec![
                change("domain", "add", "clientHold"),
                change("host", "rem", "clientUpdateProhibited"),
            ],
        ),
        (
            "empty-update",
            vec![verb("domain", "update", NAME), verb("host", "update", NAME)],
            vec![verb("domain", "update", &format!("{NAME}<chg><registrant/></chg>")), extended],
        ),
        (
            "transfer-auth-info",
            vec![transfer("request", "")],
            vec![transfer("request", auth), transfer("query", "")],
        ),
        (
            "transfer-period",
            vec![transfer("approve", period)],
            vec![transfer("request", &format!("{period}{auth}"))],
        ),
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
    let (greeting, text) =
        (common::example("greeting"), |text: &str| response(1000, "").replace("Text", text));
    vec![
        ("root-element", vec![object("host", "info", NAME)], vec![verb("host", "info", NAME)]),
        (
            "poll-ack-id",
            vec![command("<poll op='ack'/>"), command("<poll op='ack' msgID=' '/>")],
            vec![command("<poll op='ack' msgID='1'/>"), command("<poll op='req'/>")],
        ),
        (
            "result-mix",
            vec![two(1000, 1000), two(1000, 2400), two(2400, 1000)],
            vec![two(2004, 2005)],
        ),
        (
            "poll-queue",
            vec![response(1301, ""), response(1300, brief)],
            vec![response(1301, &full), response(1300, "")],
        ),
        (
            "quoted-result",
            vec![text("\"Command completed successfully\"")],
            vec![text("Command completed successfully"), text("\"a\" and \"b\"")],
        ),
        (
            "empty-element",
            vec![message("<hello>x</hello>"), command("<logout><a/></logout>")],
            vec![message("<hello>\n</hello>"), command("<logout/>")],
        ),
        (
            "verb-mismatch",
            vec![around("check", "info", NAME), around("renew", "renData", NAME)],
            vec![around("check", "check", NAME)],
        ),
        (
            "response-data",
            vec![data("domain", "delete", NAME)],
            vec![data("domain", "renData", NAME)],
        ),
        (
            "empty-policy",
            vec![
                greeting.replace("<admin/>", "").replace("<prov/>", ""),
                greeting.replace("<ours/>", "").replace("<public/>", ""),
            ],
            vec![greeting.replace("<admin/>", "")],
        ),
        (
            "empty-queue",
            vec![response(1000, &brief.replace('1', "0"))],
            vec![response(1000, brief)],
        ),
        (
            "queue-details",
            vec![response(1301, brief), response(1000, &full), response(1000, &notice)],
            vec![response(1301, &(full.clone() + &notice))],
        ),
        (
            "unknown-namespace",
            vec![command("<check><check xmlns='urn:example:thing'/></check>")],
            vec![verb("host", "check", NAME)],
        ),
    ]
}

#[test]
fn each_rule_has_messages_that_break_only_it_and_near_misses_that_pass() {
    let rows: Vec<_> = objects().into_iter().chain(envelope()).collect();
    // The rest are tried in extensions/tests, which has their schemas.
    let core = rules::all().take_while(|rule| **rule != rules::EXTENSION_MISMATCH);
    for rule in core.filter(|rule| rules::can_allow(rule)) {
        let (_, wrong, fine) = rows
            .iter()
            .find(|(name, ..)| *name == rule.name())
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
    for (rule, wrong, _) in
        objects().into_iter().chain(envelope()).filter(|(rule, ..)| *rule != "root-element")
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
