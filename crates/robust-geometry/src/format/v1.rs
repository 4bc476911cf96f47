//! Version 1. It has been released, so no field here may be renamed, reordered, added or removed.
#![allow(missing_docs, reason = "the fields are the format")]

use crate::Rotation;
use alloc::vec::Vec;
use robust_core::internal::format::Wide;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub struct Shape {
    pub(super) capacity: Vec<Wide>,
    pub(super) grid: Grid,
    pub(super) rotation: Rotation,
    pub(super) cubes: bool,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Grid {
    pub(super) padding: Wide,
    pub(super) alignment: Wide,
}

#[derive(Serialize, Deserialize)]
pub struct BoxPlace {
    pub(super) bin: u32,
    pub(super) at: Vec<Wide>,
    pub(super) size: Vec<Wide>,
}

pub type Item = (BoxPlace, Rotation);

#[derive(Serialize, Deserialize)]
pub(super) struct Seen {
    pub(super) tallest: Wide,
    pub(super) rotations: bool,
    pub(super) density: f64,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Cuboid {
    pub(super) lo: Vec<Wide>,
    pub(super) hi: Vec<Wide>,
}

/// In cells.
#[derive(Serialize, Deserialize)]
pub struct Block {
    pub(super) bin: u32,
    pub(super) space: Cuboid,
    pub(super) stacked: Wide,
}

/// Each with its key.
pub type Blocks = Vec<(Wide, Block)>;

#[derive(Deserialize)]
#[expect(dead_code)]
pub struct FloorHints {
    pub(super) seen: Seen,
    surveyed: Vec<u32>,
    tiering: (u32, u32),
    free: Vec<(u32, Cuboid)>,
    resting: Vec<u32>,
}
