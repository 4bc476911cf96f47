//! Boxes as text: a grid of letters, and under it the exact places.

use crate::BoxPlace;
use alloc::{format, string::String, vec, vec::Vec};
use core::fmt::{self, Display, Formatter};
use core::ops::Range;
use robust_core::internal::Listed;
use robust_core::{FlexibleOnline, ItemId, Offline, Packer, Problem};

const LETTERS: &[u8] = b"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789";
const FREE: u8 = b'.';
/// The most characters that a bin takes on each axis. A strip's height gets `STRIP_FACTOR` times that.
const MOST_CHARACTERS: [u64; 3] = [64, 32, 16];
const STRIP_FACTOR: u64 = 4;
/// Layers stand side by side up to this width.
const LINE_WIDTH: usize = 100;

/// One box of a picture.
#[derive(Clone, Debug)]
pub struct Figure {
    /// The item.
    pub id: ItemId,
    /// Where it lies.
    pub place: BoxPlace,
    /// Whether it is pinned.
    pub is_pinned: bool,
}

/// The boxes of one bin, or of a strip. Every line starts with a line break.
#[derive(Clone, Copy, Debug)]
pub struct Picture<'a> {
    /// The bin's sides, or the strip's base and height.
    pub sides: &'a [u64],
    /// Whether it is a strip.
    pub is_strip: bool,
    /// The boxes.
    pub figures: &'a [Figure],
}

/// The characters of one axis. Each stands for `step` units.
#[derive(Clone, Copy)]
struct Ruler {
    axis: usize,
    length: u64,
    step: u64,
}

impl Ruler {
    fn characters(self) -> usize {
        self.length.div_ceil(self.step) as usize
    }

    /// The characters whose first unit the box covers.
    fn span(self, place: &BoxPlace) -> Range<usize> {
        let Some(&at) = place.at.get(self.axis) else {
            return 0..1;
        };
        at.div_ceil(self.step) as usize..(at + place.size[self.axis]).div_ceil(self.step) as usize
    }

    fn units(self, characters: usize) -> u64 {
        self.step.saturating_mul(characters as u64).min(self.length)
    }
}

impl Figure {
    /// Every live box of a packer, by bin and then by id.
    pub fn all<P, On, Off>(packer: &Packer<P, On, Off>) -> Vec<Figure>
    where
        P: Problem<Place = BoxPlace>,
        On: FlexibleOnline<P>,
        Off: Offline<P>,
    {
        let figure = |(id, place)| Figure {
            id,
            place,
            is_pinned: packer.is_pinned(id),
        };
        let mut figures: Vec<_> = packer.items().map(figure).collect();
        figures.sort_by_key(|figure| (figure.place.bin, figure.id));
        figures
    }

    fn letter(&self) -> u8 {
        LETTERS[self.id.index() % LETTERS.len()]
    }
}

/// Its sides and offsets, without its bin.
impl Display for BoxPlace {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(
            f,
            "{} at ({})",
            Listed(&self.size, "x"),
            Listed(&self.at, ", ")
        )
    }
}

impl Picture<'_> {
    fn ruler(&self, axis: usize) -> Ruler {
        let length = self.sides.get(axis).copied().unwrap_or(1);
        let is_height = self.is_strip && axis + 1 == self.sides.len();
        let most = MOST_CHARACTERS[axis] * if is_height { STRIP_FACTOR } else { 1 };
        // A power of two changes rarely as a strip grows, which keeps diffs short.
        let step = length.div_ceil(most).next_power_of_two();
        Ruler { axis, length, step }
    }

    /// The grid of each layer, row after row.
    fn layers(&self, [x, y, z]: [Ruler; 3]) -> Vec<Vec<u8>> {
        let width = x.characters();
        let mut layers = vec![vec![FREE; width * y.characters()]; z.characters()];
        for figure in self.figures {
            for layer in &mut layers[z.span(&figure.place)] {
                for row in y.span(&figure.place) {
                    layer[row * width..][x.span(&figure.place)].fill(figure.letter());
                }
            }
        }
        layers
    }

    fn write_grids(&self, f: &mut Formatter) -> fmt::Result {
        let rulers @ [x, y, z] = [0, 1, 2].map(|axis| self.ruler(axis));
        let steps = &rulers.map(|ruler| ruler.step)[..self.sides.len()];
        if steps.iter().any(|&step| step > 1) {
            write!(f, "\n  one character is {}", Listed(steps, "x"))?;
        }
        let (mut panels, mut bottom) = (Vec::new(), 0);
        for run in self.layers(rulers).chunk_by(|a, b| a == b) {
            let title = format!("z {}..{}", z.units(bottom), z.units(bottom + run.len()));
            let rows = run[0]
                .chunks(x.characters())
                .map(|row| String::from_utf8_lossy(row).into_owned());
            let title = (self.sides.len() == 3).then_some(title);
            panels.push(title.into_iter().chain(rows).collect::<Vec<_>>());
            bottom += run.len();
        }
        let width = panels.iter().flatten().map(String::len).max().unwrap_or(0);
        for band in panels.chunks((LINE_WIDTH / (width + 2)).max(1)) {
            for row in 0..y.characters() + usize::from(self.sides.len() == 3) {
                let parts: Vec<_> = band
                    .iter()
                    .map(|panel| format!("{:width$}", panel[row]))
                    .collect();
                write!(f, "\n  {}", parts.join("  ").trim_end())?;
            }
        }
        Ok(())
    }
}

impl Display for Picture<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        if self.sides.len() <= MOST_CHARACTERS.len() && !self.figures.is_empty() {
            self.write_grids(f)?;
        }
        for figure in self.figures {
            write!(
                f,
                "\n  {}: {}, {}",
                char::from(figure.letter()),
                figure.id,
                figure.place
            )?;
            if figure.is_pinned {
                f.write_str(", pinned")?;
            }
        }
        Ok(())
    }
}
