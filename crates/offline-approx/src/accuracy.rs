//! How a scheme with ratio 1 + ε spends that ε. `docs/offline.md` has the proofs.

use alloc::vec::Vec;
#[allow(unused_imports, reason = "these methods are inherent if std is linked")]
use num_traits::Float as _;

/// Schemes treat a smaller ε as this one, and state their bounds accordingly.
pub(crate) const MIN_EPSILON: f64 = 0.001;

/// Covers the error of summing up to 2^32 floats.
const SUMMING: f64 = 1.0 + 1e-5;

/// The parameters of a scheme with ratio 1 + ε.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Accuracy {
    pub(crate) epsilon: f64,
    pub(crate) grouping: Grouping,
}

impl Accuracy {
    /// Makes both parts/(parts − 1) and (1 + tolerance)(1 + loss) at most 1 + ε.
    #[cfg(any(feature = "bin-no-std", feature = "vector-no-std"))]
    pub(crate) fn for_bins(epsilon: f64) -> Self {
        let parts = (1.0 / epsilon).ceil() as u64 + 1;
        let loss = (1.0 + epsilon) / (1.0 + epsilon / 8.0) - 1.0;
        Accuracy {
            epsilon,
            grouping: Grouping { parts, loss },
        }
    }

    /// Makes (1 + loss)·parts/(parts − 1) at most 1 + ε, and the loss less than ε/2.
    #[cfg(feature = "strip-no-std")]
    pub(crate) fn for_strips(epsilon: f64) -> Self {
        let parts = (2.0 / epsilon).ceil() as u64 + 1;
        let loss = (epsilon - (1.0 + epsilon) / parts as f64).min(epsilon / 2.0) / SUMMING;
        Accuracy {
            epsilon,
            grouping: Grouping { parts, loss },
        }
    }

    /// How far from optimal the LP may stop.
    pub(crate) fn tolerance(self) -> f64 {
        self.epsilon / 8.0
    }

    /// The most rows that the LP has.
    pub(crate) fn groups(self) -> usize {
        self.grouping.most()
    }
}

/// Geometric grouping, after Karmarkar and Karp: the shorter the lengths, the more a group holds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Grouping {
    /// A length is large if it exceeds the capacity divided by this.
    pub(crate) parts: u64,
    /// Rounding every length up to the longest of its group adds less than this share of the volume
    /// to the total under any monotone dual feasible function.
    pub(crate) loss: f64,
}

impl Grouping {
    pub(crate) fn is_large(self, length: u64, capacity: u64) -> bool {
        length > capacity / self.parts
    }

    /// 1 + 1/2 + … + 1/(parts − 1), which is above ln(parts).
    fn harmonic(self) -> f64 {
        (1..self.parts).map(|part| 1.0 / part as f64).sum()
    }

    /// What is rounded up in one group may take the volume divided by this.
    fn shares(self) -> f64 {
        (1.0 + self.harmonic()) / self.loss * SUMMING
    }

    /// The most groups that [`cut`](Self::cut) makes.
    pub(crate) fn most(self) -> usize {
        (self.shares() * SUMMING + self.harmonic()).ceil() as usize
    }

    /// The number of pieces in each group. Each is a large length with its weight, the longest first.
    pub(crate) fn cut(self, pieces: &[(u64, f64)]) -> Vec<usize> {
        let volume: f64 = pieces
            .iter()
            .map(|&(length, weight)| length as f64 * weight)
            .sum();
        let share = volume / self.shares();
        cut(pieces, |longest| share / longest as f64)
    }
}

/// The number of pieces in each group, if those that are shorter than its longest may weigh
/// `allowed(longest)` together.
pub(crate) fn cut(pieces: &[(u64, f64)], allowed: impl Fn(u64) -> f64) -> Vec<usize> {
    let (mut counts, mut rest) = (Vec::new(), pieces);
    while let Some(&(longest, _)) = rest.first() {
        let (most, mut rounded) = (allowed(longest), 0.0);
        let joins = |&&(length, weight): &&(u64, f64)| {
            rounded += if length < longest { weight } else { 0.0 };
            rounded <= most
        };
        counts.push(rest.iter().take_while(joins).count());
        rest = &rest[counts[counts.len() - 1]..];
    }
    counts
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Every monotone dual feasible function lies below 1/⌊C/s⌋, so the one that suffers most from a
    /// rounding jumps to that height just where the rounding crosses.
    #[test]
    fn few_groups_lose_little_under_any_prices() {
        const CAPACITY: u64 = 1 << 20;
        let mut rng = fastrand::Rng::with_seed(1);
        for case in 0..60 {
            let grouping = Grouping {
                parts: rng.u64(3..200),
                loss: 0.005 + rng.f64() / 8.0,
            };
            let bias = [0.2, 1.0, 5.0][case % 3];
            let mut piece = || {
                let share = (grouping.parts as f64).powf(-rng.f64().powf(bias));
                (
                    (CAPACITY as f64 * share).ceil() as u64,
                    1.0 + 9.0 * rng.f64(),
                )
            };
            let mut pieces: Vec<(u64, f64)> = (0..20_000).map(|_| piece()).collect();
            pieces.sort_by_key(|piece| core::cmp::Reverse(piece.0));
            let counts = grouping.cut(&pieces);
            assert!((grouping.most() / 2..=grouping.most()).contains(&counts.len()));

            // For each group, the weight that is rounded up, and the ceiling of its price.
            let (mut rest, mut groups) = (&pieces[..], Vec::new());
            for count in counts {
                let group = rest.split_off(..count).unwrap();
                let rounded = group.iter().filter(|piece| piece.0 < group[0].0);
                let weight: f64 = rounded.map(|piece| piece.1).sum();
                groups.push((weight, 1.0 / (CAPACITY / group[0].0) as f64));
            }
            let (mut most_weight, mut worst) = (0.0f64, 0.0);
            for (index, &(weight, ceiling)) in groups.iter().enumerate() {
                most_weight = most_weight.max(weight);
                worst += most_weight * (ceiling - groups.get(index + 1).map_or(0.0, |next| next.1));
            }
            let volume: f64 = pieces.iter().map(|&(s, w)| s as f64 * w).sum();
            let allowed = grouping.loss * volume / CAPACITY as f64;
            assert!(
                (allowed / 3.0..allowed).contains(&worst),
                "{worst} of {allowed}"
            );
        }
    }
}
