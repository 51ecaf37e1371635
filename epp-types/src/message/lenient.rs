//! Reading what registries really send.

use crate::epp::{MsgQ, TrId};
use crate::message::element;
use crate::message::essentials::Essentials;
use crate::profile::{Checking, Reading};
use crate::xsd::RawElement;
use crate::{
    Deviation, Error, Message, Response, ResultCode, Validator, Writer, Xml, eppcom, rules,
};
use epp_runtime::bind::{self, Global, Partial};
use epp_runtime::document::Document;
use epp_runtime::values::leniently;
use epp_runtime::writer::{Setup, Written};
use serde::de::{self, IntoDeserializer, value::MapAccessDeserializer};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::fmt;

/// A message that may break its schemas, typed as far as it can be, with its deviations.
///
/// Values past their facets and unknown enumeration values stay typed. A missing text is taken for
/// empty. A payload that lacks another required part becomes a raw element. Content that the types
/// cannot hold is in a [`Deviation`], with its text.
///
/// Ordinary writing refuses such values; [`Writer::write_as_received`] writes them as they came.
///
/// ```
/// use epp_types::Lenient;
///
/// let reply = Lenient::from_xml(r#"<epp xmlns="urn:ietf:params:xml:ns:epp-1.0"><response>
///     <result code="1999"><msg>Done</msg></result><trID><svTRID>7</svTRID></trID>
/// </response></epp>"#)?;
/// assert!(reply.result_code().is_some_and(|code| code.is_success()));
/// assert_eq!(reply.sv_trid().map(|id| id.as_str()), Some("7"));
/// assert_eq!(reply.deviations().len(), 2);
/// # Ok::<(), epp_types::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Lenient {
    pub(crate) value: Result<Message, RawElement>,
    pub(crate) essentials: Essentials,
    pub(crate) deviations: Vec<Deviation>,
}

impl Lenient {
    /// For a response that cannot be read without a guess: an empty root, and its text in a deviation.
    pub(crate) fn damaged(input: &[u8], error: &Error) -> Option<Self> {
        if ![rules::XML_SYNTAX.name(), rules::ENCODING.name()].contains(&error.first().rule()) {
            return None;
        }
        let text = epp_runtime::xml::decode_lossy(input);
        Some(Self {
            value: Err(RawElement::new(crate::epp::NAMESPACE, Message::element().name).ok()?),
            essentials: Essentials::of_damaged(&text)?,
            deviations: vec![Deviation::unreadable(error.first().clone(), text.into_owned())],
        })
    }

    /// Reads a message leniently. Damage whose meaning is clear, such as a bare `&`, is a deviation.
    ///
    /// Where it is not clear, a whole response still gives its code and its IDs, with an empty root
    /// for its message.
    ///
    /// # Errors
    ///
    /// Any other input that is not well formed, and input past a limit.
    pub fn from_xml(input: impl AsRef<[u8]>) -> Result<Self, Error> {
        Validator::new().read_lenient(input)
    }

    /// The message.
    ///
    /// # Errors
    ///
    /// Not even the envelope can be typed. The error is the root element.
    pub fn message(&self) -> Result<&Message, &RawElement> {
        self.value.as_ref()
    }

    /// As [`message`](Self::message), by value.
    ///
    /// # Errors
    ///
    /// Not even the envelope can be typed. The error is the root element.
    pub fn into_message(self) -> Result<Message, Box<RawElement>> {
        self.value.map_err(Box::new)
    }

    /// The message, if it is a response.
    pub fn response(&self) -> Option<&Response> {
        if let Ok(Message::Response(response)) = &self.value { Some(response) } else { None }
    }

    /// The response's data or extension of this type, if it is there and has its required parts.
    ///
    /// A type from your own schemas is read leniently too; the raw element stays in the response.
    /// If that would lose a part for which this message has no deviation, there is no value: use
    /// [`find_with_deviations`](Self::find_with_deviations).
    pub fn find<T: Xml>(&self) -> Option<T> {
        element::unless_lost(self.partial()?, &self.deviations).ok()
    }

