use crate::harness::{Client, Folder, HELLO, command, connect, login};
use epp_types::xsd::Base64Binary;
use rcgen::{BasicConstraints, Certificate, CertificateParams, IsCa, Issuer, KeyPair};
use rustls::pki_types::PrivatePkcs8KeyDer;
use rustls::version::{TLS12, TLS13};
use rustls::{ClientConfig, ConfigBuilder, client::WantsClientCert};

struct Identity {
    ca_pem: String,
    certificate: Certificate,
    key: KeyPair,
}

fn pem(label: &str, der: &[u8]) -> String {
    format!("-----BEGIN {label}-----\n{}\n-----END {label}-----\n", Base64Binary(der.to_vec()))
}

/// A certificate from a new CA.
fn issue(name: &str) -> Identity {
    let mut ca = CertificateParams::default();
    ca.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    ca.distinguished_name.push(rcgen::DnType::CommonName, format!("CA for {name}"));
    let ca_key = KeyPair::generate().unwrap();
    let ca_pem = pem("CERTIFICATE", ca.self_signed(&ca_key).unwrap().der());
    let key = KeyPair::generate().unwrap();
    let parameters = CertificateParams::new([name.to_owned()]).unwrap();
    let certificate = parameters.signed_by(&key, &Issuer::new(ca, ca_key)).unwrap();
    Identity { ca_pem, certificate, key }
}

fn showing(
    start: ConfigBuilder<ClientConfig, WantsClientCert>,
    identity: &Identity,
) -> ClientConfig {
    let key = PrivatePkcs8KeyDer::from(identity.key.serialize_der());
    start.with_client_auth_cert(vec![identity.certificate.der().clone()], key.into()).unwrap()
}

#[test]
fn both_versions_of_tls_hold_a_session_under_each_name_of_loopback() {
    let sandbox = Folder::new().start("--ca-file ca.pem");
    for version in [&TLS12, &TLS13] {
        for name in ["localhost", "127.0.0.1", "::1"] {
            let config = sandbox.trusting("ca.pem", version).with_no_client_auth();
            let mut client = sandbox.over_tls(config, name);
            assert!(client.receive().unwrap().contains("greeting"), "{version:?} {name}");
            assert_eq!(client.code(&login("shop")), 1000);
            assert_eq!(client.code(&command("<logout/>")), 1500);
            assert_eq!(client.receive(), None, "TLS is closed in order");
        }
    }
}

#[test]
fn a_client_that_trusts_an_earlier_start_is_told_which_file_to_trust() {
    let earlier = Folder::new().start("--ca-file ca.pem").folder.read("ca.pem");
    let sandbox = Folder::new().with("earlier.pem", &earlier).start("");
    let config = sandbox.trusting("earlier.pem", &TLS13).with_no_client_auth();
    assert!(sandbox.over_tls(config, "localhost").try_receive().is_err());
    sandbox.expect_warning("have it trust the file of `--ca-file`");
}

#[test]
fn a_plain_client_at_a_tls_port_is_named_whether_it_speaks_waits_or_leaves() {
    let sandbox = Folder::new().start("");
    let mut speaking = Client { stream: connect(sandbox.address) };
    epp_types::frame::write(&mut speaking.stream, HELLO).unwrap();
    assert_eq!(speaking.receive(), None);
    sandbox.expect_warning("connection 1: the client speaks plain TCP, and this port TLS");

    let _waiting = connect(sandbox.address);
    sandbox
        .expect_warning("connection 2: the client has begun no TLS handshake; if it speaks plain");
    drop(connect(sandbox.address));
    sandbox.expect_warning("connection 3: the client has left with no TLS handshake");
}

#[test]
fn a_tls_client_at_a_plain_port_is_named() {
    let sandbox = Folder::new().with("ca.pem", &issue("localhost").ca_pem).start("--plain");
    let config = sandbox.trusting("ca.pem", &TLS13).with_no_client_auth();
    assert!(sandbox.over_tls(config, "localhost").try_receive().is_err());
    sandbox.expect_warning("the client speaks TLS, and this port plain TCP");
}

