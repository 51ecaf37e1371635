//! A redacted copy has no secret, keeps its form, and is not made at all where that cannot be.

use super::{entries, log_of, redacted};
use crate::common::logs::{FORMS, html, percent};
use crate::common::{self, example, shared};
use epp_types::log::Redactor;
use epp_types::{Message, Validator};

fn copy_of(text: &str) -> String {
    String::from_utf8(redacted(text.as_bytes())).unwrap()
}

fn without_personal(profile: &Validator, text: &str) -> String {
    let mut copy = Vec::new();
    Redactor::new(profile).with_personal().copy(text.as_bytes(), &mut copy).unwrap();
    String::from_utf8(copy).unwrap()
}

#[test]
fn a_secret_in_a_dump_is_hidden_and_nothing_else_changes() {
    let dumps = [
        r#"{"user":"shop","password":"§","n":1}"#,
        "{ \"password\"\n  :\n  \"§\" , \"a\": \"\" }",
        r#"{"authInfo": {"pw": {"value": "§", "roid": "C1-EX"}}, "name": "a.example", "pw": null}"#,
        r#"{"msg":"bad password: §","level":"warn"}"#,
        r#"{"msg":"{\"eppcode\":\"§\",\"a\":1}","level":"warn"}"#,
        r#"{"params":[{"name":"password","value":"§"},{"name":"user","value":"shop"}]}"#,
        "$VAR1 = {\n  'pw' => '§',\n  'auth' => { 'value' => '§' },\n  'name' => 'a.example'\n};",
        "Array\n(\n    [Password] => §\n    [user] => shop\n)",
        "Array\n(\n    [authInfo] => Array\n        (\n            [0] => §\n        )\n    [user] => shop\n)",
        "  [\"password\"]=>\n  string(8) \"§\"\n  [\"user\"]=>\n  string(4) \"shop\"",
        r#"a:2:{s:8:"password";s:8:"§";s:4:"user";s:4:"shop";}"#,
        "request {'cmd': 'transfer', 'auth_info': u'§', 'period': 1}",
        "OrderedDict([('password', '§'), ('user', 'shop')]) Login(pw='§', user='shop')",
        r#"Parameters: {"password"=>"§", :auth_code => "§", user: "shop"}"#,
        "login:\n  password: §\n  user: shop\nauth_info:\n  value: §\nsecret: |\n  §\nport: 700",
        r#"Login { user: "shop", password: Some("§") }"#,
        "Login(user=shop, password=§, lang=en)",
        "GET /api?user=shop&password=§&cmd=check HTTP/1.1",
        "user%5Bpassword%5D=§&cmd=check",
        "Cookie: §\nAuthorization: §\nHost: registry.example",
        "client --user shop --password § --port 700",
        "connecting to epp://shop:§@registry.example:700/",
        "1,\"{\"\"password\"\": \"\"§\"\"}\",ok",
        "{&quot;password&quot;: &quot;§&quot;} &#39;pw&#39; =&gt; &#39;§&#39;",
        "scrap <domain:authInfo>\n <domain:pw>§</domain:pw>\n</domain:authInfo> end",
        "cut <pw>§\nnext line",
        "<\x1b[01;31m\x1b[Kpw\x1b[m\x1b[K>§</\x1b[01;31m\x1b[Kpw\x1b[m\x1b[K>",
        "<p\nw>§</p\nw>",
        "  [\"pw\":\"Epp\\Client\":private]=>\n  string(8) \"§\"",
        "    [pw:Client:private] => §",
        "09:00 php[4]:   [\"pw\"]=>\n09:00 php[5]: tick\n09:00 php[4]:   string(8) \"§\"",
        "09:00 php[4]:   [\"pw\"]=> \t\r\n09:00 php[4]:   string(8) \"§\" ",
        "09:00 eppd[4]:     §\n09:01 eppd[4]:   </domain:pw>",
        r#"[["auth_info", "§"], ["name", "a.example"]]"#,
        "- name: EPP_PASSWORD\n  value: §\n- name: EPP_USER\n  value: shop",
        "['client', '--password', '§', '--user', 'shop']",
        "curl -s -u shop:§ https://registry.example/",
        r#"<param name="password">§</param><item key="domain">a.example</item>"#,
        r#"<input type="password" value="§">"#,
        "<member><name>password</name><value><string>§</string></value></member>",
        "Content-Disposition: form-data; name=\"password\"\n\n§\n--part",
        "Auth code: §\nEPP Key: §\nEPP code: 2303",
        "#0 a.php(3): Epp->setPassword('§')\n#1 a.php(4): Epp->login('shop', '§')",
        "Login{clID=shop, pw=§}",
        "Value '§' with length = '18' is not facet-valid for type 'pwType'.",
        "{\"log\":\"[\\\"pw\\\"]=>\\n\",\"stream\":\"stdout\"}\n{\"log\":\"string(8) \\\"§\\\"\\n\",\"stream\":\"stdout\"}",
    ];
    for dump in dumps {
        let log = |secret: &str| format!("09:00 start\n{}\n09:01 end\n", dump.replace('§', secret));
        assert_eq!(copy_of(&log("Zq9-8chr")), log("REDACTED"));
    }
    assert_eq!(
        copy_of("Auth code: 2303\nEPP code: 1234-x"),
        "Auth code: REDACTED\nEPP code: REDACTED"
    );
    assert_eq!(
        copy_of(r#"{"password": 123456, "pw": "a\"b"}"#),
        r#"{"password": 0, "pw": "REDACTED"}"#
    );
}

#[test]
fn a_serialized_string_gets_its_new_length() {
    assert_eq!(copy_of(r#"s:2:"pw";s:3:"k3y";"#), r#"s:2:"pw";s:8:"REDACTED";"#);
    let serialized = |secret| {
        let login = example("login").replace("open-sesame", secret);
        format!("s:{}:\"{login}\";", login.len())
    };
    assert_eq!(copy_of(&serialized("open-sesame")), serialized("REDACTED"));
}

#[test]
fn the_json_form_of_a_message_loses_its_secrets_and_stays_a_message() {
    let raw = "<logout/><extension><x xmlns='urn:x'><newPassword>sourdough-77</newPassword></x></extension>";
    for xml in [example("login"), example("domain-info-response"), common::command(raw)] {
        let message = Message::from_xml(&xml).unwrap();
        for json in [
            serde_json::to_string(&message).unwrap(),
            serde_json::to_string_pretty(&message).unwrap(),
        ] {
            assert_eq!(
                copy_of(&json),
                json.replace("open-sesame", "REDACTED").replace("sourdough-77", "REDACTED")
            );
        }
    }
}

#[test]
fn a_mention_of_a_secret_element_hides_nothing() {
    for mention in [
        "server says: <pw> is too short",
        "missing <domain:authInfo>",
        "no '<authInfo>' here",
        r#"{"m":"no <pw>","a":1}"#,
    ] {
        let log = format!("09:00 ERROR {mention}\n09:01 INFO retrying in 5 s\n09:02 giving up\n");
        assert_eq!(copy_of(&log), log);
    }
    let login = example("login").replace('\n', "");
    let cut =
        format!("sent {}\n09:01 INFO retrying in 5 s\n", &login[..login.find("sesame").unwrap()]);
    assert_eq!(copy_of(&cut), cut.replace("open-", "REDACTED"));
}

#[test]
fn a_secret_is_hidden_where_a_reply_or_a_later_line_repeats_it() {
    let log = |form, secret: &str| {
        let refusal =
            common::response(2001, "").replace("Text", &format!("Value '{secret}' is bad"));
        let messages = log_of(form, &[example("login").replace("open-sesame", secret), refusal]);
        [messages, format!("\nfailed with {}\n", secret.replace("&amp;", "&")).into_bytes()]
            .concat()
    };
    for form in FORMS {
        let copy = redacted(&log(form, "Zq9&amp;key"));
        assert_eq!(
            copy.escape_ascii().to_string(),
            log(form, "REDACTED").escape_ascii().to_string()
        );
    }
}

#[test]
#[expect(deprecated, reason = "the old names keep working")]
fn a_reply_loses_a_secret_that_is_from_a_dump_or_cut_short_or_quoted_by_a_validator() {
    let reply = |text: &str| common::response(2001, "").replace("Text", text);
    let dumped =
        |secret| format!("{{\"password\":\"{secret}\"}}\n{}", reply(&format!("bad {secret}")));
    assert_eq!(copy_of(&dumped("Zq9-key")), dumped("REDACTED"));
    let cut = example("login") + &reply("bad open-se...");
    assert_eq!(
        copy_of(&cut),
        cut.replace("open-sesame", "REDACTED").replace("open-se", "REDACTED")
    );
    let quoted = reply("Element '{urn:x}pw': [facet 'maxLength'] The value 'Zq9-key' is too long");
    assert_eq!(copy_of(&quoted), quoted.replace("Zq9-key", "REDACTED"));
    assert!(!entries(&quoted)[0].refusal().unwrap().contains("Zq9"));
}

#[test]
fn a_report_does_not_repeat_a_secret_that_is_only_in_a_dump() {
    let profile = Validator::new();
    let refusal = common::response(2001, "").replace("Text", "bad Zq9-key");
    let invalid = refusal.replace("<msg>", "<msg lang='Zq9-key!'>").replace("2001", "1000");
    let damaged = refusal.replace("</result>", "");
    for reply in [refusal, invalid, damaged] {
        let log = format!("{{'password': 'Zq9-key'}}\n{}\n{reply}", example("greeting"));
        let entry = &entries(&log)[1];
        let source = profile.source(entry.xml(), entry.report());
        let findings = entry.report().diagnostics().iter();
        let excerpts: Vec<_> = findings.map(|finding| source.excerpt(finding)).collect();
        let shown = format!("{entry:?} {excerpts:?} {:?}", entry.refused());
        assert!(shown.contains("bad REDACTED") && !shown.contains("Zq9"), "{shown}");
    }
}

#[test]
fn a_reply_that_only_names_a_secret_element_stays_whole() {
    for reason in [
        "&lt;newPW&gt; is the placeholder, and there is no extension",
        "&lt;domain:create&gt; lacks &lt;domain:authInfo&gt;",
        "expected &lt;pw&gt;, found &lt;options&gt;",
    ] {
        let reply = common::response(2001, "").replace("Text", reason);
        assert_eq!(copy_of(&reply), reply);
        assert_eq!(epp_types::redact(&reply), reply);
    }
    for echo in ["&lt;pw&gt;hunter two", "&lt;pw&gt; hunter", "&lt;pw&gt; hunter two&lt;/pw&gt;"] {
        assert!(!copy_of(&common::response(2001, "").replace("Text", echo)).contains("hunter"));
    }
}

#[test]
fn a_password_in_cdata_is_replaced_inside_it_even_if_it_is_invalid() {
    let login = |secret| example("login").replace("open-sesame", &format!("<![CDATA[{secret}]]>"));
    for secret in ["abc", "Zq9</pw>key"] {
        assert_eq!(copy_of(&login(secret)), login("REDACTED"));
    }
    assert_eq!(copy_of("<pw><![CDATA[a</pw>Zq9]]></pw> end"), "<pw><![CDATA[REDACTED]]></pw> end");
}

#[test]
fn personal_data_goes_from_a_dump_of_any_layout() {
    let indent = " ".repeat(250);
    for dump in [
        format!("'postalInfo': [{{'type': 'loc',\n{indent}'name': '§'}}]"),
        "  street:\n  - \"§\"\n  - §\n  cc: GB".to_owned(),
        "[address1] => §\n[ip_address] => 192.0.2.1".to_owned(),
    ] {
        let copy = without_personal(&Validator::new(), &dump.replace('§', "Mill Lane"));
        assert_eq!(copy, dump.replace('§', "REDACTED"));
    }
}

#[test]
fn a_valid_message_stays_valid() {
    let removal = common::verb(
        "domain",
        "update",
        "<name>a.example</name><chg><authInfo><null/></authInfo></chg>",
    );
    assert_eq!(copy_of(&removal), removal);
    assert_eq!(epp_types::redact(&removal), removal);
    for auth in [
        "<pw roid='C1-EX'>§</pw>",
        "<ext><k:key xmlns:k='urn:k' v='§'>§</k:key></ext>",
        "<!-- § --><pw>§</pw>",
    ] {
        let info = |secret| {
            common::verb(
                "domain",
                "info",
                &format!(
                    "<name>a.example</name><authInfo>{}</authInfo>",
                    auth.replace('§', secret)
                ),
            )
        };
        let copy = copy_of(&info("Zq9-key"));
        assert!(!copy.contains("Zq9") && Validator::new().validate(&copy).is_valid(), "{copy}");
    }
}

#[test]
#[cfg(feature = "contact")]
fn personal_data_goes_only_when_asked_and_leaves_valid_values() {
    let address =
        "<addr><street>1 Mill Lane</street><city>Leeds</city><pc>LS1 4AB</pc><cc>GB</cc></addr>";
    let postal = format!(
        "<postalInfo type='loc'><name>Front Desk</name><org>Mill Ltd</org>{address}</postalInfo>"
    );
    let reach = "<voice x='1234'>+44.2079460000</voice><email>desk@mail.example</email>";
    let create = common::verb(
        "contact",
        "create",
        &format!("<id>c-100</id>{postal}{reach}<authInfo><pw>REDACTED</pw></authInfo>"),
    );
    assert_eq!(copy_of(&create), create);
    let json = serde_json::to_string_pretty(&Message::from_xml(&create).unwrap()).unwrap();
    let refusal = common::response(2306, "").replace("Text", "Front Desk is no name");
    for form in FORMS {
        let log = [log_of(form, &[&create, &refusal]), json.clone().into_bytes()].concat();
        let mut copy = Vec::new();
        Redactor::new(&Validator::new()).with_personal().copy(&log[..], &mut copy).unwrap();
        let text = String::from_utf8_lossy(&copy);
        for part in ["Front", "Mill", "Leeds", "LS1", "1234", "2079460000", "desk", "mail.example"]
        {
            assert!(!text.contains(part), "{form:?}, {part}: {text}");
        }
        let all = entries(&copy);
        assert!(
            all.len() == 2 && all.iter().all(|entry| entry.report().diagnostics().is_empty()),
            "{text}"
        );
    }
}

#[test]
#[ignore = "needs ../shared"]
fn each_valid_message_of_the_corpus_stays_valid() {
    let profile = Validator::new();
    let cases = shared::files()
        .into_iter()
        .chain(shared::mutants("core"))
        .chain(shared::mutants("published"));
    let valid: Vec<_> =
        cases.map(|case| case.xml).filter(|xml| profile.validate(xml).is_valid()).collect();
    assert!(valid.len() > 500);
    for xml in &valid {
        for copy in [copy_of(xml), without_personal(&profile, xml)] {
            assert!(profile.validate(&copy).is_valid(), "{xml}\n{copy}");
        }
    }
    println!("{} valid messages", valid.len());
}

const BASE64: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

fn base64(bytes: &[u8]) -> String {
    let digits = |group: &[u8]| {
        let bits = group.iter().fold(0, |bits, byte| bits << 8 | usize::from(*byte))
            << (8 * (3 - group.len()));
        (0..=group.len())
            .map(|index| char::from(BASE64[bits >> (18 - 6 * index) & 63]))
            .collect::<String>()
    };
    bytes.chunks(3).map(digits).collect()
}

fn dump(bytes: &[u8], per_line: usize, spelled: impl Fn(&[u8]) -> String) -> String {
    bytes
        .chunks(per_line)
        .enumerate()
        .map(|(row, line)| format!("{:08x}: {}\n", row * per_line, spelled(line)))
        .collect()
}

fn each(bytes: &[u8], spelled: impl Fn(u8) -> String) -> String {
    bytes.iter().copied().map(spelled).collect()
}

#[test]
fn a_log_that_may_hide_a_secret_in_another_encoding_is_not_copied() {
    let login = example("login").into_bytes();
    let wide: Vec<u8> = login.iter().flat_map(|byte| [*byte, 0]).collect();
    let mut random = fastrand::Rng::with_seed(1);
    let groups = |width: usize, spelled: fn(u32) -> String| {
        let number =
            |group: &[u8]| group.iter().rev().fold(0, |sum, byte| sum << 8 | u32::from(*byte));
        dump(&login, 16, |line| line.chunks(width).map(number).map(spelled).collect())
    };
    let cases: [(Vec<u8>, &str); 19] = [
        (groups(2, |word| format!("{word:06o} ")).into(), "byte values"),
        (groups(4, |word| format!("{word:08x} ")).into(), "hex dump"),
        (b"PMRHAYLTON3W64TEEI5CE6BREJ6Q====".into(), "base32"),
        (br#"5<&%S<W=O<F0];W!E;BUS97-A;64Q"#.into(), "uudecode"),
        (b"\x4c\x97\xa6\x6e\x81\x82\x83".into(), "EBCDIC"),
        (b"\x1f\x8b\x08".into(), "gzip -dc"),
        (b"\xfd7zXZ\0\0\x04".into(), "xz -dc"),
        (b"BZh91AY&SY".into(), "bzip2 -dc"),
        (b"\x28\xb5\x2f\xfd".into(), "zstd -dc"),
        (b"\xd4\xc3\xb2\xa1\x02\0\x04\0".into(), "export the frames"),
        (std::iter::repeat_with(|| random.u8(..)).take(400).collect(), "binary data"),
        ([b"some text before\n", &wide[..]].concat(), "UTF-16"),
        (format!("{{\"xml\": \"{}\"}}", base64(&login)).into(), "base64"),
        (format!("data {}", base64(br#"{"password":"x1"}"#)).into(), "base64"),
        (dump(&login, 57, base64).into(), "base64"),
        (dump(&login, 16, |line| each(line, |byte| format!("{byte:02x} "))).into(), "hex dump"),
        (
            dump(&login, 16, |line| {
                line.chunks_exact(2)
                    .map(|pair| format!("{:02x}{:02x} ", pair[1], pair[0]))
                    .collect()
            })
            .into(),
            "hex dump",
        ),
        (each(&login, |byte| format!("{byte:02X}")).into(), "hex dump"),
        (format!("{login:?}").into(), "byte values"),
    ];
    for (bytes, advice) in cases {
        for log in [[b"09:00 the log starts\n", &bytes[..]].concat(), bytes] {
            let mut copy = Vec::new();
            let error = Redactor::new(&Validator::new()).copy(&log[..], &mut copy).unwrap_err();
            assert!(error.to_string().contains(advice) && copy.is_empty(), "{advice}: {error}");
        }
    }
    let harmless = format!(
        "request 3f2a9c0e77d14b6a8c5e1f0a9b7d3e21 took 12 ms, certificate {}\n",
        base64(&[0xa7; 300])
    );
    assert_eq!(copy_of(&harmless), harmless);
}

#[test]
fn a_stream_stops_before_what_it_cannot_redact() {
    let start = "09:00 password=Zq9-key\n".repeat(30_000);
    let log = start.clone() + &base64(example("login").as_bytes());
    let mut copy = Vec::new();
    let error = Redactor::new(&Validator::new()).copy(log.as_bytes(), &mut copy).unwrap_err();
    assert!(error.to_string().starts_with("line 30001 has base64"), "{error}");
    assert!(!copy.is_empty() && start.replace("Zq9-key", "REDACTED").as_bytes().starts_with(&copy));
}

/// A way to wrap text, and its undoing. One without an undoing must be refused.
struct Wrapping {
    name: &'static str,
    wrap: fn(&str) -> String,
    undo: Option<fn(&str) -> String>,
}

fn json(text: &str) -> String {
    serde_json::to_string(text).unwrap()
}

fn from_records(log: &str) -> String {
    let field = |line| {
        serde_json::from_str::<serde_json::Value>(line).expect("it is still JSON")["log"]
            .as_str()
            .unwrap()
            .to_owned()
    };
    log.lines().map(field).collect()
}

fn from_percent(text: &str) -> String {
    let mut pieces = text.split('%');
    let mut bytes = pieces.next().unwrap().as_bytes().to_vec();
    for piece in pieces {
        bytes.push(u8::from_str_radix(&piece[..2], 16).expect("it is still an escape"));
        bytes.extend(piece[2..].bytes());
    }
    String::from_utf8(bytes).unwrap()
}

const WRAPPINGS: [Wrapping; 12] = [
    Wrapping {
        name: "JSON",
        wrap: |text| format!("{{\"log\": {}}}\n", json(text)),
        undo: Some(from_records),
    },
    Wrapping {
        name: "JSON for HTML",
        wrap: |text| {
            format!(
                "{{\"log\":{}}}\n",
                json(text).replace('<', "\\u003c").replace('>', "\\u003e").replace('&', "\\u0026")
            )
        },
        undo: Some(from_records),
    },
    Wrapping {
        name: "Docker",
        wrap: |text| {
            text.split_inclusive('\n')
                .map(|line| format!("{{\"log\":{},\"stream\":\"stdout\"}}\n", json(line)))
                .collect()
        },
        undo: Some(from_records),
    },
    Wrapping {
        name: "prefix",
        wrap: |text| {
            text.split_inclusive('\n').map(|line| format!("09:00:00 [411] C: {line}")).collect()
        },
        undo: Some(|log| {
            log.split_inclusive('\n')
                .map(|line| line.strip_prefix("09:00:00 [411] C: ").expect("it has its prefix"))
                .collect()
        }),
    },
    Wrapping {
        name: "rsyslog",
        wrap: |text| format!("web1 eppd: {}", text.replace('\n', "#012")),
        undo: Some(|log| log["web1 eppd: ".len()..].replace("#012", "\n")),
    },
    Wrapping {
        name: "CSV",
        wrap: |text| format!("1,\"{}\"\n", text.replace('"', "\"\"")),
        undo: Some(|log| log[3..log.len() - 2].replace("\"\"", "\"")),
    },
    Wrapping {
        name: "HTML",
        wrap: html,
        undo: Some(|log| {
            log.replace("&lt;", "<")
                .replace("&gt;", ">")
                .replace("&quot;", "\"")
                .replace("&amp;", "&")
        }),
    },
    Wrapping {
        name: "URL",
        wrap: |text| format!("frame={}", percent(text)),
        undo: Some(|log| from_percent(&log["frame=".len()..])),
    },
    Wrapping {
        name: "form",
        wrap: |text| percent(text).replace("%20", "+"),
        undo: Some(|log| from_percent(&log.replace('+', " "))),
    },
    Wrapping {
        name: "lone CR",
        wrap: |text| text.replace('\n', "\r"),
        undo: Some(|log| log.replace('\r', "\n")),
    },
    Wrapping { name: "base64", wrap: |text| base64(text.as_bytes()), undo: None },
    Wrapping {
        name: "hex",
        wrap: |text| dump(text.as_bytes(), 16, |line| each(line, |byte| format!("{byte:02x} "))),
        undo: None,
    },
];

#[test]
fn no_planted_secret_survives_one_or_two_wrappings() {
    let profile = Validator::new();
    let login = example("login").replace("open-sesame", "§");
    let carriers = [
        login.clone(),
        login.replace('\n', ""),
        example("domain-info-response").replace("sourdough-77", "§"),
        login.clone() + &common::response(2200, "").replace("Text", "'§' is wrong"),
        serde_json::to_string_pretty(&Message::from_xml(example("login")).unwrap())
            .unwrap()
            .replace("open-sesame", "§"),
        "$VAR1 = {\n  'pw' => '§'\n};\n".to_owned(),
    ];
    let mut copied = 0;
    let rounds = std::env::var("ROUNDS").map_or(1000, |rounds| rounds.parse().unwrap());
    for seed in 0..rounds {
        let mut random = fastrand::Rng::with_seed(seed);
        let middle: String = (0..3)
            .map(|_| {
                random.choice("aZ7 !#$%*+,-./:;=?@[]^_{|}~é".chars().collect::<Vec<_>>()).unwrap()
            })
            .collect();
        let secret = format!("Zq9{}Xk8", middle.replace("  ", " _"));
        let carrier = random.choice(&carriers).unwrap();
        let wrappings: Vec<_> =
            (0..random.usize(1..=2)).map(|_| random.choice(&WRAPPINGS).unwrap()).collect();
        let log = wrappings
            .iter()
            .fold(carrier.replace('§', &secret), |text, wrapping| (wrapping.wrap)(&text));
        let names: Vec<_> = wrappings.iter().map(|wrapping| wrapping.name).collect();

        let mut copy = Vec::new();
        let undoings: Option<Vec<_>> =
            wrappings.iter().rev().map(|wrapping| wrapping.undo).collect();
        let outcome = Redactor::new(&profile).copy(log.as_bytes(), &mut copy);
        let copy = String::from_utf8(copy).unwrap();
        assert_eq!(
            outcome.is_ok(),
            undoings.is_some(),
            "seed {seed}, {names:?}: {outcome:?}\n{log}"
        );
        if let Some(undoings) = undoings {
            assert!(
                !copy.contains("Zq9") && !copy.contains("Xk8"),
                "seed {seed}, {names:?}:\n{copy}"
            );
            let plain = undoings.iter().fold(copy.clone(), |text, undo| undo(&text));
            assert_eq!(plain, carrier.replace('§', "REDACTED"), "seed {seed}, {names:?}:\n{copy}");
            copied += 1;
        }
    }
    assert!(copied > rounds / 2, "{copied}");
}

/// Neither the copy of a log nor the text of its last refusal has `Zq9`.
fn assert_echo_is_hidden(log: &str) {
    let refusal = entries(log).iter().rev().find_map(|entry| entry.refused().cloned()).unwrap();
    assert_eq!(refusal.text(), "bad REDACTED");
    assert!(!copy_of(log).contains("Zq9"), "{}", copy_of(log));
}

fn echo_of(secret: &str) -> String {
    common::response(2200, "").replace("Text", &format!("bad {secret}"))
}

#[test]
fn many_tokens_in_a_log_do_not_push_out_the_password_of_a_command() {
    let tokens: String = (0..2100).map(|number| format!("GET /?token=Zq8-{number:04}\n")).collect();
    let login = example("login").replace("open-sesame", "Zq9-key");
    assert_echo_is_hidden(&format!("{login}{tokens}{}", echo_of("Zq9-key")));
}

#[test]
fn a_dump_counts_after_much_other_text_and_among_the_lines_of_a_message() {
    let dump = "{'password': 'Zq9-key'}";
    let waiting = "-\n".repeat(300_000);
    let late = format!("{waiting}{dump}\n{}", echo_of("Zq9-key"));
    assert_eq!(entries(late)[0].refused().unwrap().text(), "bad REDACTED");

    let mut lines: Vec<_> =
        example("greeting").lines().map(|line| format!("(47) {line}")).collect();
    lines.insert(4, format!("(48) {dump}"));
    assert_echo_is_hidden(&format!("{}\n{}", lines.join("\n"), echo_of("Zq9-key")));
}

#[test]
fn a_secret_is_known_however_its_dump_spells_it() {
    for (dump, secret) in [
        (r#"password: "Zq9\xE4key""#, "Zq9äkey"),
        (r#"{"password": "Zq9\\key"}"#, r"Zq9\key"),
        ("POST /login?password=Zq9+key", "Zq9 key"),
    ] {
        assert_echo_is_hidden(&format!("{dump}\n{}", echo_of(secret)));
    }
    let login = example("login").replace("open-sesame", "Zq9äkey");
    assert!(!copy_of(&format!(r#"{login}error: "bad Zq9\xE4key""#)).contains("Zq9"));
}

#[test]
#[expect(deprecated, reason = "the old name keeps working")]
fn the_function_gives_the_copy_of_a_redactor() {
    let login = example("login");
    let mut copy = Vec::new();
    epp_types::log::redact(&Validator::new(), login.as_bytes(), &mut copy).unwrap();
    assert_eq!(copy, login.replace("open-sesame", "REDACTED").as_bytes());
}

#[test]
fn the_secret_of_a_response_is_hidden_where_a_later_one_repeats_it() {
    let info = example("domain-info-response").replace("sourdough-77", "Zq9-key");
    assert_echo_is_hidden(&(info + &echo_of("Zq9-key")));
}

#[test]
fn a_secret_in_utf8_is_not_copied_as_a_part_of_utf16() {
    let wide = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let frame =
        epp_types::frame::encode(wide(&format!("\u{feff}{}", example("greeting")))).unwrap();
    for start in [&frame[..40], &wide("\u{feff}09:00 the log starts\n")] {
        let log = [start, b"pw=Zq9-key1\n"].concat();
        let mut copy = Vec::new();
        let error = Redactor::new(&Validator::new()).copy(&log[..], &mut copy).unwrap_err();
        assert!(error.to_string().contains("UTF-16") && copy.is_empty(), "{error}");
    }
    let harmless = wide("\u{feff}09:00 注册域名失败，请稍后再试 ошибка регистрации\n");
    assert_eq!(redacted(&harmless), harmless);
}
