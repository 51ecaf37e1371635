//! The prose rules of contacts and extensions: messages that break only one, and near misses.

use crate::common::*;
use crate::shared;
use epp_types::{Message, Validator, rules};

const NAME: &str = "<name>a.example</name>";
const YEAR: &str = "<period unit='y'>1</period>";

fn update(extension: &str) -> String {
    command(&verb("domain-1.0", "update", &format!("{NAME}<chg/>")), extension)
}

fn contact(chg: &str) -> String {
    command(&verb("contact-1.0", "update", &format!("<id>c-1</id><chg>{chg}</chg>")), "")
}

fn org(chg: &str) -> String {
    command(&verb("epp:org-1.0", "update", &format!("<id>o-1</id><chg>{chg}</chg>")), "")
}

fn postal(form: &str, city: &str, cc: &str) -> String {
    format!("<postalInfo type='{form}'><addr><city>{city}</city><cc>{cc}</cc></addr></postalInfo>")
}

fn dnssec(part: &str, record: &str) -> String {
    update(&element("secDNS-1.1", "update", &format!("<{part}>{record}</{part}>")))
}

fn ds(kind: u8, bytes: usize) -> String {
    let digest = "AB".repeat(bytes);
    format!(
        "<dsData><keyTag>1</keyTag><alg>13</alg><digestType>{kind}</digestType><digest>{digest}</digest></dsData>"
    )
}

fn login(pw: &str, long: &str) -> String {
    let rest = "<options><version>1.0</version><lang>en</lang></options><svcs><objURI>urn:x</objURI></svcs>";
    let extension =
        if long.is_empty() { String::new() } else { element("epp:loginSec-1.0", "loginSec", long) };
    command(&format!("<login><clID>shop</clID><pw>{pw}</pw>{rest}</login>"), &extension)
}

/// The messages that one rule is tried on.
struct Row {
    rule: &'static str,
    /// Each breaks this rule and no other.
    wrong: Vec<String>,
    /// Near misses, which pass.
    fine: Vec<String>,
}

