//! What has changed between two versions of a schema, and what that breaks.

mod api;
mod content;
mod facets;

use crate::assemble::{Purpose, assemble};
use crate::error::{Error, Origin};
use crate::model::{Set, TypeRef};
use crate::plan::names;
use std::{collections::BTreeSet, fmt, path::Path};

/// One difference between two versions of a schema.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change {
    /// The schema, by the name of its module.
    pub module: String,
    /// The component, as binding files name it; empty for the schema as a whole.
    pub component: String,
    /// What has changed.
    pub description: String,
    /// Whether a message that was valid may be invalid now.
    pub rejects_messages: bool,
    /// Whether code that uses the generated types may no longer compile.
    pub breaks_api: bool,
}

impl Change {
    /// Whether it rejects messages or breaks the API.
    pub fn is_breaking(&self) -> bool {
        self.rejects_messages || self.breaks_api
    }
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mark = match (self.rejects_messages, self.breaks_api) {
            (true, true) => " [breaking: rejects valid messages, changes the API]",
            (true, false) => " [breaking: rejects valid messages]",
            (false, true) => " [breaking: changes the API]",
            (false, false) => "",
        };
        let place = format!("{} {}", self.module, self.component);
        f.write_str(&epp_runtime::report::printable(&format!(
            "{}: {}{mark}",
            place.trim_end(),
            self.description
        )))
    }
}

/// Compares two schema files, or two folders of them. Layout, comments, documentation and prefixes
/// are no change. Where it cannot be told whether messages are rejected, a change counts as if they were.
pub fn diff(old: impl AsRef<Path>, new: impl AsRef<Path>) -> Result<Vec<Change>, Error> {
    let load = |path: &Path| {
        assemble(&crate::Generator::new().schema(path), Purpose::Validate).map(|(set, _)| set)
    };
    let (old, mut new) = (load(old.as_ref())?, load(new.as_ref())?);
    let pairs = pair_namespaces(&old, &new);
    // A file's name is not a part of its schema.
    for (before, after) in pairs.iter().filter_map(|(before, after)| before.zip(*after)) {
        new.namespaces[after].module.clone_from(&old.namespaces[before].module);
    }
    let mut comparison = Comparison::run(&old, &new, pairs);
    api::mark(&mut comparison)?;
    comparison.changes.sort_by(|a, b| (&a.module, &a.component).cmp(&(&b.module, &b.component)));
    Ok(comparison.changes)
}

/// Whether `other` declares anything in one of `known`'s namespaces differently.
pub(crate) fn declarations_differ(known: &Set, other: &Set) -> bool {
    let pairs = known.namespaces.iter().enumerate().map(|(index, own)| {
        (Some(index), other.namespaces.iter().position(|other| other.uri == own.uri))
    });
    !Comparison::run(known, other, pairs.collect()).changes.is_empty()
}

/// The namespaces that correspond, on the old side and on the new.
type Pairs = Vec<(Option<usize>, Option<usize>)>;

fn pair_namespaces(old: &Set, new: &Set) -> Pairs {
    let given = |set: &Set| {
        (0..set.namespaces.len())
            .filter(|index| set.namespaces[*index].is_given)
            .collect::<Vec<_>>()
    };
    let (mut olds, mut news, mut pairs) = (given(old), given(new), Pairs::new());
    let tests: [&dyn Fn(usize, usize) -> bool; 3] = [
        &|a, b| old.namespaces[a].uri == new.namespaces[b].uri,
        &|a, b| old.namespaces[a].module == new.namespaces[b].module,
        &|a, b| {
            names::stem(&old.namespaces[a].uri) == names::stem(&new.namespaces[b].uri)
                || (given(old).len(), given(new).len()) == (1, 1)
        },
    ];
    for test in tests {
        olds.retain(|before| {
            let after =
                news.iter().position(|after| test(*before, *after)).map(|index| news.remove(index));
            pairs.extend(after.map(|after| (Some(*before), Some(after))));
            after.is_none()
        });
    }
    // A schema that only one side gives may still have a built-in twin on the other.
    let twin =
        |set: &Set, uri: &str| set.namespaces.iter().position(|namespace| namespace.uri == uri);
    pairs.extend(
        olds.into_iter().map(|before| (Some(before), twin(new, &old.namespaces[before].uri))),
    );
    pairs
        .extend(news.into_iter().map(|after| (twin(old, &new.namespaces[after].uri), Some(after))));
    pairs
}

struct Comparison<'a> {
    old: &'a Set,
    new: &'a Set,
    pairs: Pairs,
    changes: Vec<Change>,
    seen: BTreeSet<(TypeRef, TypeRef)>,
    /// Complex types that are yet to be compared.
    queue: Vec<(TypeRef, TypeRef)>,
}

/// Where a change is reported: a module and a component.
type Place = (String, String);

fn place(set: &Set, origin: &Origin) -> Place {
    (set.namespaces[origin.namespace].module.clone(), origin.path.clone())
}

