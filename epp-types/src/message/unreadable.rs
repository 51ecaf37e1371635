//! Keeps "could not be read" apart from "not there".
//!
//! Where a reply has lost its data or an extension, an `<unreadable>` element takes the place of
//! that. It is in the response itself, so it survives wherever the response is passed or stored.

use crate::epp::{self, Extension, ResData};
use crate::xsd::RawElement;
use crate::{Deviation, Error, Response, rules};
use epp_runtime::bind::Slot;
use epp_runtime::report::Problem;

/// It is in EPP's namespace, which no payload can have. So it is never written as valid.
const PLACEHOLDER: &str = "unreadable";
/// The placeholder's attribute for the local name of what was lost. Without it, that is unknown.
const LOST_NAME: &str = "name";
/// How lenient reading starts the namespace of an unknown prefix that is not declared.
const UNDECLARED: &str = "urn:undeclared:";

/// The parts of the envelope in which a payload may stand.
const HOLDERS: [&str; 7] =
    ["epp", "response", "result", "extValue", "value", "resData", "extension"];
/// The parts of the envelope that hold none.
const LEAVES: [&str; 7] = ["msg", "reason", "msgQ", "qDate", "trID", "clTRID", "svTRID"];

/// Whether this element stands for one that could not be read.
pub(crate) fn is_placeholder(element: &impl Slot) -> bool {
    element.name() == (epp::NAMESPACE, PLACEHOLDER)
}

/// Fails if one of `elements` may be what is left of an element with this local name.
pub(crate) fn check(elements: &[impl Slot], name: &str) -> Result<(), Error> {
    if elements.iter().any(|element| may_stand_for(element, name)) {
        return Err(error(&format!("<{name}>")));
    }
    Ok(())
}

fn may_stand_for(element: &impl Slot, name: &str) -> bool {
    if is_placeholder(element) {
        return element.to_raw().attribute(LOST_NAME).is_none_or(|lost| lost == name);
    }
    let (namespace, local_name) = element.name();
    local_name == name && (namespace.is_empty() || namespace.starts_with(UNDECLARED))
}

#[cold]
fn error(wanted: &str) -> Error {
    let summary = format!("a part of the response could not be read, and it may hold {wanted}");
    let problem = Problem::new(&rules::UNREPRESENTABLE, summary);
    problem.help("the reply's deviations have that part").denied().into_error("")
}

fn placeholder(lost_name: Option<&str>) -> Option<RawElement> {
    let element = RawElement::new(epp::NAMESPACE, PLACEHOLDER).ok()?;
    let named = lost_name.and_then(|name| element.clone().with_attribute(LOST_NAME, name).ok());
    named.or(Some(element))
}

/// One placeholder that may stand for whatever any of these does.
pub(crate) fn merged(placeholders: &[ResData]) -> Option<ResData> {
    match placeholders {
        [] | [_] => placeholders.first().cloned(),
        _ => placeholder(None).map(ResData::from_element),
    }
}

/// What the payloads at a place in the envelope are.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Data,
    Extension,
    Either,
}

impl Role {
    fn inside(self, holder: &str) -> Self {
        match holder {
            "resData" => Self::Data,
            "extension" => Self::Extension,
            _ => self,
        }
    }
}

impl Response {
    /// Fails if data or an extension of this local name may have been sent, but could not be read.
    /// So where a search has found nothing, `Ok` means that there was nothing.
    #[doc(hidden)]
    pub fn check_not_lost(&self, name: &str) -> Result<(), Error> {
        check(&self.extensions, name)?;
        check(&self.data, name)
    }

    /// Fails if any data or extension may have been sent, but could not be read.
    #[doc(hidden)]
    pub fn check_nothing_lost(&self) -> Result<(), Error> {
        if self.extensions.iter().any(is_placeholder) || self.data.iter().any(is_placeholder) {
            return Err(error("data or an extension"));
        }
        Ok(())
    }

    /// Notes that nothing could be read but the code and the IDs.
    pub(crate) fn mark_all_lost(&mut self) {
        self.mark(Role::Either, None);
    }

    /// Notes each payload that lenient reading has left in a deviation.
    pub(crate) fn mark_lost(&mut self, deviations: &[Deviation]) {
        for deviation in deviations {
            let Some(text) = deviation.text() else { continue };
            // The path of stray text is that of its holder, and an element's path is its own.
            let path = deviation.path();
            if deviation.rule() == rules::UNEXPECTED_TEXT.name()
                && let Some(role) = role_inside(path)
            {
                self.mark_stray_text(text, role);
            }
            if let Some(role) = path.rsplit_once('/').and_then(|(parent, _)| role_inside(parent))
                && let Ok(element) = RawElement::from_xml(text)
            {
                self.mark_lost_in(&element, role);
            }
        }
    }

    fn mark_lost_in(&mut self, element: &RawElement, role: Role) {
        let name = element.name();
        if HOLDERS.contains(&name) {
            let role = role.inside(name);
            self.mark_stray_text(&element.text(), role);
            element.children().for_each(|child| self.mark_lost_in(child, role));
        } else if !LEAVES.contains(&name) {
            self.mark(role, Some(name));
            // It may be a misspelt holder.
            let is_payload = |child: &&RawElement| child.namespace() != element.namespace();
            let payloads = element.children().filter(is_payload);
            payloads.for_each(|payload| self.mark(role, Some(payload.name())));
        }
    }

    /// Text in a payload's place may be an escaped payload, or may give its content in words.
    fn mark_stray_text(&mut self, text: &str, role: Role) {
        if role != Role::Either && text.contains(char::is_alphanumeric) {
            self.mark(role, None);
        }
    }

    fn mark(&mut self, role: Role, lost_name: Option<&str>) {
        if role != Role::Extension {
            self.data.extend(placeholder(lost_name).map(ResData::from_element));
        }
        if role != Role::Data {
            self.extensions.extend(placeholder(lost_name).map(Extension::from_element));
        }
    }
}

/// The role of what is in the element at this path; `None` in a payload, or where none can stand.
fn role_inside(path: &str) -> Option<Role> {
    let mut holders = path.split('/').skip(1).map(|step| step.split('[').next().unwrap_or(step));
    holders.try_fold(Role::Either, |role, name| HOLDERS.contains(&name).then(|| role.inside(name)))
}
