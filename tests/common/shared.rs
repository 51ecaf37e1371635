//! The reference corpus, which lies in `../shared`, and xmllint as an independent judge.

use epp_types::xsd::{RawElement, RawNode};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub fn path(relative: &str) -> PathBuf {
    let found = Path::new(env!("CARGO_MANIFEST_DIR"))
        .ancestors()
        .map(|folder| folder.join("shared"))
        .find(|folder| folder.join("messages").is_dir());
    found.expect("the reference corpus is not beside the checkout").join(relative)
}

pub struct Case {
    pub name: String,
    pub xml: String,
    /// The recorded verdicts: under the four core schemas, and under all published ones.
    pub core: Option<bool>,
    pub published: Option<bool>,
}

pub fn files() -> Vec<Case> {
    let table = std::fs::read_to_string(path("messages/verdicts.tsv")).unwrap();
    let case = |line: &str| {
        let [name, core, published] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let xml = std::fs::read_to_string(path("messages").join(name)).unwrap();
        Case {
            name: name.to_owned(),
            xml,
            core: Some(core == "valid"),
            published: Some(published == "valid"),
        }
    };
    table.lines().skip(1).map(case).collect()
}

/// The messages that an RFC shows behind `C:` and `S:`, in its order.
pub fn rfc_examples(number: u16) -> Vec<String> {
    let text = std::fs::read_to_string(path(&format!("rfc/rfc{number}.txt"))).unwrap();
    let mut examples = Vec::new();
    let mut xml = String::new();
    for line in text.lines().map(str::trim_start) {
        let Some(line) = line.strip_prefix("C:").or(line.strip_prefix("S:")) else { continue };
        if line.contains("<?xml") {
            xml.clear();
        }
        xml += &format!("{line}\n");
        if line.contains("</epp>") {
            examples.push(std::mem::take(&mut xml).trim_start().to_owned());
        }
    }
    examples
}

/// The mutants of `core` or of `published`.
pub fn mutants(set: &str) -> Vec<Case> {
    let lines = std::fs::read_to_string(path(&format!("messages/mutants-{set}.jsonl"))).unwrap();
    let case = |(index, line): (usize, &str)| {
        let json: serde_json::Value = serde_json::from_str(line).unwrap();
        let verdict = |wanted: &str| json["valid"].as_bool().filter(|_| wanted == set);
        let name = format!("{set} mutant {} ({})", index + 1, json["change"]);
        Case {
            name,
            xml: json["xml"].as_str().unwrap().to_owned(),
            core: verdict("core"),
            published: verdict("published"),
        }
    };
    lines.lines().enumerate().map(case).collect()
}

#[derive(Clone)]
pub struct SchemaFile {
    pub namespace: String,
    pub file: PathBuf,
}

/// Asserts that xmllint accepts each document under the named schemas of `folder`.
pub fn assert_xmllint_accepts(folder: &Path, schemas: &[&str], documents: &[String]) {
    let import = |name: &&str| SchemaFile {
        namespace: format!("urn:ietf:params:xml:ns:{name}"),
        file: folder.join(format!("{name}.xsd")),
    };
    assert_xmllint_accepts_under(&schemas.iter().map(import).collect::<Vec<_>>(), documents);
}

/// The schemas in a folder, each after those that it imports.
pub fn imports(folder: &Path) -> Vec<SchemaFile> {
    struct Unsorted {
        schema: SchemaFile,
        /// The namespaces that it imports.
        needs: Vec<String>,
    }
    let files = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut left = Vec::new();
    for file in files.filter(|file| file.extension().is_some_and(|ending| ending == "xsd")) {
        let text = std::fs::read_to_string(&file).unwrap();
        let quoted = |part: &str| part.split(['"', '\'']).nth(1).unwrap().to_owned();
        let needs: Vec<_> = text
            .split("import")
            .skip(1)
            .filter_map(|part| part.split('>').next()?.split("namespace=").nth(1))
            .map(quoted)
            .collect();
        let namespace = quoted(text.rsplit("targetNamespace").next().unwrap());
        left.push(Unsorted { schema: SchemaFile { namespace, file }, needs });
    }
    let mut sorted = Vec::new();
    while !left.is_empty() {
        let is_left =
            |namespace: &String| left.iter().any(|other| other.schema.namespace == *namespace);
        let ready = left.iter().position(|unsorted| !unsorted.needs.iter().any(is_left));
        sorted.push(left.remove(ready.unwrap()).schema);
    }
    sorted
}

