//! The command line.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum};
use epp_codegen::ChangeKind;
use epp_runtime::report::{nearest, one_of};
use epp_types::rules::{self, Rule};
use std::ffi::OsString;
use std::net::{Ipv4Addr, SocketAddr, ToSocketAddrs};
use std::path::PathBuf;

/// Checks and converts EPP messages, and works with their schemas.
#[derive(Parser)]
#[command(
    name = "epp",
    version,
    after_help = "\
Examples:
  epp validate messages/
  epp redact client.log
  epp sandbox -- pytest
  epp convert --to json --redact login.xml
  epp generate --out src/bindings xsd/
  epp diff old/fee-1.0.xsd new/fee-1.0.xsd

Exit status:
  0  fine
  1  an invalid message, stale output, a denied warning or a breaking change
  2  a wrong call, an unreadable path, a bad schema, or nothing to check"
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
#[command(defer = true)]
pub enum Command {
    /// Check messages against the schemas and the RFCs' prose rules
    #[command(after_help = "\
Examples:
  epp validate messages/
  epp validate --schema registry/xsd --deny-warnings --format github messages/
  epp validate --profile registry.toml --deny digest-length messages/
  epp validate --log client.log
  epp validate --allow date-time-utc - < response.xml")]
    Validate(Validate),
    /// Copy a log or a capture, with REDACTED for each secret
    #[command(
        after_help = "Examples:\n  epp redact client.log > ticket.log\n  epp redact --personal --profile registry.toml < capture.bin\n\n\
It refuses, with exit status 2, a log that may hold a secret in base64, a hex dump or the like."
    )]
    Redact(Redact),
    /// Run a registry in memory, to test a client against
    #[command(after_help = "\
Any client ID logs in with the password `open-sesame`, and the zone is `example`.

Examples:
  epp sandbox --ca-file ca.pem
  epp sandbox --plain --listen 127.0.0.1:0 --transcript session.log
  epp sandbox -- pytest
  epp sandbox --settings sandbox.toml --seed 7 --format junit --report epp.xml -- npm test

At the control port, in plain HTTP:
  GET /clock, POST /clock?advance=P5D, POST /notices?client=ID with a text, POST /reset

Exit status:
  1  a client has sent an invalid message
  2  a wrong call, bad settings, a port that is taken, or a command that cannot be run
  Otherwise it is COMMAND's, or 0 without one.")]
    Sandbox(Sandbox),
    /// Convert a message between XML and JSON
    #[command(after_help = "\
Examples:
  epp convert --to json response.xml
  epp convert --to json --lenient odd-response.xml
  epp convert --to json --schema registry/xsd response.xml
  epp convert --to xml --redact --compact login.xml")]
    Convert(Convert),
    /// Write the Rust bindings for schemas, to check them in
    #[command(after_help = "\
Examples:
  epp generate --out src/bindings xsd/
  epp generate --check --out src/bindings xsd/")]
    Generate(Generate),
    /// List what has changed between two versions of a schema, and what that breaks
    #[command(after_help = "\
Examples:
  epp diff old/fee-1.0.xsd new/fee-1.0.xsd
  epp diff --format github base/xsd/ xsd/
  epp diff --allow namespace-changes --deny old-readers-refuse --schema common/ lock-1.0.xsd lock-2.0.xsd")]
    Diff(Diff),
    /// Print a completion script for a shell
    #[command(
        after_help = "Example:\n  epp completions bash > ~/.local/share/bash-completion/completions/epp"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

// How the messages differ from the standard. A doc comment would replace the subcommand's summary.
#[derive(Args)]
pub struct Registry {
    /// Also load this schema, or a folder's *.xsd; one for a built-in namespace replaces that
    #[arg(long, value_name = "PATH")]
    pub schema: Vec<PathBuf>,
    /// A binding file for those schemas, for their secrets and commands
    #[arg(long, value_name = "FILE", requires = "schema")]
    pub bindings: Vec<PathBuf>,
    /// A registry's profile: its schemas, rules, waivers, spelling, secrets and limits
    #[arg(long, value_name = "FILE")]
    pub profile: Option<PathBuf>,
}

#[derive(Args)]
pub struct RuleChoices {
    /// Turn off a prose rule or a warning
    #[arg(long, value_name = "RULE", value_parser = rule, value_delimiter = ',')]
    pub allow: Vec<&'static Rule>,
    /// Make a rule that only warns an error
    #[arg(long, value_name = "RULE", value_parser = rule, value_delimiter = ',')]
    pub deny: Vec<&'static Rule>,
    /// Fail on warnings too
    #[arg(long)]
    pub deny_warnings: bool,
}

/// What a warning does to a run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Warnings {
    Pass,
    Fail,
}

impl RuleChoices {
    pub fn warnings(&self) -> Warnings {
        if self.deny_warnings { Warnings::Fail } else { Warnings::Pass }
    }

