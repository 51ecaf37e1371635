//! A client that writes its XML by hand, so that these tests do not rest on our own client.
//!
//! The prefixes `d`, `h`, `c`, `sec`, `rgp`, `fee`, `launch` and `login` are declared.

use epp_sandbox::{Connection, Exchange, Sandbox, Settings};
use epp_types::xsd::RawElement;
use epp_types::{Greeting, Message, Response, Validator};
use std::time::{Duration, SystemTime};

/// The clock stands at 2030-01-31T09:00:00Z.
pub const START: u64 = 1_896_080_400;
pub const PASSWORD: &str = "Rye-and-wheat-42-barley";

const PREFIXES: &str = r#"xmlns="urn:ietf:params:xml:ns:epp-1.0"
    xmlns:d="urn:ietf:params:xml:ns:domain-1.0" xmlns:h="urn:ietf:params:xml:ns:host-1.0"
    xmlns:c="urn:ietf:params:xml:ns:contact-1.0" xmlns:sec="urn:ietf:params:xml:ns:secDNS-1.1"
    xmlns:rgp="urn:ietf:params:xml:ns:rgp-1.0" xmlns:fee="urn:ietf:params:xml:ns:epp:fee-1.0"
    xmlns:launch="urn:ietf:params:xml:ns:launch-1.0"
    xmlns:login="urn:ietf:params:xml:ns:epp:loginSec-1.0""#;

pub fn settings(keys: &str) -> Settings {
    format!("format = 1\n{keys}").parse().unwrap()
}

pub fn start() -> SystemTime {
    SystemTime::UNIX_EPOCH + Duration::from_secs(START)
}

pub fn sandbox(keys: &str) -> Sandbox {
    Sandbox::new(settings(keys), start).unwrap()
}

pub fn pass_days(sandbox: &Sandbox, days: u64) {
    sandbox.advance(Duration::from_hours(24 * days)).unwrap();
}

pub fn balance(sandbox: &Sandbox, client: &str) -> String {
    sandbox.balance(client).unwrap().to_string()
}

pub fn command(body: &str) -> String {
    format!("<epp {PREFIXES}><command>{body}<clTRID>test-1</clTRID></command></epp>")
}

pub struct Registrar {
    pub connection: Connection,
    pub greeting: Greeting,
    profile: Validator,
    /// All that the registry has sent.
    pub received: Vec<String>,
}

impl Registrar {
    pub fn connect(mut connection: Connection) -> Self {
        let xml = connection.greet().message.unwrap();
        let Ok(Message::Greeting(greeting)) = Message::from_xml(&xml) else { panic!("{xml}") };
        Self { connection, greeting, profile: Settings::default().profile, received: vec![xml] }
    }

    /// Logs in with every service.
    pub fn new(sandbox: &Sandbox, client: &str) -> Self {
        Self::with_extensions(sandbox, client, |_| true)
    }

    pub fn with_extensions(sandbox: &Sandbox, client: &str, wants: impl Fn(&str) -> bool) -> Self {
        let mut registrar = Self::connect(sandbox.connect());
        let login = registrar.login(client, "<pw>open-sesame</pw>", wants);
        registrar.send(&login).has_code(1000);
        registrar
    }

    pub fn login(&self, client: &str, passwords: &str, wants: impl Fn(&str) -> bool) -> String {
        let menu = &self.greeting.svc_menu;
        let objects = menu.obj_uris.iter().map(|uri| format!("<objURI>{uri}</objURI>"));
        let wanted = menu.ext_uris.iter().filter(|uri| wants(uri.as_str()));
        let mut extensions: String = wanted.map(|uri| format!("<extURI>{uri}</extURI>")).collect();
        if !extensions.is_empty() {
            extensions = format!("<svcExtension>{extensions}</svcExtension>");
        }
        format!(
            "<login><clID>{client}</clID>{passwords}<options><version>1.0</version><lang>en</lang>\
             </options><svcs>{}{extensions}</svcs></login>",
            objects.collect::<String>()
        )
    }

    pub fn exchange(&mut self, body: &str) -> Exchange {
        self.connection.receive(command(body).as_bytes())
    }

    #[track_caller]
    pub fn send(&mut self, body: &str) -> Answer {
        self.send_message(&command(body))
    }

    /// Every response must be without a finding, warnings too.
    #[track_caller]
    pub fn send_message(&mut self, message: &str) -> Answer {
        let exchange = self.connection.receive(message.as_bytes());
        let Some(xml) = exchange.message.clone() else { panic!("{exchange}") };
        let report = self.profile.validate(&xml);
        assert!(report.diagnostics().is_empty(), "{report:?}\n{xml}");
        let Ok(Message::Response(response)) = self.profile.read(&xml) else { panic!("{xml}") };
        self.received.push(xml.clone());
        Answer { root: RawElement::from_xml(&xml).unwrap(), xml, response }
    }