    /// As [`find`](Self::find), but it gives the value even if a part is left out. The deviations
    /// beside it have the text of each such part.
    pub fn find_with_deviations<T: Xml>(&self) -> Option<(T, Vec<Deviation>)> {
        self.partial()?.typed().ok()
    }

    fn partial<T: Xml>(&self) -> Option<Partial<T>> {
        let response = self.response()?;
        element::find_leniently(&response.data)
            .or_else(|| element::find_leniently(&response.extensions))?
            .ok()
    }

    /// How the message departs from its schemas; nothing if it is valid.
    pub fn deviations(&self) -> &[Deviation] {
        &self.deviations
    }

    /// The code of the first failure, or else of the success, if the XML has one.
    pub fn result_code(&self) -> Option<ResultCode> {
        self.essentials.code
    }

    /// The ID of the queue's message, if the XML has one.
    pub fn message_id(&self) -> Option<&eppcom::MinToken> {
        self.essentials.message_id.as_ref()
    }

    /// The client's transaction ID, if the XML has one.
    pub fn cl_trid(&self) -> Option<&TrId> {
        self.essentials.cl_trid.as_ref()
    }

    /// The server's transaction ID, if the XML has one.
    pub fn sv_trid(&self) -> Option<&TrId> {
        self.essentials.sv_trid.as_ref()
    }

    /// A response with nothing but this one's code and IDs, if it has a code.
    pub(crate) fn outline(&self) -> Option<Response> {
        let mut response = Response::from(self.result_code().filter(|code| code.code() != 0)?);
        response.tr_ids.sv_trid = self.sv_trid().cloned().unwrap_or(response.tr_ids.sv_trid);
        response.tr_ids.cl_trid = self.cl_trid().cloned();
        // The count is lost, but at least this message waits.
        response.msg_q = self.message_id().map(|id| MsgQ::new(1, id.clone()));
        Some(response)
    }

    /// A copy with `REDACTED` for each secret, in its deviations too.
    ///
    /// # Errors
    ///
    /// It does not fail. The `Result` is kept for the programs that expect it.
    pub fn redacted(&self) -> Result<Self, Error> {
        Validator::new().redact_lenient(self)
    }
}

/// A message that has no deviations.
impl From<Message> for Lenient {
    fn from(message: Message) -> Self {
        Self {
            essentials: Essentials::of_message(&message),
            value: Ok(message),
            deviations: Vec::new(),
        }
    }
}

impl Validator {
    /// As [`Lenient::from_xml`], under this validator's profile. No prose rule applies.
    ///
    /// # Errors
    ///
    /// As [`Lenient::from_xml`].
    pub fn read_lenient(&self, input: impl AsRef<[u8]>) -> Result<Lenient, Error> {
        let input = input.as_ref();
        let mut essentials = Essentials::default();
        let look = |document: &Document<'_>, _: &mut _| {
            essentials = document.root().map(Essentials::of).unwrap_or_default()
        };
        match self.load(input, Reading::Lenient, look) {
            Ok(Partial { value, deviations }) => Ok(Lenient { value, essentials, deviations }),
            Err(error) => Lenient::damaged(input, &error).ok_or(error),
        }
    }

    /// As [`Lenient::redacted`], for the secrets of this profile too.
    #[doc(hidden)]
    pub fn redact_lenient(&self, message: &Lenient) -> Result<Lenient, Error> {
        let plain = Self::new()
            .with_schemas(self.dialect.as_ref().map_or(&[], |dialect| dialect.schemas()))
            .with_schemas(&self.schemas)
            .with_secrets(self.secrets());
        let value = match &message.value {
            Ok(message) => bind::write::redacted(
                message,
                Writer::new().with_validator(plain).setup(Checking::Unchecked),
            ),
            Err(root) => Err(root.redacted_with(
                Writer::new()
                    .with_validator(plain.with_schemas(crate::SCHEMAS))
                    .setup(Checking::Unchecked),
            )),
        };
        let mut deviations = message.deviations.clone();
        deviations.iter_mut().for_each(Deviation::redact);
        Ok(Lenient { value, essentials: message.essentials.clone(), deviations })
    }
}

