//! A picture of a disk: a row for each track, a cell for each sector in the order of the ids, and a
//! legend.

use std::collections::HashMap;
use std::io;

use font8x8::legacy::BASIC_LEGACY;

use super::image::Image;
use super::layout::SECTOR;
use super::medium::{DiskMedium, Side};
use crate::physical::{Origin, Sector, nominal_size};

// In pixels.
const ROW: u32 = 12;
const CELL: u32 = 24;
const MARGIN: u32 = 12;
const LABEL: u32 = 32;
const LEGEND_WIDTH: u32 = 280;
/// The legend takes a further column only beyond so many rows.
const MIN_ROWS: usize = 40;
const MAX_COLUMNS: usize = 64;

/// Underlines an id.
const RETRIED_SIGN: &str = "__";

type Colour = u8;
const PAPER: Colour = 0;
const INK: Colour = 1;
const UNUSED: Colour = 2;
const DIRECTORY: Colour = 3;
const DAMAGED: Colour = 4;
const WEAK: Colour = 14;
const MENDED: Colour = 15;

/// Between `DAMAGED` and `WEAK` are the colours of files. They are pale, so that damage stands out.
const PALETTE: [u32; 16] = [
    0xFFFFFF, 0x000000, 0xE4E4E4, 0x969696, 0xDC0000, 0xF0D76E, 0x7DC3F0, 0x96DC8C, 0xCDA0F0,
    0x78DCD2, 0xF0BE8C, 0xA5AAF5, 0xCDE678, 0xEBAFDC, 0xFF40B4, 0xFF8C00,
];
const FIRST_FILE_COLOUR: usize = DAMAGED as usize + 1;

fn file_colour(index: usize) -> Colour {
    (FIRST_FILE_COLOUR + index % (usize::from(WEAK) - FIRST_FILE_COLOUR)) as Colour
}

/// A palette index for each pixel: `convert` draws a map of every disk, so it has to be quick.
struct Canvas {
    width: u32,
    pixels: Vec<Colour>,
}

impl Canvas {
    fn span(&mut self, x: u32, y: u32, length: u32) -> &mut [Colour] {
        let start = (y * self.width + x) as usize;
        let length = length.min(self.width.saturating_sub(x)) as usize;
        self.pixels
            .get_mut(start..start + length)
            .unwrap_or_default()
    }

    fn text(&mut self, x: u32, y: u32, text: &str) {
        let glyphs = text.chars().filter_map(|c| BASIC_LEGACY.get(c as usize));
        for (left, glyph) in (x..).step_by(8).zip(glyphs) {
            for (top, dots) in (y + 2..).zip(glyph) {
                for (column, pixel) in self.span(left, top, 8).iter_mut().enumerate() {
                    if dots >> column & 1 != 0 {
                        *pixel = INK;
                    }
                }
            }
        }
    }

    fn cell(&mut self, x: u32, y: u32, colour: Colour, text: &str) {
        for top in y..y + ROW - 1 {
            self.span(x, top, CELL - 1).fill(colour);
        }
        self.text(x + 4, y, text);
    }

    fn png(&self) -> io::Result<Vec<u8>> {
        let height = self.pixels.len() as u32 / self.width;
        let palette = PALETTE
            .iter()
            .flat_map(|rgb| rgb.to_be_bytes().into_iter().skip(1));
        let mut png = Vec::new();
        let mut encoder = png::Encoder::new(&mut png, self.width, height);
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_depth(png::BitDepth::Four);
        encoder.set_palette(palette.collect::<Vec<u8>>());
        encoder.set_compression(png::Compression::Fastest);

        // Two pixels go into a byte. As a word they are packed many at a time.
        let pairs = self
            .pixels
            .as_chunks()
            .0
            .iter()
            .copied()
            .map(u16::from_le_bytes);
        let packed: Vec<u8> = pairs.map(|pair| (pair << 4 | pair >> 8) as u8).collect();
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&packed)?;
        writer.finish()?;
        Ok(png)
    }
}

/// A sector, or an id that the format calls for but that is not there.
struct Cell<'a> {
    id: u8,
    sector: Option<&'a Sector>,
}

/// One track.
struct Row<'a> {
    cylinder: u8,
    side: u8,
    cells: Vec<Cell<'a>>,
}

fn row<'a>(image: &'a Image, sides: &[Side], index: usize) -> Row<'a> {
    let (cylinder, side) = image.place(index);
    let sectors = &image.tracks[index].sectors;
    let present = sectors.iter().map(|sector| Cell {
        id: sector.id,
        sector: Some(sector),
    });
    let mut cells: Vec<Cell> = present.collect();

    let covers_side = |known: &&Side| known.layout.sides == 2 || known.side == side;
    if let Some(Side { layout, .. }) = sides.iter().find(covers_side)
        && cylinder < layout.cylinders
    {
        let ids = layout.first_id..layout.first_id + layout.sectors;
        if sectors.is_empty() || sectors.iter().any(|sector| ids.contains(&sector.id)) {
            let missing = ids.filter(|&id| sectors.iter().all(|sector| sector.id != id));
            cells.extend(missing.map(|id| Cell { id, sector: None }));
        }
    }
    cells.sort_by_key(|cell| cell.id);
    cells.truncate(MAX_COLUMNS);
    Row {
        cylinder,
        side,
        cells,
    }
}