    /// A rule that is both allowed and denied is denied.
    pub fn apply_to(&self, profile: epp_types::Validator) -> epp_types::Validator {
        let allowing = self.allow.iter().fold(profile, |profile, rule| profile.allow(rule));
        self.deny.iter().fold(allowing, |profile, rule| profile.deny(rule))
    }
}

#[derive(Args)]
pub struct Validate {
    #[command(flatten)]
    pub registry: Registry,
    /// Take each path for a log, a capture of frames or a folder of them: check each message, and show each refusal
    #[arg(long)]
    pub log: bool,
    /// Give an XSD validator's verdict: no prose rules, and an unknown namespace is an error
    #[arg(long)]
    pub schema_only: bool,
    #[command(flatten)]
    pub rules: RuleChoices,
    /// How to report
    #[arg(long, value_enum, default_value_t = Format::Text)]
    pub format: Format,
    /// Show only what fails the run: no progress, no closing count, no mere warnings
    #[arg(long, short)]
    pub quiet: bool,
    #[command(flatten)]
    pub limits: Limits,
    /// A file, a folder (its *.xml at any depth) or - for standard input
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
}

impl Validate {
    pub fn verbosity(&self) -> Verbosity {
        if self.quiet { Verbosity::Quiet } else { Verbosity::Normal }
    }
}

/// How much a run tells.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verbosity {
    Normal,
    /// Only what fails the run.
    Quiet,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// For people, with an excerpt of the source
    Text,
    /// One line for each input or change
    Json,
    /// Annotations for GitHub Actions
    Github,
    /// SARIF 2.1.0, for code scanning
    Sarif,
    /// JUnit XML, with a test case for each input or change
    Junit,
}

#[derive(Args)]
pub struct Redact {
    #[command(flatten)]
    pub registry: Registry,
    #[command(flatten)]
    pub limits: Limits,
    /// Also replace contacts' names, addresses, phone numbers and e-mail addresses
    #[arg(long)]
    pub personal: bool,
    /// Any text, or a capture of frames; standard input if there is none
    pub path: Option<PathBuf>,
}

#[derive(Args)]
pub struct Sandbox {
    /// Where to listen; port 0 takes a free port [default: 127.0.0.1:7700, or port 0 with a command]
    #[arg(long, value_name = "ADDRESS", value_parser = address)]
    pub listen: Option<SocketAddr>,
    /// Speak bare TCP, and not TLS
    #[arg(long)]
    pub plain: bool,
    /// Write the certificate that clients must trust to this file
    #[arg(long, value_name = "PATH")]
    pub ca_file: Option<PathBuf>,
    /// A TOML file of zones, accounts, prices, objects, faults and limits
    #[arg(long, value_name = "FILE")]
    pub settings: Option<PathBuf>,
    /// The seed for random faults, prefixes and white space, in place of the settings'
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// The loopback address at which to move the clock, add a notice or reset the state
    #[arg(long, value_name = "ADDRESS", value_parser = loopback, default_value = "127.0.0.1:0")]
    pub control: SocketAddr,
    /// Write all messages, without secrets, to a file that `epp validate --log` reads
    #[arg(long, value_name = "FILE")]
    pub transcript: Option<PathBuf>,
    #[command(flatten)]
    pub rules: RuleChoices,
    /// How to report the findings about the clients' messages
    #[arg(long, value_enum, default_value_t = Format::Text)]
    pub format: Format,
    /// Write that report to a file, and keep the text for people on standard output
    #[arg(long, value_name = "FILE")]
    pub report: Option<PathBuf>,
    /// Show only the addresses, and what fails the run
    #[arg(long, short)]
    pub quiet: bool,
    /// Run this with EPP_HOST, EPP_PORT, EPP_CA_FILE and EPP_CONTROL_URL set, and stop when it ends
    #[arg(last = true, value_name = "COMMAND")]
    pub command: Vec<OsString>,
}

impl Sandbox {
    pub fn verbosity(&self) -> Verbosity {
        if self.quiet { Verbosity::Quiet } else { Verbosity::Normal }
    }
}

