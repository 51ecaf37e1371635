//! Claims and sunrise.

use crate::{launch::*, signed_mark::EncodedSignedMark};
use epp_types::__private::{Problem, is_same_domain};
use epp_types::{ValueError, rules, xsd::Base64Binary};
use std::str::FromStr;

impl From<PhaseKind> for Phase {
    fn from(kind: PhaseKind) -> Self {
        Self::new(kind)
    }
}

impl FromStr for Issued {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        text.parse().map(Self::new)
    }
}

impl Check {
    /// Asks which names need a claims notice.
    pub fn claims() -> Self {
        Self::new().with_phase(PhaseKind::Claims.into())
    }
}

impl ChkData {
    /// The claim on a name, in any letter case or as its A-label, if a mark matches it. It is `None`
    /// too for a name that the check did not ask about.
    pub fn claim(&self, name: &str) -> Option<&Claim> {
        self.claims
            .iter()
            .find(|claim| claim.name.exists && is_same_domain(claim.name.value.as_str(), name))
    }
}

impl Create {
    /// A create during claims, with the notice that the registrant has accepted.
    pub fn claims(notice: Notice) -> Self {
        Self::new(PhaseKind::Claims.into()).with_notice(notice)
    }

    /// A create during sunrise, with a signed mark's file or its encoded part, which is base64.
    ///
    /// # Errors
    ///
    /// The encoded part is empty, or is not base64.
    pub fn sunrise(mark: &str) -> Result<Self, ValueError> {
        let encoded = match mark.split_once("-----BEGIN ENCODED SMD-----") {
            Some((_, rest)) => {
                rest.split_once("-----END ENCODED SMD-----").map_or("", |(inside, _)| inside)
            }
            None => mark,
        };
        let digits: String = encoded.split_ascii_whitespace().collect();
        if digits.is_empty() || digits.parse::<Base64Binary>().is_err() {
            let problem = Problem::new(&rules::VALUE_SYNTAX, "the signed mark is not base64")
                .allowed("a whole SMD file, or the part between its `BEGIN` and `END` lines");
            return Err(ValueError::new("EncodedSignedMark", problem));
        }
        let mark = EncodedSignedMark::new(encoded.parse()?);
        Ok(Self::new(PhaseKind::Sunrise.into()).with_proof(Proof::EncodedSignedMark([mark].into())))
    }
}
