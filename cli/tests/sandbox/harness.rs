//! A sandbox on loopback, and a client that sends what it is given.

use epp_types::frame;
use rustls::pki_types::{CertificateDer, pem::PemObject};
use rustls::{ClientConfig, ClientConnection, ConfigBuilder, RootCertStore, StreamOwned};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::path::PathBuf;
use std::process::{Child, ChildStdout, Command, Output, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;
use tempfile::TempDir;

/// Far more than any step takes. It only keeps a failing test from hanging.
const PATIENCE: Duration = Duration::from_secs(60);
pub const HELLO: &str = r#"<epp xmlns="urn:ietf:params:xml:ns:epp-1.0"><hello/></epp>"#;
const DOMAIN: &str = "urn:ietf:params:xml:ns:domain-1.0";

pub fn command(body: &str) -> String {
    HELLO.replace("<hello/>", &format!("\n<command>{body}<clTRID>same-id</clTRID></command>\n"))
}

pub fn login(client: &str) -> String {
    command(&format!(
        "<login><clID>{client}</clID><pw>open-sesame</pw><options><version>1.0</version><lang>en</lang></options><svcs><objURI>{DOMAIN}</objURI></svcs></login>"
    ))
}

pub fn domain(verb: &str, name: &str, more: &str) -> String {
    command(&format!(
        "<{verb}><{verb} xmlns='{DOMAIN}'><name>{name}</name>{more}</{verb}></{verb}>"
    ))
}

pub fn create(name: &str) -> String {
    domain("create", name, "<authInfo><pw>rye&amp;Wheat-42-Barley</pw></authInfo>")
}

pub fn code(response: &str) -> u16 {
    let (_, quoted) = response.split_once("code=").unwrap_or_else(|| panic!("{response}"));
    quoted[1..5].parse().unwrap()
}

pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn with(self, name: &str, text: &str) -> Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), text).unwrap();
        self
    }

    pub fn with_settings(self, text: &str) -> Self {
        self.with("settings.toml", &format!("format = 1\n{text}"))
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn epp(&self, arguments: &str) -> Command {
        let mut epp = Command::new(env!("CARGO_BIN_EXE_epp"));
        epp.current_dir(&self.0).env_remove("GITHUB_WORKSPACE").stdin(Stdio::null());
        epp.args(arguments.split_whitespace());
        epp
    }

    pub fn run(&self, arguments: &str) -> Run {
        self.epp(arguments).output().unwrap().into()
    }

    /// Starts a sandbox on a free port, with the folder's settings if it has any.
    pub fn start(self, arguments: &str) -> Sandbox {
        let has_settings = self.path("settings.toml").exists();
        let settings = if has_settings { "--settings settings.toml" } else { "" };
        let mut epp = self.epp(&format!("sandbox --listen 127.0.0.1:0 {settings} {arguments}"));
        let mut child = epp.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();

        let (sender, errors) = channel();
        let stderr = BufReader::new(child.stderr.take().unwrap());
        std::thread::spawn(move || stderr.lines().try_for_each(|line| sender.send(line.unwrap())));
        let mut stdout = BufReader::new(child.stdout.take().unwrap());
        let mut address_after = |start: &str| {
            let mut line = String::new();
            stdout.read_line(&mut line).unwrap();
            let address = line.strip_prefix(start).and_then(|rest| rest.trim_end().parse().ok());
            address.unwrap_or_else(|| panic!("{line:?} {:?}", errors.recv_timeout(PATIENCE)))
        };
        let address = address_after("listening on ");
        let control = address_after("control at http://");
        Sandbox { folder: self, child, stdout, errors, address, control }
    }
}

#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        Self {
            status: output.status.code().unwrap(),
            out: String::from_utf8(output.stdout).unwrap(),
            err: String::from_utf8(output.stderr).unwrap(),
        }
    }
}

pub struct Sandbox {
    pub folder: Folder,
    child: Child,
    stdout: BufReader<ChildStdout>,
    errors: Receiver<String>,
    pub address: SocketAddr,
    pub control: SocketAddr,
}

