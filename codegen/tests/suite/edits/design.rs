//! A random schema with its binding file, and random edits to them.

use fastrand::Rng;

/// Many of these give the same Rust name.
const NAMES: [&str; 10] =
    ["soft", "Soft", "SOFT", "a-b", "aB", "a_b", "note", "notes", "type", "pw"];

/// How often a member occurs.
#[derive(Clone, Copy, PartialEq)]
pub struct Count {
    pub min: usize,
    pub max: usize,
}

#[derive(Clone, PartialEq)]
pub struct Member {
    pub name: &'static str,
    /// The key of its type. That is an earlier one.
    pub ty: usize,
    pub count: Count,
    pub has_default: bool,
}

#[derive(Clone, PartialEq)]
pub enum Body {
    Length { min: usize, max: usize },
    Values(Vec<&'static str>),
    Complex { is_choice: bool, attributes: Vec<Member>, children: Vec<Member> },
}

#[derive(Clone, PartialEq)]
pub struct Type {
    pub name: String,
    pub body: Body,
}

#[derive(Clone, PartialEq)]
pub struct Design {
    /// By key. The last is the root's, and the first two are simple.
    pub types: Vec<Type>,
    /// The keys in the order of the file.
    order: Vec<usize>,
    pub module: &'static str,
    /// Lines of the binding file.
    choices: Vec<String>,
}

fn name(rng: &mut Rng) -> &'static str {
    NAMES[rng.usize(..NAMES.len())]
}

fn member(rng: &mut Rng, types: usize) -> Member {
    let counts = [(1, 1), (0, 1), (0, 1), (0, 3), (1, 2)].map(|(min, max)| Count { min, max });
    let count = counts[rng.usize(..5)];
    Member { name: name(rng), ty: rng.usize(..types), count, has_default: rng.u8(..4) == 0 }
}

/// Adds, removes, moves or replaces one item.
fn edit_list<T>(list: &mut Vec<T>, new: T, rng: &mut Rng) {
    let at = rng.usize(..list.len().max(1));
    let to = rng.usize(..list.len().max(1));
    match rng.u8(..5) {
        _ if list.is_empty() => list.push(new),
        0 => _ = list.remove(at),
        1 => list.swap(at, to),
        2 => list[at] = new,
        _ => list.insert(at, new),
    }
}

impl Body {
    /// A valid value of a simple type.
    pub fn value(&self, rng: &mut Rng) -> String {
        match self {
            Self::Length { min, max } => "x".repeat(if rng.bool() { *min } else { *max }),
            Self::Values(values) => values[rng.usize(..values.len())].to_owned(),
            Self::Complex { .. } => String::new(),
        }
    }
}

impl Design {
    pub fn new(rng: &mut Rng) -> Self {
        let mut bodies = vec![Body::Length { min: 1, max: 4 }, Body::Values(vec!["soft", "note"])];
        for key in 2..5 {
            let child = |name| Member { name, count: Count { min: 1, max: 1 }, ..member(rng, key) };
            let attributes = Vec::new();
            let children = ["a-b", "note"].map(child).to_vec();
            bodies.push(Body::Complex { is_choice: key == 2, attributes, children });
        }
        let names = ["idType", "levelType", "whoType", "itemType", "rootType"].map(str::to_owned);
        let types = names.into_iter().zip(bodies).map(|(name, body)| Type { name, body }).collect();
        let mut design =
            Self { types, order: (0..5).collect(), module: "first", choices: Vec::new() };
        (0..14).for_each(|_| design.edit(rng));
        design
    }

    /// Makes one edit that leaves the schema sound.
    pub fn edit(&mut self, rng: &mut Rng) {
        super::edit_soundly(self, |draft| draft.edit_anyhow(rng), Self::is_sound);
    }

    fn edit_anyhow(&mut self, rng: &mut Rng) {
        let key = rng.usize(..5);
        let other = rng.usize(..5);
        let component = format!("{}/{}", self.types[key].name, name(rng));
        match (rng.u8(..16), &mut self.types[key].body) {
            (0, _) => self.order.swap(key, other),
            (1, _) => self.types[key].name = format!("{}Type", name(rng)),
            (2, _) => self.module = ["first", "other"][rng.usize(..2)],
            (3 | 4, body) => {
                let is_field = matches!(body, Body::Complex { is_choice: false, .. });
                let pin = if is_field { ["soft", "a_b", "note"] } else { ["Soft", "AB", "Note"] }
                    [rng.usize(..3)];
                let choice = match rng.u8(..4) {
                    0 => format!("secrets = [{:?}]", name(rng)),
                    1 => format!("types.{:?} = 'Soft'", self.types[key].name),
                    _ => format!("fields.{component:?} = '{pin}'"),
                };
                edit_list(&mut self.choices, choice, rng)
            }
            (_, Body::Length { min, max }) => {
                *min = rng.usize(0..3);
                *max = rng.usize(2..6);
            }
            (_, Body::Values(values)) => edit_list(values, name(rng), rng),
            (5..8, Body::Complex { attributes, is_choice: false, .. }) => {
                edit_list(attributes, member(rng, 2), rng)
            }
            (8 | 9, Body::Complex { children, .. }) => children[0].count = member(rng, key).count,
            (_, Body::Complex { children, .. }) => edit_list(children, member(rng, key), rng),
        }
    }

