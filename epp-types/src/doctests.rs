//! Runs the code in the manual, and shows what the types forbid.
//!
//! Stable rustdoc does not check the error codes, so here is the allowed form of what they try:
//!
//! ```
//! use epp_types::{Command, domain, epp, eppcom, host};
//! let name: eppcom::Label = "a.example".parse().unwrap();
//! let mut check = domain::Check::new([name.clone()]);
//! check.names.push(name.clone());
//! let _ = domain::AddRem::new().with_statuses([domain::StatusValue::ClientHold; 11].map(domain::Status::new));
//! let _ = epp::Check::Domain(check);
//! let _ = Command::new(domain::Transfer::new(name.clone()).query());
//! let _: Result<host::InfData, _> = Command::new(host::Info::new(name)).read_response("").map(|reply| reply.data);
//! ```

macro_rules! forbidden {
    ($($name:ident $code:literal $line:literal)*) => {$(
        #[doc = concat!("```compile_fail,", $code)]
        #[doc = "use epp_types::{Command, domain, epp, eppcom, host};"]
        #[doc = "let name: eppcom::Label = \"a.example\".parse().unwrap();"]
        #[doc = $line]
        #[doc = "```"]
        mod $name {}
    )*};
}

forbidden! {
    a_checked_value_has_no_open_constructor "E0423" "let _ = domain::PeriodLength(100);"
    a_checked_value_has_no_open_field "E0616" "let mut name = name; name.0 = Default::default();"
    a_field_takes_no_bare_string "E0308" "let _ = domain::Delete::new(String::new());"
    one_checked_text_is_not_another "E0308" "let _ = domain::Contact::admin(name);"
    a_required_list_cannot_be_empty "E0080" "let _ = domain::Check::new([] as [eppcom::Label; 0]);"
    a_required_list_cannot_be_emptied "E0599" "domain::Check::new([name]).names.clear();"
    a_bounded_list_cannot_be_too_long "E0080" "let _ = domain::AddRem::new().with_statuses([domain::StatusValue::ClientHold; 12].map(domain::Status::new));"
    a_bounded_list_has_no_unchecked_push "E0599" "domain::AddRem::new().statuses.push(domain::StatusValue::Ok.into());"
    a_hosts_status_is_not_a_domains "E0308" "let _ = domain::Status::new(host::StatusValue::Linked);"
    an_unlisted_value_cannot_be_made_up "E0277" "let _ = epp::ResultCode::Unlisted(\"1999\".into());"
    a_verb_takes_no_other_verbs_element "E0308" "let _ = epp::Check::Domain(domain::Info::new(name.into()));"
    response_data_is_no_command "E0277" "let _ = Command::new(domain::RenData::new(name));"
    a_transfer_needs_its_operation "E0277" "let _ = Command::new(domain::Transfer::new(name));"
    a_reply_has_its_own_commands_data "E0308" "let _: Result<domain::InfData, _> = Command::new(host::Info::new(name)).read_response(\"\").map(|reply| reply.data);"
    a_password_has_no_display "E0277" "let _ = format!(\"{}\", epp::Password::new(\"open-sesame\").unwrap());"
}

#[doc = include_str!("../../README.md")]
mod readme {}

#[doc = include_str!("../../docs/clients.md")]
mod clients {}

#[doc = include_str!("../../docs/servers.md")]
mod servers {}

#[doc = include_str!("../../docs/registries.md")]
mod registries {}

#[doc = include_str!("../../docs/extensions.md")]
mod extensions {}

#[doc = include_str!("../../docs/rules.md")]
mod rules {}

#[doc = include_str!("../../docs/ci.md")]
mod ci {}

#[doc = include_str!("../../docs/logs.md")]
mod logs {}
