//! The distinct items of an instance in all their orientations, indexed for table look-ups.

use crate::Instance;
use crate::budget::Budget;
use alloc::{vec, vec::Vec};
use core::ops::Range;

/// The work of hashing and sorting one number of the input.
const SIDE_WORK: usize = 100;

/// An item with more free axes than this has too many orientations to list.
#[cfg(any(feature = "bin-no-std", feature = "strip-no-std"))]
const MAX_FREE_AXES: usize = 4;

/// Equal items.
pub(super) struct Kind {
    pub(super) count: u64,
    /// Its orientations that fit; never empty.
    pub(super) poses: Range<usize>,
}

#[derive(Default)]
pub(super) struct Shapes {
    pub(super) capacity: Vec<u64>,
    pub(super) kinds: Vec<Kind>,
    /// For each bounded axis, the distinct lengths on it, increasing.
    pub(super) lengths: Vec<Vec<u64>>,
    /// For each pose and bounded axis, an index into `lengths`.
    pub(super) poses: Vec<u32>,
    /// For each pose, its height in a strip, or 1.
    pub(super) heights: Vec<u64>,
    /// Every item takes every orientation in a cubic bin, so its mean over them is a valid weight.
    pub(super) symmetric: bool,
}

impl Shapes {
    /// The boxes of an instance, or one resource of its vectors. `None` if the budget is too small.
    pub(super) fn new(instance: &Instance, resource: usize, budget: &mut Budget) -> Option<Self> {
        let numbers = if instance.is_vector() {
            instance.len()
        } else {
            instance.sizes.len()
        };
        if instance.is_empty() || !budget.spend(numbers * SIDE_WORK) {
            return None;
        }
        #[cfg(any(feature = "bin-no-std", feature = "strip-no-std"))]
        if !instance.is_vector() {
            return Shapes::of_boxes(instance, budget);
        }
        let mut lengths: Vec<u64> = instance
            .sizes
            .chunks(instance.dimension)
            .map(|size| size[resource])
            .collect();
        lengths.sort_unstable();
        let mut shapes = Shapes {
            capacity: vec![instance.capacity[resource]],
            ..Shapes::default()
        };
        for (pose, run) in lengths.chunk_by(|a, b| a == b).enumerate() {
            shapes.kinds.push(Kind {
                count: run.len() as u64,
                poses: pose..pose + 1,
            });
            shapes.poses.push(pose as u32);
            shapes.heights.push(1);
        }
        lengths.dedup();
        shapes.lengths.push(lengths);
        Some(shapes)
    }

    #[cfg(any(feature = "bin-no-std", feature = "strip-no-std"))]
    fn of_boxes(instance: &Instance, budget: &mut Budget) -> Option<Self> {
        let capacity = &instance.capacity;
        let axes = capacity.len();
        let mut shapes = Shapes {
            capacity: capacity.clone(),
            ..Shapes::default()
        };
        shapes.symmetric = !instance.is_strip() && capacity.iter().all(|&side| side == capacity[0]);
        let mut sides = Vec::new();
        for items in instance.kinds(0..instance.len() as u32) {
            let rotation = instance.rotations[items[0] as usize];
            let mut size = robust_geometry::Sides::from_slice(instance.size(items[0] as usize));
            shapes.symmetric &= rotation == crate::Rotation::Any;
            let free = rotation.free_axes(size.len());
            if free > MAX_FREE_AXES {
                // This box lies within every orientation of the item.
                let least = size[..free].iter().copied().fold(u64::MAX, u64::min);
                size[..free].fill(least);
            }
            let first = shapes.heights.len();
            for pose in rotation.orientations(&size) {
                if pose.iter().zip(capacity).all(|(side, room)| side <= room) {
                    sides.extend_from_slice(&pose[..axes]);
                    shapes.heights.push(pose.get(axes).copied().unwrap_or(1));
                }
            }
            let poses = first..shapes.heights.len();
            if !budget.spend(poses.len() * axes * SIDE_WORK) {
                return None;
            }
            shapes.kinds.push(Kind {
                count: items.len() as u64,
                poses,
            });
        }
        for axis in 0..axes {
            let mut lengths: Vec<u64> = sides.iter().skip(axis).step_by(axes).copied().collect();
            lengths.sort_unstable();
            lengths.dedup();
            shapes.lengths.push(lengths);
        }
        let rank = |(side, lengths): (&u64, &Vec<u64>)| {
            lengths.partition_point(|other| other < side) as u32
        };
        shapes.poses = sides
            .iter()
            .zip(shapes.lengths.iter().cycle())
            .map(rank)
            .collect();
        Some(shapes)
    }

    /// The indices into `lengths` of one pose.
    pub(super) fn pose(&self, pose: usize) -> &[u32] {
        &self.poses[pose * self.capacity.len()..][..self.capacity.len()]
    }
}
