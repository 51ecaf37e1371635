//! The `epp` command, as a user runs it.

use epp_types::xsd::RawElement;
use serde_json::Value;
use std::io::Write;
use std::process::{Command, Stdio};
use tempfile::TempDir;

const HELLO: &str = r#"<epp xmlns="urn:ietf:params:xml:ns:epp-1.0"><hello/></epp>"#;
const SCHEMA: &str = r#"<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:fee"><element name="fee" type="byte"/></schema>"#;

fn command(body: &str) -> String {
    HELLO.replace("<hello/>", &format!("\n<command>{body}</command>\n"))
}

fn login(id: &str) -> String {
    command(&format!(
        "<login><clID>{id}</clID><pw>open-sesame</pw><options><version>1.0</version><lang>en</lang></options><svcs><objURI>urn:a</objURI></svcs></login>"
    ))
}

fn with_fee(fee: u32) -> String {
    command(&format!("<logout/><extension><fee xmlns='urn:fee'>{fee}</fee></extension>"))
}

struct Run {
    status: i32,
    out: String,
    err: String,
}

struct Folder(TempDir);

impl Folder {
    fn new(files: &[(&str, &str)]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        for (name, text) in files {
            let path = folder.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        Self(folder)
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_epp"));
        command
            .current_dir(&self.0)
            .env_remove("GITHUB_WORKSPACE")
            .args(arguments.split_whitespace())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    fn pipe(&self, arguments: &str, input: &str) -> Run {
        let mut child = self.command(arguments).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        Run {
            status: output.status.code().unwrap(),
            out: String::from_utf8(output.stdout).unwrap(),
            err: String::from_utf8(output.stderr).unwrap(),
        }
    }

    fn run(&self, arguments: &str) -> Run {
        self.pipe(arguments, "")
    }
}

#[test]
fn text_output_reads_like_a_compilers() {
    let run = Folder::new(&[("poll.xml", &command("<poll op='rqe'/>")), ("hello.xml", HELLO)])
        .run("validate poll.xml hello.xml");
    let expected = "\
error[value-enumeration]: `rqe` is not a listed value
 --> poll.xml:2:16
  |
2 | <command><poll op='rqe'/></command>
  |                ^^ expected `ack` or `req`
  |
  = note: at /epp/command/poll/@op
  = help: did you mean `req`?

2 files checked: 1 valid, 1 invalid (1 error, 0 warnings)
";
    assert_eq!((run.status, run.out.as_str(), run.err.as_str()), (1, expected, ""));
}

#[test]
fn a_long_line_is_windowed_and_shows_no_secret() {
    let run = Folder::new(&[]).pipe("validate -", &login("x").replace('\n', ""));
    assert!(run.out.contains(" --> <stdin>:1:61\n"), "{}", run.out);
    let excerpt = run.out.lines().find(|line| line.starts_with("1 |")).unwrap();
    assert!(
        excerpt.starts_with("1 | …")
            && excerpt.ends_with('…')
            && excerpt.contains("<clID>x</clID><pw>REDACTED</pw>"),
        "{}",
        run.out
    );
}

#[test]
fn the_exit_status_tells_invalid_from_trouble() {
    let folder = Folder::new(&[
        ("ok.xml", HELLO),
        ("ack.xml", &command("<poll op='ack'/>")),
        ("fee.xml", &with_fee(1)),
        ("big.xml", &with_fee(999)),
        ("none/a.txt", ""),
        ("fee.xsd", SCHEMA),
        ("bad.xsd", "<"),
    ]);
    for (arguments, status) in [
        ("ok.xml", 0),
        ("ack.xml", 1),
        ("--allow poll-ack-id ack.xml", 0),
        ("--schema-only ack.xml", 0),
        ("fee.xml", 0),
        ("--deny-warnings fee.xml", 1),
        ("--deny-warnings --allow unknown-namespace fee.xml", 0),
        ("--schema-only fee.xml", 1),
        ("--schema-only --schema fee.xsd fee.xml", 0),
        ("--schema fee.xsd big.xml", 1),
        ("--schema fee.xsd ack.xml", 1),
        ("--max-size 10 ok.xml", 1),
        ("", 2),
        ("gone.xml ack.xml", 2),
        ("none", 2),
        ("--schema bad.xsd ok.xml", 2),
        ("--allow nope ok.xml", 2),
        ("--allow value-length ok.xml", 2),
    ] {
        assert_eq!(folder.run(&format!("validate {arguments}")).status, status, "{arguments}");
    }
}

#[test]
fn a_folder_is_reported_in_a_fixed_order_and_no_file_stops_the_run() {
    let names: Vec<_> = (0..1500)
        .map(|number| {
            let ending = if number % 2 == 0 { "xml" } else { "XML" };
            format!("in/{}/{number:04}.{ending}", number / 500)
        })
        .collect();
    let files: Vec<_> = names
        .iter()
        .enumerate()
        .map(|(n, name)| (name.as_str(), if n % 7 == 0 { "\0" } else { HELLO }))
        .collect();
    let folder = Folder::new(&files);
    let run = folder.run("validate --format json in gone.xml");
    let one_by_one = folder.run(&format!("validate --format json {} gone.xml", names.join(" ")));
    assert_eq!(one_by_one.out, run.out);
    let lines: Vec<Value> =
        run.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let verdicts: Vec<_> =
        lines.iter().map(|line| (line["file"].as_str().unwrap(), line["valid"] == true)).collect();
    assert_eq!(
        verdicts,
        files
            .iter()
            .map(|(name, text)| (*name, *text == HELLO))
            .chain([("gone.xml", false)])
            .collect::<Vec<_>>()
    );
    let keys: Vec<_> = lines[0]["diagnostics"][0].as_object().unwrap().keys().collect();
    assert_eq!(keys, ["column", "line", "message", "path", "result_code", "rule", "severity"]);
    assert!(run.status == 2 && run.err.contains("gone.xml"));
}

#[test]
fn a_folder_named_like_a_message_is_still_a_folder() {
    let folder = Folder::new(&[
        ("a.xml", HELLO),
        ("b.xml/1.xml", HELLO),
        ("b.xml/2.xml/3.xml", HELLO),
        ("c.xml", HELLO),
        ("none.xml/a.txt", ""),
    ]);
    let run = folder.run("validate --format json a.xml b.xml c.xml");
    let files: Vec<_> = (run.out.lines())
        .map(|line| serde_json::from_str::<Value>(line).unwrap()["file"].clone())
        .collect();
    assert_eq!(files, ["a.xml", "b.xml/1.xml", "b.xml/2.xml/3.xml", "c.xml"]);
    assert_eq!((run.status, run.err.as_str()), (0, ""));

    let run = folder.run("validate a.xml none.xml");
    assert!(run.status == 2 && run.err.contains("none.xml: nothing to check"), "{}", run.err);
}

#[test]
fn each_ci_format_is_escaped_for_its_consumer_and_has_relative_paths() {
    let folder = Folder::new(&[
        ("a,b %&.xml", &command("<poll op='&lt;%\u{9b}'/>")),
        ("fee.xml", &with_fee(1)),
        ("ok.xml", HELLO),
    ]);
    let run = |format: &str| {
        folder
            .run(&format!(
                "validate --format {format} {}",
                folder.0.path().canonicalize().unwrap().display()
            ))
            .out
    };

    let github = run("github");
    assert!(github.starts_with(r"::error file=a%2Cb %25&.xml,line=2,col=16,title=value-enumeration::`<%25\u{9b}` is not"), "{github}");
    assert!(github.lines().nth(1).unwrap().starts_with("::warning file=fee.xml,"));

    let sarif: Value = serde_json::from_str(&run("sarif")).unwrap();
    let result = &sarif["runs"][0]["results"][0];
    let rule = &sarif["runs"][0]["tool"]["driver"]["rules"]
        [result["ruleIndex"].as_u64().unwrap() as usize];
    assert!(
        sarif["version"] == "2.1.0"
            && rule["id"] == result["ruleId"]
            && rule["shortDescription"]["text"].as_str().unwrap().contains("listed")
    );
    let expected = serde_json::json!({ "artifactLocation": { "uri": "a%2Cb%20%25%26.xml" }, "region": { "startLine": 2, "startColumn": 16, "endLine": 2, "endColumn": 18 } });
    assert_eq!(
        (&result["locations"][0]["physicalLocation"], &sarif["runs"][0]["results"][1]["level"]),
        (&expected, &"warning".into())
    );

    let junit = RawElement::from_xml(run("junit")).unwrap();
    assert_eq!((junit.attribute("tests"), junit.attribute("failures")), (Some("3"), Some("1")));
    assert_eq!(junit.find("testsuite/testcase").unwrap().attribute("name"), Some("a,b %&.xml"));
    assert!(
        junit
            .find("testsuite/testcase/failure")
            .unwrap()
            .text()
            .contains("a,b %&.xml:2:16: error[value-enumeration]: `<%")
    );
}

#[test]
#[cfg(unix)]
fn no_control_character_or_colour_reaches_a_log() {
    let folder = Folder::new(&[
        ("a\u{1b}[31m\n::error::.xml", &command("<poll op='\u{9b}'/>")),
        ("b.xml", "\u{1b}[2J<a>"),
    ]);
    for format in ["text", "json", "github", "sarif", "junit"] {
        let output = folder
            .command(&format!("validate --format {format} ."))
            .env("CLICOLOR_FORCE", "1")
            .output()
            .unwrap();
        let text = String::from_utf8(output.stdout).unwrap();
        assert!(
            !text.contains(|c: char| c.is_control() && c != '\n') && !text.contains("\n::error::"),
            "{text:?}"
        );
    }
}

#[test]
fn quiet_shows_only_what_fails_and_a_closed_pipe_is_no_panic() {
    let folder = Folder::new(&[("fee.xml", &with_fee(1)), ("bad.xml", "<")]);
    assert_eq!(folder.run("validate --quiet fee.xml").out, "");
    assert!(folder.run("validate --quiet bad.xml").out.starts_with("error[xml-syntax]"));
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = folder.command("validate bad.xml").stdout(writer).output().unwrap();
    assert_eq!((output.status.code(), output.stderr.len()), (Some(1), 0));
}

#[test]
fn convert_goes_both_ways_and_redacts() {
    let folder = Folder::new(&[]);
    let json = folder.pipe("convert --to json --compact -", &login("shop")).out;
    assert!(
        json.starts_with(r#"{"command":{"action":{"login":{"clID":"shop","pw":"open-sesame","#)
            && json.lines().count() == 1
    );
    epp_types::testing::assert_same(folder.pipe("convert --to xml -", &json).out, login("shop"));
    for arguments in ["xml", "json", "xml --lenient", "json --lenient"] {
        let run = folder.pipe(&format!("convert --redact --to {arguments} -"), &json);
        assert!(run.out.contains("REDACTED") && !run.out.contains("sesame"), "{arguments}");
    }
}

#[test]
fn convert_is_strict_unless_told_to_be_lenient() {
    let folder = Folder::new(&[]);
    let odd = login("x").replace("<svcs>", "<svcs><note>hi</note>");
    let strict = folder.pipe("convert --to json -", &odd);
    assert!(
        strict.status == 1 && strict.out.is_empty() && strict.err.contains("error[value-length]")
    );
    let lenient = folder.pipe("convert --to json --lenient -", &odd);
    assert!(
        lenient.status == 0
            && lenient.out.contains(">hi</note>")
            && lenient.err.lines().count() == 2
    );
    assert_eq!(folder.pipe("convert --to xml -", &lenient.out).status, 1);
    let echoed = folder.pipe("convert --to xml --lenient -", &lenient.out);
    assert!(echoed.out.contains("<clID>x</clID>") && echoed.err.contains("left out"));
}

#[test]
fn generate_checks_for_stale_output_and_diff_fails_on_a_breaking_change() {
    let folder = Folder::new(&[
        ("old/fee.xsd", SCHEMA),
        ("new/fee.xsd", &SCHEMA.replace("byte", "date")),
        ("more/fee.xsd", &SCHEMA.replace("<element", "<element name='tax'/><element")),
    ]);
    let statuses = [
        "--check --out out old",
        "--out out old",
        "--check --out out old",
        "--check --out out new",
        "--out out gone",
    ]
    .map(|arguments| folder.run(&format!("generate {arguments}")).status);
    assert_eq!(statuses, [1, 0, 0, 1, 2]);
    assert_eq!(
        ["old old", "old more", "old new", "old gone"]
            .map(|arguments| folder.run(&format!("diff {arguments}")).status),
        [0, 0, 1, 2]
    );
    assert!(folder.run("diff more old").out.contains("fee <tax>: the top-level element is removed [breaking: rejects valid messages, changes the API]"));
}

#[test]
fn help_has_examples_and_completions_know_the_options() {
    let folder = Folder::new(&[]);
    for command in ["", "validate", "convert", "generate", "diff"] {
        assert!(
            folder.run(&format!("{command} --help")).out.contains("Examples:\n  epp "),
            "{command}"
        );
    }
    assert!(folder.run("completions bash").out.contains("--deny-warnings"));
}

#[test]
fn what_cannot_be_read_in_a_folder_is_in_every_report_even_a_quiet_one() {
    let folder = Folder::new(&[("in/fine.xml", HELLO)]);
    #[cfg(unix)]
    std::os::unix::fs::symlink("nowhere", folder.0.path().join("in/lost.xml")).unwrap();
    for format in ["json", "junit", "sarif", "github"] {
        let run = folder.run(&format!("validate --quiet --format {format} in in/lost.xml"));
        assert!(run.status == 2 && run.out.contains("lost.xml"), "{format}: {}", run.out);
    }
}

#[test]
fn quiet_leaves_warnings_out_in_every_format() {
    let folder = Folder::new(&[("fee.xml", &with_fee(1))]);
    for format in ["text", "json", "junit", "sarif", "github"] {
        let tells = |quiet: &str| {
            folder
                .run(&format!("validate {quiet} --format {format} fee.xml"))
                .out
                .contains("urn:fee")
        };
        assert_eq!((tells(""), tells("--quiet")), (true, false), "{format}");
    }
}

#[test]
fn sarif_stays_under_githubs_limit_and_says_what_it_left_out() {
    let names = format!(
        "<check><check xmlns='urn:ietf:params:xml:ns:host-1.0'>{}</check></check>",
        "<name/>\n".repeat(100)
    );
    let xml = command(&names);
    let files: Vec<_> = (0..251).map(|number| format!("{number}.xml")).collect();
    let run =
        Folder::new(&files.iter().map(|name| (name.as_str(), xml.as_str())).collect::<Vec<_>>())
            .run("validate --format sarif .");
    let sarif: Value = serde_json::from_str(&run.out).unwrap();
    assert_eq!(sarif["runs"][0]["results"].as_array().unwrap().len(), 24_999);
    assert!(
        sarif["runs"][0]["invocations"].to_string().contains("left out"),
        "{}",
        sarif["runs"][0]["invocations"]
    );
    assert!(sarif["runs"][0]["tool"]["driver"]["rules"][0]["help"]["text"].is_string());
}

#[test]
fn a_standard_extension_is_known_and_a_given_schema_replaces_it() {
    let fee = "urn:ietf:params:xml:ns:epp:fee-1.0";
    let update = |amount: &str| {
        command(&format!("<logout/><extension><update xmlns='{fee}'>{amount}</update></extension>"))
    };
    let replaced = SCHEMA.replace("urn:fee", fee).replace(r#"name="fee""#, r#"name="update""#);
    let folder = Folder::new(&[
        ("standard.xml", &update("<fee>1</fee>")),
        ("replaced.xml", &update("1")),
        ("replaced.xsd", &replaced),
    ]);
    let verdicts = |options: &str| {
        ["standard.xml", "replaced.xml"]
            .map(|file| folder.run(&format!("validate {options} {file}")).status)
    };
    assert_eq!((verdicts("--schema-only"), verdicts("--schema replaced.xsd")), ([0, 1], [1, 0]));
    assert_eq!(verdicts("--deny extension-mismatch"), [1, 1]);
}

#[test]
fn a_profile_moves_namespaces_both_ways_and_waives_a_fault() {
    let schemas = ["epp", "eppcom"].map(|name| {
        let text = std::fs::read_to_string(format!("../xsd/{name}-1.0.xsd")).unwrap();
        text.replace("urn:ietf:params:xml:ns:", "urn:reg:")
    });
    let standard = login("a-registrar-of-20-ch");
    let moved = standard.replace("urn:ietf:params:xml:ns:", "urn:reg:");
    let profile =
        "format = 1\nschemas = ['xsd']\n[[waive]]\nrule = 'value-length'\nat = 'login/clID'";
    let folder = Folder::new(&[
        ("reg/xsd/epp.xsd", &schemas[0]),
        ("reg/xsd/eppcom.xsd", &schemas[1]),
        ("reg/profile.toml", profile),
        ("login.xml", &moved),
    ]);
    assert_eq!(
        ["--schema reg/xsd", "--profile reg/profile.toml"]
            .map(|options| folder.run(&format!("validate {options} login.xml")).status),
        [1, 0]
    );
    let json = folder.run("convert --profile reg/profile.toml --to json login.xml");
    let xml = folder.pipe("convert --profile reg/profile.toml --to xml -", &json.out);
    assert!(
        xml.out.contains(r#"<epp xmlns="urn:reg:epp-1.0">"#)
            && xml.out.contains("a-registrar-of-20-ch"),
        "{}{}",
        json.err,
        xml.err
    );
}

#[test]
fn a_faulty_schema_warns_on_standard_error_and_fails_only_when_asked() {
    let faulty = SCHEMA.replace("<element", "<import namespace='urn:unused'/><element");
    let folder = Folder::new(&[("fee.xsd", &faulty), ("fee.xml", &with_fee(1))]);
    for arguments in [
        "validate --schema fee.xsd fee.xml",
        "convert --schema fee.xsd --to json fee.xml",
        "generate --out out fee.xsd",
        "diff fee.xsd fee.xsd",
    ] {
        let run = folder.run(arguments);
        assert!(
            run.status == 0 && run.err.starts_with("warning: ") && run.err.contains("fee.xsd:1"),
            "{arguments}: {}",
            run.err
        );
    }
    assert_eq!(folder.run("generate --deny-warnings --out out fee.xsd").status, 1);
}

#[test]
fn a_binding_file_declares_secrets_beside_a_core_schema() {
    let bindings = "format = 1\n[module.fee]\nnamespace = 'urn:fee'\nsecrets = ['fee']";
    let core = std::fs::read_to_string("../xsd/eppcom-1.0.xsd").unwrap();
    let folder = Folder::new(&[
        ("xsd/fee.xsd", SCHEMA),
        ("xsd/eppcom-1.0.xsd", &core),
        ("secrets.toml", bindings),
        ("fee.xml", &with_fee(77)),
    ]);
    let run = folder.run("convert --schema xsd --bindings secrets.toml --redact --to xml fee.xml");
    assert!(run.out.contains("REDACTED") && !run.out.contains("77"), "{}{}", run.out, run.err);
}

#[test]
fn paths_for_ci_start_from_the_checkout_and_an_unreadable_file_fails_no_upload() {
    let folder = Folder::new(&[("sub/deep/a.xml", "<a/>"), ("b.xml", "<b/>")]);
    let run = |format: &str| {
        let mut command =
            folder.command(&format!("validate --format {format} deep/a.xml ../b.xml gone.xml"));
        command.current_dir(folder.0.path().join("sub")).env("GITHUB_WORKSPACE", folder.0.path());
        String::from_utf8(command.output().unwrap().stdout).unwrap()
    };
    let github = run("github");
    let sarif = run("sarif");
    for file in ["sub/deep/a.xml", "b.xml", "sub/gone.xml"] {
        assert!(github.contains(&format!("file={file},")), "{github}");
        assert!(sarif.contains(&format!(r#""uri": "{file}""#)), "{sarif}");
    }
    assert!(sarif.contains(r#""executionSuccessful": true"#));
    let junit = RawElement::from_xml(run("junit")).unwrap();
    assert!(junit.find("testsuite/testcase/error").unwrap().text().contains("cannot be read"));
}

#[test]
fn diff_fails_on_the_kinds_that_it_is_told_to_and_reports_in_each_format() {
    let narrow = SCHEMA.replace("><element", ">\n<element");
    let wide = SCHEMA.replace("byte", "short");
    let more = narrow.replace("</schema>", "\n<element name='tax'/></schema>");
    let folder = Folder::new(&[("a/fee.xsd", &narrow), ("b/fee.xsd", &more), ("c/fee.xsd", &wide)]);
    for (arguments, status) in [
        ("a b", 0),
        ("--deny old-readers-refuse a b", 1),
        ("--allow api-breaks b a", 1),
        ("--allow api-breaks,old-messages-refused b a", 0),
        ("--allow nothing a b", 2),
        ("--allow api-breaks --deny api-breaks a c", 2),
    ] {
        assert_eq!(folder.run(&format!("diff {arguments}")).status, status, "{arguments}");
    }
    let run = |format: &str| {
        folder.run(&format!("diff --deny old-readers-refuse --format {format} a b")).out
    };
    assert_eq!(
        serde_json::from_str::<Value>(&run("json")).unwrap(),
        serde_json::json!({
            "kind": "old-readers-refuse", "module": "fee", "component": "<tax>", "message": "the top-level element is added",
            "breaking": true, "file": "b/fee.xsd", "line": 3,
        })
    );
    assert!(
        run("github").starts_with("::error file=b/fee.xsd,line=3,col=1,title=old-readers-refuse::")
    );
    let sarif = &serde_json::from_str::<Value>(&run("sarif")).unwrap()["runs"][0];
    let index = sarif["results"][0]["ruleIndex"].as_u64().unwrap() as usize;
    assert_eq!(sarif["tool"]["driver"]["rules"][index]["id"], "old-readers-refuse");
    assert_eq!(RawElement::from_xml(run("junit")).unwrap().attribute("failures"), Some("1"));
    assert_eq!(folder.run("generate --out out a").status, 0);
    assert!(
        folder.run("generate --check --out out b").out.contains("it should have: pub struct Tax")
    );
}

#[test]
fn a_log_is_checked_at_its_own_lines_and_redacted() {
    let refusal = HELLO.replace("<hello/>", "<response><result code='2001'><msg>No, thanks</msg></result><trID><svTRID>reg-1</svTRID></trID></response>");
    let log = format!("start\nsent {}\ngot {refusal}\nsent {}\n", login("shop"), command("<poll>"));
    let folder = Folder::new(&[("a.log", &log), ("empty.log", "nothing")]);
    let run = folder.run("validate --log a.log");
    for part in [
        "note: a.log:2: no fault is found here, but the server answered 2001 on line 5: No, thanks",
        "of line 7,",
        "3 messages checked: 2 valid",
    ] {
        assert!(run.status == 1 && run.out.contains(part), "{}", run.out);
    }
    let json = folder.pipe("validate --log --format json -", &log).out;
    let lines =
        json.lines().map(|record| serde_json::from_str::<Value>(record).unwrap()["line"].clone());
    assert_eq!(lines.collect::<Vec<_>>(), [2, 5, 6]);
    for (format, part) in
        [("github", "line=7,"), ("sarif", "\"startLine\""), ("junit", "name=\"a.log:6\"")]
    {
        assert!(
            folder.run(&format!("validate --log --format {format} a.log")).out.contains(part),
            "{format}"
        );
    }
    assert_eq!(folder.run("validate --log empty.log").status, 2);
    assert!(folder.run("validate a.log").out.contains("`--log`"));
    assert_eq!(folder.pipe("redact", &log).out, log.replace("open-sesame", "REDACTED"));
}

#[test]
fn diff_annotates_a_broken_schema_and_can_let_a_mended_one_pass() {
    let sound = SCHEMA.replace("><element", ">\n<element");
    let folder = Folder::new(&[
        ("sound/fee.xsd", &sound),
        ("broken/fee.xsd", &sound.replace("byte", "bite")),
    ]);
    let broken = folder.run("diff --format github --allow broken-base sound broken");
    assert_eq!(broken.status, 2);
    assert!(
        broken.out.starts_with("::error file=broken/fee.xsd,line=2,col=1,title=broken-schema::")
    );
    for format in ["json", "sarif", "junit"] {
        let report = folder.run(&format!("diff --format {format} sound broken")).out;
        assert!(report.contains("broken-schema") && report.contains("bite"), "{report}");
    }
    assert_eq!(folder.run("diff broken sound").status, 2);
    assert_eq!(folder.run("diff --allow broken-base broken sound").status, 0);
    assert_eq!(folder.run("diff --allow broken-base missing sound").status, 2);
}

#[test]
fn diff_lets_a_new_namespace_pass_only_if_it_narrows_nothing() {
    let moved = SCHEMA.replace("urn:fee", "urn:fee-2");
    let narrowed = moved.replace("byte", "unsignedByte");
    let folder = Folder::new(&[("1.xsd", SCHEMA), ("2.xsd", &moved), ("3.xsd", &narrowed)]);
    for (arguments, status) in [
        ("--allow old-messages-refused 1.xsd 2.xsd", 1),
        ("--allow namespace-changes 1.xsd 2.xsd", 0),
        ("--allow namespace-changes,api-breaks 1.xsd 3.xsd", 1),
    ] {
        assert_eq!(folder.run(&format!("diff {arguments}")).status, status, "{arguments}");
    }
}

#[test]
fn diff_prints_the_lines_that_cure_a_break() {
    let folder = Folder::new(&[
        ("old/fee.xsd", SCHEMA),
        ("new/price.xsd", SCHEMA),
        ("new/bindings.toml", "format = 1"),
    ]);
    let text = folder.run("diff old new").out;
    assert!(text.contains("the binding file needs:\n    [module.fee]\n    namespace = "), "{text}");
    let line: Value = serde_json::from_str(&folder.run("diff --format json old new").out).unwrap();
    assert!(line["cure"].as_str().unwrap().starts_with("[module.fee]\n"));
}

#[test]
fn without_a_binding_file_the_cure_is_a_whole_one() {
    let schemas = [("old/fee.xsd", SCHEMA), ("new/price.xsd", SCHEMA)];
    let text = Folder::new(&schemas).run("diff old new").out;
    let lines: Vec<_> = text.lines().filter(|line| line.starts_with("    ")).collect();
    let bindings = lines.join("\n");
    let cured = Folder::new(&[schemas[0], schemas[1], ("new/bindings.toml", &bindings)]);
    assert_eq!(cured.run("diff old new").status, 0, "{text}");
}

fn refusal(code: u16, number: usize) -> String {
    let ids = format!("<trID><svTRID>reg-{number}</svTRID></trID>");
    HELLO.replace(
        "<hello/>",
        &format!("<response><result code='{code}'><msg>No</msg></result>{ids}</response>"),
    )
}

fn gzip(text: &str) -> Vec<u8> {
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(text.as_bytes()).unwrap();
    packed.finish().unwrap()
}

#[test]
fn a_refusal_and_a_missing_response_are_shown_in_each_format_and_fail_nothing() {
    let log = [login("shop"), refusal(2200, 1), refusal(2400, 2), login("mill")].join("\n");
    for format in ["text", "github", "json", "sarif", "junit"] {
        let run = Folder::new(&[])
            .pipe(&format!("validate --log --deny-warnings --format {format} -"), &log);
        for part in [
            "answered 2200 on line 4: No",
            "login",
            "answered 2400",
            "not in the log",
            "no response",
        ] {
            assert!(run.status == 0 && run.out.contains(part), "{format}, {part}: {}", run.out);
        }
    }
}

#[test]
fn what_recurs_in_a_log_is_shown_a_few_times_and_then_counted() {
    let log: String =
        (0..50).map(|number| command("<poll op='x'/>") + &refusal(2001, number) + "\n").collect();
    let folder = Folder::new(&[("a.log", &log)]);
    let text = folder.run("validate --log a.log").out;
    assert_eq!(text.matches("error[value-enumeration]").count(), 3, "{text}");
    for part in [
        "50  value-enumeration (47 not shown)",
        "50  2001 Command syntax error (40 not shown)",
        "50 invalid",
    ] {
        assert!(text.contains(part), "{text}");
    }
    assert_eq!(
        folder.run("validate --log --format json a.log").out.matches("value-enumeration").count(),
        50
    );
    assert_eq!(
        folder.run("validate --log --format github a.log").out.matches("::error").count(),
        50
    );

    let unknown = folder.pipe("validate --log -", &with_fee(1).repeat(5)).out;
    assert_eq!(unknown.matches("no schema is loaded").count(), 1, "{unknown}");
}

#[test]
fn a_folder_of_logs_is_read_with_its_gzip_files() {
    let folder = Folder::new(&[
        ("logs/a.log", &login("shop")),
        ("logs/notes.txt", "nothing"),
        ("empty/a.txt", ""),
    ]);
    std::fs::write(folder.0.path().join("logs/a.log.1.gz"), gzip(&login("x"))).unwrap();
    let run = folder.run("validate --log logs");
    assert!(
        run.status == 1 && run.out.contains("a.log.1.gz:2") && run.out.contains("2 messages"),
        "{}",
        run.out
    );
    assert_eq!(folder.run("validate --log empty").status, 2);

    let copy = folder.command("redact logs/a.log.1.gz").output().unwrap().stdout;
    let copy = std::io::read_to_string(flate2::read::MultiGzDecoder::new(&copy[..])).unwrap();
    assert_eq!(copy, login("x").replace("open-sesame", "REDACTED"));
}

#[test]
fn a_finding_is_printed_while_the_pipe_stays_open() {
    use std::io::BufRead;
    let folder = Folder::new(&[]);
    let mut child = folder.command("validate --log -").spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    let mut lines =
        std::io::BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    writeln!(input, "sent {}", login("x")).unwrap();
    assert!(lines.next().unwrap().starts_with("error[value-length]"));
    writeln!(input, "got {}", refusal(2001, 1)).unwrap();
    assert!(lines.any(|line| line.contains("answered 2001")));
    assert_eq!(lines.next().unwrap(), "  = command: login, on line 1");
    drop(input);
    assert_eq!(child.wait().unwrap().code(), Some(1));
}

#[test]
fn redact_counts_what_it_hides_and_writes_nothing_of_a_file_that_it_refuses() {
    let late = "a line of a long log\n".repeat(30_000) + "cGFzc3dvcmQ9b3Blbi1zZXNhbWU=\n";
    let folder =
        Folder::new(&[("late.log", &late), ("a.log", "password=k3y for desk@mail.example\n")]);
    let run = folder.run("redact late.log");
    assert!(
        run.status == 2 && run.out.is_empty() && run.err.contains("line 30001 has base64"),
        "{}",
        run.err
    );
    assert_eq!(folder.run("redact a.log").err, "1 value hidden\n");
    let run = folder.run("redact --personal a.log");
    assert_eq!(run.out, "password=REDACTED for redacted@example.invalid\n");
    assert_eq!(run.err, "2 values hidden\n");
}

#[test]
fn a_refusal_has_its_code_in_json_and_is_a_notice_on_github() {
    let body = "<response><result code='2303'><msg>No</msg></result><trID><svTRID>S-1</svTRID></trID></response>";
    let folder = Folder::new(&[("a.log", &HELLO.replace("<hello/>", body))]);
    let json = folder.run("validate --log --format json a.log").out;
    assert!(json.contains(r#""refusal_code":2303,"response_line":1"#), "{json}");
    let github = folder.run("validate --log --format github a.log").out;
    assert!(github.starts_with("::notice file=a.log,line=1,title=refusal::"), "{github}");
    assert!(folder.run("redact .").err.contains("is a folder"));
}
