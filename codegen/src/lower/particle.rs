//! Content models, in the simplest form that matches the same elements: that form gives the best
//! Rust, and leaves one way only to hold each message.

use super::{Lowering, Scope, Symbol, attribute::wildcard, find};
use crate::error::{Origin, Result};
use crate::model::{ANY_TYPE, Admits, Compositor, Particle, Term, Wildcard};
use epp_runtime::tables::{Process, UNBOUNDED};
use std::collections::BTreeSet;
use xsd_parser::models::schema::{MaxOccurs, xs};

/// A `sequence`, a `choice`, an `all`, or a reference to a named group.
#[derive(Clone, Copy)]
pub(super) struct GroupSyntax<'a> {
    /// `None` for a reference.
    compositor: Option<Compositor>,
    syntax: &'a xs::GroupType,
}

impl<'a> GroupSyntax<'a> {
    pub fn of(compositor: Compositor, syntax: &'a xs::GroupType) -> Self {
        Self { compositor: Some(compositor), syntax }
    }

    pub fn reference(syntax: &'a xs::GroupType) -> Self {
        Self { compositor: None, syntax }
    }
}

/// Where a choice goes that is a type's whole content.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum RootChoice {
    /// It is the root, and the type becomes an enum.
    Allowed,
    /// It is wrapped in a sequence, since the type needs a struct for its attributes or text.
    InSequence,
}

fn group_syntax(content: &xs::GroupTypeContent) -> Option<GroupSyntax<'_>> {
    match content {
        xs::GroupTypeContent::Group(group) => Some(GroupSyntax::reference(group)),
        xs::GroupTypeContent::Sequence(group) => Some(GroupSyntax::of(Compositor::Sequence, group)),
        xs::GroupTypeContent::Choice(group) => Some(GroupSyntax::of(Compositor::Choice, group)),
        xs::GroupTypeContent::All(group) => Some(GroupSyntax::of(Compositor::All, group)),
        _ => None,
    }
}

fn particle(min: usize, max: MaxOccurs, term: Term, origin: Origin) -> Result<Particle> {
    let max = if let MaxOccurs::Bounded(max) = max { max } else { UNBOUNDED };
    if min > max && max > 0 {
        Err(origin.error("minOccurs is above maxOccurs"))
    } else {
        Ok(Particle { min, max, term, origin })
    }
}

/// The type or named group that particles are in, and the paths that they have taken.
pub(super) struct Owner<'a> {
    origin: &'a Origin,
    paths: BTreeSet<String>,
}

impl<'a> Owner<'a> {
    pub fn new(origin: &'a Origin) -> Self {
        Self { origin, paths: BTreeSet::new() }
    }

    fn origin(&mut self, scope: Scope<'_>, id: Option<&String>, step: &str) -> Origin {
        let path = format!("{}/{step}", self.origin.path);
        let mut candidates =
            std::iter::once(path.clone()).chain((2..).map(|number| format!("{path}[{number}]")));
        scope
            .origin(id, candidates.find(|path| self.paths.insert(path.clone())).unwrap_or_default())
    }
}

impl<'a> Lowering<'a> {
    pub(super) fn group(
        &mut self,
        scope: Scope<'a>,
        GroupSyntax { compositor, syntax }: GroupSyntax<'a>,
        owner: &mut Owner<'_>,
    ) -> Result<Particle> {
        // What cannot occur is left out of the set.
        self.set.has_unused_group |= matches!(syntax.max_occurs, MaxOccurs::Bounded(0));
        let Some(compositor) = compositor else {
            let name = syntax
                .ref_
                .as_ref()
                .ok_or_else(|| owner.origin.error("<group> needs a `ref` here"))?;
            let Symbol { scope: home, value: definition } =
                find(&self.groups, "group", scope, name, owner.origin)?;
            let Particle { term, origin, .. } = self.named_group(home, definition)?;
            return particle(syntax.min_occurs, syntax.max_occurs, term, origin);
        };
        let origin =
            owner.origin(scope, syntax.id.as_ref(), &format!("#{compositor:?}").to_lowercase());
        self.grow(1 + syntax.content.len(), owner.origin)?;
        let mut children = Vec::new();
        for content in &syntax.content {
            children.push(match (content, group_syntax(content)) {
                (_, Some(group)) => self.group(scope, group, owner)?,
                (xs::GroupTypeContent::Element(element), _) => {
                    self.element_particle(scope, element, owner)?
                }
                (xs::GroupTypeContent::Any(any), _) => {
                    let term =
                        Term::Any(wildcard(scope, any.namespace.as_ref(), &any.process_contents));
                    particle(
                        any.min_occurs,
                        any.max_occurs,
                        term,
                        owner.origin(scope, any.id.as_ref(), "#any"),
                    )?
                }
                _ => continue,
            });
        }
        let group = particle(
            syntax.min_occurs,
            syntax.max_occurs,
            Term::Group(compositor, children),
            origin,
        )?;
        match compositor {
            Compositor::All if group.descendants().iter().any(|particle| particle.max > 1) => {
                Err(group.origin.error("nothing in <all> can repeat"))
            }
            Compositor::Choice if group.children().is_empty() && group.min > 0 => {
                // No content satisfies an empty choice. A wildcard without namespaces says the same.
                let none =
                    Wildcard { namespaces: Admits::Only(Vec::new()), process: Process::Skip };
                let nothing = Particle {
                    min: 1,
                    max: 1,
                    term: Term::Any(none),
                    origin: group.origin.child("#any"),
                };
                Ok(Particle { term: Term::Group(Compositor::Sequence, vec![nothing]), ..group })
            }
            _ => Ok(group),
        }
    }

