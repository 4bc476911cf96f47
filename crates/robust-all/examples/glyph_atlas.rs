//! A glyph cache on texture pages. It copies real pixels as the steps say, and checks them.
//!
//! Run it with `cargo run -p robust-all --example glyph_atlas`.

use robust_all::{BinPacker, BinPlace, Error, ItemId, Update};
use std::collections::BTreeMap;

const PAGE: u16 = 128;
const FRAMES: u32 = 600;
/// A glyph that has not been drawn for this many frames is evicted.
const LIFETIME: u32 = 40;
const COPIES_PER_UPDATE: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Glyph {
    code: u16,
    points: u16,
}

impl Glyph {
    fn size(self) -> [u16; 2] {
        [self.points / 3 + self.code % 7, self.points - self.code % 5]
    }

    /// Stands in for a rasteriser: every glyph gets pixels of its own.
    fn pixels(self) -> Vec<u8> {
        let [width, height] = self.size().map(usize::from);
        let mut pixels = vec![0; width * height];
        fastrand::Rng::with_seed(u64::from(self.code) << 16 | u64::from(self.points))
            .fill(&mut pixels);
        pixels
    }
}

/// The textures, by bin id.
#[derive(Default)]
struct Pages(Vec<Vec<u8>>);

/// The position in its page of each pixel of a place.
fn positions(place: &BinPlace<u16>) -> impl Iterator<Item = usize> {
    let span = |axis: usize| {
        usize::from(place.at()[axis])..usize::from(place.at()[axis] + place.size()[axis])
    };
    span(1).flat_map(move |y| span(0).map(move |x| y * usize::from(PAGE) + x))
}

impl Pages {
    fn read(&self, place: &BinPlace<u16>) -> Vec<u8> {
        positions(place)
            .map(|position| self.0[place.bin() as usize][position])
            .collect()
    }

    fn write(&mut self, place: &BinPlace<u16>, pixels: &[u8]) {
        let page = place.bin() as usize;
        if self.0.len() <= page {
            self.0.resize(page + 1, vec![0; usize::from(PAGE).pow(2)]);
        }
        for (position, &pixel) in positions(place).zip(pixels) {
            self.0[page][position] = pixel;
        }
    }

    fn apply(&mut self, update: &Update<BinPlace<u16>>, arriving: &[u8]) {
        for step in update.steps() {
            match &step.from {
                None => self.write(&step.to, arriving),
                // A glyph's new place may overlap its old one, so read all of it first.
                Some(from) => self.write(&step.to, &self.read(from)),
            }
        }
    }
}

struct Cache {
    packer: BinPacker<u16>,
    pages: Pages,
    /// Each glyph's item, and the frame in which it was last drawn.
    glyphs: BTreeMap<Glyph, (ItemId, u32)>,
}

impl Cache {
    fn draw(&mut self, glyph: Glyph, frame: u32) -> Result<(), Error> {
        let id = match self.glyphs.get(&glyph) {
            Some(&(id, _)) => id,
            None => {
                let (id, update) = self.packer.insert(glyph.size())?;
                self.pages.apply(&update, &glyph.pixels());
                id
            }
        };
        self.glyphs.insert(glyph, (id, frame));
        Ok(())
    }

    fn evict(&mut self, frame: u32) -> Result<(), Error> {
        let expired = self
            .glyphs
            .iter()
            .filter(|(_, (_, drawn))| drawn + LIFETIME < frame);
        let expired: Vec<_> = expired.map(|(&glyph, &(id, _))| (glyph, id)).collect();
        for (glyph, id) in expired {
            self.glyphs.remove(&glyph);
            self.pages.apply(&self.packer.remove(id)?, &[]);
        }
        Ok(())
    }

    fn check_pixels(&self) {
        for (glyph, &(id, _)) in &self.glyphs {
            let place = self.packer.get(id).expect("a cached glyph is live");
            assert!(self.pages.read(&place) == glyph.pixels(), "{id} is damaged");
        }
    }
}

/// Renders the same frames under a migration factor, and returns the mean number of pages.
fn render(migration: f64) -> Result<f64, Error> {
    let builder = BinPacker::builder([PAGE, PAGE])
        .padding(1)
        .migration(migration);
    let mut cache = Cache {
        packer: builder.max_moves(COPIES_PER_UPDATE).build()?,
        pages: Pages::default(),
        glyphs: BTreeMap::new(),
    };
    let (mut rng, mut page_frames) = (fastrand::Rng::with_seed(1), 0);
    for frame in 0..FRAMES {
        // Busy scenes and quiet ones take turns; a few glyphs of each stay in use.
        let (new_glyphs, largest) = if frame / 100 % 2 == 0 {
            (20, 40)
        } else {
            (2, 16)
        };
        let lasting = cache.glyphs.keys().copied().filter(|glyph| glyph.code < 10);
        let mut text: Vec<Glyph> = lasting.filter(|_| frame % 200 < 150).collect();
        text.extend((0..new_glyphs).map(|_| Glyph {
            code: rng.u16(..200),
            points: rng.u16(10..=largest),
        }));
        for glyph in text {
            cache.draw(glyph, frame)?;
        }
        cache.evict(frame)?;
        cache.pages.apply(&cache.packer.maintain(), &[]);
        page_frames += cache.packer.stats().cost;
        if frame % 10 == 9 {
            cache.check_pixels();
        }
    }
    let (stats, mean_pages) = (cache.packer.stats(), page_frames as f64 / f64::from(FRAMES));
    println!(
        "migration {migration:4}: {mean_pages:5.2} pages on average, {:5} copies, {:.3} pixels copied for each that came or went",
        stats.moves,
        stats.migration_factor()
    );
    assert!(stats.migration_factor() <= migration);
    Ok(mean_pages)
}

fn main() -> Result<(), Error> {
    let (never_moving, moving) = (render(0.0)?, render(0.25)?);
    assert!(moving < never_moving, "copying should save pages");
    println!("every glyph kept its pixels");
    Ok(())
}

#[test]
fn runs() -> Result<(), Error> {
    main()
}
