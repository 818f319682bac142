//! PREMIS 3. The schema wants all objects first, then all events, then the agent.

use std::io::{self, Write};

use jiff::Timestamp;
use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesEnd, BytesStart, BytesText, Event as Markup};

use super::clock::TOOL;
use super::safe::printable;

const IDENTIFIER_TYPE: &str = "local";

/// A file. Its identifier is its path in the bag's payload, if it is there.
pub(super) struct Object<'a> {
    pub identifier: &'a str,
    pub size: u64,
    pub sha256: &'a str,
    pub format: &'a str,
    pub pronom: &'a str,
}

pub(super) struct Event<'a> {
    /// From the Library of Congress's vocabulary of event types.
    pub kind: &'a str,
    pub detail: &'a str,
    pub outcome: &'a str,
    pub notes: &'a [String],
    pub sources: &'a [&'a str],
    pub result: Option<&'a str>,
}

pub(super) struct Premis<'a> {
    xml: Writer<&'a mut dyn Write>,
    time: String,
    events: u64,
}

impl<'a> Premis<'a> {
    pub fn begin(out: &'a mut dyn Write, time: Timestamp) -> io::Result<Self> {
        let mut xml = Writer::new_with_indent(out, b' ', 1);
        xml.write_event(Markup::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
        let namespaces = [
            ("xmlns", "http://www.loc.gov/premis/v3"),
            ("xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance"),
            ("version", "3.0"),
        ];
        xml.write_event(Markup::Start(
            BytesStart::new("premis").with_attributes(namespaces),
        ))?;
        Ok(Self {
            xml,
            time: time.to_string(),
            events: 0,
        })
    }

    fn text(&mut self, name: &str, text: &str) -> io::Result<()> {
        self.xml
            .create_element(name)
            .write_text_content(BytesText::new(&printable(text)))
            .map(drop)
    }

    fn within(
        &mut self,
        name: &str,
        content: impl FnOnce(&mut Self) -> io::Result<()>,
    ) -> io::Result<()> {
        let attributes = (name == "object").then_some(("xsi:type", "file"));
        self.xml.write_event(Markup::Start(
            BytesStart::new(name).with_attributes(attributes),
        ))?;
        content(self)?;
        self.xml.write_event(Markup::End(BytesEnd::new(name)))
    }

    fn group(&mut self, name: &str, fields: &[(&str, &str)]) -> io::Result<()> {
        self.within(name, |premis| {
            fields
                .iter()
                .try_for_each(|(name, text)| premis.text(name, text))
        })
    }

    /// `stem` is `object`, `linkingAgent` and so on.
    fn identifier(&mut self, stem: &str, value: &str, role: Option<&str>) -> io::Result<()> {
        let names =
            ["IdentifierType", "IdentifierValue", "Role"].map(|ending| format!("{stem}{ending}"));
        let fields: Vec<_> = names
            .iter()
            .map(String::as_str)
            .zip([IDENTIFIER_TYPE, value].into_iter().chain(role))
            .collect();
        self.group(&format!("{stem}Identifier"), &fields)
    }

    pub fn object(&mut self, object: &Object) -> io::Result<()> {
        self.within("object", |premis| {
            premis.identifier("object", object.identifier, None)?;
            premis.within("objectCharacteristics", |premis| {
                if !object.sha256.is_empty() {
                    premis.group(
                        "fixity",
                        &[
                            ("messageDigestAlgorithm", "SHA-256"),
                            ("messageDigest", object.sha256),
                        ],
                    )?;
                    premis.text("size", &object.size.to_string())?;
                }
                premis.within("format", |premis| {
                    premis.group(
                        "formatDesignation",
                        &[(
                            "formatName",
                            if object.format.is_empty() {
                                "unknown"
                            } else {
                                object.format
                            },
                        )],
                    )?;
                    match object.pronom {
                        "" => Ok(()),
                        key => premis.group(
                            "formatRegistry",
                            &[("formatRegistryName", "PRONOM"), ("formatRegistryKey", key)],
                        ),
                    }
                })
            })?;
            premis.text("originalName", object.identifier)
        })
    }

    pub fn event(&mut self, event: &Event) -> io::Result<()> {
        self.events += 1;
        self.within("event", |premis| {
            premis.identifier("event", &format!("event-{}", premis.events), None)?;
            premis.text("eventType", event.kind)?;
            premis.text("eventDateTime", &premis.time.clone())?;
            premis.group("eventDetailInformation", &[("eventDetail", event.detail)])?;
            premis.within("eventOutcomeInformation", |premis| {
                premis.text("eventOutcome", event.outcome)?;
                event.notes.iter().try_for_each(|note| {
                    premis.group("eventOutcomeDetail", &[("eventOutcomeDetailNote", note)])
                })
            })?;
            premis.identifier("linkingAgent", TOOL, Some("executing program"))?;
            event.sources.iter().try_for_each(|source| {
                premis.identifier("linkingObject", source, Some("source"))
            })?;
            event.result.map_or(Ok(()), |result| {
                premis.identifier("linkingObject", result, Some("outcome"))
            })
        })
    }

    pub fn end(mut self) -> io::Result<()> {
        self.within("agent", |premis| {
            premis.identifier("agent", TOOL, None)?;
            [
                ("agentName", "Lochwerk"),
                ("agentType", "software"),
                ("agentVersion", env!("CARGO_PKG_VERSION")),
            ]
            .into_iter()
            .try_for_each(|(name, text)| premis.text(name, text))
        })?;
        self.xml.write_event(Markup::End(BytesEnd::new("premis")))?;
        writeln!(self.xml.get_mut())
    }
}