#[test]
fn the_settings_give_a_certificate_by_paths_from_their_own_folder() {
    let server = issue("epp.registry.example");
    let folder = Folder::new()
        .with("tls/chain.pem", &(pem("CERTIFICATE", server.certificate.der()) + &server.ca_pem))
        .with("tls/key.pem", &pem("PRIVATE KEY", &server.key.serialize_der()))
        .with("tls/settings.toml", "format = 1\n[tls]\ncertificate = 'chain.pem'\nkey = 'key.pem'");
    let sandbox = folder.start("--settings tls/settings.toml --ca-file ca.pem");
    let config = sandbox.trusting("ca.pem", &TLS13).with_no_client_auth();
    assert!(
        sandbox.over_tls(config, "epp.registry.example").receive().unwrap().contains("greeting")
    );
}

#[test]
fn a_certificate_that_cannot_be_used_stops_the_start() {
    let server = issue("localhost");
    let mut folder = Folder::new()
        .with("chain.pem", &pem("CERTIFICATE", server.certificate.der()))
        .with("other.pem", &pem("PRIVATE KEY", &KeyPair::generate().unwrap().serialize_der()));
    for (certificate, key, expected) in [
        ("absent.pem", "other.pem", "absent.pem: "),
        ("other.pem", "other.pem", "other.pem: this file has no certificate in PEM"),
        ("chain.pem", "chain.pem", "chain.pem: this file has no unencrypted private key in PEM"),
        ("chain.pem", "other.pem", "the settings' certificate and key cannot be used"),
    ] {
        folder =
            folder.with_settings(&format!("[tls]\ncertificate = '{certificate}'\nkey = '{key}'"));
        let run = folder.run("sandbox --listen 127.0.0.1:0 --settings settings.toml");
        assert!(run.status == 2 && run.out.is_empty() && run.err.contains(expected), "{run:?}");
    }
}

#[test]
fn a_required_client_certificate_may_be_from_any_issuer() {
    let folder = Folder::new().with_settings("[tls]\nclient_certificate = 'required'");
    let sandbox = folder.start("--ca-file ca.pem");
    for version in [&TLS12, &TLS13] {
        let start = || sandbox.trusting("ca.pem", version);
        let mut client = sandbox.over_tls(showing(start(), &issue("shop.example")), "localhost");
        assert!(client.receive().unwrap().contains("greeting"));

        assert!(
            sandbox.over_tls(start().with_no_client_auth(), "localhost").try_receive().is_err()
        );
        sandbox.expect_warning("the client has shown no certificate, and the settings require one");
    }
    let run = sandbox.folder.run("sandbox --listen 127.0.0.1:0 --plain --settings settings.toml");
    assert!(run.status == 2 && run.err.contains("`--plain` has no TLS"), "{run:?}");
}

#[test]
fn an_optional_client_certificate_must_be_from_the_ca_of_the_settings() {
    let known = issue("shop.example");
    let folder = Folder::new()
        .with("clients.pem", &known.ca_pem)
        .with_settings("[tls]\nclient_certificate = 'optional'\nclient_ca = 'clients.pem'");
    let sandbox = folder.start("--ca-file ca.pem");
    let start = || sandbox.trusting("ca.pem", &TLS13);
    for config in [showing(start(), &known), start().with_no_client_auth()] {
        assert!(sandbox.over_tls(config, "localhost").receive().unwrap().contains("greeting"));
    }
    let stranger = showing(start(), &issue("other.example"));
    assert!(sandbox.over_tls(stranger, "localhost").try_receive().is_err());
    sandbox.expect_warning("the client's certificate is refused");
}

#[test]
fn an_account_that_is_bound_to_a_certificate_logs_in_with_no_other() {
    let bound = issue("shop.example");
    let digest = ring::digest::digest(&ring::digest::SHA256, bound.certificate.der());
    let hex: String = digest.as_ref().iter().map(|byte| format!("{byte:02x}")).collect();
    let folder = Folder::new().with_settings(&format!(
        "[tls]\nclient_certificate = 'required'\n[[account]]\nid = 'shop'\ncertificate_sha256 = '{hex}'"
    ));
    let sandbox = folder.start("--ca-file ca.pem");
    for (identity, expected) in [(&bound, 1000), (&issue("shop.example"), 2200)] {
        let config = showing(sandbox.trusting("ca.pem", &TLS13), identity);
        let mut client = sandbox.over_tls(config, "localhost");
        client.receive();
        assert_eq!(client.code(&login("shop")), expected);
    }
}
