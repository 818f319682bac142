//! `CAT` and `|DIR`. Names are sent to the screen as they are, since some disks draw with them.

use super::directory::{Directory, Entry};
use super::names::{ATTRIBUTE, FileName, NAME_SIZE, padded};
use crate::machine::cpc::firmware::entries::Txt;
use crate::machine::cpc::firmware::files::Attempt;
use crate::machine::cpc::firmware::{Address, Firmware, Regs, Served};

const BUFFER_SIZE: u16 = 2048;
/// In the buffer, each file is this mark, its name and its size in KB.
const LISTED: u8 = 0xFF;
const GAP: &[u8] = b"   ";
/// The characters of a file in `|DIR`, and in `CAT`.
const NAME_WIDTH: usize = NAME_SIZE + 1;
const SIZED_WIDTH: usize = NAME_WIDTH + 5;

/// A file as `CAT` lists it.
struct Listed {
    entry: Entry,
    kilobytes: usize,
}

fn plain_name(entry: Entry) -> [u8; NAME_SIZE] {
    entry.name().map(|character| character & !ATTRIBUTE)
}

fn kilobytes(directory: &Directory, blocks: usize) -> usize {
    blocks * directory.format.block_size() / 1024
}

/// Each file once, by name.
fn sorted_files(directory: &Directory, pattern: FileName) -> Vec<Listed> {
    let mut files: Vec<Listed> = Vec::new();
    for entry in directory.of(pattern).filter(|entry| !entry.is_system()) {
        let blocks = entry
            .blocks(directory.format)
            .into_iter()
            .filter(|&block| block != 0)
            .count();
        let kilobytes = kilobytes(directory, blocks);
        match files.binary_search_by_key(&plain_name(entry), |file| plain_name(file.entry)) {
            Ok(index) => files[index].kilobytes += kilobytes,
            Err(index) => files.insert(index, Listed { entry, kilobytes }),
        }
    }
    files
}

impl Firmware<'_> {
    /// How many items of this width fit side by side in the window.
    fn columns_for(&mut self, width: usize) -> Served<usize> {
        let window = self.call(Txt::GetWindow, Regs::NONE)?;
        let room = usize::from(window.d().wrapping_sub(window.h())) + 1 + GAP.len();
        Ok((room / (width + GAP.len())).max(1))
    }

    fn print_listing(&mut self, directory: &Directory, user: u8, rows: &[Vec<u8>]) -> Served {
        let drive = char::from(b'A' + directory.drive);
        self.say(format!("\r\nDrive {drive}: user{user:3}\r\n\r\n").as_bytes())?;
        for row in rows {
            self.say(row)?;
            self.say(b"\r\n")?;
        }
        let free = kilobytes(directory, directory.free_blocks().len());
        self.say(format!("\r\n{free:3}K free\r\n\r\n").as_bytes())
    }

    /// `CAT` runs down the columns. Programs read the list that it leaves in the buffer.
    pub(super) fn list_sorted(&mut self, buffer: Address) -> Attempt {
        let pattern = self.default_name().any();
        let directory = self.log_in(pattern.drive)?;
        let files = sorted_files(&directory, pattern);
        let mut stored = Vec::new();
        let mut cells = Vec::new();
        for file in &files {
            stored.push(LISTED);
            stored.extend(file.entry.name());
            stored.extend((file.kilobytes as u16).to_le_bytes());
            let mut cell = padded(&file.entry.name());
            cell.push(if file.entry.is_read_only() {
                b'*'
            } else {
                b' '
            });
            cell.extend(format!("{:3}K", file.kilobytes).bytes());
            cells.push(cell);
        }
        stored.resize(BUFFER_SIZE.into(), 0);
        self.write(buffer, &stored);

        let height = cells.len().div_ceil(self.columns_for(SIZED_WIDTH)?);
        let row = |first| {
            let in_row: Vec<Vec<u8>> = cells.iter().skip(first).step_by(height).cloned().collect();
            in_row.join(GAP)
        };
        let rows: Vec<Vec<u8>> = (0..height).map(row).collect();
        Ok(self.print_listing(&directory, pattern.user, &rows)?)
    }

    /// `|DIR` runs along the rows, in the order of the directory.
    pub(super) fn list_unsorted(&mut self, pattern: FileName) -> Attempt {
        let directory = self.log_in(pattern.drive)?;
        let is_listed = |entry: &Entry| !entry.is_system() && entry.number(directory.format) == 0;
        let cells: Vec<Vec<u8>> = directory
            .of(pattern)
            .filter(is_listed)
            .map(|entry| padded(&entry.name()))
            .collect();
        let columns = self.columns_for(NAME_WIDTH)?;
        let rows: Vec<Vec<u8>> = cells.chunks(columns).map(|row| row.join(GAP)).collect();
        Ok(self.print_listing(&directory, pattern.user, &rows)?)
    }
}
