//! Kenyon and Rémila's scheme, for items whose orientation is settled.

use super::layout::{Column, Layout};
use crate::Bound;
use crate::accuracy::Accuracy;
use crate::budget::Budget;
use crate::grouping::{Groups, Piece, Realised};
use crate::lp::Pattern;
use crate::lp::PriceList;
use crate::run::within;
use alloc::{vec, vec::Vec};
#[allow(unused_imports, reason = "these methods are inherent if std is linked")]
use num_traits::Float as _;

/// If finished, with V the area over the width and h the tallest item, the height is at most
/// (1 + ε)·V + (groups + 1)·h, or (1 + tolerance)(total price + loss·V) + groups·h.
pub(super) fn pack<'a>(
    sides: &'a [u64],
    width: u64,
    accuracy: Accuracy,
    budget: &mut Budget,
) -> Realised<Layout<'a>> {
    let piece = |(size, item): (&[u64], u32)| Piece {
        length: size[0],
        weight: size[1],
        item,
    };
    let pieces = sides.chunks(2).zip(0..).map(piece);
    let (wide, narrow): (Vec<_>, Vec<_>) =
        pieces.partition(|piece| accuracy.grouping.is_large(piece.length, width));
    let groups = Groups::geometric(wide, accuracy);
    let build = |columns: &[(Pattern, f64)]| {
        let mut layout = Layout::new(
            sides,
            width,
            narrow.iter().map(|piece| piece.item).collect(),
        );
        let mut layers = layers(&layout, &groups, columns);
        let last = layers.pop().unwrap_or_default();
        layers
            .into_iter()
            .for_each(|layer| layout.add_layer(layer, false));
        layout.add_layer(last, true);
        if !columns.is_empty() {
            layout.settle();
        }
        layout
    };
    let meets_bound = |layout: &Layout, prices: &PriceList| {
        let pieces = || sides.chunks(2).map(|size| (size[0], size[1]));
        let volume = pieces().map(|(w, h)| w as f64 * h as f64).sum::<f64>() / width as f64;
        let tallest = pieces().map(|(_, height)| height).fold(0, u64::max);
        let rounded = prices.value(pieces()) + volume * accuracy.grouping.loss;
        let of_layers = Bound::new(
            1.0 + accuracy.tolerance(),
            accuracy.groups() as f64 * tallest as f64,
        );
        within(layout.top as f64, bound(accuracy, tallest), volume)
            || within(layout.top as f64, of_layers, rounded)
    };
    groups.realise(width, accuracy, budget, build, meets_bound)
}

pub(super) fn bound(accuracy: Accuracy, tallest: u64) -> Bound {
    Bound::new(
        1.0 + accuracy.epsilon,
        (accuracy.groups() + 1) as f64 * tallest as f64,
    )
}

/// One layer for each pattern, its columns filled until they reach the pattern's amount. Items that
/// the solver's error leaves over get further layers.
fn layers<'a>(
    layout: &Layout,
    groups: &'a Groups,
    patterns: &[(Pattern, f64)],
) -> Vec<Vec<Column<'a>>> {
    let mut left: Vec<&[u32]> = groups.members.iter().map(Vec::as_slice).collect();
    let mut column = |row: u32, target: u128| {
        let items = &mut left[row as usize];
        let width = layout.size(*items.first()?).0;
        let (mut height, mut count) = (0, 0);
        while height < target && count < items.len() {
            height += layout.size(items[count]).1;
            count += 1;
        }
        Some(Column {
            items: items.split_off(..count)?,
            width,
            height,
        })
    };
    let leftovers: Vec<_> = (0..groups.sizes.len() as u32)
        .map(|row| (vec![(row, 1)], f64::INFINITY))
        .collect();
    let layer = |(pattern, amount): &(Pattern, f64)| {
        let rows = pattern
            .iter()
            .flat_map(|&(row, copies)| (0..copies).map(move |_| row));
        rows.filter_map(|row| column(row, amount.ceil() as u128))
            .collect()
    };
    patterns
        .iter()
        .chain(&leftovers)
        .map(layer)
        .filter(|layer: &Vec<_>| !layer.is_empty())
        .collect()
}
