//! Follows an atlas with a plain list of rectangles, and checks every answer.

use fastrand::Rng;
use robust_all::{AllocId, Allocation, Atlas, AtlasError, Moves};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Copy, Debug)]
pub(super) struct Options {
    pub(super) size: [u32; 2],
    pub(super) alignment: [u32; 2],
    pub(super) padding: u32,
    pub(super) pads_walls: bool,
    pub(super) max_pages: Option<u32>,
    pub(super) migration: f64,
}

impl Options {
    pub(super) fn plain(size: [u32; 2], max_pages: Option<u32>, migration: f64) -> Self {
        Options {
            size,
            alignment: [1; 2],
            padding: 0,
            pads_walls: false,
            max_pages,
            migration,
        }
    }

    pub(super) fn random(rng: &mut Rng) -> Self {
        let scale = [1, 1, 8, 500][rng.usize(..4)];
        let max_pages = [None, None, Some(1), Some(1), Some(3), Some(9)][rng.usize(..6)];
        let migration = [0.0, 0.02, 0.3, 1.0, 1.0, 20.0][rng.usize(..6)];
        let plain = Options::plain(
            [(); 2].map(|()| rng.u32(20 * scale..100 * scale)),
            max_pages,
            migration,
        );
        match rng.bool() {
            true => plain,
            false => Options {
                alignment: [(); 2].map(|()| rng.u32(1..6)),
                padding: rng.u32(..4),
                pads_walls: rng.bool(),
                ..plain
            },
        }
    }

    pub(super) fn build(self) -> Atlas {
        let builder = Atlas::builder(self.size)
            .migration(self.migration)
            .alignment(self.alignment);
        let builder = builder.padding(self.padding).pad_walls(self.pads_walls);
        self.max_pages
            .into_iter()
            .fold(builder, |builder, pages| builder.max_pages(pages))
            .build()
            .unwrap()
    }

    fn wall(&self) -> u32 {
        if self.pads_walls { self.padding } else { 0 }
    }

    /// The largest rectangle that the rules allow.
    pub(super) fn largest(&self) -> [u32; 2] {
        [0, 1].map(|axis| {
            self.size[axis] - self.wall() - self.wall().next_multiple_of(self.alignment[axis])
        })
    }
}

fn area(size: [u32; 2]) -> u64 {
    u64::from(size[0]) * u64::from(size[1])
}

/// A page, an offset and a size.
type Space = (u32, [u32; 2], [u32; 2]);

fn space(allocation: &Allocation) -> Space {
    (allocation.page, allocation.at, allocation.size)
}

pub(super) struct Checked {
    pub(super) atlas: Atlas,
    /// Is at times loaded from a saved state, and must answer as `atlas` does.
    twin: Atlas,
    pub(super) options: Options,
    pub(super) live: BTreeMap<AllocId, Allocation>,
    pinned: BTreeSet<AllocId>,
    changed: u64,
    pub(super) moved: u64,
    /// What had been earned and not spent when the checks began.
    credit: f64,
    /// A damaged state can lie about its epoch, which no check could tell.
    pub(super) is_proof_trusted: bool,
}

impl Checked {
    pub(super) fn new(options: Options) -> Self {
        Checked::around(options.build(), options)
    }

    pub(super) fn around(atlas: Atlas, options: Options) -> Self {
        let live: BTreeMap<_, _> = atlas
            .iter()
            .map(|allocation| (allocation.id, allocation))
            .collect();
        let pinned = live
            .keys()
            .copied()
            .filter(|&id| atlas.is_pinned(id))
            .collect();
        let credit = atlas.stats().credit * area(options.size) as f64;
        let checked = Checked {
            twin: atlas.clone(),
            atlas,
            options,
            live,
            pinned,
            changed: 0,
            moved: 0,
            credit,
            is_proof_trusted: true,
        };
        checked.check_everything();
        checked
    }

    fn both<T: PartialEq + std::fmt::Debug>(&mut self, call: impl Fn(&mut Atlas) -> T) -> T {
        let answer = call(&mut self.atlas);
        assert_eq!(call(&mut self.twin), answer, "the twin answers otherwise");
        answer
    }

