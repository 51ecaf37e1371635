//! Grace periods and restores.

use crate::ValueError;
use crate::rgp::*;

super::status!();

impl Update {
    /// The first step of a restore.
    pub fn request() -> Self {
        Self::new(Restore::new(RestoreOp::Request))
    }

    /// The second step of a restore.
    pub fn report(report: Report) -> Self {
        Self::new(Restore::new(RestoreOp::Report).with_report(report))
    }
}

impl InfData {
    /// Whether the domain is in this period, in any letter case.
    pub fn has_status(&self, value: StatusValue) -> bool {
        let mut statuses = self.statuses.iter().map(|status| status.value.as_str());
        statuses.any(|status| status.eq_ignore_ascii_case(value.as_str()))
    }
}

macro_rules! from_text {
    ($($name:ident),*) => {$(
        impl std::str::FromStr for $name {
            type Err = ValueError;

            fn from_str(text: &str) -> Result<Self, ValueError> {
                Ok(Self::new().with_text(text.parse()?))
            }
        }
    )*};
}

from_text!(Text, Statement);
