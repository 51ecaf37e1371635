//! The prose rules of contacts and extensions: messages that break only one, and near misses.

use crate::common::*;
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

fn rows() -> Vec<(&'static str, Vec<String>, Vec<String>)> {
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
        (
            "extension-mismatch",
            vec![
                update(&element("domain-1.0", "delete", NAME)),
                update(&element("secDNS-1.1", "infData", &ds(2, 32))),
                update(&fee("create", "<fee>1</fee>")),
                command("<logout/>", &fee("update", "<fee>1</fee>")),
                success("", &fee("update", "<fee>1</fee>")),
            ],
            vec![
                update(&fee("update", "<fee>1</fee>")),
                command(
                    &verb("epp:org-1.0", "update", "<id>o-1</id>"),
                    &fee("update", "<fee>1</fee>"),
                ),
            ],
        ),
        (
            "empty-change",
            vec![contact(""), update(&element("secDNS-1.1", "update", "")), links("")],
            vec![dnssec("chg", "")],
        ),
        (
            "postal-form",
            vec![
                contact(&postal("int", "Köln", "DE")),
                org(&postal("int", "Köln", "DE")),
                contact(&postal("loc", "Bonn", "DE").repeat(2)),
            ],
            vec![contact(&(postal("int", "Cologne", "DE") + &postal("loc", "Köln", "DE")))],
        ),
        (
            "country-code",
            vec![contact(&postal("int", "Bonn", "1!")), org(&postal("loc", "Bonn", "de"))],
            vec![org(&postal("loc", "Bonn", "DE"))],
        ),
        (
            "email-syntax",
            ["no address", "a@", "@b.example", "a..b@c.example", "a@b@c.example", "a b@c.example"]
                .map(email)
                .to_vec(),
            ["a+b@c.example", "\"a b\"@c.example", "a@[192.0.2.1]", "bäcker@c.example"]
                .map(email)
                .to_vec(),
        ),
        (
            "empty-disclose",
            vec![contact("<disclose flag='0'/>")],
            vec![contact("<disclose flag='0'><fax/></disclose>")],
        ),
        (
            "digest-length",
            [(1, 32), (2, 20), (3, 1), (4, 32), (2, 0), (99, 0)]
                .map(|(kind, bytes)| dnssec("add", &ds(kind, bytes)))
                .to_vec(),
            vec![
                dnssec("add", &[ds(1, 20), ds(2, 32), ds(3, 32), ds(4, 48), ds(99, 7)].concat()),
                dnssec("rem", &ds(2, 1)),
            ],
        ),
        ("key-protocol", vec![dnssec("add", &key("1"))], vec![dnssec("add", &key("03"))]),
        (
            "restore-report",
            vec![update(&restore("report", "")), update(&restore("request", &report))],
            vec![update(&restore("report", &report))],
        ),
        (
            "restore-update",
            vec![command(&verb("domain-1.0", "update", NAME), &restore("request", ""))],
            vec![update(&restore("request", ""))],
        ),
        (
            "fee-details",
            vec![
                update(&fee("update", "<fee grace-period='P5D'>1</fee>")),
                update(&fee("update", "<fee>1</fee><credit>-0.00</credit>")),
                success("", &fee("creData", "")),
                cd(1, "<command name='create'/>"),
                cd(1, &format!("<command name='restore'>{YEAR}</command>")),
                cd(1, "<command name='restore'><reason>no</reason></command>"),
                cd(0, ""),
            ],
            vec![
                update(&fee(
                    "update",
                    "<fee grace-period='P5D' refundable='true'>1</fee><credit>-1</credit>",
                )),
                cd(1, &format!("<command name='create'>{YEAR}</command><command name='restore'/>")),
                cd(0, "<command name='create'><reason>no</reason></command>"),
            ],
        ),
        (
            "login-security",
            vec![
                login("[LOGIN-SECURITY]", ""),
                login("sesame-1", "<pw>sesame-2</pw>"),
                login("sesame-1", "<newPW>sesame-2</newPW>"),
            ],
            vec![login("[LOGIN-SECURITY]", "<pw>sesame-2</pw>")],
        ),
        (
            "missing-detail",
            vec![
                event("type='password'"),
                event("type='stat'"),
                changed("<operation>custom</operation>"),
                changed("<operation op='purge'>transfer</operation>"),
                links("<add><id role='reseller'/></add>"),
                cd(1, &format!("<command name='custom'>{YEAR}</command>")),
                mark(""),
            ],
            vec![
                event("type='stat' name='logins'"),
                changed("<operation op='report'>restore</operation>"),
                links("<rem><id role='reseller'/></rem>"),
                mark("<org>A</org>"),
            ],
        ),
        (
            "maintenance-window",
            vec![success(&maintenance(DATE), "")],
            vec![success(&maintenance("2030-01-31T09:00:00.5Z"), "")],
        ),
        (
            "org-role",
            vec![links("<add><id role='reseller'>a</id><id role='reseller'>b</id></add>")],
            vec![links("<add><id role='reseller'>a</id></add><rem><id role='reseller'/></rem>")],
        ),
    ]
}

#[test]
fn each_rule_warns_of_messages_that_break_only_it_and_can_be_allowed_or_denied() {
    let (validator, rows) = (Validator::new().with_schemas(epp_extensions::SCHEMAS), rows());
    let broken = |xml: &str| {
        validator
            .validate(xml)
            .diagnostics()
            .iter()
            .map(|own| own.rule().to_owned())
            .collect::<Vec<_>>()
    };
    for rule in rules::all().skip_while(|rule| **rule != rules::EXTENSION_MISMATCH) {
        let (_, wrong, fine) = rows
            .iter()
            .find(|row| row.0 == rule.name())
            .unwrap_or_else(|| panic!("{}", rule.name()));
        for xml in wrong {
            assert_eq!(broken(xml), [rule.name()], "{xml}");
            assert_eq!(validator.clone().allow(rule).validate(xml).diagnostics(), []);
            let (message, strict): (Message, _) =
                (validator.read(xml).unwrap(), validator.clone().deny(rule));
            assert!(message.to_xml().is_ok() && !strict.validate(xml).is_valid());
            assert!(!strict.check(&message).is_valid(), "{xml}");
        }
        fine.iter().for_each(|xml| assert_eq!(broken(xml), [""; 0], "{xml}"));
    }
}