fn rows() -> Vec<Row> {
    let restore = |op: &str, report: &str| {
        element("rgp-1.0", "update", &format!("<restore op='{op}'>{report}</restore>"))
    };
    let report = format!(
        "<report><preData/><postData/><delTime>{DATE}</delTime><resTime>{DATE}</resTime><resReason/><statement/></report>"
    );
    let key = |protocol| {
        format!(
            "<keyData><flags>257</flags><protocol>{protocol}</protocol><alg>13</alg><pubKey>AQ==</pubKey></keyData>"
        )
    };
    let email = |text: &str| contact(&format!("<email>{text}</email>"));
    let fee = |name: &str, body: &str| element("epp:fee-1.0", name, body);
    let cd = |avail: u8, body: &str| {
        success("", &prices(&format!("<cd avail='{avail}'><objID>a.example</objID>{body}</cd>")))
    };
    let links = |body: &str| update(&element("epp:orgext-1.0", "update", body));
    let event = |more: &str| {
        success(
            "",
            &element("epp:loginSec-1.0", "loginSecData", &format!("<event level='error' {more}/>")),
        )
    };
    let changed = |operation: &str| success("", &change(operation));
    let in_state = |state: &str, operation: &str| {
        changed(operation).replace("<changeData", &format!("<changeData state='{state}'"))
    };
    let mark = |holder: &str| {
        let court = format!(
            "<court><id>1-1</id><markName>A</markName><holder>{holder}<addr><street>1</street><city>B</city><cc>DE</cc></addr></holder>\
             <goodsAndServices/><refNum/><proDate>{DATE}</proDate><cc>DE</cc><courtName/></court>"
        );
        success(
            "",
            &element(
                "launch-1.0",
                "infData",
                &format!("<phase>open</phase>{}", element("mark-1.0", "mark", &court)),
            ),
        )
    };
    vec![
        Row {
            rule: "extension-mismatch",
            wrong: vec![
                update(&element("domain-1.0", "delete", NAME)),
                update(&element("secDNS-1.1", "infData", &ds(2, 32))),
                update(&fee("create", "<fee>1</fee>")),
                command("<logout/>", &fee("update", "<fee>1</fee>")),
                success("", &fee("update", "<fee>1</fee>")),
            ],
            fine: vec![
                update(&fee("update", "<fee>1</fee>")),
                command(
                    &verb("epp:org-1.0", "update", "<id>o-1</id>"),
                    &fee("update", "<fee>1</fee>"),
                ),
            ],
        },
        Row {
            rule: "empty-change",
            wrong: vec![contact(""), update(&element("secDNS-1.1", "update", "")), links("")],
            fine: vec![dnssec("chg", "")],
        },
        Row {
            rule: "postal-form",
            wrong: vec![
                contact(&postal("int", "Köln", "DE")),
                org(&postal("int", "Köln", "DE")),
                contact(&postal("loc", "Bonn", "DE").repeat(2)),
            ],
            fine: vec![contact(&(postal("int", "Cologne", "DE") + &postal("loc", "Köln", "DE")))],
        },
        Row {
            rule: "country-code",
            wrong: vec![
                contact(&postal("int", "Bonn", "1!")),
                org(&postal("loc", "Bonn", "de")),
                contact(&postal("int", "Bonn", "UK")),
            ],
            fine: ["AD", "DE", "XK", "ZW"].map(|code| org(&postal("loc", "Bonn", code))).to_vec(),
        },
        Row {
            rule: "email-syntax",
            wrong: [
                "no address",
                "a@",
                "@b.example",
                "a..b@c.example",
                "a@b@c.example",
                "a b@c.example",
                "\"a\"b\"@c.example",
                &format!("{}@c.example", "a".repeat(65)),
                &format!("a@{}example", "b.".repeat(123)),
            ]
            .map(email)
            .to_vec(),
            fine: ["a+b@c.example", "\"a b\"@c.example", "a@[192.0.2.1]", "bäcker@c.example"]
                .map(email)
                .to_vec(),
        },
        Row {
            rule: "empty-disclose",
            wrong: vec![contact("<disclose flag='0'/>")],
            fine: vec![contact("<disclose flag='0'><fax/></disclose>")],
        },
        Row {
            rule: "digest-length",
            wrong: [(1, 32), (2, 20), (3, 1), (4, 32), (2, 0), (99, 0)]
                .map(|(kind, bytes)| dnssec("add", &ds(kind, bytes)))
                .to_vec(),
            fine: vec![
                dnssec("add", &[ds(1, 20), ds(2, 32), ds(3, 32), ds(4, 48), ds(99, 7)].concat()),
                dnssec("rem", &ds(2, 1)),
            ],
        },
        Row {
            rule: "key-protocol",
            wrong: vec![dnssec("add", &key("1"))],
            fine: vec![dnssec("add", &key("03"))],
        },
        Row {
            rule: "key-flags",
            wrong: vec![dnssec("add", &key("3").replace("257", "1"))],
            fine: vec![dnssec("add", &key("3").replace("257", "256"))],
        },
        Row {
            rule: "restore-report",
            wrong: vec![update(&restore("report", "")), update(&restore("request", &report))],
            fine: vec![update(&restore("report", &report))],
        },
        Row {
            rule: "restore-update",
            wrong: vec![command(&verb("domain-1.0", "update", NAME), &restore("request", ""))],
            fine: vec![update(&restore("request", ""))],
        },
        Row {
            rule: "fee-details",
            wrong: vec![
                update(&fee("update", "<fee grace-period='P5D'>1</fee>")),
                update(&fee("update", "<fee>1</fee><credit>-0.00</credit>")),
                success("", &fee("creData", "")),
                cd(1, "<command name='create'/>"),
                cd(1, &format!("<command name='restore'>{YEAR}</command>")),
                cd(1, "<command name='restore'><reason>no</reason></command>"),
                cd(0, ""),
            ],
            fine: vec![
                update(&fee(
                    "update",
                    "<fee grace-period='P5D' refundable='true'>1</fee><credit>-1</credit>",
                )),
                cd(1, &format!("<command name='create'>{YEAR}</command><command name='restore'/>")),
                cd(0, "<command name='create'><reason>no</reason></command>"),
            ],
        },
        Row {
            rule: "login-security",
            wrong: vec![
                login("[LOGIN-SECURITY]", ""),
                login("sesame-1", "<pw>sesame-2</pw>"),
                login("sesame-1", "<newPW>sesame-2</newPW>"),
            ],
            fine: vec![login("[LOGIN-SECURITY]", "<pw>sesame-2</pw>")],
        },
        Row {
            rule: "missing-detail",
            wrong: vec![
                event("type='password'"),
                event("type='stat'"),
                changed("<operation>custom</operation>"),
                changed("<operation op='purge'>transfer</operation>"),
                links("<add><id role='reseller'/></add>"),
                cd(1, &format!("<command name='custom'>{YEAR}</command>")),
                mark(""),
            ],
            fine: vec![
                event("type='stat' name='logins'"),
                changed("<operation op='report'>restore</operation>"),
                links("<rem><id role='reseller'/></rem>"),
                mark("<org>A</org>"),
            ],
        },
        Row {
            rule: "maintenance-window",
            wrong: vec![success(&maintenance(DATE), "")],
            fine: vec![success(&maintenance("2030-01-31T09:00:00.5Z"), "")],
        },
        Row {
            rule: "mixed-forms",
            wrong: vec![
                command(
                    &verb(
                        "domain-1.0",
                        "update",
                        &format!(
                            "{NAME}<add><ns><hostObj>b.example</hostObj></ns></add>\
                    <rem><ns><hostAttr><hostName>c.example</hostName></hostAttr></ns></rem>"
                        ),
                    ),
                    "",
                ),
                update(&element(
                    "secDNS-1.1",
                    "update",
                    &format!("<rem>{}</rem><add>{}</add>", ds(2, 32), key("3")),
                )),
            ],
            fine: vec![update(&element(
                "secDNS-1.1",
                "update",
                &format!("<rem><all>1</all></rem><add>{}</add>", key("3")),
            ))],
        },
        Row {
            rule: "repeated-extension",
            wrong: vec![update(&fee("update", "<fee>1</fee>").repeat(2))],
            fine: vec![update(&(fee("update", "<fee>1</fee>") + &restore("request", "")))],
        },
        Row {
            rule: "change-state",
            wrong: vec![
                in_state("before", "<operation>create</operation>"),
                in_state("after", "<operation op='purge'>delete</operation>"),
            ],
            fine: vec![in_state("before", "<operation>autoPurge</operation>")],
        },
        Row {
            rule: "org-role",
            wrong: vec![
                org("<parentId>o-1</parentId>"),
                links("<add><id role='reseller'>a</id><id role='reseller'>b</id></add>"),
            ],
            fine: vec![links(
                "<add><id role='reseller'>a</id></add><rem><id role='reseller'/></rem>",
            )],
        },
    ]
}

