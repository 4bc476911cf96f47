//! Which bin ids are free to open.

use super::require;
use crate::{Clash, Error};
use std::collections::BTreeSet;

/// Ids index arrays, so one from outside may be at most this large, or twice the number in use.
const SPARSE_IDS: u32 = 1 << 20;

/// Hands out the lowest id that is neither open nor drained, below the limit.
#[derive(Clone, Debug, Default)]
pub struct BinIds {
    limit: Option<u32>,
    /// No id from here up has been opened.
    fresh: u32,
    /// The ids below `fresh` that are not open.
    closed: BTreeSet<u32>,
    drained: BTreeSet<u32>,
    /// Bins of the online algorithm's, which stay open even when empty.
    claimed: BTreeSet<u32>,
}

impl BinIds {
    /// No bin is open.
    pub fn new(limit: Option<u32>) -> Result<Self, Error> {
        if limit == Some(0) {
            return Err(Error::ZeroSetting {
                setting: "max_bins",
            });
        }
        Ok(BinIds {
            limit,
            ..Self::default()
        })
    }

    /// The user's limit on bins.
    pub fn limit(&self) -> Option<u32> {
        self.limit
    }

    /// Checks an id from outside, for a layout of `items` items.
    pub fn check(&self, bin: u32, items: usize) -> Result<(), Error> {
        let in_use = u32::try_from(items)
            .unwrap_or(u32::MAX)
            .saturating_mul(2)
            .max(self.fresh);
        let limit = in_use.max(SPARSE_IDS).min(self.limit.unwrap_or(u32::MAX));
        if bin < limit {
            Ok(())
        } else {
            Err(Error::BinOutOfRange { bin, limit })
        }
    }

    /// Checks the bin of each item of a layout from outside.
    pub fn check_layout(&self, bins: impl ExactSizeIterator<Item = u32>) -> Result<(), Error> {
        let items = bins.len();
        bins.enumerate().try_for_each(|(index, bin)| {
            self.check(bin, items).map_err(|error| error.at(index))?;
            if self.drained.contains(&bin) {
                Err(Clash::Drained { bin }.at(index))
            } else {
                Ok(())
            }
        })
    }

    /// The ids that could be opened, lowest first.
    pub fn spare(&self) -> impl Iterator<Item = u32> {
        let unopened = self.fresh..self.limit.unwrap_or(u32::MAX);
        self.closed
            .iter()
            .copied()
            .chain(unopened)
            .filter(|bin| !self.drained.contains(bin))
    }

    /// Whether the limit leaves no bin to open.
    #[inline]
    pub fn is_exhausted(&self) -> bool {
        self.limit.is_some() && self.spare().next().is_none()
    }

    /// Marks a bin as open, if it is not.
    pub fn open(&mut self, bin: u32) {
        if bin >= self.fresh {
            self.closed.extend(self.fresh..bin);
            self.fresh = bin + 1;
        } else {
            self.closed.remove(&bin);
        }
    }

    /// Frees the id of an empty bin, unless the online algorithm has claimed it.
    pub fn close(&mut self, bin: u32) {
        if bin < self.fresh && !self.claimed.contains(&bin) {
            self.closed.insert(bin);
        }
    }

    /// Opens a bin for the online algorithm.
    pub fn claim(&mut self) -> Option<u32> {
        let bin = self.spare().next()?;
        self.open(bin);
        self.claimed.insert(bin);
        Some(bin)
    }

    /// Ends every claim. The caller closes those of the bins that are empty.
    pub fn take_claims(&mut self) -> BTreeSet<u32> {
        std::mem::take(&mut self.claimed)
    }

    /// The bins of the online algorithm's.
    pub fn claimed(&self) -> &BTreeSet<u32> {
        &self.claimed
    }

    /// The bins that are out of use.
    pub fn drained(&self) -> &BTreeSet<u32> {
        &self.drained
    }

    /// Takes a bin out of use, or returns it. Returns whether that changed anything.
    pub fn set_drained(&mut self, bin: u32, drained: bool) -> bool {
        if drained {
            self.drained.insert(bin)
        } else {
            self.drained.remove(&bin)
        }
    }

    /// Whether holes in this bin may be used.
    #[inline]
    pub fn takes_items(&self, bin: u32) -> bool {
        !self.drained.contains(&bin) && !self.claimed.contains(&bin)
    }

    /// The first id that has never been opened.
    pub fn fresh(&self) -> u32 {
        self.fresh
    }

    /// Prepares a new packer for a saved layout, whose ids may be as high as `fresh` was. Ids were
    /// only ever opened lowest first or checked, so `slots` items ever live bound that.
    pub fn restore_range(&mut self, fresh: u32, slots: usize) -> Result<(), Error> {
        if let Some(highest) = fresh.checked_sub(1) {
            let sparse = (slots as u64)
                .saturating_mul(64)
                .saturating_add(2 * u64::from(SPARSE_IDS));
            require(
                u64::from(fresh) <= sparse && self.limit.is_none_or(|limit| fresh <= limit),
                "a bin id is out of range",
            )?;
            self.open(highest);
            self.close(highest);
        }
        Ok(())
    }

    /// Installs saved drains and claims.
    pub fn restore(
        &mut self,
        drained: BTreeSet<u32>,
        claimed: BTreeSet<u32>,
        online: bool,
    ) -> Result<(), Error> {
        let is_claimable = |bin: &u32| online && *bin < self.fresh && !drained.contains(bin);
        require(
            claimed.iter().all(is_claimable),
            "the online algorithm claims a bin that it cannot have",
        )?;
        for bin in &claimed {
            self.closed.remove(bin);
        }
        (self.drained, self.claimed) = (drained, claimed);
        Ok(())
    }

    /// Checks that exactly the bins in use, and the claimed ones, are open.
    pub fn audit(&self, is_in_use: impl Fn(u32) -> bool) -> Result<(), Error> {
        let agrees =
            |bin| self.closed.contains(&bin) != (is_in_use(bin) || self.claimed.contains(&bin));
        require(
            (0..self.fresh).all(agrees),
            "the open bins are not those in use",
        )
    }
}
