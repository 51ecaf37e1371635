//! Whole messages: reading and writing them, their JSON, their result codes and their frames.

pub mod element;
pub mod essentials;
pub mod frame;
pub mod ids;
#[cfg(feature = "json")]
pub mod json;
pub mod lenient;
pub mod result_code;
pub mod unreadable;
pub mod writer;

use crate::{Error, Greeting, Message, Report, Response, Validator, Writer, Xml, epp};

impl Message {
    /// Reads a message, checked against the schemas. Elements of unknown namespaces are kept raw.
    ///
    /// The prose rules do not apply: use [`check`](Self::check), or [`Validator::read`].
    ///
    /// ```
    /// use epp_types::Message;
    /// use epp_types::epp::{Action, Delete};
    ///
    /// let message = Message::from_xml(r#"<epp xmlns="urn:ietf:params:xml:ns:epp-1.0"><command><delete>
    ///   <delete xmlns="urn:ietf:params:xml:ns:domain-1.0"><name>bakery.example</name></delete>
    /// </delete></command></epp>"#)?;
    /// assert!(message.to_xml()?.contains("<domain:name>bakery.example</domain:name>"));
    ///
    /// let Message::Command(command) = message else { panic!() };
    /// let Action::Delete(Delete::Domain(delete)) = command.action else { panic!() };
    /// assert_eq!(delete.name, "bakery.example");
    ///
    /// let error = Message::from_xml("<epp").unwrap_err();
    /// assert_eq!(error.first().rule(), "xml-syntax");
    /// # Ok::<(), epp_types::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The input is not well formed, breaks a schema or is past a limit. The error displays the
    /// first fault, and its report has them all.
    pub fn from_xml(input: impl AsRef<[u8]>) -> Result<Self, Error> {
        Xml::from_xml(input)
    }

    /// Writes the message on one line, checked against the schemas and the prose rules.
    ///
    /// # Errors
    ///
    /// It breaks a schema or a rule. The error's report has each fault.
    pub fn to_xml(&self) -> Result<String, Error> {
        Xml::to_xml(self)
    }

    /// Writes the message unchecked, with `REDACTED` for each secret: for a log.
    #[deprecated(note = "use `Writer::write_redacted`")]
    pub fn to_redacted_xml(&self) -> String {
        Writer::new().write_redacted(self)
    }

    /// Every error and warning that the schemas and the prose rules find in it.
    pub fn check(&self) -> Report {
        Xml::check(self)
    }
}

impl Greeting {
    /// Writes the greeting as a message, checked against the schemas and the prose rules.
    ///
    /// # Errors
    ///
    /// It breaks a schema or a rule. The error's report has each fault.
    pub fn to_xml(&self) -> Result<String, Error> {
        Validator::new().write_part("greeting", self)
    }

    /// Writes the greeting as a message, as a registry of this profile does.
    ///
    /// # Errors
    ///
    /// It breaks a schema or a rule of the profile.
    #[deprecated(note = "use `Server::greet`, or `Writer::with_validator` and `write`")]
    pub fn to_xml_with(&self, profile: &Validator) -> Result<String, Error> {
        profile.write_part("greeting", self)
    }

    /// Whether it offers this namespace, as an object or as an extension.
    pub fn offers(&self, namespace: &str) -> bool {
        self.svc_menu
            .obj_uris
            .iter()
            .chain(&self.svc_menu.ext_uris)
            .any(|offered| offered == namespace)
    }
}

impl From<Greeting> for Message {
    fn from(greeting: Greeting) -> Self {
        Self::Greeting(greeting)
    }
}

impl From<epp::Command> for Message {
    fn from(command: epp::Command) -> Self {
        Self::Command(command)
    }
}

impl From<Response> for Message {
    fn from(response: Response) -> Self {
        Self::Response(response)
    }
}