impl<'a> Comparison<'a> {
    fn run(old: &'a Set, new: &'a Set, pairs: Pairs) -> Self {
        let mut this = Self {
            old,
            new,
            pairs: pairs.clone(),
            changes: Vec::new(),
            seen: BTreeSet::new(),
            queue: Vec::new(),
        };
        for pair in pairs {
            let whole = |set: &Set, namespace: usize| {
                (set.namespaces[namespace].module.clone(), String::new())
            };
            match pair {
                (Some(before), Some(after)) => this.namespace(before, after),
                (Some(before), None) => this.note(
                    &whole(old, before),
                    format!("the schema for `{}` is removed", old.namespaces[before].uri),
                    true,
                ),
                (None, Some(after)) => this.note(
                    &whole(new, after),
                    format!("a schema for `{}` is added", new.namespaces[after].uri),
                    false,
                ),
                (None, None) => {}
            }
        }
        while let Some((before, after)) = this.queue.pop() {
            this.complex(before, after);
        }
        this
    }

    fn note(
        &mut self,
        (module, component): &Place,
        description: impl Into<String>,
        rejects_messages: bool,
    ) {
        let change = Change {
            module: module.clone(),
            component: component.clone(),
            description: description.into(),
            rejects_messages,
            breaks_api: false,
        };
        if !self.changes.contains(&change) {
            self.changes.push(change);
        }
    }

    /// An old namespace name as the new side has it.
    fn translate<'b>(&self, uri: &'b str) -> &'b str
    where
        'a: 'b,
    {
        let (old, new) = (self.old, self.new);
        let pair = self
            .pairs
            .iter()
            .filter_map(|(before, after)| before.zip(*after))
            .find(|(before, _)| old.namespaces[*before].uri == uri);
        pair.map_or(uri, |(_, after)| &new.namespaces[after].uri)
    }

    /// Pairs things by `same`, notes those that only one side has, and returns the pairs.
    fn align<'b, T>(
        &mut self,
        (before, after): (Vec<&'b T>, Vec<&'b T>),
        same: impl Fn(&Self, &T, &T) -> bool,
        describe: impl Fn(&Set, &T, bool) -> (Place, String, bool),
    ) -> Vec<(&'b T, &'b T)> {
        let (mut pairs, mut rest) = (Vec::new(), after);
        for old in before {
            match rest.iter().position(|new| same(self, old, new)) {
                Some(index) => pairs.push((old, rest.remove(index))),
                None => {
                    let (place, what, rejects) = describe(self.old, old, false);
                    self.note(&place, format!("{what} is removed"), rejects);
                }
            }
        }
        for new in rest {
            let (place, what, rejects) = describe(self.new, new, true);
            self.note(&place, format!("{what} is added"), rejects);
        }
        pairs
    }

    fn namespace(&mut self, before: usize, after: usize) {
        let (old, new) = (self.old, self.new);
        let (from, to) = (&old.namespaces[before], &new.namespaces[after]);
        if from.uri != to.uri {
            self.note(
                &(from.module.clone(), String::new()),
                format!("the namespace changes from `{}` to `{}`", from.uri, to.uri),
                true,
            );
        }
        let elements = |set: &'a Set, namespace| {
            set.elements.iter().filter(|element| element.origin.namespace == namespace).collect()
        };
        let describe = |set: &Set, element: &crate::model::Element, added: bool| {
            (place(set, &element.origin), "the top-level element".to_owned(), !added)
        };
        for (old, new) in self.align(
            (elements(old, before), elements(new, after)),
            |_, a, b| a.name == b.name,
            describe,
        ) {
            self.element(old, new);
        }
        let attributes = |set: &'a Set, namespace| {
            set.attributes
                .iter()
                .filter(|attribute| attribute.origin.namespace == namespace)
                .collect()
        };
        self.attributes((attributes(old, before), attributes(new, after)));

        let named = |set: &Set, namespace| {
            (0..set.types.len())
                .filter(|index| {
                    set.types[*index].origin.namespace == namespace
                        && !set.types[*index].name.is_empty()
                })
                .collect::<Vec<_>>()
        };
        let (olds, news) = (named(old, before), named(new, after));
        let describe = |set: &Set, index: &usize, _| {
            (place(set, &set.types[*index].origin), "the type".to_owned(), false)
        };
        for (a, b) in self.align(
            (olds.iter().collect(), news.iter().collect()),
            |_, a, b| old.types[*a].name == new.types[*b].name,
            describe,
        ) {
            self.types(
                &place(old, &old.types[*a].origin),
                TypeRef::Defined(*a),
                TypeRef::Defined(*b),
            );
        }
    }

    /// Compares the types of one component. A change to a named type is reported at that type, once.
    fn types(&mut self, user: &Place, before: TypeRef, after: TypeRef) {
        let (old, new) = (self.old, self.new);
        let own = old
            .definition(before)
            .zip(new.definition(after))
            .filter(|(a, b)| !a.name.is_empty() && a.name == b.name);
        let own = own.filter(|(a, b)| {
            self.translate(&old.namespaces[a.origin.namespace].uri)
                == new.namespaces[b.origin.namespace].uri
        });
        let place = own.map_or(user.clone(), |(own, _)| place(old, &own.origin));
        match (old.simple_table(before), new.simple_table(after)) {
            (Some(a), Some(b)) => self.facets(&place, a.simple(), b.simple()),
            _ if old.complex(before).is_some() && new.complex(after).is_some() => {
                self.queue.extend(self.seen.insert((before, after)).then_some((before, after)));
            }
            _ => self.kinds(&place, before, after),
        }
    }
}
