//! Ordering the moves of boxes, so that little volume has to be parked.
//!
//! A target is taken as soon as it is vacant, by whichever box of its kind is most in the way. When none
//! is vacant, the one that is cheapest to clear has its boxes parked. No box is parked twice.

use crate::overlap::OverlapTree;
use crate::{BoxPacking, BoxPlace, Parking, Regions};
use alloc::collections::BinaryHeap;
use alloc::{vec, vec::Vec};
use core::cmp::Reverse;
use robust_core::Plan;
use robust_core::internal::HashMap;
use smallvec::SmallVec;

/// A target with more boxes in its way than this is cleared last, and its boxes are not listed. That
/// keeps the lists linear in the boxes.
const MOST_LISTED: usize = 64;

/// How urgently a box should take a vacant target: the lowest first.
const SOLE_BLOCKER: usize = 0;
const BLOCKER: usize = 2;
const PARKED: usize = 3;
const IDLE: usize = 4;

/// Lists of numbers, all in one allocation. The latest entry of each comes first.
struct Lists {
    heads: Vec<u32>,
    /// Each value, and the entry after it. Entry 0 ends every list.
    entries: Vec<(u32, u32)>,
}

impl Lists {
    fn new(lists: usize) -> Self {
        Lists {
            heads: vec![0; lists],
            entries: vec![(0, 0)],
        }
    }

    fn push(&mut self, list: usize, value: usize) {
        self.entries.push((value as u32, self.heads[list]));
        self.heads[list] = self.entries.len() as u32 - 1;
    }

    fn pop(&mut self, list: usize) -> Option<usize> {
        let head = Some(self.heads[list]).filter(|&head| head != 0)?;
        let (value, next) = self.entries[head as usize];
        self.heads[list] = next;
        Some(value as usize)
    }

    fn iter(&self, list: usize) -> impl Iterator<Item = usize> {
        let next = |&entry: &u32| Some(self.entries[entry as usize].1);
        let entries =
            core::iter::successors(Some(self.heads[list]), next).take_while(|&entry| entry != 0);
        entries.map(|entry| self.entries[entry as usize].0 as usize)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Progress {
    Unmoved,
    Parked,
    Arrived,
}

/// A *mover* and a *target* are both indexes into `targets`: the box of one entry, and the place of another.
struct Router<'a, R> {
    packing: &'a BoxPacking<R>,
    targets: &'a Plan<BoxPlace>,
    parking: Parking<'a>,
    /// The old places that are not vacated yet.
    origins: OverlapTree,
    kinds: Vec<u32>,
    volumes: Vec<f32>,
    progress: Vec<Progress>,
    is_taken: Vec<bool>,
    /// For each target, the movers that were in its way; and the reverse.
    blockers: Lists,
    blocked: Lists,
    /// For each kind and urgency, movers that have had it.
    candidates: Lists,
    /// Targets that a mover can take now.
    vacant: Vec<u32>,
    /// The others, by what clearing them would park. A target is listed anew whenever that falls.
    obstructed: BinaryHeap<Reverse<(u32, u32)>>,
    plan: Plan<BoxPlace>,
}

/// Orders the moves to `targets`. Boxes of equal kind may exchange theirs. `None` if the lots run out.
pub fn route_boxes<'a>(
    packing: &'a BoxPacking<impl Regions>,
    targets: &'a Plan<BoxPlace>,
    parking: Parking<'a>,
) -> Option<Plan<BoxPlace>> {
    let mut router = Router::new(packing, targets, parking);
    // The last found is taken first, so moves that wait for none keep their order.
    (0..targets.len())
        .rev()
        .for_each(|target| router.survey(target));
    loop {
        while let Some(target) = router.vacant.pop() {
            router.fill(target as usize)?;
        }
        let Some(Reverse((_, target))) = router.obstructed.pop() else {
            return Some(router.plan);
        };
        router.fill(target as usize)?;
    }
}

impl<'a, R: Regions> Router<'a, R> {
    fn new(packing: &'a BoxPacking<R>, targets: &'a Plan<BoxPlace>, parking: Parking<'a>) -> Self {
        let (boxes, count) = (&packing.boxes, targets.len());
        let slots = || targets.iter().map(|&(slot, _)| slot);
        let origins = slots().enumerate().filter_map(|(mover, slot)| {
            Some((mover, packing.bin_of(slot)?, boxes.footprint(slot)))
        });
        let mut numbers = HashMap::default();
        let number = |slot| {
            let next = numbers.len() as u32;
            *numbers.entry(boxes.kind(slot)).or_insert(next)
        };
        let mut router = Router {
            packing,
            targets,
            parking,
            origins: OverlapTree::new(boxes.dimension(), count, origins),
            kinds: slots().map(number).collect(),
            volumes: slots().map(|slot| boxes.volume(slot) as f32).collect(),
            progress: vec![Progress::Unmoved; count],
            is_taken: vec![false; count],
            blockers: Lists::new(count),
            blocked: Lists::new(count),
            candidates: Lists::new(numbers.len() * (IDLE + 1)),
            vacant: Vec::new(),
            obstructed: BinaryHeap::new(),
            plan: Plan::with_capacity(count),
        };
        (0..count).for_each(|mover| router.nominate(mover, IDLE));
        router
    }