#[test]
fn each_rule_warns_of_messages_that_break_only_it_and_can_be_allowed_or_denied() {
    let validator = Validator::new().with_schemas(epp_extensions::SCHEMAS);
    let rows = rows();
    let broken = |xml: &str| {
        validator
            .validate(xml)
            .diagnostics()
            .iter()
            .map(|diagnostic| diagnostic.rule().to_owned())
            .collect::<Vec<_>>()
    };
    let warnings = rules::all().skip_while(|rule| **rule != rules::EXTENSION_MISMATCH);
    for rule in warnings.take_while(|rule| **rule != rules::COMMAND_ORDER) {
        let Row { wrong, fine, .. } = rows
            .iter()
            .find(|row| row.rule == rule.name())
            .unwrap_or_else(|| panic!("{}", rule.name()));
        for xml in wrong {
            assert_eq!(broken(xml), [rule.name()], "{xml}");
            assert_eq!(validator.clone().allow(rule).validate(xml).diagnostics(), []);
            let message: Message = validator.read(xml).unwrap();
            let strict = validator.clone().deny(rule);
            assert!(message.to_xml().is_ok() && !strict.validate(xml).is_valid());
            assert!(!strict.check(&message).is_valid(), "{xml}");
        }
        fine.iter().for_each(|xml| assert_eq!(broken(xml), [""; 0], "{xml}"));
    }
}

