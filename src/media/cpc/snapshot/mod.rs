//! SNA snapshots, versions 1 to 3: registers, memory, the BASIC program and the screen.

mod state;

use std::io::Write;
use std::sync::Arc;

use self::state::{BANK, HEADER, PC_AT, State, VERSION_AT};
use super::views::FileViews;
use crate::finding::{Detection, Findings, Position};
use crate::media::{
    Content, Format, FormatInfo, Input, MediaError, MediaOptions, Medium, Member, View,
};
use crate::physical::{self, Loadable};

const SIGNATURE: &[u8] = b"MV - SNA";

/// The format `sna`.
pub(super) struct Sna;

impl Format for Sna {
    fn info(&self) -> &'static FormatInfo {
        &FormatInfo {
            name: "sna",
            aliases: &[],
            title: "Amstrad CPC snapshot",
            pronom: None,
            settings: &[],
        }
    }

    fn detect(&self, input: &Input, _: &MediaOptions) -> Option<Detection> {
        let head = input.head();
        (head.starts_with(SIGNATURE) && head.get(VERSION_AT).is_none_or(|&version| version < 9))
            .then(|| Detection::new(100, "signature `MV - SNA`"))
    }

    fn open(&self, input: &Input, options: &MediaOptions) -> Result<Arc<dyn Medium>, MediaError> {
        let bytes = input.bytes(&options.settings)?;
        if !bytes.starts_with(SIGNATURE) || bytes.len() < HEADER {
            return Err(MediaError::refused(
                Position::Offset(0),
                "no whole snapshot header of 256 bytes",
            ));
        }
        let state = Arc::new(State::read(&bytes, options));
        Ok(Arc::new(Snapshot {
            members: members(&state),
            state,
        }))
    }
}

#[derive(Clone, Copy)]
enum Part {
    Registers,
    Memory,
    Screen,
}

struct PartViews {
    state: Arc<State>,
    part: Part,
}

impl PartViews {
    fn raw(&self) -> &[u8] {
        match self.part {
            Part::Registers => &self.state.header,
            Part::Memory => &self.state.memory,
            Part::Screen => self.state.screen_page(),
        }
    }
}

impl Medium for PartViews {
    fn views(&self) -> &'static [View] {
        match self.part {
            Part::Registers => &[View::Text, View::Raw],
            Part::Memory => &[View::Raw],
            Part::Screen => &[View::Raw, View::Png],
        }
    }

    fn write(&self, view: View, out: &mut dyn Write, _: &mut Findings) -> Result<(), MediaError> {
        match view {
            View::Text => Ok(out.write_all(self.state.registers().as_bytes())?),
            View::Png => self.state.write_screen(out),
            _ => Ok(out.write_all(self.raw())?),
        }
    }
}

fn members(state: &Arc<State>) -> Vec<Member> {
    // Each with the address below which it needs sound memory.
    let parts = [
        ("registers", Part::Registers, 0),
        ("memory", Part::Memory, usize::MAX),
        ("screen", Part::Screen, BANK),
    ];
    let parts = parts.into_iter().map(|(name, part, needs)| {
        let views = PartViews {
            state: state.clone(),
            part,
        };
        Member {
            name: name.to_owned(),
            aliases: Vec::new(),
            kind: name.to_owned(),
            size: views.raw().len() as u64,
            details: Vec::new(),
            findings: state.findings_below(needs),
            content: Content::Opened(Arc::new(views)),
        }
    });
    let program = |file| {
        FileViews::new(file, &state.options).into_member("basic".to_owned(), Vec::new(), Vec::new())
    };
    parts.chain(state.basic().map(program)).collect()
}

struct Snapshot {
    state: Arc<State>,
    members: Vec<Member>,
}

impl Medium for Snapshot {
    fn views(&self) -> &'static [View] {
        &[View::Text, View::Png]
    }

    fn write(
        &self,
        view: View,
        out: &mut dyn Write,
        findings: &mut Findings,
    ) -> Result<(), MediaError> {
        let registers = PartViews {
            state: self.state.clone(),
            part: Part::Registers,
        };
        registers.write(view, out, findings)
    }

    fn findings(&self) -> Findings {
        self.state.findings.clone()
    }

    fn details(&self) -> Vec<(&'static str, String)> {
        let state = &self.state;
        let mut details = vec![
            ("version", state.header[VERSION_AT].to_string()),
            ("model", state.model().to_owned()),
            ("memory", format!("{} KB", state.memory.len() / 1024)),
            ("pc", format!("&{:04X}", state.word(PC_AT))),
            ("screen mode", state.mode().to_string()),
        ];
        if !state.chunks.is_empty() {
            details.push(("chunks", state.chunks.join(" ")));
        }
        details
    }

    fn loadable(&self) -> Result<Option<Loadable>, MediaError> {
        Ok(Some(Loadable::Snapshot(physical::Snapshot {
            header: self.state.header.clone(),
            memory: self.state.memory.clone(),
        })))
    }

    fn members(&self) -> Option<&[Member]> {
        Some(&self.members)
    }
}