    fn nominate(&mut self, mover: usize, urgency: usize) {
        self.candidates
            .push(self.kinds[mover] as usize * (IDLE + 1) + urgency, mover);
    }

    /// Up to `most` of the movers that are in the way of a target now.
    fn in_the_way(&self, target: usize, most: usize) -> SmallVec<[usize; 16]> {
        let (place, mut found) = (&self.targets[target].1, SmallVec::new());
        self.origins.find(
            place.bin,
            &self.packing.boxes.footprint_of(place),
            |mover| {
                found.push(mover);
                found.len() >= most
            },
        );
        found
    }

    fn survey(&mut self, target: usize) {
        let movers = self.in_the_way(target, MOST_LISTED + 1);
        if movers.len() > MOST_LISTED {
            return self.obstructed.push(Reverse((u32::MAX, target as u32)));
        }
        for mover in movers {
            self.blockers.push(target, mover);
            self.blocked.push(mover, target);
            self.nominate(mover, BLOCKER);
        }
        self.appraise(target);
    }

    /// Files a listed target as vacant or obstructed.
    fn appraise(&mut self, target: usize) {
        let is_unmoved = |&mover: &usize| self.progress[mover] == Progress::Unmoved;
        let movers: SmallVec<[usize; 16]> = self.blockers.iter(target).filter(is_unmoved).collect();
        // One box of the target's own kind need not be parked: it takes the target.
        let own = movers
            .iter()
            .any(|&mover| self.kinds[mover] == self.kinds[target]);
        if movers.len() == usize::from(own) {
            return self.vacant.push(target as u32);
        }
        if SOLE_BLOCKER + movers.len() <= BLOCKER {
            movers
                .iter()
                .for_each(|&mover| self.nominate(mover, SOLE_BLOCKER + movers.len() - 1));
        }
        let volume: f32 = movers.iter().map(|&mover| self.volumes[mover]).sum();
        let price = volume / self.volumes[target] - f32::from(u8::from(own));
        // Positive floats are ordered as their bits are.
        self.obstructed
            .push(Reverse((price.max(0.0).to_bits(), target as u32)));
    }

    /// Parks what is in the way of the target, and has a box of its kind take it.
    fn fill(&mut self, target: usize) -> Option<()> {
        if core::mem::replace(&mut self.is_taken[target], true) {
            return Some(());
        }
        let mut movers: SmallVec<[usize; 16]> = self.blockers.iter(target).collect();
        if movers.is_empty() {
            movers = self.in_the_way(target, usize::MAX);
        }
        movers.retain(|mover| self.progress[*mover] == Progress::Unmoved);
        let own = movers
            .iter()
            .copied()
            .find(|&mover| self.kinds[mover] == self.kinds[target]);
        for mover in movers.into_iter().filter(|&mover| Some(mover) != own) {
            let spare = self.parking.park(
                self.targets[mover].0,
                &self.packing.boxes,
                &self.packing.bins,
            )?;
            self.step(mover, spare, Progress::Parked);
            self.nominate(mover, PARKED);
        }
        let mover = own.or_else(|| self.most_urgent(self.kinds[target] as usize))?;
        self.step(mover, self.targets[target].1.clone(), Progress::Arrived);
        Some(())
    }

    fn most_urgent(&mut self, kind: usize) -> Option<usize> {
        (0..=IDLE).find_map(|urgency| {
            let expected = if urgency == PARKED {
                Progress::Parked
            } else {
                Progress::Unmoved
            };
            core::iter::from_fn(|| self.candidates.pop(kind * (IDLE + 1) + urgency))
                .find(|&mover| self.progress[mover] == expected)
        })
    }

    fn step(&mut self, mover: usize, to: BoxPlace, progress: Progress) {
        let slot = self.targets[mover].0;
        if core::mem::replace(&mut self.progress[mover], progress) == Progress::Parked {
            self.parking.leave(slot);
        } else if self.packing.place(slot).as_ref() == Some(&to) {
            return self.origins.remove(mover);
        }
        self.plan.push((slot, to));
        self.origins.remove(mover);
        while let Some(target) = self.blocked.pop(mover) {
            if !self.is_taken[target] {
                self.appraise(target);
            }
        }
    }
}
