//! Harmonic types and weights of lengths, and the orientations they favour.

use crate::Instance;
use alloc::vec::Vec;
use robust_geometry::{MAX_DIMENSION, Rotation, Sides};
use smallvec::SmallVec;

/// Covers the floating-point error in comparing weights, which is below 10^-14 of their value.
const ROUNDING: f64 = 1.0 + 1e-9;

/// The harmonic rounding with `k` types, for `k` from 4 to 14.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Harmonic {
    pub(crate) k: u64,
}

/// The lightest orientation of a box that has a given side as its height.
pub(crate) struct Stance {
    pub(crate) sides: Sides,
    /// The product of the weights of all sides but the height.
    pub(crate) weight: f64,
}

impl Harmonic {
    /// The finest rounding whose number of type vectors, the additive term, stays moderate.
    pub(crate) fn of(shape: &Instance) -> Self {
        let k = match shape.dimension {
            _ if shape.cubes => 14,
            0..=3 => 14,
            4 => 7,
            5 => 6,
            _ => 4,
        };
        Harmonic { k }
    }

    /// An upper bound on the total weight of the boxes in a unit cube with this many axes.
    pub(crate) fn ratio(self, axes: usize) -> f64 {
        let k = self.k as f64;
        let per_axis = match self.k {
            4 => 2.0,
            5 => 11.0 / 6.0,
            _ => 1.5 + k / (6.0 * (k - 2.0)),
        };
        (0..axes).fold(ROUNDING, |ratio, _| ratio * per_axis)
    }

    /// How many type vectors the sides other than the height can have.
    pub(crate) fn type_vectors(self, shape: &Instance) -> f64 {
        let axes = if shape.cubes { 1 } else { shape.dimension - 1 };
        let types = |&side: &u64| side.min(self.k) as f64;
        shape.capacity[..axes].iter().map(types).product()
    }

    /// How many such lengths fit side by side, counting no further than `k`.
    pub(crate) fn type_of(self, length: u64, capacity: u64) -> u64 {
        (capacity / length).min(self.k)
    }

    /// A length's weight as a fraction. The denominator depends on the type alone.
    pub(crate) fn weight(self, length: u64, capacity: u64) -> (u128, u128) {
        let k = u128::from(self.k);
        match u128::from(self.type_of(length, capacity)) {
            small if small == k => (k * u128::from(length), (k - 2) * u128::from(capacity)),
            fitting => (1, fitting),
        }
    }

    /// The weight as a number; infinite for a length that does not fit.
    pub(crate) fn real_weight(self, length: u64, capacity: u64) -> f64 {
        match self.type_of(length, capacity) {
            small if small == self.k => {
                self.k as f64 * length as f64 / ((self.k - 2) as f64 * capacity as f64)
            }
            fitting => 1.0 / fitting as f64,
        }
    }

    /// One stance for each distinct height that the item may take.
    pub(crate) fn stances(self, instance: &Instance, item: usize) -> SmallVec<[Stance; 3]> {
        let size = instance.size(item);
        let top = size.len() - 1;
        let rotation = instance.rotations[item];
        let ceiling = instance.capacity.get(top).copied().unwrap_or(u64::MAX);
        let first = if rotation == Rotation::Any { 0 } else { top };
        let mut stances = SmallVec::new();
        for up in (first..=top).rev() {
            if size[up] > ceiling || size[up + 1..].contains(&size[up]) {
                continue;
            }
            let mut sides = Sides::from_slice(size);
            sides.swap(up, top);
            if rotation != Rotation::Fixed {
                self.lighten(&mut sides[..top], &instance.capacity[..top]);
            }
            let weights = sides[..top].iter().zip(&instance.capacity);
            let weight: f64 = weights.map(|(&s, &c)| self.real_weight(s, c)).product();
            if weight.is_finite() {
                stances.push(Stance { sides, weight });
            }
        }
        stances
    }

    /// Orders `sides` for the least weight within `base`, by dynamic programming over subsets.
    fn lighten(self, sides: &mut [u64], base: &[u64]) {
        if base.iter().all(|&side| side == base[0]) {
            return;
        }
        let all = (1usize << sides.len()) - 1;
        // For a set of sides laid on the leading axes: its least weight, and the side that is last.
        let mut best = [(f64::INFINITY, 0); 1 << (MAX_DIMENSION - 1)];
        best[0].0 = 1.0;
        for set in 1..=all {
            let capacity = base[set.count_ones() as usize - 1];
            for side in (0..sides.len()).filter(|side| set >> side & 1 == 1) {
                let weight = best[set ^ 1 << side].0 * self.real_weight(sides[side], capacity);
                if weight <= best[set].0 {
                    best[set] = (weight, side);
                }
            }
        }
        let given = Sides::from_slice(sides);
        let mut set = all;
        for side in sides.iter_mut().rev() {
            *side = given[best[set].1];
            set ^= 1 << best[set].1;
        }
    }

    /// All sides, with each item in the stance that minimises its weight times `cost(height)`.
    pub(crate) fn orient(self, instance: &Instance, cost: impl Fn(u64) -> f64) -> Vec<u64> {
        let mut sides = instance.sizes.clone();
        let price = |stance: &Stance| stance.weight * cost(stance.sides[instance.dimension - 1]);
        for (item, placed) in sides.chunks_mut(instance.dimension).enumerate() {
            if instance.rotations[item] != Rotation::Fixed {
                let stances = self.stances(instance, item);
                if let Some(best) = stances.iter().min_by(|a, b| price(a).total_cmp(&price(b))) {
                    placed.copy_from_slice(&best.sides);
                }
            }
        }
        sides
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ratio_is_the_greatest_weight_in_one_bin() {
        const CAPACITY: usize = 2 * 2520;
        for k in 4..=14 {
            let harmonic = Harmonic { k };
            let sizes = (2..=k as usize)
                .map(|fitting| CAPACITY / fitting + 1)
                .chain([1]);
            let mut most = vec![0.0; CAPACITY + 1];
            for size in sizes {
                let weight = harmonic.real_weight(size as u64, CAPACITY as u64);
                for room in size..=CAPACITY {
                    most[room] = f64::max(most[room], most[room - size] + weight);
                }
            }
            let gap = harmonic.ratio(1) - most[CAPACITY];
            assert!((0.0..0.001).contains(&gap), "k = {k}: {gap}");
        }
    }
}
