//! What a CPC sends to its screen and printer, as the run's output.

use std::io::{self, Write};

use crate::lang::RAW;
use crate::lang::basic::{DEVICE, Device, charset};
use crate::machine::cpc::firmware::CONTROL_PARAMETERS;
use crate::settings::Settings;

const ESCAPE: u8 = 0x1B;
/// The screen's control codes whose parameter is shown as a character.
const SHOWING_CODES: [u8; 2] = [1, 5];

/// Drops one device's control codes with their parameters, and keeps its line ends.
#[derive(Default)]
struct Filter {
    parameters_due: u8,
    shows_parameter: bool,
}

impl Filter {
    /// `parameters` tells how many follow a control code.
    fn pass(&mut self, byte: u8, parameters: impl Fn(u8) -> u8) -> Option<char> {
        if self.parameters_due > 0 {
            self.parameters_due -= 1;
            return self.shows_parameter.then(|| charset::character(byte));
        }
        match byte {
            b'\n' => Some('\n'),
            ..b' ' => {
                self.parameters_due = parameters(byte);
                self.shows_parameter = SHOWING_CODES.contains(&byte);
                None
            }
            _ => Some(charset::character(byte)),
        }
    }
}

/// Writes as `--raw` and `--device` say.
pub(in crate::lang) struct Transcript {
    is_raw: bool,
    device: Device,
    screen: Filter,
    printer: Filter,
}

fn write_character(character: Option<char>, out: &mut dyn Write) -> io::Result<()> {
    match character {
        Some(character) => out.write_all(character.encode_utf8(&mut [0; 4]).as_bytes()),
        None => Ok(()),
    }
}

impl Transcript {
    /// A transcript with nothing in it yet.
    pub fn new(settings: &Settings) -> Self {
        let is_raw = settings.has(&RAW);
        let usual_device = if is_raw { Device::Screen } else { Device::Both };
        Self {
            is_raw,
            device: settings.get(&DEVICE).copied().unwrap_or(usual_device),
            screen: Filter::default(),
            printer: Filter::default(),
        }
    }

    /// Takes a byte that goes to TXT OUTPUT.
    pub fn screen(&mut self, byte: u8, out: &mut dyn Write) -> io::Result<()> {
        if self.device == Device::Printer {
            return Ok(());
        }
        if self.is_raw {
            return out.write_all(&[byte]);
        }
        write_character(
            self.screen
                .pass(byte, |code| CONTROL_PARAMETERS[usize::from(code)]),
            out,
        )
    }

    /// Takes a byte that goes to the printer.
    pub fn printer(&mut self, byte: u8, out: &mut dyn Write) -> io::Result<()> {
        if self.device == Device::Screen {
            return Ok(());
        }
        let moves_paper = matches!(byte, b'\t' | b'\x0C') && self.printer.parameters_due == 0;
        if self.is_raw || moves_paper {
            return out.write_all(&[byte]);
        }
        write_character(
            self.printer.pass(byte, |code| u8::from(code == ESCAPE)),
            out,
        )
    }

    /// Whether the printer's bytes are left out although the user did not say so.
    pub fn hides_printer(&self) -> bool {
        self.is_raw && self.device == Device::Screen
    }

    /// Ends the line of a closing message. On the machine that line end belongs to "Ready".
    pub fn end_line(&mut self, out: &mut dyn Write) -> io::Result<()> {
        if self.is_raw {
            Ok(())
        } else {
            self.screen(b'\n', out)
        }
    }
}
