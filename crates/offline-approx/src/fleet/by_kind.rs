//! The algorithm that the bound on cost rests on: each item goes to the kind that gives its volume, and there by first fit
//! among the latest bins. `docs/guarantees.md` has the proof.

use super::catalog::Catalog;
use super::layout::{Hold, Layout};
use super::rows::Rows;
use alloc::vec::Vec;
use robust_core::internal::grown;
use robust_core::{Bound, FleetPlace, Slot};

/// The proof needs only the last.
const BINS_TRIED: usize = 32;

/// For each kind, the bins that it has opened, in order. They are shut to everything else.
#[derive(Clone, Debug, Default)]
pub struct ByKind(pub Vec<Vec<u32>>);

impl ByKind {
    /// The cost grows by at most this ratio times the volume placed, plus the constant, if there are no hosts, counts or rules.
    pub fn bound(rows: &Rows) -> Bound {
        Bound::new(
            2.0 * rows.dimension() as f64,
            rows.fleet.kinds.iter().map(|kind| kind.price as f64).sum(),
        )
    }

    /// A place for an item without rules, in a fleet without hosts or counts.
    pub fn place(
        &mut self,
        catalog: &Catalog,
        layout: &mut Layout,
        slot: Slot,
    ) -> Option<FleetPlace> {
        let (kind, _) = catalog.cheapest_class(slot)?;
        let (bins, place) = (grown(&mut self.0, kind), |bin| {
            FleetPlace::of_kind(bin, kind as u32)
        });
        let mut latest = bins[bins.len().saturating_sub(BINS_TRIED)..]
            .iter()
            .copied()
            .map(place);
        latest
            .find(|&place| layout.accepts(catalog, slot, place))
            .or_else(|| {
                let fresh = place(layout.free_numbers().next()?);
                layout.set_hold(&catalog.rows, fresh, Hold::Shut);
                bins.push(fresh.bin());
                Some(fresh)
            })
    }
}
