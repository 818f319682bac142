//! A picture of a disk: a row for each track, a cell for each sector in the order of the ids, and a legend.

use std::collections::HashMap;
use std::io;

use font8x8::legacy::BASIC_LEGACY;

use super::image::Image;
use super::layout::SECTOR;
use super::surface::Surface;
use super::{Disk, Side};
use crate::physical::{Sector, nominal_size};

const ROW: u32 = 12;
const CELL: u32 = 24;
const MARGIN: u32 = 12;
const LABEL: u32 = 32;
const LEGEND_WIDTH: u32 = 280;
const MOST_COLUMNS: usize = 64;

type Colour = u8;
const PAPER: Colour = 0;
const INK: Colour = 1;
const UNUSED: Colour = 2;
const DIRECTORY: Colour = 3;
const DAMAGED: Colour = 4;

/// The colours above, then those of files: yellow to violet, since red is kept for damage.
#[rustfmt::skip]
const PALETTE: [[u8; 3]; 16] = [
    [255, 255, 255], [0, 0, 0], [228, 228, 228], [150, 150, 150], [220, 0, 0], [240, 215, 110], [125, 195, 240], [150, 220, 140],
    [205, 160, 240], [120, 220, 210], [240, 190, 140], [165, 170, 245], [205, 230, 120], [235, 175, 220], [130, 185, 160], [190, 175, 120],
];

fn file_colour(index: usize) -> Colour {
    DAMAGED + 1 + (index % (PALETTE.len() - 1 - usize::from(DAMAGED))) as u8
}

/// A palette index for each pixel: `convert` draws a map of every disk, so it has to be quick.
struct Canvas {
    width: u32,
    pixels: Vec<Colour>,
}

impl Canvas {
    fn span(&mut self, x: u32, y: u32, length: u32) -> &mut [Colour] {
        let start = (y * self.width + x) as usize;
        self.pixels
            .get_mut(start..start + length.min(self.width.saturating_sub(x)) as usize)
            .unwrap_or_default()
    }

    fn text(&mut self, x: u32, y: u32, text: &str) {
        for (left, glyph) in (x..)
            .step_by(8)
            .zip(text.chars().filter_map(|c| BASIC_LEGACY.get(c as usize)))
        {
            for (y, dots) in (y + 2..).zip(glyph) {
                (0..8)
                    .zip(self.span(left, y, 8))
                    .for_each(|(column, pixel)| {
                        *pixel = if dots >> column & 1 != 0 { INK } else { *pixel }
                    });
            }
        }
    }

    fn cell(&mut self, x: u32, y: u32, colour: Colour, text: &str) {
        (y..y + ROW - 1).for_each(|y| self.span(x, y, CELL - 1).fill(colour));
        self.text(x + 4, y, text);
    }

    fn png(&self) -> io::Result<Vec<u8>> {
        let mut png = Vec::new();
        let mut encoder =
            png::Encoder::new(&mut png, self.width, self.pixels.len() as u32 / self.width);
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_depth(png::BitDepth::Four);
        encoder.set_palette(PALETTE.as_flattened());
        encoder.set_compression(png::Compression::Fastest);
        let packed: Vec<u8> = self
            .pixels
            .as_chunks()
            .0
            .iter()
            .map(|&pair| u16::from_le_bytes(pair))
            .map(|pair| (pair << 4 | pair >> 8) as u8)
            .collect();
        let mut writer = encoder.write_header()?;
        writer
            .write_image_data(&packed)
            .and_then(|()| writer.finish())?;
        Ok(png)
    }
}

/// The sectors of a track, and the ids that its format calls for but that are not there.
fn cells<'a>(
    image: &'a Image,
    sides: &[Side],
    cylinder: usize,
    side: u8,
) -> Vec<(u8, Option<&'a Sector>)> {
    let sectors = image.sectors(cylinder, side);
    let mut cells: Vec<_> = sectors
        .iter()
        .map(|sector| (sector.id, Some(sector)))
        .collect();
    let layout = sides
        .iter()
        .find(|known| known.layout.sides == 2 || known.side == side)
        .map(|known| known.layout);
    if let Some(layout) = layout.filter(|layout| cylinder < layout.cylinders.into()) {
        let ids = layout.first_id..layout.first_id + layout.sectors;
        if sectors.is_empty() || sectors.iter().any(|sector| ids.contains(&sector.id)) {
            cells.extend(
                ids.filter(|&id| sectors.iter().all(|sector| sector.id != id))
                    .map(|id| (id, None)),
            );
        }
    }
    cells.sort_by_key(|&(id, _)| id);
    cells.truncate(MOST_COLUMNS);
    cells
}