#[test]
fn a_case_that_a_rule_has_gained_only_warns() {
    let validator = Validator::new().with_schemas(epp_extensions::SCHEMAS);
    let domain = |name, body: &str| element("domain-1.0", name, body);
    let ask = |extension: &str| command(&verb("domain-1.0", "check", NAME), extension);
    let fee = |more: &str| {
        ask(&element("epp:fee-1.0", "check", &format!("<command name='create' {more}/>")))
    };
    let checked = domain("chkData", "<cd><name avail='1'>a.example</name></cd>");
    let info =
        domain("infData", &format!("{NAME}<roid>D1-EX</roid><status s='ok'/><clID>shop</clID>"));
    let org_info = |statuses: &str| {
        let body = format!(
            "<id>o-1</id><roid>O1-EX</roid><role><type>reseller</type></role>{statuses}<crID>shop</crID><crDate>{DATE}</crDate>"
        );
        success(&element("epp:org-1.0", "infData", &body), "")
    };
    let org_update =
        |body: &str| command(&verb("epp:org-1.0", "update", &format!("<id>o-1</id>{body}")), "");
    let transfer = domain("transfer", &format!("{NAME}<authInfo><pw/></authInfo>"));
    let grace =
        |name, status: &str| element("rgp-1.0", name, &format!("<rgpStatus s='{status}'/>"));
    let launch = |name, body: &str| element("launch-1.0", name, body);
    let event = maintenance("2030-02-01T00:00:00Z");
    for (rule, xml) in [
        (
            "empty-update",
            command(&verb("domain-1.0", "update", &format!("{NAME}<add/><chg/>")), ""),
        ),
        ("empty-update", org_update("")),
        ("empty-change", org("")),
        ("client-status", org_update("<add><status>linked</status></add>")),
        ("status-combination", org_info("<status>ok</status><status>hold</status>")),
        ("status-combination", org_info("<status>linked</status>")),
        ("status-combination", success(&info, &grace("infData", "pendingDelete"))),
        (
            "status-combination",
            success(&info, &launch("infData", "<phase>open</phase><status s='validated'/>")),
        ),
        (
            "transfer-auth-info",
            command(&format!("<transfer op='request'>{transfer}</transfer>"), ""),
        ),
        ("restore-report", success("", &grace("upData", "redemptionPeriod"))),
        (
            "restore-update",
            update(&element("rgp-1.0", "update", "<restore op='request'/>"))
                .replace("<chg/>", "<chg><registrant/></chg>"),
        ),
        ("fee-details", fee("phase='sunrize'")),
        ("fee-details", fee("subphase='early'")),
        ("fee-details", success(&checked, &prices("<cd><objID>b.example</objID></cd>"))),
        ("missing-detail", ask(&launch("check", ""))),
        ("missing-detail", ask(&launch("check", "<phase>custom</phase>"))),
        (
            "extension-mismatch",
            success(&checked, &launch("chkData", "<cd><name exists='0'>a.example</name></cd>")),
        ),
        ("login-security", login("[LOGIN-SECURITY]", "<pw>[LOGIN-SECURITY]</pw>")),
        (
            "name-syntax",
            success(&event.replace("<impact>", "<host>bücher.example</host><impact>"), ""),
        ),
        (
            "queue-details",
            success(&event.replace("<systems>", "<pollType>end</pollType><systems>"), ""),
        ),
    ] {
        let report = validator.validate(&xml);
        assert!(
            report.is_valid() && matches!(report.diagnostics(), [only] if only.rule() == rule),
            "{xml}\n{report:?}"
        );
        assert!(!validator.clone().deny(rules::find(rule).unwrap()).validate(&xml).is_valid());
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_rfcs_examples_get_only_the_findings_that_they_deserve() {
    let validator =
        Validator::new().with_schemas(epp_extensions::SCHEMAS).allow(&rules::UNKNOWN_NAMESPACE);
    let mut count = 0;
    let mut found = Vec::new();
    for number in [
        3915, 5730, 5731, 5732, 5733, 5910, 8063, 8334, 8495, 8543, 8544, 8590, 8748, 8807, 9038,
        9154, 9167,
    ] {
        for xml in shared::rfc_examples(number) {
            let report = validator.validate(&xml);
            // Some have `...` for a part.
            if validator.clone().without_rules().validate(&xml).is_valid() {
                count += 1;
                found.extend(
                    report
                        .diagnostics()
                        .iter()
                        .map(|diagnostic| format!("{number} {}", diagnostic.summary())),
                );
            }
        }
    }
    assert!(count > 180, "{count}");
    // Those SHA-1 digests are half as long as they must be.
    assert_eq!(found, ["5910 the digest has 20 hexadecimal digits"; 6]);
}