    /// A command on one object. `more` follows its name, and `extension` is wrapped if there is one.
    #[track_caller]
    pub fn on(
        &mut self,
        prefix: &str,
        verb: &str,
        name: &str,
        more: &str,
        extension: &str,
    ) -> Answer {
        self.send(&body(prefix, verb, name, more, extension))
    }

    #[track_caller]
    pub fn domain(&mut self, verb: &str, name: &str, more: &str) -> Answer {
        self.on("d", verb, name, more, "")
    }

    #[track_caller]
    pub fn host(&mut self, verb: &str, name: &str, more: &str) -> Answer {
        self.on("h", verb, name, more, "")
    }

    #[track_caller]
    pub fn contact(&mut self, verb: &str, id: &str, more: &str) -> Answer {
        self.on("c", verb, id, more, "")
    }

    /// Creates a domain with [`PASSWORD`].
    #[track_caller]
    pub fn create_domain(&mut self, name: &str, more: &str) -> Answer {
        self.domain("create", name, &format!("{more}{}", auth_info("d", PASSWORD)))
    }

    #[track_caller]
    pub fn create_contact(&mut self, id: &str) -> Answer {
        let fields = format!(
            "<c:postalInfo type='int'><c:name>Front desk</c:name><c:addr><c:city>Town</c:city>\
             <c:cc>GB</c:cc></c:addr></c:postalInfo><c:email>desk@bakery.example</c:email>{}",
            auth_info("c", PASSWORD)
        );
        self.contact("create", id, &fields)
    }

    #[track_caller]
    pub fn renew(&mut self, name: &str, expiry: &str, period: u8) -> Answer {
        self.domain(
            "renew",
            name,
            &format!("<d:curExpDate>{expiry}</d:curExpDate>{}", years(period)),
        )
    }

    /// Takes the first notice off the queue.
    #[track_caller]
    pub fn take_notice(&mut self) -> Answer {
        let notice = self.send("<poll op='req'/>").has_code(1301);
        let id = &notice.response.msg_q.as_ref().unwrap().id;
        self.send(&format!("<poll op='ack' msgID='{id}'/>")).has_code(1000);
        notice
    }

    #[track_caller]
    pub fn assert_no_notice(&mut self) {
        self.send("<poll op='req'/>").has_code(1300);
    }
}

/// `verb` is such as `info`, or `transfer request`.
pub fn body(prefix: &str, verb: &str, name: &str, more: &str, extension: &str) -> String {
    let (verb, op) = verb
        .split_once(' ')
        .map_or((verb, String::new()), |(verb, op)| (verb, format!(" op='{op}'")));
    let key = if prefix == "c" { "id" } else { "name" };
    let extension = if extension.is_empty() {
        String::new()
    } else {
        format!("<extension>{extension}</extension>")
    };
    format!(
        "<{verb}{op}><{prefix}:{verb}><{prefix}:{key}>{name}</{prefix}:{key}>{more}</{prefix}:{verb}>\
         </{verb}>{extension}"
    )
}

pub fn auth_info(prefix: &str, password: &str) -> String {
    format!("<{prefix}:authInfo><{prefix}:pw>{password}</{prefix}:pw></{prefix}:authInfo>")
}

pub fn years(count: u8) -> String {
    format!("<d:period unit='y'>{count}</d:period>")
}

pub fn host_objects(name: &str) -> String {
    format!("<d:ns><d:hostObj>{name}</d:hostObj></d:ns>")
}

pub struct Answer {
    pub xml: String,
    pub response: Response,
    root: RawElement,
}

impl Answer {
    pub fn code(&self) -> u16 {
        self.response.code().code()
    }

    #[track_caller]
    pub fn has_code(self, code: u16) -> Self {
        assert_eq!(self.code(), code, "{}", self.xml);
        self
    }

    /// The text of each element with this local name. `name@attribute` gives that attribute.
    pub fn all(&self, wanted: &str) -> Vec<String> {
        let mut values = Vec::new();
        collect(&self.root, wanted, &mut values);
        values
    }

    /// Asserts all the values, with a space between them.
    #[track_caller]
    pub fn has(self, wanted: &str, values: &str) -> Self {
        assert_eq!(self.all(wanted).join(" "), values, "{wanted} in {}", self.xml);
        self
    }

    #[track_caller]
    pub fn lacks(self, wanted: &str) -> Self {
        assert!(self.all(wanted).is_empty(), "{wanted} in {}", self.xml);
        self
    }
}

fn collect(element: &RawElement, wanted: &str, values: &mut Vec<String>) {
    match wanted.split_once('@') {
        Some((name, attribute)) if name == element.name() => {
            values.extend(element.attribute(attribute).map(str::to_owned));
        }
        None if wanted == element.name() => values.push(element.text().to_string()),
        _ => {}
    }
    element.children().for_each(|child| collect(child, wanted, values));
}
