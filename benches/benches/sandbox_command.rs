//! `epp sandbox` over TLS: how soon it listens, and whether many sessions at once lose anything.
//!
//! It builds the command with the release profile, unless `EPP` names a binary.

use epp_benches::root;
use epp_types::{Client, Command, Validator, domain, eppcom::Label, frame};
use rustls::pki_types::{CertificateDer, pem::PemObject};
use rustls::{ClientConfig, ClientConnection, RootCertStore, StreamOwned};
use std::collections::HashSet;
use std::io::{BufRead, BufReader, Read};
use std::net::{SocketAddr, TcpStream};
use std::path::{Path, PathBuf};
use std::process::{self, Child, ChildStdout, Stdio};
use std::sync::{Arc, Barrier};
use std::time::{Duration, Instant};

const STARTS: usize = 51;
const SESSIONS: usize = 200;
const DOMAINS_EACH: usize = 25;

type Fallible<T> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

fn main() -> Fallible<()> {
    let epp = std::env::var_os("EPP").map_or_else(build, |path| Ok(path.into()))?;
    let folder = tempfile::tempdir()?;
    start_time(&epp, folder.path())?;
    sessions_at_once(&epp, folder.path())
}

fn build() -> Fallible<PathBuf> {
    let target = root().join("target");
    let mut cargo = process::Command::new(env!("CARGO"));
    cargo.current_dir(root()).args(["build", "--release", "--package", "epp-cli", "--target-dir"]);
    assert!(cargo.arg(&target).status()?.success(), "the command builds");
    Ok(target.join("release/epp"))
}

fn start_time(epp: &Path, folder: &Path) -> Fallible<()> {
    let mut times = Vec::new();
    for _ in 0..STARTS {
        let start = Instant::now();
        let _sandbox = Sandbox::start(epp, folder)?;
        times.push(start.elapsed());
    }
    times.sort();
    let milliseconds = |time: Duration| time.as_secs_f64() * 1000.0;
    println!(
        "\nFrom its start to `listening on`, with new keys: {:.1} ms (the slowest of {STARTS}: {:.1} ms)",
        milliseconds(times[STARTS / 2]),
        milliseconds(times[STARTS - 1]),
    );
    Ok(())
}

fn sessions_at_once(epp: &Path, folder: &Path) -> Fallible<()> {
    let mut sandbox = Sandbox::start(epp, folder)?;
    let mut roots = RootCertStore::empty();
    roots.add(CertificateDer::from_pem_file(folder.join("ca.pem"))?)?;
    #[allow(deprecated, reason = "ring is the provider that the command has")]
    let provider = rustls::crypto::ring::default_provider().into();
    let builder =
        ClientConfig::builder_with_provider(provider).with_safe_default_protocol_versions()?;
    let tls = Arc::new(builder.with_root_certificates(roots).with_no_client_auth());

    let all_logged_in = Barrier::new(SESSIONS);
    let address = sandbox.address;
    let start = Instant::now();
    let roids = std::thread::scope(|scope| {
        let spawn = |number| {
            let session = Session::open(address, Arc::clone(&tls));
            let all_logged_in = &all_logged_in;
            scope.spawn(move || {
                let session = session.and_then(|stream| Session::log_in(stream, number));
                all_logged_in.wait();
                session?.create_and_read_back(number)
            })
        };
        let threads: Vec<_> = (0..SESSIONS).map(spawn).collect();
        let outcomes = threads.into_iter().map(|thread| thread.join().expect("no session panics"));
        outcomes.collect::<Fallible<Vec<_>>>()
    })?;
    let seconds = start.elapsed().as_secs_f64();
    let distinct: HashSet<_> = roids.iter().flatten().collect();
    assert_eq!(distinct.len(), SESSIONS * DOMAINS_EACH, "each domain has a ROID of its own");

    let commands = SESSIONS * (1 + 2 * DOMAINS_EACH);
    let printed = sandbox.stop()?;
    assert_eq!(printed.matches(": 1000 ").count(), commands, "each command has its line");
    assert!(printed.ends_with(&format!("{commands} messages checked: {commands} valid\n")));
    let transcript = std::fs::read_to_string(folder.join("transcript.log"))?;
    assert_eq!(transcript.matches(" from client\n").count(), commands);
    assert_eq!(transcript.matches(" from server\n").count(), commands + SESSIONS);
    println!(
        "{SESSIONS} sessions at once: {commands} commands, {:.0} a second; no response, domain, line or \
         entry of the transcript is lost",
        commands as f64 / seconds
    );
    Ok(())
}