impl Writer {
    /// As [`write_as_received`](Self::write_as_received), also where the envelope is raw. What is
    /// only in a deviation is not written.
    pub fn write_lenient(&self, message: &Lenient) -> String {
        self.lenient(message, Checking::Unchecked).xml
    }

    pub(crate) fn lenient(&self, message: &Lenient, checking: Checking) -> Written {
        match &message.value {
            Ok(message) => self.written(message, checking),
            Err(root) => {
                let setup = self.setup(checking);
                root.write_with(Setup {
                    schemas: &[Message::schemas(), setup.schemas].concat(),
                    ..setup
                })
            }
        }
    }
}

/// The form of the message itself; with deviations, `essentials` and `deviations` stand beside it.
impl Serialize for Lenient {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Form<'a> {
            #[serde(flatten)]
            message: Option<&'a Message>,
            #[serde(skip_serializing_if = "Option::is_none")]
            raw: Option<&'a RawElement>,
            #[serde(skip_serializing_if = "Option::is_none")]
            essentials: Option<&'a Essentials>,
            #[serde(skip_serializing_if = "<[_]>::is_empty")]
            deviations: &'a [Deviation],
        }
        let value = self.value.as_ref();
        let deviations = &self.deviations;
        Form {
            message: value.ok(),
            raw: value.err(),
            essentials: (!deviations.is_empty()).then_some(&self.essentials),
            deviations,
        }
        .serialize(serializer)
    }
}

/// A map's entry whose key has been read, as a map of its own.
struct Entry<'a, A> {
    key: Option<String>,
    map: &'a mut A,
}

impl<'de, A: de::MapAccess<'de>> de::MapAccess<'de> for Entry<'_, A> {
    type Error = A::Error;

    fn next_key_seed<K: de::DeserializeSeed<'de>>(
        &mut self,
        seed: K,
    ) -> Result<Option<K::Value>, A::Error> {
        self.key.take().map(|key| seed.deserialize(key.into_deserializer())).transpose()
    }

    fn next_value_seed<V: de::DeserializeSeed<'de>>(
        &mut self,
        seed: V,
    ) -> Result<V::Value, A::Error> {
        self.map.next_value_seed(seed)
    }
}

struct LenientVisitor;

impl<'de> de::Visitor<'de> for LenientVisitor {
    type Value = Lenient;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object with one message")
    }

    fn visit_map<A: de::MapAccess<'de>>(self, mut map: A) -> Result<Lenient, A::Error> {
        let mut value = None;
        let mut essentials = None;
        let mut deviations = Vec::new();
        while let Some(key) = map.next_key::<String>()? {
            match key.as_str() {
                "essentials" => essentials = Some(map.next_value()?),
                "deviations" => deviations.extend(map.next_value::<Vec<_>>()?),
                _ if value.is_some() => {
                    return Err(de::Error::custom("the object has a second message"));
                }
                "raw" => value = Some(Err(map.next_value()?)),
                _ => {
                    let entry = Entry { key: Some(key), map: &mut map };
                    value = Some(Ok(Message::deserialize(MapAccessDeserializer::new(entry))?));
                }
            }
        }
        let value: Result<Message, RawElement> =
            value.ok_or_else(|| de::Error::custom("the object has no message"))?;
        let essentials = essentials
            .or_else(|| value.as_ref().ok().map(Essentials::of_message))
            .unwrap_or_default();
        Ok(Lenient { value, essentials, deviations })
    }
}

/// Takes values past their facets, as lenient reading does.
impl<'de> Deserialize<'de> for Lenient {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        leniently(|| deserializer.deserialize_map(LenientVisitor))
    }
}
