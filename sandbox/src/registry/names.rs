//! Which names can be registered, and to which domain a host belongs.

use super::Registry;
use super::refusals::{OrFail, Result, against_policy, refuse};
use epp_types::eppcom::{Label, Reason};
use epp_types::{DomainName, Refusal, ResultCode};

pub(super) const MAX_CHECKED_NAMES: usize = 1000;
/// Almost any long run of letters after `xn--` decodes to 40 or more characters of some script. A
/// real registry refuses those by its IDN tables, and this limit stands in for such tables.
const MAX_NON_ASCII_CHARACTERS: usize = 32;

/// Why a name cannot be had.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Obstacle {
    InUse,
    OutsideZones,
    Hyphens,
    NoALabel,
    LongULabel,
    Reserved,
    NeedsAgreement,
}

impl Obstacle {
    /// The reason in a check has 32 characters at most.
    pub fn text(self) -> &'static str {
        match self {
            Self::InUse => "In use",
            Self::OutsideZones => "Not directly under a zone here",
            Self::Hyphens => "Only xn-- can have these hyphens",
            Self::NoALabel => "Not a valid A-label",
            Self::LongULabel => "Over 32 non-ASCII characters",
            Self::Reserved => "Reserved",
            Self::NeedsAgreement => "Its price must be agreed to",
        }
    }

    pub fn to_reason(self) -> Result<Reason> {
        self.text().parse().map(Reason::new).or_fail()
    }
}

impl From<Obstacle> for Refusal {
    fn from(obstacle: Obstacle) -> Self {
        let code = match obstacle {
            Obstacle::InUse => ResultCode::ObjectExists,
            Obstacle::Hyphens | Obstacle::NoALabel => ResultCode::ParameterValueSyntaxError,
            Obstacle::OutsideZones | Obstacle::LongULabel | Obstacle::Reserved => {
                ResultCode::ParameterValuePolicyError
            }
            Obstacle::NeedsAgreement => ResultCode::RequiredParameterMissing,
        };
        Self::new(code, obstacle.text())
    }
}

/// The spelling in which the registry keeps a name.
pub(super) fn lower_case(name: &Label) -> Label {
    // Letter case is no part of what makes a `Label` valid.
    name.as_str().to_ascii_lowercase().parse().unwrap_or_else(|_| name.clone())
}

/// Only a profile that allows `name-syntax` lets a malformed name come this far.
pub(super) fn well_formed(name: &Label) -> Result<DomainName> {
    DomainName::try_from(name)
        .or_else(|error| refuse(ResultCode::ParameterValueSyntaxError, error.to_string()))
}

impl Registry {
    /// Why no domain of this registry can have the name, if that is so.
    pub(super) fn flaw_of_name(&self, name: &Label) -> Option<Obstacle> {
        let name = name.as_str().to_ascii_lowercase();
        let Some((label, zone)) = name.split_once('.') else { return Some(Obstacle::OutsideZones) };
        let is_zone = |name: &str| self.settings.zones.iter().any(|zone| *zone == name);
        if !is_zone(zone) || is_zone(&name) {
            return Some(Obstacle::OutsideZones);
        }
        // RFC 5890 2.3.1 reserves the labels with hyphens in their third and fourth places.
        if label.get(2..4) != Some("--") {
            return None;
        }
        if !label.starts_with("xn") {
            return Some(Obstacle::Hyphens);
        }
        let Some(checked) = DomainName::from_unicode(&name).ok().filter(|ascii| *ascii == name)
        else {
            return Some(Obstacle::NoALabel);
        };
        let unicode = checked.to_unicode();
        let u_label = unicode.chars().take_while(|character| *character != '.');
        let non_ascii_count = u_label.filter(|character| !character.is_ascii()).count();
        (non_ascii_count > MAX_NON_ASCII_CHARACTERS).then_some(Obstacle::LongULabel)
    }

    pub(super) fn is_reserved(&self, name: &Label) -> bool {
        self.settings.reserved.iter().any(|pattern| pattern.matches(name.as_str()))
    }

    /// The domain to which a host of this name would be subordinate. An external host has none.
    pub(super) fn parent_name(&self, host: &Label) -> Result<Option<Label>> {
        let host = well_formed(&lower_case(host))?;
        let zones = self.settings.zones.iter().filter(|zone| host.is_subordinate_to(zone));
        let zone = zones.max_by_key(|zone| zone.as_str().len());
        if !host.as_str().contains('.') || zone == Some(&host) {
            return against_policy("A host cannot have the name of a zone");
        }
        let Some(zone) = zone else { return Ok(None) };
        let above_zone = &host.as_str()[..host.as_str().len() - zone.as_str().len() - 1];
        let start = above_zone.rfind('.').map_or(0, |dot| dot + 1);
        host.as_str()[start..].parse().map(Some).or_fail()
    }
}