/// As a PNG file.
pub(super) fn draw(disk: &Disk) -> io::Result<Vec<u8>> {
    let image = &*disk.image;
    let mut legend = vec![
        (DIRECTORY, "", "directory".to_owned()),
        (UNUSED, "", "in no file".to_owned()),
        (DAMAGED, "", "damaged".to_owned()),
        (DAMAGED, "--", "missing".to_owned()),
    ];
    let mut colours = HashMap::new();
    for (index, (member, sectors)) in disk
        .members
        .iter()
        .zip(&disk.sectors_of_members)
        .enumerate()
        .rev()
    {
        colours.extend(sectors.iter().map(|&offset| (offset, file_colour(index))));
        let mark = if member.findings.has_errors() {
            " (damaged)"
        } else {
            ""
        };
        legend.insert(
            4,
            (file_colour(index), "", format!("{:.20}{mark}", member.name)),
        );
    }
    for &Side { layout, side } in &disk.sides {
        let logical = 0..layout.directory_blocks() * layout.block_size / SECTOR;
        colours.extend(logical.map(|logical| {
            (
                Surface {
                    image,
                    layout,
                    side,
                }
                .fetch(logical)
                .data
                .start,
                DIRECTORY,
            )
        }));
    }
    let places = (0..image.tracks.len()).map(|index| image.place(index));
    let rows: Vec<_> = places
        .map(|(cylinder, side)| {
            (
                cylinder,
                side,
                cells(image, &disk.sides, cylinder.into(), side),
            )
        })
        .collect();
    let side_width = LABEL
        + CELL
            * rows
                .iter()
                .map(|row| row.2.len() as u32)
                .max()
                .unwrap_or(0)
                .max(2)
        + MARGIN;
    let legend_left = MARGIN + side_width * u32::from(image.sides);
    let lines = image.cylinders().max(40) as u32;
    let width = legend_left + LEGEND_WIDTH * (legend.len() as u32).div_ceil(lines);
    let mut canvas = Canvas {
        width,
        pixels: vec![PAPER; (width * (2 * MARGIN + ROW * (lines + 1))) as usize],
    };
    for side in 0..u32::from(image.sides) {
        canvas.text(
            MARGIN + side * side_width + LABEL,
            MARGIN,
            &format!("side {side}"),
        );
    }
    for (cylinder, side, cells) in rows {
        let (left, top) = (
            MARGIN + u32::from(side) * side_width,
            MARGIN + ROW * (u32::from(cylinder) + 1),
        );
        canvas.text(left, top, &format!("{cylinder:3}"));
        for (x, (id, sector)) in (left + LABEL..).step_by(CELL as usize).zip(cells) {
            let is_bad = |sector: &Sector| {
                sector.fault().is_some() || sector.data.len() < nominal_size(sector.size_code)
            };
            match sector {
                None => canvas.cell(x, top, DAMAGED, "--"),
                Some(sector) if is_bad(sector) => {
                    canvas.cell(x, top, DAMAGED, &format!("{id:02X}"))
                }
                Some(sector) => {
                    canvas.cell(
                        x,
                        top,
                        *colours.get(&sector.data.start).unwrap_or(&UNUSED),
                        &format!("{id:02X}"),
                    );
                }
            }
        }
    }
    for (index, (colour, sign, meaning)) in (0..).zip(legend) {
        let (left, top) = (
            legend_left + index / lines * LEGEND_WIDTH,
            MARGIN + ROW * (index % lines + 1),
        );
        canvas.cell(left, top, colour, sign);
        canvas.text(left + CELL + 6, top, &meaning);
    }
    canvas.png()
}
