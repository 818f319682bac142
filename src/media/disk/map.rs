//! A picture of a disk: a row for each track, a cell for each sector in the order of the ids, and a legend.

use std::collections::HashMap;

use font8x8::{BASIC_FONTS, UnicodeFonts};
use image::{Rgb, RgbImage};

use super::image::{Image, Sector, nominal_size};
use super::layout::SECTOR;
use super::surface::Surface;
use super::{Disk, Side};

const ROW: u32 = 12;
const CELL: u32 = 24;
const MARGIN: u32 = 12;
const LABEL: u32 = 32;
const LEGEND_WIDTH: u32 = 280;
const MOST_COLUMNS: usize = 64;
const PAPER: Rgb<u8> = Rgb([255, 255, 255]);
const INK: Rgb<u8> = Rgb([0, 0, 0]);
const UNUSED: Rgb<u8> = Rgb([228, 228, 228]);
const DIRECTORY: Rgb<u8> = Rgb([150, 150, 150]);
const DAMAGED: Rgb<u8> = Rgb([220, 0, 0]);

/// Hues from yellow to violet; red is kept for damage.
fn file_colour(index: usize) -> Rgb<u8> {
    let hue = 50.0 + (index as f32 * 0.618_034).fract() * 240.0;
    Rgb([0.0, 120.0, 240.0].map(|peak: f32| (185.0 + 65.0 * (hue - peak).to_radians().cos()) as u8))
}

struct Canvas(RgbImage);

impl Canvas {
    fn dot(&mut self, x: u32, y: u32, colour: Rgb<u8>) {
        if let Some(pixel) = self.0.get_pixel_mut_checked(x, y) {
            *pixel = colour;
        }
    }

    fn text(&mut self, x: u32, y: u32, text: &str) {
        for (left, glyph) in (x..).step_by(8).zip(text.chars().filter_map(|c| BASIC_FONTS.get(c))) {
            for (row, column) in (0..64).map(|n| (n / 8, n % 8)).filter(|&(row, column)| glyph[row] >> column & 1 != 0)
            {
                self.dot(left + column as u32, y + 2 + row as u32, INK);
            }
        }
    }

    fn cell(&mut self, x: u32, y: u32, colour: Rgb<u8>, text: &str) {
        (y..y + ROW - 1).for_each(|y| (x..x + CELL - 1).for_each(|x| self.dot(x, y, colour)));
        self.text(x + 4, y, text);
    }
}

/// The sectors of a track, and the ids that its format calls for but that are not there.
fn cells<'a>(image: &'a Image, sides: &[Side], cylinder: usize, side: u8) -> Vec<(u8, Option<&'a Sector>)> {
    let sectors = image.sectors(cylinder, side);
    let mut cells: Vec<_> = sectors.iter().map(|sector| (sector.id, Some(sector))).collect();
    let layout = sides.iter().find(|known| known.layout.sides == 2 || known.side == side).map(|known| known.layout);
    if let Some(layout) = layout.filter(|layout| cylinder < layout.cylinders.into()) {
        let ids = layout.first_id..layout.first_id + layout.sectors;
        if sectors.is_empty() || sectors.iter().any(|sector| ids.contains(&sector.id)) {
            cells.extend(ids.filter(|&id| sectors.iter().all(|sector| sector.id != id)).map(|id| (id, None)));
        }
    }
    cells.sort_by_key(|&(id, _)| id);
    cells.truncate(MOST_COLUMNS);
    cells
}

pub(super) fn draw(disk: &Disk) -> RgbImage {
    let image = &*disk.image;
    let mut legend = vec![
        (DIRECTORY, "", "directory".to_owned()),
        (UNUSED, "", "in no file".to_owned()),
        (DAMAGED, "", "damaged".to_owned()),
        (DAMAGED, "--", "missing".to_owned()),
    ];
    let mut colours = HashMap::new();
    for (index, (member, sectors)) in disk.members.iter().zip(&disk.sectors_of_members).enumerate().rev() {
        colours.extend(sectors.iter().map(|&offset| (offset, file_colour(index))));
        let mark = if member.findings.has_errors() { " (damaged)" } else { "" };
        legend.insert(4, (file_colour(index), "", format!("{:.20}{mark}", member.name)));
    }
    for &Side { layout, side } in &disk.sides {
        let logical = 0..layout.directory_blocks() * layout.block_size / SECTOR;
        colours.extend(logical.map(|logical| (Surface { image, layout, side }.fetch(logical).data.start, DIRECTORY)));
    }
    let places = (0..image.tracks.len()).map(|index| image.place(index));
    let rows: Vec<_> =
        places.map(|(cylinder, side)| (cylinder, side, cells(image, &disk.sides, cylinder.into(), side))).collect();
    let side_width = LABEL + CELL * rows.iter().map(|row| row.2.len() as u32).max().unwrap_or(0).max(2) + MARGIN;
    let legend_left = MARGIN + side_width * u32::from(image.sides);
    let lines = image.cylinders().max(40) as u32;
    let width = legend_left + LEGEND_WIDTH * (legend.len() as u32).div_ceil(lines);
    let mut canvas = Canvas(RgbImage::from_pixel(width, 2 * MARGIN + ROW * (lines + 1), PAPER));
    for side in 0..u32::from(image.sides) {
        canvas.text(MARGIN + side * side_width + LABEL, MARGIN, &format!("side {side}"));
    }
    for (cylinder, side, cells) in rows {
        let (left, top) = (MARGIN + u32::from(side) * side_width, MARGIN + ROW * (u32::from(cylinder) + 1));
        canvas.text(left, top, &format!("{cylinder:3}"));
        for (x, (id, sector)) in (left + LABEL..).step_by(CELL as usize).zip(cells) {
            let is_bad =
                |sector: &Sector| sector.fault().is_some() || sector.data.len() < nominal_size(sector.size_code);
            match sector {
                None => canvas.cell(x, top, DAMAGED, "--"),
                Some(sector) if is_bad(sector) => canvas.cell(x, top, DAMAGED, &format!("{id:02X}")),
                Some(sector) => {
                    canvas.cell(x, top, *colours.get(&sector.data.start).unwrap_or(&UNUSED), &format!("{id:02X}"));
                }
            }
        }
    }
    for (index, (colour, sign, meaning)) in (0..).zip(legend) {
        let (left, top) = (legend_left + index / lines * LEGEND_WIDTH, MARGIN + ROW * (index % lines + 1));
        canvas.cell(left, top, colour, sign);
        canvas.text(left + CELL + 6, top, &meaning);
    }
    canvas.0
}
