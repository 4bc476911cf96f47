//! A whole small glyph cache: it evicts, grows its texture, and moves glyphs between frames through a staging
//! buffer. Every frame checks that what it would draw has the right pixels.
//!
//! Run it with `cargo run -p robust-all --example glyph_atlas`.

use robust_all::{AllocId, Allocation, Atlas, Moves};
use std::collections::BTreeMap;

type Error = Box<dyn std::error::Error>;

const FIRST_SIDE: u32 = 64;
const LARGEST_SIDE: u32 = 256;
const PAGES: u32 = 2;
const FRAMES: u32 = 600;
/// A glyph that has not been drawn for this many frames is dropped, even if nothing needs its room.
const LIFETIME: u32 = 120;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Glyph {
    code: u32,
    points: u32,
}

impl Glyph {
    /// Code 0 is a space.
    fn size(self) -> [u32; 2] {
        let width = self.points / 3 + self.code % 7;
        [width * self.code.min(1), self.points - self.code % 5]
    }

    /// Stands in for a rasteriser: every glyph gets pixels of its own.
    fn pixels(self) -> Vec<u8> {
        let mut pixels = vec![0; self.size().iter().product::<u32>() as usize];
        fastrand::Rng::with_seed(u64::from(self.code << 16 | self.points)).fill(&mut pixels);
        pixels
    }
}

/// Stands in for an array texture on a GPU, which cannot copy within itself.
struct Texture {
    side: u32,
    texels: Vec<u8>,
}

impl Texture {
    fn new(side: u32) -> Self {
        Texture {
            side,
            texels: vec![0; (PAGES * side * side) as usize],
        }
    }

    fn positions(
        &self,
        Allocation { page, at, size, .. }: Allocation,
    ) -> impl Iterator<Item = usize> + use<> {
        let side = self.side;
        let rows = (at[1]..at[1] + size[1]).map(move |y| (page * side + y) * side);
        rows.flat_map(move |row| (at[0]..at[0] + size[0]).map(move |x| (row + x) as usize))
    }

    fn read(&self, place: Allocation) -> impl Iterator<Item = u8> {
        self.positions(place).map(|position| self.texels[position])
    }

    fn write(&mut self, place: Allocation, pixels: &mut impl Iterator<Item = u8>) {
        self.positions(place)
            .zip(pixels)
            .for_each(|(position, pixel)| self.texels[position] = pixel);
    }

    /// A target may overlap any source, so all sources are read first.
    fn carry_out(&mut self, moves: &Moves) {
        let staging: Vec<u8> = moves.iter().flat_map(|step| self.read(step.from)).collect();
        let mut staged = staging.into_iter();
        moves
            .iter()
            .for_each(|step| self.write(step.to, &mut staged));
    }
}

struct Cache {
    atlas: Atlas,
    texture: Texture,
    /// Each glyph's rectangle, and the frame in which it was last drawn.
    glyphs: BTreeMap<Glyph, (AllocId, u32)>,
    uploads: u32,
}

impl Cache {
    /// Makes sure that the glyph is in the texture. Others may move, so no coordinates are taken yet.
    fn prepare(&mut self, glyph: Glyph, frame: u32) -> Result<(), Error> {
        if let Some((_, drawn)) = self.glyphs.get_mut(&glyph) {
            *drawn = frame;
            return Ok(());
        }
        let place = loop {
            if let Some(place) = self.atlas.allocate(glyph.size()) {
                break place;
            } else if self.texture.side < LARGEST_SIDE {
                self.grow()?;
            } else if let Some(moves) = self.atlas.make_room(glyph.size()) {
                self.texture.carry_out(&moves);
            } else {
                self.evict_oldest(frame)?;
            }
        };
        self.texture.write(place, &mut glyph.pixels().into_iter());
        self.glyphs.insert(glyph, (place.id, frame));
        self.uploads += 1;
        Ok(())
    }

    /// Every glyph keeps its place, so the old texture is copied to the corner of the new one.
    fn grow(&mut self) -> Result<(), Error> {
        let mut larger = Texture::new(2 * self.texture.side);
        self.atlas.grow([larger.side; 2])?;
        self.atlas
            .iter()
            .for_each(|place| larger.write(place, &mut self.texture.read(place)));
        self.texture = larger;
        Ok(())
    }

    fn evict_oldest(&mut self, frame: u32) -> Result<(), Error> {
        let unused = self.glyphs.iter().filter(|(_, (_, drawn))| *drawn < frame);
        let oldest = unused.min_by_key(|(_, (_, drawn))| *drawn);
        let (&glyph, &(id, _)) = oldest.ok_or("one frame draws more than the texture holds")?;
        self.glyphs.remove(&glyph);
        Ok(self.atlas.deallocate(id)?)
    }

    /// Nothing moves from here to the end of the frame.
    fn draw(&self, glyph: Glyph) {
        let place = self
            .atlas
            .get(self.glyphs[&glyph].0)
            .expect("a prepared glyph is live");
        assert!(
            self.texture.read(place).eq(glyph.pixels()),
            "{} is damaged",
            place.id
        );
    }

    fn end_frame(&mut self, frame: u32) -> Result<(), Error> {
        let is_stale = |&(_, drawn): &(AllocId, u32)| drawn + LIFETIME < frame;
        self.glyphs
            .values()
            .filter(|entry| is_stale(entry))
            .try_for_each(|&(id, _)| self.atlas.deallocate(id))?;
        self.glyphs.retain(|_, entry| !is_stale(entry));
        self.texture.carry_out(&self.atlas.maintain());
        Ok(())
    }
}

/// Renders the same frames under a migration factor. Returns the uploads, and the sum of the pages in use.
fn render(migration: f64) -> Result<(u32, u32), Error> {
    let builder = Atlas::builder([FIRST_SIDE; 2]).max_pages(PAGES).padding(1);
    let mut cache = Cache {
        atlas: builder.migration(migration).build()?,
        texture: Texture::new(FIRST_SIDE),
        glyphs: BTreeMap::new(),
        uploads: 0,
    };
    let (mut rng, mut page_frames) = (fastrand::Rng::with_seed(1), 0);
    for frame in 0..FRAMES {
        // A busy scene is followed by a quiet one, which keeps using its smallest glyphs.
        let sizes = if frame < FRAMES / 2 { 8 } else { 1 };
        let glyph = |_| Glyph {
            code: rng.u32(..100),
            points: 10 + 4 * rng.u32(..sizes),
        };
        let text: Vec<Glyph> = (0..40).map(glyph).collect();
        text.iter()
            .try_for_each(|&glyph| cache.prepare(glyph, frame))?;
        text.iter().for_each(|&glyph| cache.draw(glyph));
        cache.end_frame(frame)?;
        page_frames += cache.atlas.page_count();
    }
    cache.glyphs.keys().for_each(|&glyph| cache.draw(glyph));
    let (stats, pages) = (
        cache.atlas.stats(),
        f64::from(page_frames) / f64::from(FRAMES),
    );
    println!(
        "migration {migration}: {} uploads, {} copies, {pages:.2} pages on average",
        cache.uploads, stats.moves
    );
    assert!(stats.migration_factor() <= migration);
    Ok((cache.uploads, page_frames))
}

fn main() -> Result<(), Error> {
    let (still, moving) = (render(0.0)?, render(1.0)?);
    assert!(
        moving.0 < still.0 && moving.1 < still.1,
        "copying should save uploads and pages"
    );
    println!("every glyph kept its pixels");
    Ok(())
}

#[test]
fn runs() -> Result<(), Error> {
    main()
}
