//! PREMIS 3. The schema wants all objects first, then all events, then the agent.
//!
//! Archivematica's importer asks for more than the schema does:
//!
//! - A file's type is the very text `premis:file`, so that prefix is declared.
//! - `originalName` is the path from the bag's root. The name that a file once had stands in a
//!   `filename change` event.
//! - Every event is linked to a file in the bag, and every object to an event. So only files in
//!   the bag are objects.

use std::io::{self, Write};

use jiff::Timestamp;
use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesEnd, BytesStart, BytesText, Event as Markup};

use super::clock::TOOL;
use super::folder::PAYLOAD;
use super::safe::printable;
use crate::pipeline::collection::Written;

const NAMESPACE: &str = "http://www.loc.gov/premis/v3";
const IDENTIFIER_TYPE: &str = "local";

/// A file in the bag. Its identifier is its path in the payload.
pub(super) struct Object<'a> {
    pub file: &'a Written,
    /// Empty if it is not known.
    pub format: &'a str,
    /// Empty if there is none.
    pub pronom: &'a str,
}

/// From the Library of Congress's vocabulary of event types.
#[derive(Clone, Copy, strum::IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub(super) enum EventType {
    Compiling,
    Creation,
    Execution,
    #[strum(serialize = "filename change")]
    FilenameChange,
    #[strum(serialize = "format identification")]
    FormatIdentification,
    Ingestion,
    #[strum(serialize = "message digest calculation")]
    MessageDigestCalculation,
    Normalization,
    Unpacking,
    Validation,
}

/// Something that was done. It needs a source or a result.
pub(super) struct Event<'a> {
    pub kind: EventType,
    pub detail: String,
    pub outcome: &'a str,
    pub notes: &'a [String],
    /// The identifiers of the objects that went in.
    pub sources: Vec<&'a str>,
    /// That of the object that came out.
    pub result: Option<&'a str>,
}

impl Event<'_> {
    /// A success, so far without objects or notes.
    pub fn new(kind: EventType, detail: impl Into<String>) -> Self {
        Self {
            kind,
            detail: detail.into(),
            outcome: "success",
            notes: &[],
            sources: Vec::new(),
            result: None,
        }
    }
}

/// A PREMIS document that is being written.
pub(super) struct Premis<'a> {
    xml: Writer<&'a mut dyn Write>,
    time: String,
    events: u64,
}

impl<'a> Premis<'a> {
    /// Opens the document. All its events have this time.
    pub fn begin(out: &'a mut dyn Write, time: Timestamp) -> io::Result<Self> {
        let mut xml = Writer::new_with_indent(out, b' ', 1);
        xml.write_event(Markup::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
        let root = BytesStart::new("premis").with_attributes([
            ("xmlns", NAMESPACE),
            ("xmlns:premis", NAMESPACE),
            ("xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance"),
            ("version", "3.0"),
        ]);
        xml.write_event(Markup::Start(root))?;
        Ok(Self {
            xml,
            time: time.to_string(),
            events: 0,
        })
    }

    /// Adds an object. All come before the first event.
    pub fn object(&mut self, object: &Object) -> io::Result<()> {
        let file = object.file;
        let start = BytesStart::new("object").with_attributes([("xsi:type", "premis:file")]);
        self.xml.write_event(Markup::Start(start))?;
        self.identifier("object", &file.path, None)?;

        self.open("objectCharacteristics")?;
        self.group(
            "fixity",
            &[
                ("messageDigestAlgorithm", "SHA-256"),
                ("messageDigest", &file.sha256),
            ],
        )?;
        self.text("size", &file.size.to_string())?;
        self.open("format")?;
        let name = if object.format.is_empty() {
            "unknown"
        } else {
            object.format
        };
        self.group("formatDesignation", &[("formatName", name)])?;
        if !object.pronom.is_empty() {
            self.group(
                "formatRegistry",
                &[
                    ("formatRegistryName", "PRONOM"),
                    ("formatRegistryKey", object.pronom),
                ],
            )?;
        }
        self.close("format")?;
        self.close("objectCharacteristics")?;

        self.text("originalName", &format!("{PAYLOAD}/{}", file.path))?;
        self.close("object")
    }

    /// Adds an event, with this version of Lochwerk as its agent.
    pub fn event(&mut self, event: &Event) -> io::Result<()> {
        self.events += 1;
        self.open("event")?;
        self.identifier("event", &format!("event-{}", self.events), None)?;
        self.text("eventType", event.kind.into())?;
        self.text("eventDateTime", &self.time.clone())?;
        self.group("eventDetailInformation", &[("eventDetail", &event.detail)])?;

        self.open("eventOutcomeInformation")?;
        self.text("eventOutcome", event.outcome)?;
        for note in event.notes {
            self.group("eventOutcomeDetail", &[("eventOutcomeDetailNote", note)])?;
        }
        self.close("eventOutcomeInformation")?;

        self.identifier("linkingAgent", TOOL, Some("executing program"))?;
        for source in &event.sources {
            self.identifier("linkingObject", source, Some("source"))?;
        }
        if let Some(result) = event.result {
            self.identifier("linkingObject", result, Some("outcome"))?;
        }
        self.close("event")
    }

    /// Adds the agent, and closes the document.
    pub fn end(mut self) -> io::Result<()> {
        self.open("agent")?;
        self.identifier("agent", TOOL, None)?;
        self.text("agentName", "Lochwerk")?;
        self.text("agentType", "software")?;
        self.text("agentVersion", env!("CARGO_PKG_VERSION"))?;
        self.close("agent")?;
        self.close("premis")?;
        writeln!(self.xml.get_mut())
    }

    fn open(&mut self, name: &str) -> io::Result<()> {
        self.xml.write_event(Markup::Start(BytesStart::new(name)))
    }

    fn close(&mut self, name: &str) -> io::Result<()> {
        self.xml.write_event(Markup::End(BytesEnd::new(name)))
    }

    fn text(&mut self, name: &str, text: &str) -> io::Result<()> {
        self.xml
            .create_element(name)
            .write_text_content(BytesText::new(&printable(text)))?;
        Ok(())
    }

    /// An element whose children hold only text.
    fn group(&mut self, name: &str, children: &[(&str, &str)]) -> io::Result<()> {
        self.open(name)?;
        for (child, text) in children {
            self.text(child, text)?;
        }
        self.close(name)
    }

    /// `stem` is `object`, `linkingAgent` and so on.
    fn identifier(&mut self, stem: &str, value: &str, role: Option<&str>) -> io::Result<()> {
        let name = format!("{stem}Identifier");
        self.open(&name)?;
        self.text(&format!("{name}Type"), IDENTIFIER_TYPE)?;
        self.text(&format!("{name}Value"), value)?;
        if let Some(role) = role {
            self.text(&format!("{stem}Role"), role)?;
        }
        self.close(&name)
    }
}
