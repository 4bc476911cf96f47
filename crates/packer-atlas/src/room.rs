//! Choosing the part of a page in which to make room.

use crate::frame::{Pair, area, fits};
use crate::packing::{AtlasProblem, Spot};
use crate::tree::{Forest, NONE, NodeId, Run, Use};

use alloc::vec::Vec;
use robust_core::{Allowance, Plan};

/// The free leaves that a quick search starts from, and a thorough one.
const SEEDS: usize = 3;
const THOROUGH_SEEDS: usize = 8;
/// Around each, this many sites that could hold the box are looked at, and this many roomy ones compared.
const SITES_SEEN: usize = 12;
const SITES_COMPARED: usize = 2;
/// A site is roomy if it has half the area of the box free, and one part in this many of its load, since
/// new places waste some. The other half may come from boxes that find holes elsewhere.
const WASTED_SHARE: u32 = 8;
/// The search that one seed takes.
const WORK_PER_SEED: usize = 12;

/// A run of neighbours, with its extent and the area that is taken in it.
#[derive(Clone, Copy)]
struct Site {
    run: Run,
    size: Pair,
    load: u32,
}

impl Site {
    fn free(&self) -> u32 {
        area(self.size) - self.load
    }
}

impl Forest {
    fn site(&self, id: NodeId) -> Site {
        Site {
            run: Run(id, id),
            size: self.nodes[id].size,
            load: self.nodes[id].load,
        }
    }

    fn extend(&self, site: &mut Site, next: NodeId, is_after: bool) {
        let node = &self.nodes[next];
        *if is_after {
            &mut site.run.1
        } else {
            &mut site.run.0
        } = next;
        site.size[usize::from(node.axis) % 2] += node.size[usize::from(node.axis) % 2];
        site.load += node.load;
    }

    /// The site with its free neighbours; or its parent with those, if that is the same space.
    fn rounded(&self, mut site: Site) -> Site {
        loop {
            let (before, after) = (self.nodes[site.run.0].before, self.nodes[site.run.1].after);
            let parent = self.nodes[site.run.0].parent;
            if self.nodes.is_free(before) {
                self.extend(&mut site, before, false);
            } else if self.nodes.is_free(after) {
                self.extend(&mut site, after, true);
            } else if before | after == NONE && parent != NONE {
                site = self.site(parent);
            } else {
                return site;
            }
        }
    }

    /// The next larger site on the way to one that holds `size`.
    fn grown(&self, mut site: Site, size: Pair, allowance: &Allowance) -> Option<Site> {
        let first = &self.nodes[site.run.0];
        let (before, after, across) = (
            first.before,
            self.nodes[site.run.1].after,
            1 - usize::from(first.axis) % 2,
        );
        if first.parent == NONE {
            return None;
        } else if site.size[across] < size[across] {
            return Some(self.rounded(self.site(first.parent)));
        }
        let can_move = |id: NodeId| {
            id != NONE
                && !(self.nodes[id].usage == Use::Taken && allowance.is_pinned(self.nodes[id].link))
        };
        let lighter = [after, before]
            .into_iter()
            .filter(|&id| can_move(id))
            .min_by_key(|&id| self.nodes[id].load)?;
        self.extend(&mut site, lighter, lighter == after);
        Some(self.rounded(site))
    }
}

/// The `N` values with the lowest keys so far, in order. Of equal keys, the earlier counts as lower.
struct Best<T, const N: usize>([Option<(u32, T)>; N]);

impl<T: Copy, const N: usize> Best<T, N> {
    #[inline]
    fn offer(&mut self, key: u32, value: T) {
        if self.0[N - 1].is_some_and(|(worst, _)| worst <= key) {
            return;
        }
        let mut position = N - 1;
        while position > 0 && self.0[position - 1].is_none_or(|(other, _)| key < other) {
            self.0[position] = self.0[position - 1];
            position -= 1;
        }
        self.0[position] = Some((key, value));
    }

    fn values(self) -> impl Iterator<Item = T> {
        self.0.into_iter().flatten().map(|(_, value)| value)
    }
}