struct Sandbox {
    child: Child,
    stdout: BufReader<ChildStdout>,
    address: SocketAddr,
}

impl Sandbox {
    fn start(epp: &Path, folder: &Path) -> Fallible<Self> {
        let mut child = process::Command::new(epp)
            .current_dir(folder)
            .args(["sandbox", "--listen", "127.0.0.1:0", "--ca-file", "ca.pem"])
            .args(["--transcript", "transcript.log"])
            .stdout(Stdio::piped())
            .spawn()?;
        let mut stdout = BufReader::new(child.stdout.take().ok_or("its output is piped")?);
        let mut line = String::new();
        stdout.read_line(&mut line)?;
        let address = line.trim_end().strip_prefix("listening on ").ok_or("it listens")?.parse()?;
        Ok(Self { child, stdout, address })
    }

    /// Ends it with a signal, and gives what it has printed.
    fn stop(&mut self) -> Fallible<String> {
        process::Command::new("sh").args(["-c", &format!("kill {}", self.child.id())]).status()?;
        let mut printed = String::new();
        self.stdout.read_to_string(&mut printed)?;
        Ok(printed)
    }
}

impl Drop for Sandbox {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

type Stream = StreamOwned<ClientConnection, TcpStream>;

struct Session {
    stream: Stream,
    client: Client,
}

impl Session {
    fn open(address: SocketAddr, tls: Arc<ClientConfig>) -> Fallible<Stream> {
        let socket = TcpStream::connect(address)?;
        socket.set_nodelay(true)?;
        Ok(StreamOwned::new(ClientConnection::new(tls, "localhost".try_into()?)?, socket))
    }

    fn log_in(mut stream: Stream, number: usize) -> Fallible<Self> {
        let mut client = Client::new(Validator::new(), receive(&mut stream)?)?;
        let id = format!("shop-{number}").parse()?;
        let (xml, login) = client.login(id, "open-sesame".parse()?, &[domain::NAMESPACE], &[])?;
        frame::write(&mut stream, xml)?;
        client.receive(&login, receive(&mut stream)?)?;
        Ok(Self { stream, client })
    }

    /// Gives the ROIDs. The client refuses a response that is not its command's.
    fn create_and_read_back(self, number: usize) -> Fallible<Vec<String>> {
        let Self { mut stream, mut client } = self;
        let name = |index: usize| format!("loaf-{number}-{index}.example").parse::<Label>();
        for index in 0..DOMAINS_EACH {
            let auth_info = domain::AuthInfo::password("rye&Wheat-42-Barley")?;
            let (xml, create) =
                client.send(Command::new(domain::Create::new(name(index)?, auth_info)))?;
            frame::write(&mut stream, xml)?;
            client.receive(&create, receive(&mut stream)?)?;
        }
        let mut roids = Vec::new();
        for index in 0..DOMAINS_EACH {
            let info = domain::Info::new(name(index)?.into());
            let (xml, pending) = client.send(Command::new(info))?;
            frame::write(&mut stream, xml)?;
            let found = client.receive(&pending, receive(&mut stream)?)?.into_data()?;
            assert_eq!(found.cl_id.as_str(), format!("shop-{number}"));
            roids.push(found.roid.to_string());
        }
        Ok(roids)
    }
}

fn receive(stream: &mut Stream) -> Fallible<Vec<u8>> {
    Ok(frame::read(stream, usize::MAX)?.ok_or("the sandbox has closed the connection")?)
}
