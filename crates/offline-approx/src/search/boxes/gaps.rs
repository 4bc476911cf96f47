//! Fills a 2-D bin by putting into its lowest gap the first rectangle in stock that fits.

use super::problem::{Placed, Sides};
use super::skyline::Skyline;
use super::stock::Stock;
use alloc::vec::Vec;

pub(super) fn fill(stock: &mut Stock<2>, room: Sides<2>) -> Vec<Placed<2>> {
    let (mut bin, mut found) = (Vec::new(), Vec::new());
    let mut skyline = Skyline::default();
    skyline.reset(room);
    while let Some(gap) = skyline.gap().filter(|_| !stock.is_empty()) {
        stock.index.find(&gap.room, 1, &mut found);
        let Some(&rank) = found.first() else {
            skyline.abandon(&gap);
            continue;
        };
        let shape = stock.shapes[rank];
        stock.take(rank, 1);
        let at = skyline.place(&gap, shape.sides, stock.alignment);
        bin.push(Placed {
            kind: shape.kind,
            at,
            sides: shape.sides,
        });
    }
    bin
}
