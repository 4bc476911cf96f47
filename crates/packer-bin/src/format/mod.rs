//! Saving and loading: the family's part of each format version, and its checks.

mod v1;

use crate::online::BinOnline;
use crate::packing::BinProblem;
use crate::{BinPacker, Error};
use robust_core::internal::format::{Context, Persistent, Reader, Writer, v2::Bins};
use robust_core::internal::require;
use robust_core::{Plan, Slot};
use robust_geometry::BoxPlace;
use robust_geometry::format::v2::Boxes;
use serde::{Deserialize, Serialize};

/// Version 2.
#[derive(Serialize, Deserialize)]
pub struct Facts {
    bins: Bins,
    boxes: Boxes,
}

impl Persistent for BinProblem {
    type Online = BinOnline;
    type Facts = Facts;
    type V1 = v1::Family;

    fn facts(&self, online: &BinOnline, slots: &[Slot]) -> Facts {
        let bins = &self.packing.bins;
        Facts {
            bins: Bins::of(bins, bins.claimed().iter().copied()),
            boxes: Boxes::of(&self.packing, slots, &online.blocks),
        }
    }

    fn from_facts(
        Facts { bins, boxes }: Facts,
        context: &Context,
    ) -> Result<(Self, BinOnline), Error> {
        let mut problem = BinProblem::new(boxes.shape(context)?, bins.stock, context.settings)?;
        problem
            .packing
            .bins
            .restore_range(bins.id_range, context.most_items)?;
        context.place(&mut problem, boxes.items())?;
        problem
            .packing
            .bins
            .restore(&bins.drained, &bins.claimed, context.is_online)?;
        let mut online = BinOnline::new(&problem, context.settings);
        online.blocks = boxes.restore(&mut problem.packing)?;
        problem.ladder.cover(&problem.packing.boxes);
        require(
            online
                .blocks
                .iter()
                .all(|(_, block)| problem.packing.bins.claimed().contains(&block.bin)),
            "the online algorithm has a slot in a bin that is not its own",
        )?;
        Ok((problem, online))
    }

    fn write_index(&self, cache: &mut Writer) {
        self.packing.write_index(cache);
    }

    fn read_index(
        &mut self,
        _: &BinOnline,
        cache: &mut Reader,
        reserved: &Plan<BoxPlace>,
        _: &Context,
    ) -> Result<(), Error> {
        self.packing.read_index(cache, reserved, |packing, bin| {
            packing.bins.offers_holes(bin)
        })
    }
}

robust_core::serde_impls!(BinPacker);
