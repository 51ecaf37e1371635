//! Contacts.

use crate::contact::*;
use crate::{ValueError, eppcom::ClId, xsd::List};

super::object!(id: ClId, CheckId, has_subordinate_hosts: |_| false);
super::transferable!();
super::from_value!(Phone, PhoneNumber);

impl Address {
    /// An address from up to three street lines, a city and a country code. `with_sp` and
    /// `with_pc` add the state and the postal code.
    ///
    /// # Errors
    ///
    /// If there are over three street lines, the city is empty, a line has over 255 characters, or
    /// the country code does not have two.
    pub fn from_lines(street: &[&str], city: &str, country: &str) -> Result<Self, ValueError> {
        let street =
            List::new(street.iter().map(OptionalLine::new).collect::<Result<Vec<_>, _>>()?)?;
        Ok(Self::new(city.parse()?, country.parse()?).with_streets(street))
    }
}

impl PostalInfo {
    /// A name and address in the international form, which must be ASCII.
    ///
    /// # Errors
    ///
    /// If the name or the address is not ASCII, or the name is not 1 to 255 characters long.
    pub fn international(name: &str, address: Address) -> Result<Self, ValueError> {
        let lines = address.streets.iter().chain(&address.sp).map(OptionalLine::as_str);
        if !lines
            .chain([name, address.city.as_str()])
            .chain(address.pc.as_ref().map(PostalCode::as_str))
            .all(str::is_ascii)
        {
            let problem = epp_runtime::report::Problem::new(
                &crate::rules::VALUE_SYNTAX,
                "the international form must be ASCII",
            );
            return Err(ValueError::new("PostalInfo", problem.help("use `PostalInfo::local`")));
        }
        Ok(Self::new(Form::International, name.parse()?, address))
    }

    /// A name and address in the local form, in any script.
    ///
    /// # Errors
    ///
    /// If the name is not 1 to 255 characters long.
    pub fn local(name: &str, address: Address) -> Result<Self, ValueError> {
        Ok(Self::new(Form::Local, name.parse()?, address))
    }
}

impl From<PostalInfo> for PostalInfoChg {
    fn from(info: PostalInfo) -> Self {
        Self { form: info.form, name: Some(info.name), org: info.org, addr: Some(info.addr) }
    }
}