    fn is_sound(&self) -> bool {
        fn differ<'a>(names: impl Iterator<Item = &'a str> + Clone) -> bool {
            names.clone().count() == names.collect::<std::collections::BTreeSet<_>>().len()
        }
        let mut components = Vec::new();
        for Type { name, body } in &self.types {
            let names: Vec<_> = match body {
                Body::Length { .. } => vec![""],
                Body::Values(values) => values.clone(),
                Body::Complex { attributes, .. }
                    if !differ(attributes.iter().map(|member| member.name)) =>
                {
                    return false;
                }
                // Other choices are not an enum of their children, which the test reads them as.
                Body::Complex { is_choice: true, children, .. }
                    if children.len() < 2
                        || children.iter().any(|member| member.count.min == 0) =>
                {
                    return false;
                }
                Body::Complex { children, .. } => {
                    children.iter().map(|member| member.name).collect()
                }
            };
            if names.is_empty() || !differ(names.iter().copied()) {
                return false;
            }
            components.push(format!("types.{name:?}"));
            components.extend(names.iter().map(|member| format!("fields.\"{name}/{member}\"")));
            if matches!(body, Body::Complex { .. }) {
                components.extend(names.iter().map(|member| format!("secrets = [{member:?}]")));
            }
        }
        differ(self.types.iter().map(|ty| ty.name.as_str()))
            && differ(self.choices.iter().filter_map(|line| line.split(" = ").next()))
            && self
                .choices
                .iter()
                .all(|line| components.iter().any(|start| line.starts_with(start)))
    }

    /// The default of an attribute, if it has one.
    pub fn default(&self, attribute: &Member) -> Option<String> {
        let body = &self.types[attribute.ty].body;
        (attribute.has_default && attribute.count.min == 0)
            .then(|| body.value(&mut Rng::with_seed(1)))
    }

    /// The content of its schema, in which `t` is the prefix of the target namespace.
    pub fn declarations(&self) -> String {
        let mut xsd = format!(r#"<element name="root" type="t:{}"/>"#, self.types[4].name);
        let declare = |member: &Member| {
            format!(r#"name="{}" type="t:{}""#, member.name, self.types[member.ty].name)
        };
        for Type { name, body } in self.order.iter().map(|key| &self.types[*key]) {
            let simple = |facets: String| {
                format!(
                    r#"<simpleType name="{name}"><restriction base="token">{facets}</restriction></simpleType>"#
                )
            };
            xsd += &match body {
                Body::Length { min, max } => {
                    simple(format!(r#"<minLength value="{min}"/><maxLength value="{max}"/>"#))
                }
                Body::Values(values) => simple(
                    values
                        .iter()
                        .map(|value| format!(r#"<enumeration value="{value}"/>"#))
                        .collect(),
                ),
                Body::Complex { is_choice, attributes, children } => {
                    let child = |member: &Member| {
                        format!(
                            r#"<element {} minOccurs="{}" maxOccurs="{}"/>"#,
                            declare(member),
                            member.count.min,
                            member.count.max
                        )
                    };
                    let attribute = |member: &Member| match self.default(member) {
                        Some(default) => {
                            format!(r#"<attribute {} default="{default}"/>"#, declare(member))
                        }
                        None if member.count.min > 0 => {
                            format!(r#"<attribute {} use="required"/>"#, declare(member))
                        }
                        None => format!("<attribute {}/>", declare(member)),
                    };
                    let group = if *is_choice { "choice" } else { "sequence" };
                    let children: String = children.iter().map(child).collect();
                    let attributes: String = attributes.iter().map(attribute).collect();
                    format!(
                        r#"<complexType name="{name}"><{group}>{children}</{group}>{attributes}</complexType>"#
                    )
                }
            };
        }
        xsd
    }

    /// Its lines of the binding file.
    pub fn choices(&self) -> String {
        self.choices.join("\n")
    }

    pub fn folder(&self) -> tempfile::TempDir {
        let bindings = format!(
            "format = 1\n[module.{}]\nnamespace = 'urn:t'\n{}",
            self.module,
            self.choices()
        );
        let xsd = crate::common::schema(&self.declarations());
        crate::common::folder(&[("t.xsd", xsd.as_bytes()), ("bindings.toml", bindings.as_bytes())])
    }
}
