//! A random folder of schemas, and random edits to its files.

use super::design::Design;
use crate::common;
use fastrand::Rng;
use std::collections::BTreeMap;
use tempfile::TempDir;

const IETF: &str = "urn:ietf:params:xml:ns:";
const STEMS: [&str; 4] = ["lock", "gift", "fee", "zone"];

#[derive(Clone, PartialEq)]
pub struct File {
    name: String,
    pub namespace: String,
    pub design: Design,
    /// Whether it has `<owner>`, of a type of eppcom.
    pub has_owner: bool,
    /// The namespaces that it imports without using them.
    imports: Vec<String>,
    /// Whether the binding file has a module for it.
    is_bound: bool,
    is_in_umbrella: bool,
}

#[derive(Clone, PartialEq)]
pub struct Project {
    pub files: Vec<File>,
    /// The built-in schemas that it has copies of, each with what it has made of its longest text.
    copies: BTreeMap<&'static str, isize>,
}

impl File {
    fn new(rng: &mut Rng) -> Self {
        let name = format!("{}-1.9", STEMS[rng.usize(..STEMS.len())]);
        Self {
            namespace: format!("urn:x:{name}"),
            name,
            design: Design::new(rng),
            has_owner: rng.bool(),
            imports: Vec::new(),
            is_bound: rng.bool(),
            is_in_umbrella: true,
        }
    }

    fn next_version(&self, rng: &mut Rng) -> Self {
        let version = ["1.8", "1.10", "2.0"][rng.usize(..3)];
        let family = self.namespace.rsplit_once('-').unwrap().0;
        let namespace = format!("{family}-{version}");
        let name = namespace.rsplit(':').next().unwrap().to_owned();
        Self { name, namespace, is_bound: rng.bool(), ..self.clone() }
    }
}

impl Project {
    pub fn new(rng: &mut Rng) -> Self {
        let mut project = Self { files: vec![File::new(rng)], copies: BTreeMap::new() };
        (0..3).for_each(|_| project.edit(rng));
        project
    }

    pub fn edit(&mut self, rng: &mut Rng) {
        super::edit_soundly(self, |draft| draft.edit_anyhow(rng), Self::is_sound);
    }

    fn edit_anyhow(&mut self, rng: &mut Rng) {
        let index = rng.usize(..self.files.len());
        let other = self.files[rng.usize(..self.files.len())].namespace.clone();
        let file = &mut self.files[index];
        match rng.u8(..11) {
            0 => self.files.push(File::new(rng)),
            1 => _ = self.files.remove(index),
            2 => file.name = format!("{}-{}", STEMS[rng.usize(..STEMS.len())], rng.u8(..3)),
            3 if file.imports.is_empty() => {
                file.imports.push(if rng.bool() { other } else { format!("{IETF}domain-1.0") })
            }
            3 => file.imports.clear(),
            4 => file.has_owner ^= true,
            5 => file.is_in_umbrella ^= true,
            6 => file.is_bound ^= true,
            7 => {
                let added = file.next_version(rng);
                self.files.push(added);
            }
            8 | 9 => {
                let name = ["eppcom", "eppcom", "contact", "host"][rng.usize(..4)];
                match rng.isize(-1..3) {
                    2 => _ = self.copies.remove(name),
                    growth => _ = self.copies.insert(name, growth),
                }
            }
            _ => file.design.edit(rng),
        }
    }

    fn is_sound(&self) -> bool {
        let is_distinct = |(index, file): (usize, &File)| {
            let earlier = &self.files[..index];
            !file.imports.contains(&file.namespace)
                && earlier
                    .iter()
                    .all(|other| other.name != file.name && other.namespace != file.namespace)
        };
        !self.files.is_empty() && self.files.iter().enumerate().all(is_distinct)
    }

    fn import(&self, namespace: &str) -> String {
        let file = self.files.iter().find(|file| file.namespace == namespace);
        let copy = self.copies.keys().find(|name| namespace == format!("{IETF}{name}-1.0"));
        let name = file.map(|file| file.name.as_str()).or(copy.copied());
        let location = name.map_or(String::new(), |name| format!("schemaLocation='{name}.xsd'"));
        format!("<import namespace='{namespace}' {location}/>")
    }

    fn schema(&self, file: &File) -> String {
        let mut body: String =
            file.imports.iter().map(|namespace| self.import(namespace)).collect();
        if file.has_owner {
            body += &self.import(&format!("{IETF}eppcom-1.0"));
            body +=
                &format!("<element name='owner' xmlns:c='{IETF}eppcom-1.0' type='c:clIDType'/>");
        }
        common::schema(&(body + &file.design.declarations())).replace("urn:t", &file.namespace)
    }

    /// Its files, with `all.xsd` for an umbrella.
    pub fn folder(&self) -> TempDir {
        let mut texts = Vec::new();
        let mut bindings = "format = 1\n".to_owned();
        let mut umbrella = String::new();
        for file in &self.files {
            texts.push((format!("{}.xsd", file.name), self.schema(file)));
            umbrella.extend(file.is_in_umbrella.then(|| self.import(&file.namespace)));
            if file.is_bound {
                let module = file.namespace.replace([':', '-', '.'], "_");
                let namespace = &file.namespace;
                bindings += &format!(
                    "[module.{module}]\nnamespace = '{namespace}'\n{}\n",
                    file.design.choices()
                );
            }
        }
        for (name, growth) in &self.copies {
            let longest: isize = match *name {
                "eppcom" => 16,
                "host" => 45,
                _ => 255,
            };
            let [from, to] = [longest, longest + growth]
                .map(|length| format!(r#"<maxLength value="{length}"/>"#));
            let text = std::fs::read_to_string(format!("builtin/{name}-1.0.xsd")).unwrap();
            assert!(text.contains(&from));
            texts.push((format!("{name}.xsd"), text.replace(&from, &to)));
            umbrella += &self.import(&format!("{IETF}{name}-1.0"));
        }
        texts.push(("all.xsd".to_owned(), common::schema(&umbrella)));
        texts.push(("bindings.toml".to_owned(), bindings));
        common::texts(&texts.iter().map(|(name, text)| (&**name, &**text)).collect::<Vec<_>>())
    }
}