/// Asserts that xmllint accepts each document under these schemas.
pub fn assert_xmllint_accepts_under(schemas: &[SchemaFile], documents: &[String]) {
    let scratch = tempfile::tempdir().unwrap();
    let import = |SchemaFile { namespace, file }: &SchemaFile| {
        format!(
            r#"<import namespace="{namespace}" schemaLocation="{}"/>"#,
            file.canonicalize().unwrap().display()
        )
    };
    let set = format!(
        r#"<schema xmlns="http://www.w3.org/2001/XMLSchema">{}</schema>"#,
        schemas.iter().map(import).collect::<String>()
    );
    std::fs::write(scratch.path().join("set.xsd"), set).unwrap();
    let names: Vec<_> = (0..documents.len()).map(|index| format!("{index}.xml")).collect();
    names
        .iter()
        .zip(documents)
        .for_each(|(name, xml)| std::fs::write(scratch.path().join(name), xml).unwrap());
    let mut xmllint = std::process::Command::new("xmllint");
    let output = xmllint
        .current_dir(&scratch)
        .args(["--noout", "--nonet", "--schema", "set.xsd"])
        .args(&names)
        .output()
        .expect("xmllint runs");
    let log = String::from_utf8_lossy(&output.stderr);
    let complaints: Vec<_> = log
        .lines()
        .filter(|line| !line.ends_with(" validates") && !line.contains("Skipping import"))
        .take(6)
        .collect();
    assert_eq!(
        log.lines().filter(|line| line.ends_with(" validates")).count(),
        documents.len(),
        "{complaints:#?}"
    );
}

pub const CORE: &[&str] = &["eppcom-1.0", "epp-1.0", "host-1.0", "domain-1.0"];
pub const BUILT_IN: &[&str] =
    &["eppcom-1.0", "epp-1.0", "host-1.0", "domain-1.0", "contact-1.0", "secDNS-1.1", "rgp-1.0"];

/// A value without what its spelling adds: white space, the zeros and sign of a number, the letter
/// case of hexadecimal, the words for booleans.
fn plain(value: &str) -> String {
    let value = value.split_whitespace().collect::<String>();
    match value.as_str() {
        "true" => "1".to_owned(),
        "false" => "0".to_owned(),
        _ if value.bytes().all(|byte| byte.is_ascii_hexdigit())
            && value.parse::<i128>().is_err() =>
        {
            value.to_uppercase()
        }
        _ => value.parse::<i128>().map_or(value, |number| number.to_string()),
    }
}

fn collect(element: &RawElement, parent: &str, facts: &mut BTreeMap<String, usize>) {
    let path = format!("{parent}/{{{}}}{}", element.namespace(), element.name());
    let attributes = element
        .content()
        .attributes()
        .iter()
        .filter(|attribute| attribute.name() != "schemaLocation");
    let attributes = attributes
        .map(|attribute| format!("{path}/@{}={}", attribute.name(), plain(attribute.value())));
    let texts = element.content().nodes().iter().filter_map(|node| {
        if let RawNode::Text(text) = node { Some(plain(text.as_str())) } else { None }
    });
    let texts = texts.filter(|text| !text.is_empty()).map(|text| format!("{path}={text}"));
    attributes
        .chain(texts)
        .chain([path.clone()])
        .for_each(|fact| *facts.entry(fact).or_default() += 1);
    element.children().for_each(|child| collect(child, &path, facts));
}

/// Asserts that `output` has every element, attribute and value of `input`, and no more but defaults.
pub fn assert_nothing_lost(name: &str, input: &str, output: &str) {
    let [before, after] = [input, output].map(|xml| {
        let mut facts = BTreeMap::new();
        collect(&RawElement::from_xml(xml).unwrap(), "", &mut facts);
        facts
    });
    let lost: Vec<_> =
        before.iter().filter(|(fact, count)| after.get(*fact) < Some(count)).collect();
    let gained: Vec<_> = after
        .iter()
        .filter(|(fact, count)| before.get(*fact) < Some(count) && !fact.contains("/@"))
        .collect();
    assert!(lost.is_empty() && gained.is_empty(), "{name}: lost {lost:#?}, gained {gained:#?}");
}
