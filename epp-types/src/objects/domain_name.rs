//! Domain and host names.

use crate::{ValueError, eppcom::Label, rules};
use epp_runtime::values::known;
use serde::{Deserialize, Serialize};
use std::{cmp::Ordering, fmt, hash, str::FromStr};

/// A domain or host name that keeps the rule [`name-syntax`](rules::NAME_SYNTAX).
///
/// It keeps its spelling, and compares, sorts and hashes without regard to letter case.
///
/// ```
/// use epp_types::{DomainName, domain};
///
/// let name: DomainName = "Bakery.EXAMPLE".parse()?;
/// assert_eq!(name, "bakery.example");
/// assert_eq!(DomainName::try_from(domain::Delete::new(name.clone().into()).name)?, name);
/// assert!("-bakery.example".parse::<DomainName>().is_err());
/// # Ok::<(), epp_types::ValueError>(())
/// ```
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(try_from = "Label")]
pub struct DomainName(Label);

impl DomainName {
    /// The name as it was given.
    pub fn as_str(&self) -> &str {
        self.0.as_str()
    }

    /// Whether a host of this name belongs to that domain (RFC 5732 1.1): it has the domain's name,
    /// or ends in a dot and that name.
    ///
    /// ```
    /// use epp_types::DomainName;
    ///
    /// let domain: DomainName = "bakery.example".parse()?;
    /// assert!("NS1.Bakery.example".parse::<DomainName>()?.is_subordinate_to(&domain));
    /// assert!(!"ns1.mybakery.example".parse::<DomainName>()?.is_subordinate_to(&domain));
    /// # Ok::<(), epp_types::ValueError>(())
    /// ```
    pub fn is_subordinate_to(&self, domain: &Self) -> bool {
        let mut labels = self.as_str().rsplit('.');
        let mut domain_labels = domain.as_str().rsplit('.');
        domain_labels
            .all(|wanted| labels.next().is_some_and(|label| label.eq_ignore_ascii_case(wanted)))
    }

    fn key(&self) -> impl Iterator<Item = u8> {
        self.as_str().bytes().map(|byte| byte.to_ascii_lowercase())
    }

    /// A name that may have U-labels, as A-labels in lower case.
    ///
    /// It maps as a lookup does (UTS #46), so `™` becomes `tm`. Before you register a name, show
    /// its [`to_unicode`](Self::to_unicode). A U-label cannot start or end with a hyphen, or have
    /// one in its third and fourth places (RFC 5891 4.2.3.1).
    ///
    /// # Errors
    ///
    /// If it is no valid international name, or its A-labels break the rule `name-syntax`.
    #[cfg(feature = "idna")]
    pub fn from_unicode(name: &str) -> Result<Self, ValueError> {
        use epp_runtime::report::{Problem, quote};
        use idna::uts46::{AsciiDenyList, DnsLength, Hyphens, Uts46};
        let ascii = Uts46::new().to_ascii(
            name.as_bytes(),
            AsciiDenyList::STD3,
            Hyphens::Allow,
            DnsLength::Ignore,
        );
        let problem = || {
            Problem::new(
                &rules::NAME_SYNTAX,
                format!("{} is not a valid international name", quote(name)),
            )
        };
        // Any other label may have `--` there, as a host name can.
        let has_sound_hyphens = |label: &str| {
            if !label.starts_with("xn--") {
                return true;
            }
            let (_, verdict) =
                Uts46::new().to_unicode(label.as_bytes(), AsciiDenyList::STD3, Hyphens::Check);
            verdict.is_ok()
        };
        let ascii = ascii.ok().filter(|ascii| ascii.split('.').all(has_sound_hyphens));
        ascii.ok_or_else(|| ValueError::new("DomainName", problem()))?.parse()
    }

    /// The name with U-labels, in lower case. If an A-label cannot be decoded, the whole name
    /// is given unchanged.
    #[cfg(feature = "idna")]
    pub fn to_unicode(&self) -> String {
        match idna::domain_to_unicode(self.as_str()) {
            (name, Ok(())) => name,
            _ => self.to_string(),
        }
    }
}

impl FromStr for DomainName {
    type Err = ValueError;

    fn from_str(name: &str) -> Result<Self, ValueError> {
        rules::check_name(name).map_err(|problem| ValueError::new("DomainName", *problem))?;
        Ok(Self(known(name)))
    }
}

impl TryFrom<Label> for DomainName {
    type Error = ValueError;

    fn try_from(label: Label) -> Result<Self, ValueError> {
        label.as_str().parse()
    }
}

impl TryFrom<&Label> for DomainName {
    type Error = ValueError;

    fn try_from(label: &Label) -> Result<Self, ValueError> {
        label.as_str().parse()
    }
}

impl From<DomainName> for Label {
    fn from(name: DomainName) -> Self {
        name.0
    }
}

impl AsRef<str> for DomainName {
    fn as_ref(&self) -> &str {
        self.as_str()
    }
}

impl fmt::Display for DomainName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl<T: AsRef<str> + ?Sized> PartialEq<T> for DomainName {
    fn eq(&self, other: &T) -> bool {
        self.as_str().eq_ignore_ascii_case(other.as_ref())
    }
}

impl Eq for DomainName {}

impl PartialOrd for DomainName {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for DomainName {
    fn cmp(&self, other: &Self) -> Ordering {
        self.key().cmp(other.key())
    }
}

impl hash::Hash for DomainName {
    fn hash<H: hash::Hasher>(&self, state: &mut H) {
        self.key().chain([0]).for_each(|byte| state.write_u8(byte));
    }
}
