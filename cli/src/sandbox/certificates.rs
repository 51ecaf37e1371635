//! The server's certificate: a new one from a new CA, or the one in the settings.

use super::Trouble;
use epp_types::xsd::Base64Binary;
use rcgen::{
    BasicConstraints, CertificateParams, DistinguishedName, DnType, ExtendedKeyUsagePurpose, IsCa,
    Issuer, KeyPair, KeyUsagePurpose, SanType,
};
use rustls::pki_types::pem::{self, PemObject};
use rustls::pki_types::{CertificateDer, PrivateKeyDer, PrivatePkcs8KeyDer};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use std::path::Path;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

const DAY: Duration = Duration::from_secs(24 * 60 * 60);
/// Some clients refuse a certificate that is valid for much longer.
const VALID_DAYS: u32 = 365;
const PEM_WIDTH: usize = 64;

pub struct Identity {
    pub chain: Vec<CertificateDer<'static>>,
    pub key: PrivateKeyDer<'static>,
    /// What a client must trust.
    pub trusted_pem: String,
}

impl Identity {
    /// Makes a CA, and a certificate for loopback and for `address`. The CA's key is not kept.
    pub fn generate(address: IpAddr) -> Result<Self, Trouble> {
        let ca_key = KeyPair::generate()?;
        let mut ca = parameters("epp sandbox CA")?;
        ca.is_ca = IsCa::Ca(BasicConstraints::Constrained(0));
        ca.key_usages = vec![KeyUsagePurpose::KeyCertSign, KeyUsagePurpose::CrlSign];
        let trusted_pem = to_pem(ca.self_signed(&ca_key)?.der());

        let mut addresses = vec![Ipv4Addr::LOCALHOST.into(), Ipv6Addr::LOCALHOST.into()];
        if !address.is_unspecified() && !addresses.contains(&address) {
            addresses.push(address);
        }
        let key = KeyPair::generate()?;
        let mut server = parameters("localhost")?;
        server.subject_alt_names = vec![SanType::DnsName("localhost".try_into()?)];
        server.subject_alt_names.extend(addresses.into_iter().map(SanType::IpAddress));
        // Strict verifiers, such as Python's, demand these.
        server.is_ca = IsCa::ExplicitNoCa;
        server.use_authority_key_identifier_extension = true;
        server.key_usages = vec![KeyUsagePurpose::DigitalSignature];
        server.extended_key_usages = vec![ExtendedKeyUsagePurpose::ServerAuth];
        let certificate = server.signed_by(&key, &Issuer::new(ca, ca_key))?;
        Ok(Self {
            chain: vec![certificate.into()],
            key: PrivatePkcs8KeyDer::from(key.serialize_der()).into(),
            trusted_pem,
        })
    }

    /// Reads a chain and its key. A client is to trust the chain's last certificate.
    pub fn read(chain_file: &Path, key_file: &Path) -> Result<Self, Trouble> {
        let chain = read(chain_file)?;
        let key = PrivateKeyDer::from_pem_file(key_file)
            .map_err(|error| explain(key_file, "unencrypted private key", &error))?;
        let trusted_pem = chain.last().map(to_pem).unwrap_or_default();
        Ok(Self { chain, key, trusted_pem })
    }
}

fn parameters(name: &str) -> Result<CertificateParams, Trouble> {
    let now = rcgen::date_time_ymd(1970, 1, 1) + SystemTime::now().duration_since(UNIX_EPOCH)?;
    let mut parameters = CertificateParams::default();
    parameters.distinguished_name = DistinguishedName::new();
    parameters.distinguished_name.push(DnType::CommonName, name);
    // A client's clock may be behind.
    parameters.not_before = now - DAY;
    parameters.not_after = now + DAY * VALID_DAYS;
    Ok(parameters)
}

/// The certificates of a PEM file: at least one.
pub fn read(path: &Path) -> Result<Vec<CertificateDer<'static>>, String> {
    let found =
        CertificateDer::pem_file_iter(path).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    found
        .and_then(|all| if all.is_empty() { Err(pem::Error::NoItemsFound) } else { Ok(all) })
        .map_err(|error| explain(path, "certificate", &error))
}

pub fn write(path: &Path, pem: &str) -> Result<(), String> {
    std::fs::write(path, pem).map_err(|error| format!("{}: {error}", path.display()))
}

/// The parser's own text is left out, since it may quote a line of a key.
fn explain(path: &Path, expected: &str, error: &pem::Error) -> String {
    match error {
        pem::Error::Io(error) => format!("{}: {error}", path.display()),
        _ => format!("{}: this file has no {expected} in PEM", path.display()),
    }
}

fn to_pem(certificate: &CertificateDer<'_>) -> String {
    let base64 = Base64Binary(certificate.to_vec()).to_string();
    let lines: Vec<_> = base64.as_bytes().chunks(PEM_WIDTH).map(String::from_utf8_lossy).collect();
    format!("-----BEGIN CERTIFICATE-----\n{}\n-----END CERTIFICATE-----\n", lines.join("\n"))
}
