//! The services that the registry can offer, and the greeting that offers them.

use epp_extensions::{change_poll, launch, login_sec, prices};
use epp_types::xsd::{DateTime, List};
use epp_types::{Greeting, SECURE_AUTH_INFO, ValueError, contact, domain, epp, host, rgp, secdns};

/// A client that names it wants data of other services too, in an `extValue` (RFC 9038).
pub(crate) const UNHANDLED_NAMESPACES: &str = "urn:ietf:params:xml:ns:epp:unhandled-namespaces-1.0";

const OBJECTS: [&str; 3] = [domain::NAMESPACE, host::NAMESPACE, contact::NAMESPACE];

const EXTENSIONS: [&str; 7] = [
    secdns::NAMESPACE,
    rgp::NAMESPACE,
    launch::NAMESPACE,
    login_sec::NAMESPACE,
    change_poll::NAMESPACE,
    SECURE_AUTH_INFO,
    UNHANDLED_NAMESPACES,
];

/// What the registry carries out, and so offers unless the settings list the services.
pub(crate) fn implemented() -> impl Iterator<Item = &'static str> {
    OBJECTS.into_iter().chain(EXTENSIONS).chain(prices::NAMESPACES.iter().copied())
}

/// The service with this namespace, or with this end of one, such as `secDNS-1.1`.
///
/// Any namespace of `epp-extensions` is found, since a notice of the settings may have its data.
pub(crate) fn find(name: &str) -> Option<&'static str> {
    let others = epp_extensions::SCHEMAS.iter().filter(|schema| schema.mapping().is_empty());
    let known = others.map(|schema| schema.namespace()).chain(implemented());
    // The last, so that `fee-1.0` is the RFC and not its draft.
    known.filter(|namespace| *namespace == name || short_name(namespace) == name).last()
}

pub(crate) fn short_name(namespace: &str) -> &str {
    namespace.rsplit([':', '/']).next().unwrap_or(namespace)
}

pub(crate) fn greeting(
    server: epp::ServerId,
    services: &[&str],
    now: DateTime,
) -> Result<Greeting, ValueError> {
    let objects = services.iter().filter(|service| OBJECTS.contains(service));
    let mut menu = epp::SvcMenu::new(epp::Version::V1_0, ["en".parse()?], List::parse(objects)?);
    for extension in services.iter().filter(|service| !OBJECTS.contains(service)) {
        menu.ext_uris.push(extension.parse()?);
    }
    let purpose = epp::DcpPurpose::new().with_admin().with_prov();
    let recipient = epp::DcpRecipient::new().with_ours(epp::DcpOurs::new());
    let statement = epp::DcpStatement::new(purpose, recipient, epp::DcpRetention::none());
    Ok(Greeting::new(server, now, menu, epp::Dcp::new(epp::DcpAccess::all(), statement)))
}