impl AtlasProblem {
    /// Moves after which a box of this size finds a leaf. Their places are reserved.
    #[inline]
    pub(crate) fn plan_room(
        &mut self,
        size: Pair,
        allowance: &mut Allowance,
    ) -> Option<Plan<Spot>> {
        let need = self.frame.touched(self.frame.padded(size));
        let all = self.frame.touched(self.frame.room) * u64::from(self.pages_in_use);
        if !allowance.has_work() || self.touched + need > all {
            return None;
        }
        match allowance.is_thorough() {
            true => self.search_thoroughly(size, allowance),
            false => self.search_near::<SEEDS>(size, 1, allowance),
        }
    }

    /// Tries a leaf that the index has overlooked, more holes, and then ever larger sites up to whole pages.
    #[cold]
    fn search_thoroughly(&mut self, size: Pair, allowance: &mut Allowance) -> Option<Plan<Spot>> {
        let padded = self.frame.padded(size);
        allowance.spend(self.items.len() / 4);
        if self.forest.free.promote(&mut self.forest.nodes, padded) {
            return Some(Plan::new());
        }
        self.search_near::<THOROUGH_SEEDS>(size, THOROUGH_SEEDS / 2, allowance)
            .or_else(|| {
                let seed = self.seeds::<1>(padded).values().next()?;
                let mut sites = Vec::<Site>::new();
                for site in self.sites_around(seed, padded, allowance) {
                    let is_whole = self.forest.nodes[site.run.0].parent == NONE;
                    if is_whole || sites.last().is_none_or(|last| site.load / 2 >= last.load) {
                        sites.push(site);
                    }
                }
                sites
                    .into_iter()
                    .find_map(|site| self.clear_run(site.run, size, allowance))
            })
    }

    /// The free leaves that come closest to holding the box.
    fn seeds<const N: usize>(&self, padded: Pair) -> Best<NodeId, N> {
        let mut seeds = Best([None; N]);
        for leaf in self.forest.free.widest() {
            let hole = self.forest.nodes[leaf].size;
            seeds.offer(
                !area([hole[0].min(padded[0]), hole[1].min(padded[1])]),
                leaf,
            );
        }
        seeds
    }

    /// Ever larger sites around a leaf that could hold the box, as far as the credit goes.
    fn sites_around(
        &self,
        seed: NodeId,
        padded: Pair,
        allowance: &Allowance,
    ) -> impl Iterator<Item = Site> {
        let most = (allowance.volume() as f64 * self.density.max(1.0)) as u64;
        let sites = core::iter::successors(Some(self.forest.site(seed)), move |&site| {
            self.forest.grown(site, padded, allowance)
        });
        sites
            .take_while(move |site| u64::from(site.load) <= most)
            .filter(move |site| fits(padded, site.size))
    }

    /// Tries the sites that free the most for what they move, among the first few around `N` seeds.
    fn search_near<const N: usize>(
        &mut self,
        size: Pair,
        tries: usize,
        allowance: &mut Allowance,
    ) -> Option<Plan<Spot>> {
        let padded = self.frame.padded(size);
        allowance.spend(WORK_PER_SEED * N);
        let is_roomy = |site: &Site| site.free() >= area(padded) / 2 + site.load / WASTED_SHARE;
        // Positive floats are ordered as their bits are.
        let price = |site: &Site| (site.load as f32 / site.free() as f32).to_bits();
        let mut sites = Best::<Site, N>([None; N]);
        for seed in self.seeds::<N>(padded).values() {
            let roomy = self
                .sites_around(seed, padded, allowance)
                .take(SITES_SEEN)
                .filter(is_roomy);
            let is_new = |site: &Site| {
                sites
                    .0
                    .iter()
                    .flatten()
                    .all(|(_, other)| other.run != site.run)
            };
            if let Some(site) = roomy.take(SITES_COMPARED).min_by_key(price).filter(is_new) {
                sites.offer(price(&site), site);
            }
        }
        sites
            .values()
            .take(tries)
            .find_map(|site| self.clear_run(site.run, size, allowance))
    }
}
