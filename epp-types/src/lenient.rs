//! Reading what registries really send.

use crate::epp::TrId;
use crate::xsd::RawElement;
use crate::{
    Deviation, Error, Message, Response, ResultCode, Validator, Writer, Xml, element, eppcom,
};
use epp_runtime::bind::{self, Global, Salvage, Slot};
use epp_runtime::document::{Document, Node};
use epp_runtime::engine::{self, Options, Unknown};
use epp_runtime::values::{Value, leniently};
use epp_runtime::{report::Problems, write, xml};
use serde::de::{self, IntoDeserializer, value::MapAccessDeserializer};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::fmt;

/// A message that may break its schemas, typed as far as it can be, with its deviations.
///
/// Values past their facets and unknown enumeration values stay typed. A payload that lacks a
/// required part becomes a raw element. Whatever has no place is in a [`Deviation`], with its text.
/// Ordinary writing refuses such values; [`Writer::write_as_received`] echoes them.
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
    value: Result<Message, RawElement>,
    essentials: Essentials,
    deviations: Vec<Deviation>,
}

/// What a client needs to go on. It is found by local names alone, wherever the rest went wrong.
#[derive(Debug, Clone, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Essentials {
    #[serde(skip_serializing_if = "Option::is_none")]
    code: Option<ResultCode>,
    #[serde(rename = "msgID", skip_serializing_if = "Option::is_none")]
    message_id: Option<eppcom::MinToken>,
    #[serde(rename = "clTRID", skip_serializing_if = "Option::is_none")]
    cl_trid: Option<TrId>,
    #[serde(rename = "svTRID", skip_serializing_if = "Option::is_none")]
    sv_trid: Option<TrId>,
}

impl Essentials {
    fn of(root: Node<'_>) -> Self {
        fn value<T: Value>(node: Node<'_>) -> Option<T> {
            Some(T::table().normalize(&node.text()))
                .filter(|text| !text.is_empty())
                .and_then(|text| T::from_text(&text))
        }
        let body = root.child("response").or(root.child("command")).unwrap_or(root);
        let parts = |name: &'static str| body.children().filter(move |part| part.name() == name);
        let id = |name: &'static str| {
            parts("trID").filter_map(|ids| ids.child(name)).chain(parts(name)).find_map(value)
        };
        let codes: Vec<ResultCode> =
            parts("result").filter_map(|result| value(result.attribute("code")?)).collect();
        Self {
            code: codes.iter().find(|code| !code.is_success()).or(codes.first()).copied(),
            message_id: parts("msgQ").find_map(|queue| value(queue.attribute("id")?)),
            cl_trid: id("clTRID"),
            sv_trid: id("svTRID"),
        }
    }

    fn of_message(message: &Message) -> Self {
        let written = write::document(message, &[], write::Style::default());
        Document::new(&written.xml, &written.tape).root().map(Self::of).unwrap_or_default()
    }
}

impl Validator {
    /// Reads a message leniently, under this validator's limits and schemas. No prose rule applies.
    ///
    /// It fails only for input that is not well-formed XML, or is past a limit.
    pub fn read_lenient(&self, input: impl AsRef<[u8]>) -> Result<Lenient, Error> {
        let (Salvage { value, deviations }, essentials) = self.salvage(input.as_ref())?;
        Ok(Lenient { value, essentials, deviations })
    }

    fn salvage<T: Xml>(&self, input: &[u8]) -> Result<(Salvage<T>, Essentials), Error> {
        let source = xml::decode(input, self.limits.size)?;
        let reading = engine::read(
            &source,
            Options { lenient: true, unknown: Unknown::Keep, ..self.options_for::<T>() },
        );
        let document = Document::new(&source, &reading.tape);
        let Some(root) = document.root().filter(|_| reading.complete) else {
            return Err(Problems::locate(reading.problems, &document).into_error());
        };
        let mut salvage = bind::salvage(&document, T::element(), reading.problems);
        salvage.deviations.iter_mut().for_each(|deviation| {
            crate::result_code::refine(deviation.diagnostic_mut(), &document)
        });
        Ok((salvage, Essentials::of(root)))
    }
}

