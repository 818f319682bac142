//! The line editor, with DEL, CLR and the cursor keys left and right. It has no copy cursor.

use super::tables::{BREAK_MARK, ESCAPE};
use crate::machine::cpc::firmware::entries::{Km, Txt};
use crate::machine::cpc::firmware::{Firmware, Regs, Served};

const MAX_LINE_LENGTH: usize = 255;
const RETURN: u8 = b'\r';
const CLEAR: u8 = 0x10;
const DELETE: u8 = 0x7F;
const COPY: u8 = 0xE0;
const TOGGLE_INSERT: u8 = 0xE1;
const CURSOR_LEFT: u8 = 0xF2;
const CURSOR_RIGHT: u8 = 0xF3;
/// The cursor keys, alone and with SHIFT or CONTROL.
const CURSOR_KEYS: std::ops::RangeInclusive<u8> = 0xF0..=0xFB;

impl Firmware<'_> {
    /// Edits the text at HL, which ends with a zero. Sets the carry unless ESC has ended it.
    pub(super) fn edit_line(&mut self, r: &mut Regs) -> Served {
        let mut line = self.bytes(r.hl, MAX_LINE_LENGTH as u16);
        line.truncate(line.iter().take_while(|&&byte| byte != 0).count());
        let mut place = line.len();
        self.show_text(&line)?;
        loop {
            self.set_in_line(!line.is_empty());
            self.serve_text(Txt::CurOn, r)?;
            r.a = self.call(Km::WaitChar, Regs::NONE)?.a;
            self.serve_text(Txt::CurOff, r)?;
            match r.a {
                RETURN | ESCAPE => break,
                CURSOR_LEFT | DELETE if place > 0 => {
                    place -= 1;
                    self.move_cursor(-1, 0)?;
                    if r.a == DELETE {
                        line.remove(place);
                        self.show_rest(&line[place..], true)?;
                    }
                }
                CURSOR_RIGHT if place < line.len() => {
                    place += 1;
                    self.move_cursor(1, 0)?;
                }
                CLEAR if place < line.len() => {
                    line.remove(place);
                    self.show_rest(&line[place..], true)?;
                }
                0 | CLEAR | DELETE | COPY | TOGGLE_INSERT | BREAK_MARK => {}
                character => {
                    if line.len() < MAX_LINE_LENGTH && !CURSOR_KEYS.contains(&character) {
                        line.insert(place, character);
                        place += 1;
                        self.write_character(character)?;
                        self.show_rest(&line[place..], false)?;
                    }
                }
            }
        }
        self.set_in_line(false);
        self.show_text(&line[place..])?;
        line.push(0);
        self.write(r.hl, &line);
        r.set_carry(r.a == RETURN);
        Ok(())
    }

    /// Shows characters on the screen alone, not through `TXT OUTPUT`.
    pub fn show_text(&mut self, text: &[u8]) -> Served {
        for &character in text {
            self.write_character(character)?;
        }
        Ok(())
    }

    /// Shows what follows the cursor, and comes back.
    fn show_rest(&mut self, rest: &[u8], has_shrunk: bool) -> Served {
        let mut text = rest.to_vec();
        if has_shrunk {
            text.push(b' ');
        }
        self.show_text(&text)?;
        for _ in text {
            self.move_cursor(-1, 0)?;
        }
        Ok(())
    }
}