pub fn connect(address: SocketAddr) -> TcpStream {
    let stream = TcpStream::connect(address).unwrap();
    stream.set_read_timeout(Some(PATIENCE)).unwrap();
    stream
}

pub type TlsClient = Client<StreamOwned<ClientConnection, TcpStream>>;

impl Sandbox {
    /// A client over bare TCP, which has read the greeting.
    pub fn greeted(&self) -> Client<TcpStream> {
        let mut client = Client { stream: connect(self.address) };
        assert!(client.receive().unwrap().contains("greeting"));
        client
    }

    pub fn logged_in(&self, id: &str) -> Client<TcpStream> {
        let mut client = self.greeted();
        assert_eq!(client.code(&login(id)), 1000);
        client
    }

    /// The start of a client's configuration, which trusts the certificates of that file.
    pub fn trusting(
        &self,
        file: &str,
        version: &'static rustls::SupportedProtocolVersion,
    ) -> ConfigBuilder<ClientConfig, rustls::client::WantsClientCert> {
        let mut roots = RootCertStore::empty();
        roots.add(CertificateDer::from_pem_file(self.folder.path(file)).unwrap()).unwrap();
        #[allow(deprecated, reason = "ring is the provider that the command has")]
        let provider = rustls::crypto::ring::default_provider().into();
        ClientConfig::builder_with_provider(provider)
            .with_protocol_versions(&[version])
            .unwrap()
            .with_root_certificates(roots)
    }

    /// A client over TLS that expects `name` in the certificate. It has not shaken hands yet.
    pub fn over_tls(&self, config: ClientConfig, name: &'static str) -> TlsClient {
        let connection = ClientConnection::new(config.into(), name.try_into().unwrap()).unwrap();
        Client { stream: StreamOwned::new(connection, connect(self.address)) }
    }

    /// Waits for a line on standard error that has this text.
    pub fn expect_warning(&self, text: &str) {
        let mut seen = Vec::new();
        while let Ok(line) = self.errors.recv_timeout(PATIENCE) {
            if line.contains(text) {
                return;
            }
            seen.push(line);
        }
        panic!("no `{text}` in {seen:#?}");
    }

    /// Stops it as a CI job does, and gives what it has printed after the addresses.
    #[cfg(unix)]
    pub fn stop(&mut self) -> Run {
        self.terminate();
        let mut out = String::new();
        self.stdout.read_to_string(&mut out).unwrap();
        let err = self.errors.iter().map(|line| line + "\n").collect();
        Run { status: self.wait(), out, err }
    }

    #[cfg(unix)]
    pub fn terminate(&self) {
        let kill = format!("kill {}", self.child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }

    pub fn wait(&mut self) -> i32 {
        self.child.wait().unwrap().code().unwrap()
    }
}

impl Drop for Sandbox {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

pub struct Client<S> {
    pub stream: S,
}

impl<S: Read + Write> Client<S> {
    pub fn try_receive(&mut self) -> std::io::Result<Option<String>> {
        let message = frame::read(&mut self.stream, usize::MAX)?;
        Ok(message.map(|message| String::from_utf8(message).unwrap()))
    }

    /// `None` at an orderly end.
    pub fn receive(&mut self) -> Option<String> {
        self.try_receive().unwrap()
    }

    pub fn ask(&mut self, message: &str) -> String {
        frame::write(&mut self.stream, message).unwrap();
        self.receive().unwrap()
    }

    pub fn code(&mut self, message: &str) -> u16 {
        code(&self.ask(message))
    }

    /// Asserts that a closing notice with this code and text comes, and then the end.
    pub fn expect_dismissal(&mut self, expected_code: u16, text: &str) {
        let notice = self.receive().unwrap();
        assert!(code(&notice) == expected_code && notice.contains(text), "{notice}");
        assert_eq!(self.receive(), None);
    }
}
