//! An async client that pipelines: it sends its commands before it reads their responses.
//!
//! Start the example `server`, then `cargo run --example session -- ADDRESS`.

use epp_types::{Client, Command, CommandOutcome, Logout, Validator, domain, frame, secdns};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio_util::{bytes::BytesMut, codec::Decoder};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// A real program has a TLS stream here.
struct Link {
    stream: TcpStream,
    /// What has been read, and is not yet a whole frame.
    buffer: BytesMut,
}

impl Link {
    async fn connect(address: &str) -> Result<Self> {
        Ok(Self { stream: TcpStream::connect(address).await?, buffer: BytesMut::new() })
    }

    async fn send<T>(&mut self, (xml, pending): (String, T)) -> Result<T> {
        self.stream.write_all(&frame::encode(xml)?).await?;
        Ok(pending)
    }

    async fn receive(&mut self) -> Result<BytesMut> {
        loop {
            if let Some(message) = frame::Codec::default().decode(&mut self.buffer)? {
                return Ok(message);
            }
            if self.stream.read_buf(&mut self.buffer).await? == 0 {
                return Err("the server has hung up".into());
            }
        }
    }
}

/// Registers a name, and says what became of each command.
///
/// # Errors
///
/// If the connection or the login fails, or the name is invalid.
pub async fn register(address: &str, name: &str) -> Result<Vec<String>> {
    let mut link = Link::connect(address).await?;
    let mut client = Client::new(Validator::new(), link.receive().await?)?;
    let id = "shop".parse()?;
    let password = "open-sesame".parse()?;
    let login = client.login(id, password, &[domain::NAMESPACE], &[secdns::NAMESPACE])?;
    let login = link.send(login).await?;
    client.receive(&login, link.receive().await?)?;

    let check = client.send(Command::new(domain::Check::new([name.parse()?])))?;
    let create = domain::Create::new(name.parse()?, domain::AuthInfo::unset());
    let create = client.send(Command::new(create))?;
    let logout = client.send(Command::new(Logout))?;
    // `map` gives the replies one type, so that they wait in one queue.
    let queue = [
        link.send(check).await?.map(|data| format!("available: {}", data.cds[0].is_available())),
        link.send(create).await?.map(|data| format!("created: {}", data.name)),
        link.send(logout).await?.map(|()| "logged out".to_owned()),
    ];

    let mut outcomes = Vec::new();
    for pending in queue {
        let Ok(answer) = link.receive().await else { break };
        outcomes.push(match client.outcome(&pending, answer) {
            CommandOutcome::Done(reply) => {
                reply.data.unwrap_or_else(|| "done, without data".into())
            }
            CommandOutcome::ActionPending(reply) => {
                format!("under review as {}", reply.response.tr_ids.sv_trid)
            }
            CommandOutcome::Refused(failure) => format!("refused: {failure}"),
            CommandOutcome::InDoubt(error) => format!("no usable answer: {error}"),
        });
    }
    outcomes.extend(client.in_doubt().map(|id| format!("in doubt: {id}")));
    Ok(outcomes)
}

fn main() -> Result<()> {
    let address = std::env::args().nth(1).ok_or("give the server's address")?;
    let runtime = tokio::runtime::Builder::new_current_thread().enable_io().build()?;
    println!("{}", runtime.block_on(register(&address, "bakery.example"))?.join("\n"));
    Ok(())
}
