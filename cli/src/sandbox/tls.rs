//! TLS: what the server offers, the handshake, and why one has failed.

use super::Trouble;
use super::certificates::{self, Identity};
use super::socket::{self, Socket};
use epp_sandbox::ClientCertificate;
use rustls::client::danger::HandshakeSignatureValid;
use rustls::crypto::{self, CryptoProvider};
use rustls::pki_types::{CertificateDer, UnixTime};
use rustls::server::danger::{ClientCertVerified, ClientCertVerifier};
use rustls::server::{NoServerSessionStorage, WebPkiClientVerifier};
use rustls::{
    AlertDescription, DigitallySignedStruct, DistinguishedName, RootCertStore, ServerConfig,
    ServerConnection, SignatureScheme,
};
use std::io::{self, ErrorKind};
use std::net::IpAddr;
use std::sync::Arc;

/// The first byte that a TLS client sends.
pub const HANDSHAKE_RECORD: u8 = 0x16;

pub struct Tls {
    config: Arc<ServerConfig>,
    trusted_pem: String,
}

impl Tls {
    pub fn new(settings: &epp_sandbox::Tls, address: IpAddr) -> Result<Self, Trouble> {
        let identity = match (&settings.certificate, &settings.key) {
            (Some(chain), Some(key)) => Identity::read(chain, key)?,
            (None, None) => Identity::generate(address)?,
            _ => return Err("the settings must give both a certificate and its key".into()),
        };
        // It has no post-quantum key exchange, which a test does not need.
        // The other provider, aws-lc, is a much longer build.
        #[allow(deprecated)]
        let provider = Arc::new(crypto::ring::default_provider());
        let mut config = ServerConfig::builder_with_provider(Arc::clone(&provider))
            .with_safe_default_protocol_versions()?
            .with_client_cert_verifier(client_verifier(settings, provider)?)
            .with_single_cert(identity.chain, identity.key)
            .map_err(|error| {
                format!("the settings' certificate and key cannot be used: {error}")
            })?;
        // A ticket makes the socket readable with no message in it, which trips clients that poll.
        config.send_tls13_tickets = 0;
        config.session_storage = Arc::new(NoServerSessionStorage {});
        Ok(Self { config: Arc::new(config), trusted_pem: identity.trusted_pem })
    }

    /// The certificate that a client must trust.
    pub fn trusted_pem(&self) -> &str {
        &self.trusted_pem
    }

    /// Shakes hands. The error is for whoever wrote the client.
    pub fn accept(&self, socket: &mut Socket) -> Result<ServerConnection, String> {
        let mut connection =
            ServerConnection::new(Arc::clone(&self.config)).map_err(|error| error.to_string())?;
        while connection.is_handshaking() {
            connection
                .complete_io(socket)
                .map_err(|error| format!("the TLS handshake failed: {}", explain(&error)))?;
        }
        Ok(connection)
    }
}

/// The SHA-256 of the client's certificate, if it has shown one.
pub fn fingerprint(connection: &ServerConnection) -> Option<[u8; 32]> {
    let certificate = connection.peer_certificates()?.first()?;
    ring::digest::digest(&ring::digest::SHA256, certificate).as_ref().try_into().ok()
}

fn explain(error: &io::Error) -> String {
    use AlertDescription::{BadCertificate, CertificateUnknown, DecryptError, UnknownCA};
    const TRUST: &str =
        "have it trust the file of `--ca-file` or EPP_CA_FILE, which is new at each start";
    match error.get_ref().and_then(|cause| cause.downcast_ref::<rustls::Error>()) {
        Some(rustls::Error::AlertReceived(
            BadCertificate | CertificateUnknown | DecryptError | UnknownCA,
        )) => format!("the client does not accept the server's certificate; {TRUST}"),
        Some(rustls::Error::NoCertificatesPresented) => {
            "the client has shown no certificate, and the settings require one".to_owned()
        }
        Some(rustls::Error::InvalidCertificate(cause)) => format!(
            "the client's certificate is refused ({cause}); it must be X.509 version 3, and from \
             the settings' client CA if they name one"
        ),
        Some(rustls::Error::PeerIncompatible(cause)) => {
            format!(
                "the client needs TLS 1.2 or 1.3, with ECDHE and AES-GCM or ChaCha20 ({cause:?})"
            )
        }
        // OpenSSL may send its alert unencrypted where TLS 1.3 encrypts.
        Some(cause @ rustls::Error::DecryptError) => {
            format!("{cause}; if the client does not accept the server's certificate, {TRUST}")
        }
        Some(cause) => cause.to_string(),
        None if error.kind() == ErrorKind::TimedOut => "the client is too slow".to_owned(),
        None if socket::has_left(error) => {
            format!("the client has left; if it does not accept the server's certificate, {TRUST}")
        }
        None => error.to_string(),
    }
}

fn client_verifier(
    settings: &epp_sandbox::Tls,
    provider: Arc<CryptoProvider>,
) -> Result<Arc<dyn ClientCertVerifier>, Trouble> {
    if matches!(settings.client_certificate, ClientCertificate::NotAsked) {
        return Ok(WebPkiClientVerifier::no_client_auth());
    }
    let is_required = matches!(settings.client_certificate, ClientCertificate::Required);
    let Some(path) = &settings.client_ca else {
        return Ok(Arc::new(AnyIssuer { provider, is_required }));
    };
    let mut roots = RootCertStore::empty();
    for certificate in certificates::read(path)? {
        roots.add(certificate).map_err(|error| format!("{}: {error}", path.display()))?;
    }
    let verifier = WebPkiClientVerifier::builder_with_provider(roots.into(), provider);
    let verifier = if is_required { verifier } else { verifier.allow_unauthenticated() };
    Ok(verifier.build()?)
}

/// Takes any certificate whose key the client proves to have, as registries that go by fingerprints do.
#[derive(Debug)]
struct AnyIssuer {
    provider: Arc<CryptoProvider>,
    is_required: bool,
}

impl ClientCertVerifier for AnyIssuer {
    fn client_auth_mandatory(&self) -> bool {
        self.is_required
    }

    fn root_hint_subjects(&self) -> &[DistinguishedName] {
        &[]
    }

    fn verify_client_cert(
        &self,
        _: &CertificateDer<'_>,
        _: &[CertificateDer<'_>],
        _: UnixTime,
    ) -> Result<ClientCertVerified, rustls::Error> {
        Ok(ClientCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        let algorithms = &self.provider.signature_verification_algorithms;
        crypto::verify_tls12_signature(message, certificate, signature, algorithms)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        let algorithms = &self.provider.signature_verification_algorithms;
        crypto::verify_tls13_signature(message, certificate, signature, algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.provider.signature_verification_algorithms.supported_schemes()
    }
}
