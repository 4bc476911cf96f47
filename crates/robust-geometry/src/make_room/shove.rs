//! The short search for room in a bin: take a hole that is nearly large enough, and move the few boxes
//! that are in the way to holes that the index has. It copies nothing, and reads a bin's boxes once.

use crate::{BoxPlace, Boxes, Cuboid, IndexedPacking, NO_CEILING, Regions, per_axis};
use alloc::vec::Vec;
use core::cmp::Reverse;
use robust_core::{Allowance, Plan, Slot, Volume};
use smallvec::{SmallVec, smallvec};

/// What a search is charged for each hole, for each box that moves, and for this many that it reads.
const WORK_PER_HOLE: usize = 10;
const WORK_PER_MOVE: usize = 4;
const BOXES_PER_WORK: usize = 128;
/// The cheapest windows are tried: this many for each hole.
const WINDOWS_PER_HOLE: usize = 2;

/// Moves that end with `slot`, which has no place, in a bin in use. Each region is a bin.
pub fn shove<R: Regions>(
    packing: &IndexedPacking<R>,
    slot: Slot,
    holes_tried: usize,
    allowance: &mut Allowance,
) -> Option<Plan<BoxPlace>> {
    let (boxes, bins) = (&packing.boxes, &packing.bins);
    let (sides, volume) = (boxes.padded_sides(slot), boxes.volume(slot));
    let has_room = |bin| bins.allows(slot, bin) && bins.volume(bin) + volume <= boxes.unit();
    allowance.spend(WORK_PER_HOLE * holes_tried);
    let mut holes = packing.index().near_fits(
        &sides,
        &|bin| if has_room(bin) { NO_CEILING } else { 0 },
        holes_tried,
    );

    holes.sort_by_key(|hole| hole.0);
    // The boxes around each hole, largest first, and the windows with their price and their boxes.
    let (mut near, mut windows) = (Vec::new(), Vec::new());
    for group in holes.chunk_by(|a, b| a.0 == b.0) {
        let (bin, start) = (group[0].0, near.len());
        let areas: Vec<Cuboid> = group
            .iter()
            .map(|(_, hole)| reach(boxes, hole, &sides))
            .collect();
        let note = |area, other| near.push((area, other, boxes.footprint(other)));
        boxes.touching(bins.items(bin), &areas, note);
        allowance.spend(bins.items(bin).len() / BOXES_PER_WORK);
        near[start..]
            .sort_unstable_by_key(|&(area, other, _)| (area, Reverse(boxes.volume(other)), other));
        let mut next = start;
        for (index, area) in areas.iter().enumerate() {
            let own = next..next + near[next..].partition_point(|&(other, ..)| other == index);
            next = own.end;
            for window in corners(area, &sides) {
                let price: Volume = in_the_way(&near[own.clone()], &window)
                    .map(|other| boxes.volume(other))
                    .sum();
                windows.push((price, bin, window, (own.start, own.end)));
            }
        }
    }
    windows.sort_unstable();
    windows
        .into_iter()
        .take(WINDOWS_PER_HOLE * holes_tried)
        .find_map(|(_, bin, window, (start, end))| {
            let evicted = in_the_way(&near[start..end], &window);
            allowance
                .covers(evicted.clone().map(|other| (other, boxes.volume(other))))
                .then_some(())?;
            let mut taken: SmallVec<[_; 4]> = smallvec![(bin, window.clone())];
            for other in evicted.clone() {
                allowance.spend(1);
                let ceiling = |bin| {
                    if bins.allows(other, bin) {
                        NO_CEILING
                    } else {
                        0
                    }
                };
                taken.push(packing.index().find(
                    &boxes.padded_sides(other),
                    boxes.rotation(other),
                    &ceiling,
                    &taken,
                )?);
            }
            allowance.spend(WORK_PER_MOVE * taken.len());
            taken.rotate_left(1);
            let places = taken.iter().map(|(bin, space)| boxes.place_of(*bin, space));
            Some(evicted.chain([slot]).zip(places).collect())
        })
}

fn in_the_way<'a>(
    near: &'a [(usize, Slot, Cuboid)],
    window: &'a Cuboid,
) -> impl Iterator<Item = Slot> + Clone {
    near.iter()
        .filter(|(.., space)| space.overlaps(window))
        .map(|&(_, slot, _)| slot)
}

/// The space that a box with these sides can cover while it shares a corner with the hole.
fn reach(boxes: &Boxes, hole: &Cuboid, sides: &[u64]) -> Cuboid {
    let start = |axis: usize, wanted: u64| {
        boxes
            .grid()
            .round_down(wanted.min(boxes.room()[axis] - sides[axis]))
    };
    let starts = |axis: usize| {
        [hole.lo[axis], hole.hi[axis].saturating_sub(sides[axis])].map(|wanted| start(axis, wanted))
    };
    Cuboid {
        lo: per_axis(sides.len(), |axis| starts(axis)[0].min(starts(axis)[1])),
        hi: per_axis(sides.len(), |axis| {
            starts(axis)[0].max(starts(axis)[1]) + sides[axis]
        }),
    }
}

/// The places of these sides in the corners of that space. Axes after the third go with the third.
fn corners(reach: &Cuboid, sides: &[u64]) -> impl Iterator<Item = Cuboid> {
    (0..1usize << sides.len().min(3)).map(move |corner| {
        let start = |axis: usize| match corner >> axis.min(2) & 1 {
            0 => reach.lo[axis],
            _ => reach.hi[axis] - sides[axis],
        };
        Cuboid::new(&per_axis(sides.len(), start), sides)
    })
}
