//! What a command costs the sandbox with 10,000 and with 1,000,000 domains, and a domain's memory.

use epp_benches::memory;
use epp_sandbox::{Connection, Sandbox, Settings};
use std::time::{Duration, Instant, SystemTime};

const SIZES: [usize; 2] = [10_000, 1_000_000];
const ROUNDS: usize = 15;
const COMMANDS_IN_ROUND: usize = 2000;

/// A job's commands on the domain of a number. Together they leave the registry as it was.
struct Job {
    name: &'static str,
    commands: fn(usize) -> Vec<String>,
}

const JOBS: [Job; 5] = [
    Job { name: "check", commands: |number| vec![domain("check", &name(number), "")] },
    Job { name: "info", commands: |number| vec![domain("info", &name(number), "")] },
    Job {
        name: "update",
        commands: |number| {
            let hold = |part| format!("<d:{part}><d:status s='clientHold'/></d:{part}>");
            ["add", "rem"].map(|part| domain("update", &name(number), &hold(part))).into()
        },
    },
    Job {
        name: "create and delete",
        commands: |number| {
            let new_name = format!("new-{}", name(number));
            vec![create(&new_name), domain("delete", &new_name, "")]
        },
    },
    Job {
        name: "rename the host of all domains",
        commands: |_| vec![rename("ns1", "ns3"), rename("ns3", "ns1")],
    },
];

fn name(number: usize) -> String {
    format!("bakery-{number}.example")
}

fn command(body: &str) -> String {
    format!(
        "<epp xmlns='urn:ietf:params:xml:ns:epp-1.0' xmlns:d='urn:ietf:params:xml:ns:domain-1.0' \
         xmlns:h='urn:ietf:params:xml:ns:host-1.0'><command>{body}</command></epp>"
    )
}

fn domain(verb: &str, name: &str, fields: &str) -> String {
    command(&format!("<{verb}><d:{verb}><d:name>{name}</d:name>{fields}</d:{verb}></{verb}>"))
}

fn create(name: &str) -> String {
    let fields = "<d:ns><d:hostObj>ns1.hosting.test</d:hostObj><d:hostObj>ns2.hosting.test</d:hostObj>\
        </d:ns><d:registrant>baker-1</d:registrant><d:authInfo><d:pw>Rye-and-wheat-42</d:pw></d:authInfo>";
    domain("create", name, fields)
}

fn rename(old: &str, new: &str) -> String {
    command(&format!(
        "<update><h:update><h:name>{old}.hosting.test</h:name>\
         <h:chg><h:name>{new}.hosting.test</h:name></h:chg></h:update></update>"
    ))
}

fn succeed(connection: &mut Connection, command: &str) {
    let exchange = connection.receive(command.as_bytes());
    assert!(
        exchange.message.as_ref().is_some_and(|xml| xml.contains("code=\"1000\"")),
        "{exchange}"
    );
}

/// A session with a registry of `size` domains, each with two name servers and a registrant.
fn fill(size: usize) -> Connection {
    let settings: Settings = "format = 1
        contact = [{ id = 'baker-1', sponsor = 'shop' }]
        host = [{ name = 'ns1.hosting.test', sponsor = 'shop' }, { name = 'ns2.hosting.test', sponsor = 'shop' }]"
        .parse()
        .expect("the settings are valid");
    let mut connection = Sandbox::new(settings, SystemTime::now).expect("it starts").connect();
    let login = "<login><clID>shop</clID><pw>open-sesame</pw><options><version>1.0</version><lang>en</lang>\
        </options><svcs><objURI>urn:ietf:params:xml:ns:domain-1.0</objURI>\
        <objURI>urn:ietf:params:xml:ns:host-1.0</objURI></svcs></login>";
    succeed(&mut connection, &command(login));

    let usage = memory::measure(|| {
        (0..size).for_each(|number| succeed(&mut connection, &create(&name(number))));
    });
    println!("{size} domains: {} bytes of heap for each, at the peak", usage.peak / size);
    connection
}

/// The time of one command, over domains that lie all over the registry.
fn time(job: &Job, connection: &mut Connection, size: usize, round: usize) -> Duration {
    let numbers =
        (0..COMMANDS_IN_ROUND).map(|index| (round * COMMANDS_IN_ROUND + index) * 7919 % size);
    let commands: Vec<_> = numbers.flat_map(job.commands).collect();
    let start = Instant::now();
    commands.iter().for_each(|command| succeed(connection, command));
    start.elapsed().div_f64(commands.len() as f64)
}

fn main() {
    let mut connections = SIZES.map(fill);
    println!("\n| Command | 10,000 domains | 1,000,000 domains | Ratio |\n|---|---|---|---|");
    for job in &JOBS {
        // The sizes take turns, and each keeps its best round.
        let mut best = [Duration::MAX; 2];
        for round in 0..ROUNDS {
            for (index, size) in SIZES.into_iter().enumerate() {
                best[index] = best[index].min(time(job, &mut connections[index], size, round));
            }
        }
        let [small, large] = best;
        let ratio = large.div_duration_f64(small);
        println!("| {} | {small:.1?} | {large:.1?} | {ratio:.2} |", job.name);
    }
}