    pub(super) fn reload(&mut self, as_json: bool) {
        self.twin = match as_json {
            true => serde_json::from_str(&serde_json::to_string(&self.atlas).unwrap()).unwrap(),
            false => postcard::from_bytes(&postcard::to_allocvec(&self.atlas).unwrap()).unwrap(),
        };
    }

    /// The space obeys the rules, and keeps its distance from every rectangle but `own`.
    fn check_space(&self, (page, at, size): Space, own: Option<AllocId>) {
        let Options {
            alignment,
            padding,
            max_pages,
            ..
        } = self.options;
        if area(size) == 0 {
            return assert_eq!((page, at), (0, [0; 2]));
        }
        let (wall, end) = (self.options.wall(), |axis: usize| at[axis] + size[axis]);
        assert!(
            (0..2).all(|axis| at[axis] >= wall && end(axis) + wall <= self.options.size[axis]),
            "{at:?} sticks out"
        );
        assert!(
            (0..2).all(|axis| at[axis] % alignment[axis] == 0),
            "{at:?} is not aligned"
        );
        assert!(
            max_pages.is_none_or(|most| page < most),
            "page {page} passes the limit"
        );
        for other in self
            .live
            .values()
            .filter(|other| other.page == page && area(other.size) > 0 && Some(other.id) != own)
        {
            let is_apart = |axis: usize| {
                end(axis) + padding <= other.at[axis]
                    || other.at[axis] + other.size[axis] + padding <= at[axis]
            };
            assert!(
                is_apart(0) || is_apart(1),
                "{size:?} at {at:?} overlaps {other:?}"
            );
        }
    }

    pub(super) fn allocate(&mut self, size: [u32; 2]) -> Option<AllocId> {
        let (stats, largest) = (self.atlas.stats(), self.options.largest());
        let is_small_enough = size[0] <= largest[0] && size[1] <= largest[1];
        let Some(allocation) = self.both(|atlas| atlas.allocate(size)) else {
            assert!(
                !is_small_enough || self.options.max_pages == Some(self.pages().len() as u32),
                "{size:?} is refused"
            );
            assert_eq!(self.atlas.stats(), stats);
            return None;
        };
        assert!(is_small_enough && allocation.size == size);
        self.check_space(space(&allocation), None);
        assert_eq!(self.live.insert(allocation.id, allocation), None);
        self.changed += area(size);
        Some(allocation.id)
    }

    pub(super) fn deallocate(&mut self, id: AllocId) {
        self.both(|atlas| atlas.deallocate(id)).unwrap();
        self.changed += area(self.live.remove(&id).unwrap().size);
        self.pinned.remove(&id);
        assert!(
            matches!(self.atlas.deallocate(id), Err(AtlasError::StaleId(_)))
                && self.atlas.get(id).is_none()
        );
    }

    fn follow(&mut self, moves: &Moves) {
        let ids: BTreeSet<AllocId> = moves.iter().map(|step| step.to.id).collect();
        assert!(
            ids.len() == moves.len(),
            "a rectangle is in the batch twice"
        );
        assert!(ids.is_disjoint(&self.pinned), "a pinned rectangle moves");
        for step in moves {
            assert!(
                step.from != step.to
                    && (step.from.id, step.from.size) == (step.to.id, step.to.size)
            );
            assert_eq!(self.live.insert(step.to.id, step.to), Some(step.from));
        }
        moves
            .iter()
            .for_each(|step| self.check_space(space(&step.to), Some(step.to.id)));
        self.moved += moves.area();
        let budget = self.credit.ceil() + self.options.migration * self.changed as f64;
        assert!(
            self.moved as f64 <= budget + 1.0,
            "{} has moved, of a budget of {budget}",
            self.moved
        );
    }

    /// Makes room, and allocates the size if there is any.
    pub(super) fn force(&mut self, size: [u32; 2]) -> Option<AllocId> {
        let stats = self.atlas.stats();
        let Some(moves) = self.both(|atlas| atlas.make_room(size)) else {
            assert_eq!(self.atlas.stats(), stats);
            return None;
        };
        self.follow(&moves);
        Some(self.allocate(size).expect("room was made"))
    }