    pub(super) fn named_group(
        &mut self,
        home: Scope<'a>,
        definition: &'a xs::GroupType,
    ) -> Result<Particle> {
        self.used_groups.insert((home.namespace, std::ptr::from_ref(definition).addr()));
        let origin = home.origin(
            definition.id.as_ref(),
            format!("({})", definition.name.clone().unwrap_or_default()),
        );
        let inner = definition
            .content
            .iter()
            .find_map(group_syntax)
            .ok_or_else(|| origin.error("the group has no content"))?;
        let inner =
            self.nested(&origin, |lowering| lowering.group(home, inner, &mut Owner::new(&origin)))?;
        Ok(Particle { min: 1, max: 1, term: inner.term, origin })
    }

    fn element_particle(
        &mut self,
        scope: Scope<'a>,
        syntax: &'a xs::ElementType,
        owner: &mut Owner<'_>,
    ) -> Result<Particle> {
        let name = syntax
            .name
            .clone()
            .or(syntax.ref_.as_ref().map(|name| scope.source.resolve(name).local))
            .unwrap_or_default();
        let origin = owner.origin(scope, syntax.id.as_ref(), &name);
        let term = match &syntax.ref_ {
            Some(_)
                if syntax.name.is_some()
                    || syntax.type_.is_some()
                    || !syntax.content.is_empty()
                    || syntax.default.is_some()
                    || syntax.fixed.is_some() =>
            {
                return Err(
                    origin.error("an element with a `ref` can only say how often it occurs")
                );
            }
            Some(name) => {
                Term::Global(find(&self.elements, "element", scope, name, &origin)?.value.index)
            }
            None => {
                Term::Element(Box::new(self.element(scope, syntax, ANY_TYPE, origin.clone())?))
            }
        };
        particle(syntax.min_occurs, syntax.max_occurs, term, origin)
    }
}

/// The simplest particle that matches the same elements; `None` if it only matches empty content.
fn simplify(mut group: Particle) -> Option<Particle> {
    if group.max == 0 {
        return None;
    }
    let Term::Group(compositor, given) = group.term else { return Some(group) };
    let mut children = Vec::new();
    for child in given {
        let is_absent = child.max == 0;
        match (simplify(child), compositor) {
            (None, Compositor::Choice) if !is_absent => group.min = 0,
            (None, _) => {}
            (Some(mut child), _) => {
                // A choice of something optional is an optional choice.
                if compositor == Compositor::Choice && child.min == 0 {
                    group.min = 0;
                    child.min = 1;
                }
                match child.term {
                    Term::Group(nested, inner)
                        if nested == compositor && child.min == 1 && child.max == 1 =>
                    {
                        children.extend(inner)
                    }
                    term => children.push(Particle { term, ..child }),
                }
            }
        }
    }
    let times = |count: usize, factor: usize| {
        count
            .checked_mul(factor)
            .filter(|product| *product <= i32::MAX as usize)
            .unwrap_or(UNBOUNDED)
    };
    // Nested counts multiply, unless there are gaps: `(a{2}){1,2}` takes 2 or 4, but not 3.
    if let [only] = &children[..]
        && (only.min <= 1 || group.min == group.max)
    {
        return Some(Particle {
            min: times(only.min, group.min),
            max: times(only.max, group.max),
            ..children.remove(0)
        });
    }
    if compositor != Compositor::Choice && children.iter().all(Particle::is_optional) {
        group.min = usize::from(group.max == 1);
    }
    (!children.is_empty()).then_some(Particle { term: Term::Group(compositor, children), ..group })
}

/// The content of a type: its `parts` in order, as a group that occurs once.
pub(super) fn root(parts: Vec<Particle>, choice: RootChoice, origin: &Origin) -> Result<Particle> {
    let sequence = |children| Particle {
        min: 1,
        max: 1,
        term: Term::Group(Compositor::Sequence, children),
        origin: origin.child("#content"),
    };
    let root = match simplify(sequence(parts)) {
        Some(only)
            if only.is_once()
                && only.compositor().is_some_and(|compositor| {
                    choice == RootChoice::Allowed || compositor != Compositor::Choice
                }) =>
        {
            only
        }
        only => sequence(only.into_iter().collect()),
    };
    let is_all = |particle: &Particle| particle.compositor() == Some(Compositor::All);
    if root.descendants().into_iter().any(is_all)
        && !is_all(&root)
        && !matches!(root.children(), [only] if is_all(only) && only.max == 1)
    {
        return Err(origin.error("<all> must be a type's whole content"));
    }
    Ok(root)
}