#[derive(Args)]
pub struct Convert {
    /// The form to write
    #[arg(long, value_enum)]
    pub to: Form,
    #[command(flatten)]
    pub registry: Registry,
    /// Take a message that breaks the schemas, and list its deviations
    #[arg(long)]
    pub lenient: bool,
    /// Write REDACTED for passwords and auth info
    #[arg(long)]
    pub redact: bool,
    /// Write on one line
    #[arg(long)]
    pub compact: bool,
    #[command(flatten)]
    pub limits: Limits,
    /// A file of XML or JSON, told by its content, or - for standard input
    pub path: PathBuf,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Form {
    Json,
    Xml,
}

#[derive(Args)]
pub struct Generate {
    /// Write nothing, and fail if the folder is not up to date
    #[arg(long)]
    pub check: bool,
    /// Write nothing, and fail, if there is a warning about a schema
    #[arg(long)]
    pub deny_warnings: bool,
    /// The folder for mod.rs and the files that it includes
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,
    /// A binding file; a given folder's bindings.toml needs no mention
    #[arg(long, value_name = "FILE")]
    pub bindings: Vec<PathBuf>,
    /// A schema, or a folder (its *.xsd at any depth)
    #[arg(required = true, value_name = "XSD")]
    pub schemas: Vec<PathBuf>,
}

#[derive(Args)]
pub struct Diff {
    /// A schema, or a folder's *.xsd, for both sides. One in a side's folder stands for its twin on the other side
    #[arg(long, value_name = "PATH")]
    pub schema: Vec<PathBuf>,
    /// A binding file for both sides, beyond a folder's bindings.toml
    #[arg(long, value_name = "FILE")]
    pub bindings: Vec<PathBuf>,
    /// Let a kind of change pass
    #[arg(long, value_name = "KIND", value_parser = kind(), value_delimiter = ',')]
    pub allow: Vec<ChangeKind>,
    /// Fail on a kind of change that passes by default
    #[arg(long, value_name = "KIND", value_parser = kind(), value_delimiter = ',')]
    pub deny: Vec<ChangeKind>,
    /// How to report
    #[arg(long, value_enum, default_value_t = Format::Text)]
    pub format: Format,
    /// The schema as it was: a file or a folder
    pub old: PathBuf,
    /// The schema as it is now
    pub new: PathBuf,
}

// A limit that is not given is the profile's, or else the default.
#[derive(Args)]
pub struct Limits {
    /// The most bytes in a message [default: 16777216]
    #[arg(long, value_name = "BYTES", help_heading = "Limits", value_parser = up_to(epp_types::Limits::MAX.size))]
    max_size: Option<usize>,
    /// The most elements inside one another [default: 64]
    #[arg(long, value_name = "N", help_heading = "Limits", value_parser = up_to(epp_types::Limits::MAX.depth))]
    max_depth: Option<usize>,
    /// The most attributes on an element [default: 128]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_attributes: Option<usize>,
    /// The most namespace declarations in force on an element [default: 256]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_namespaces: Option<usize>,
    /// The most errors to report for a message [default: 100]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_diagnostics: Option<usize>,
}

impl Limits {
    pub fn over(&self, mut limits: epp_types::Limits) -> epp_types::Limits {
        limits.size = self.max_size.unwrap_or(limits.size);
        limits.depth = self.max_depth.unwrap_or(limits.depth);
        limits.attributes = self.max_attributes.unwrap_or(limits.attributes);
        limits.namespaces = self.max_namespaces.unwrap_or(limits.namespaces);
        limits.diagnostics = self.max_diagnostics.unwrap_or(limits.diagnostics);
        limits
    }
}

fn up_to(most: usize) -> clap::builder::RangedU64ValueParser<usize> {
    clap::builder::RangedU64ValueParser::new().range(1..=most as u64)
}

/// A host and a port, or a port alone for loopback. IPv4 comes first, since some clients have no other.
fn address(text: &str) -> Result<SocketAddr, String> {
    if let Ok(port) = text.parse::<u16>() {
        return Ok((Ipv4Addr::LOCALHOST, port).into());
    }
    let found = text.to_socket_addrs().ok().and_then(|all| all.min_by_key(SocketAddr::is_ipv6));
    found.ok_or_else(|| "expected an address and a port, such as 127.0.0.1:7700".to_owned())
}

fn loopback(text: &str) -> Result<SocketAddr, String> {
    let address = address(text)?;
    if !address.ip().is_loopback() {
        return Err(
            "this port asks for no password, so it must be on loopback, such as 127.0.0.1:7701"
                .into(),
        );
    }
    Ok(address)
}

fn kind() -> impl TypedValueParser<Value = ChangeKind> {
    let kinds = || ChangeKind::ALL.iter().copied();
    PossibleValuesParser::new(kinds().map(ChangeKind::name)).try_map(move |name| {
        kinds().find(|kind| kind.name() == name).ok_or("there is no such kind")
    })
}

fn rule(name: &str) -> Result<&'static Rule, String> {
    let names = || rules::all().filter(|rule| rules::can_allow(rule)).map(Rule::name);
    match (rules::find(name), nearest(name, names())) {
        (Some(rule), _) if rules::can_allow(rule) => Ok(rule),
        (Some(_), _) => Err("this rule is the schemas' own, and always applies".to_owned()),
        (None, Some(near)) => Err(format!("there is no such rule; did you mean `{near}`?")),
        (None, None) => {
            Err(format!("there is no such rule; expected {}", one_of(names().map(str::to_owned))))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_control_port_is_refused_anywhere_but_on_loopback() {
        let parse = |address| Arguments::try_parse_from(["epp", "sandbox", "--control", address]);
        for address in ["7701", "127.0.0.1:0", "[::1]:0"] {
            assert!(parse(address).is_ok(), "{address}");
        }
        for address in ["0.0.0.0:0", "[::]:0", "192.0.2.1:7701"] {
            let error = parse(address).err().unwrap().to_string();
            assert!(error.contains("must be on loopback"), "{error}");
        }
    }
}