impl Lenient {
    /// Reads a message leniently. It fails only for input that is not well-formed XML, or is past a limit.
    pub fn from_xml(input: impl AsRef<[u8]>) -> Result<Self, Error> {
        Validator::new().read_lenient(input)
    }

    /// The message, or its root element if not even the envelope can be typed.
    pub fn message(&self) -> Result<&Message, &RawElement> {
        self.value.as_ref()
    }

    /// The message, or its root element if not even the envelope can be typed.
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
    pub fn find<T: Xml>(&self) -> Option<T> {
        fn within<T: Xml>(elements: &[impl Slot]) -> Option<T> {
            let found = elements.iter().find(|element| element::is::<T>(element.name()))?;
            let convert = || {
                Validator::new()
                    .with_limits(crate::Limits::MAX)
                    .salvage(found.to_raw().to_xml().as_bytes())
                    .ok()?
                    .0
                    .value
                    .ok()
            };
            found.as_any().downcast_ref().cloned().or_else(convert)
        }
        self.response()
            .and_then(|response| within(&response.data).or_else(|| within(&response.extensions)))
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

    /// The same with `REDACTED` for each secret, in its deviations too.
    pub fn redacted(&self) -> Result<Self, Error> {
        let xml = Writer::new().lenient(self, true);
        let value = Validator::new().with_limits(crate::Limits::MAX).read_lenient(xml)?.value;
        let mut deviations = self.deviations.clone();
        deviations.iter_mut().for_each(Deviation::redact);
        Ok(Self { value, essentials: self.essentials.clone(), deviations })
    }
}

impl Writer {
    /// As [`write_as_received`](Self::write_as_received), also where the envelope is raw. What is
    /// only in a deviation is not written.
    pub fn write_lenient(&self, message: &Lenient) -> String {
        self.lenient(message, false)
    }

    fn lenient(&self, message: &Lenient, redact: bool) -> String {
        match &message.value {
            Ok(message) => {
                write::document(message, &self.validator.schemas, self.style(redact)).xml
            }
            Err(root) => write::raw_document(root, Message::schemas(), self.style(redact)).xml,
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
        let (value, deviations) = (self.value.as_ref(), &self.deviations);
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
struct Entry<'a, A>(Option<String>, &'a mut A);

impl<'de, A: de::MapAccess<'de>> de::MapAccess<'de> for Entry<'_, A> {
    type Error = A::Error;

    fn next_key_seed<K: de::DeserializeSeed<'de>>(
        &mut self,
        seed: K,
    ) -> Result<Option<K::Value>, A::Error> {
        self.0.take().map(|key| seed.deserialize(key.into_deserializer())).transpose()
    }

    fn next_value_seed<V: de::DeserializeSeed<'de>>(
        &mut self,
        seed: V,
    ) -> Result<V::Value, A::Error> {
        self.1.next_value_seed(seed)
    }
}

struct LenientVisitor;

impl<'de> de::Visitor<'de> for LenientVisitor {
    type Value = Lenient;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object with one message")
    }

    fn visit_map<A: de::MapAccess<'de>>(self, mut map: A) -> Result<Lenient, A::Error> {
        let (mut value, mut essentials, mut deviations) = (None, None, Vec::new());
        while let Some(key) = map.next_key::<String>()? {
            match key.as_str() {
                "essentials" => essentials = Some(map.next_value()?),
                "deviations" => deviations.extend(map.next_value::<Vec<_>>()?),
                _ if value.is_some() => {
                    return Err(de::Error::custom("the object has a second message"));
                }
                "raw" => value = Some(Err(map.next_value()?)),
                _ => {
                    value = Some(Ok(Message::deserialize(MapAccessDeserializer::new(Entry(
                        Some(key),
                        &mut map,
                    )))?))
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