/// A line of the legend.
struct Key {
    colour: Colour,
    sign: &'static str,
    meaning: String,
}

fn legend(disk: &DiskMedium) -> Vec<Key> {
    let key = |colour, sign, meaning: &str| Key {
        colour,
        sign,
        meaning: meaning.to_owned(),
    };
    let mut keys = vec![
        key(DIRECTORY, "", "directory"),
        key(UNUSED, "", "in no file"),
        key(DAMAGED, "", "damaged"),
        key(DAMAGED, "--", "missing"),
    ];
    let sectors = || disk.image.tracks.iter().flat_map(|track| &track.sectors);
    if sectors().any(Sector::is_weak) {
        keys.push(key(WEAK, "", "weak: differs each time"));
    }
    if sectors().any(|sector| sector.origin == Origin::Mended) {
        keys.push(key(MENDED, "", "mended from revolutions"));
    }
    if sectors().any(|sector| sector.origin == Origin::Retried) {
        keys.push(key(UNUSED, RETRIED_SIGN, "not read the first time"));
    }
    for (index, member) in disk.members.iter().enumerate() {
        let mark = if member.findings.has_errors() {
            " (damaged)"
        } else {
            ""
        };
        keys.push(key(
            file_colour(index),
            "",
            &format!("{:.20}{mark}", member.name),
        ));
    }
    keys
}

/// The colour of each sector that is in use, by where its data begins.
fn colours(disk: &DiskMedium) -> HashMap<usize, Colour> {
    let mut colours = HashMap::new();
    for (index, sectors) in disk.sectors_of_members.iter().enumerate() {
        for &offset in sectors {
            colours.entry(offset).or_insert(file_colour(index));
        }
    }
    for side in &disk.sides {
        let count = side.layout.directory_blocks() * side.layout.block_size / SECTOR;
        for logical in 0..count {
            let fetched = side.of(&disk.image).fetch(logical);
            colours.insert(fetched.data.start, DIRECTORY);
        }
    }
    colours
}

fn draw_row(canvas: &mut Canvas, left: u32, row: &Row, colours: &HashMap<usize, Colour>) {
    let top = MARGIN + ROW * (u32::from(row.cylinder) + 1);
    canvas.text(left, top, &format!("{:3}", row.cylinder));
    for (x, cell) in (left + LABEL..).step_by(CELL as usize).zip(&row.cells) {
        let Some(sector) = cell.sector else {
            canvas.cell(x, top, DAMAGED, "--");
            continue;
        };
        let is_short = sector.data.len() < nominal_size(sector.size_code);
        let colour = if sector.is_weak() {
            WEAK
        } else if sector.fault().is_some() || is_short {
            DAMAGED
        } else if sector.origin == Origin::Mended {
            MENDED
        } else {
            colours.get(&sector.data.start).copied().unwrap_or(UNUSED)
        };
        canvas.cell(x, top, colour, &format!("{:02X}", cell.id));
        if sector.origin == Origin::Retried {
            canvas.text(x + 4, top + 1, RETRIED_SIGN);
        }
    }
}

/// As a PNG file.
pub(super) fn draw(disk: &DiskMedium) -> io::Result<Vec<u8>> {
    let image = &*disk.image;
    let legend = legend(disk);
    let rows = (0..image.tracks.len()).map(|index| row(image, &disk.sides, index));
    let rows: Vec<Row> = rows.collect();

    let columns = rows.iter().map(|row| row.cells.len()).fold(2, usize::max) as u32;
    let side_width = LABEL + CELL * columns + MARGIN;
    let left_of = |side: u8| MARGIN + u32::from(side) * side_width;
    let legend_left = left_of(image.sides);
    let lines = image.cylinders().max(MIN_ROWS) as u32;
    let width = legend_left + LEGEND_WIDTH * (legend.len() as u32).div_ceil(lines);
    let height = 2 * MARGIN + ROW * (lines + 1);
    let mut canvas = Canvas {
        width,
        pixels: vec![PAPER; (width * height) as usize],
    };

    for side in 0..image.sides {
        canvas.text(left_of(side) + LABEL, MARGIN, &format!("side {side}"));
    }
    let colours = colours(disk);
    for row in &rows {
        draw_row(&mut canvas, left_of(row.side), row, &colours);
    }
    for (index, key) in (0..).zip(legend) {
        let left = legend_left + index / lines * LEGEND_WIDTH;
        let top = MARGIN + ROW * (index % lines + 1);
        canvas.cell(left, top, key.colour, key.sign);
        canvas.text(left + CELL + 6, top, &key.meaning);
    }
    canvas.png()
}