    pub(super) fn maintain(&mut self) {
        let (before, moves) = (self.pages().len(), self.both(Atlas::maintain));
        self.follow(&moves);
        let (pages, guarantee) = (self.pages().len(), self.atlas.guarantee());
        assert!(
            moves.is_empty() || pages < before,
            "moves that free no page"
        );
        assert_ne!(guarantee.competitive, Err(robust_all::Suspended::Deferred));
        assert!(
            guarantee
                .by_volume
                .filter(|_| self.is_proof_trusted)
                .is_none_or(
                    |bound| pages as f64 <= bound.at(self.atlas.stats().live_volume) * (1.0 + 1e-9)
                )
        );
    }

    pub(super) fn toggle_pin(&mut self, id: AllocId) {
        let pins = self.pinned.insert(id) || !self.pinned.remove(&id);
        self.both(|atlas| if pins { atlas.pin(id) } else { atlas.unpin(id) })
            .unwrap();
    }

    pub(super) fn grow(&mut self, size: [u32; 2]) {
        self.both(|atlas| atlas.grow(size)).unwrap();
        self.options.size = size;
    }

    pub(super) fn set_max_pages(&mut self, pages: Option<u32>) {
        let is_enough =
            pages.is_none_or(|most| most > 0 && self.pages().iter().all(|&page| page < most));
        assert_eq!(
            self.both(|atlas| atlas.set_max_pages(pages)).is_ok(),
            is_enough
        );
        self.options.max_pages = if is_enough {
            pages
        } else {
            self.options.max_pages
        };
    }

    pub(super) fn clear(&mut self) {
        self.both(Atlas::clear);
        self.changed += self.used_area();
        assert!(
            std::mem::take(&mut self.live)
                .into_keys()
                .all(|id| self.atlas.get(id).is_none())
        );
        self.pinned.clear();
    }

    fn pages(&self) -> BTreeSet<u32> {
        self.live
            .values()
            .filter(|live| area(live.size) > 0)
            .map(|live| live.page)
            .collect()
    }

    fn used_area(&self) -> u64 {
        self.live.values().map(|live| area(live.size)).sum()
    }

    pub(super) fn check_everything(&self) {
        let (atlas, pages) = (&self.atlas, self.pages());
        assert_eq!((atlas.validate(), self.twin.validate()), (Ok(()), Ok(())));
        assert_eq!(
            (atlas.stats(), atlas.guarantee()),
            (self.twin.stats(), self.twin.guarantee())
        );
        assert_eq!(
            (atlas.len(), atlas.used_area(), atlas.size()),
            (self.live.len(), self.used_area(), self.options.size)
        );
        assert!(
            atlas.pages().eq(pages.iter().copied()) && atlas.page_count() as usize == pages.len()
        );
        assert!(atlas.stats().lower_bound <= pages.len() as u64);
        for (&id, live) in &self.live {
            assert_eq!(
                (atlas.get(u32::from(id).into()), atlas.is_pinned(id)),
                (Some(*live), self.pinned.contains(&id))
            );
            self.check_space(space(live), Some(id));
        }
        atlas
            .free_rects()
            .for_each(|free| self.check_space((free.page, free.at, free.size), None));
    }

    /// One random call, which keeps about `level` rectangles live.
    pub(super) fn random_call(&mut self, level: usize, rng: &mut Rng) {
        let shrink = [1, 3, 3, 6, 6, 6][rng.usize(..6)];
        let size = self.options.size.map(|side| rng.u32(..=side / shrink + 1));
        let some = self.live.keys().nth(rng.usize(..=self.live.len())).copied();
        match (rng.u32(..400), some) {
            (0, _) if rng.u32(..8) == 0 => self.clear(),
            (1, _) => self.grow(
                self.options
                    .size
                    .map(|side| (side + rng.u32(..side / 4 + 1)).min(60_000).max(side)),
            ),
            (2, _) if rng.bool() => self.set_max_pages(rng.bool().then(|| rng.u32(..6))),
            (3..6, Some(id)) => self.toggle_pin(id),
            (6..14, _) => self
                .pinned
                .clone()
                .into_iter()
                .for_each(|id| self.toggle_pin(id)),
            (14..24, _) => self.reload(rng.bool()),
            (24..90, _) => self.maintain(),
            (_, Some(id)) if self.live.len() >= level || rng.u32(..4) == 0 => self.deallocate(id),
            _ => {
                if self.allocate(size).or_else(|| self.force(size)).is_none() {
                    some.into_iter().for_each(|id| self.deallocate(id));
                }
            }
        }
    }
}
