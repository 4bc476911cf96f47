//! Keeps items packed while they arrive and depart, and moves only as much as you allow.
//!
//! | packer | items | cost | for |
//! | --- | --- | --- | --- |
//! | [`BinPacker`] | boxes of 1 to 8 dimensions | bins | memory, pallets, sheets |
//! | [`Atlas`] | rectangles | pages | glyph caches and sprites on a GPU |
//! | [`StripPacker`] | boxes of 2 to 8 dimensions | height | shelves, rolls, one growing texture |
//! | [`VectorPacker`] | demands on 1 to 4096 resources | bins | virtual machines, pods |
//! | [`FleetPacker`] | the same, with rules | money | hosts of different sizes and prices |

//!
//! Each family is also a crate of its own. [`DynamicPacker`] has the methods that the packers share, and
//! [`AnyPacker`] lets the family be chosen at run time. [`offline`] packs a whole list at once, and
//! [`framework`] makes a problem of your own robust.
//!
//! # Insert, remove, and follow the steps
//!
//! The packer only keeps the books. Every call returns an [`Update`], whose steps you carry out in
//! order; none of them overlaps another item or overloads a bin.
//!
//! ```
//! use robust_all::VectorPacker;
//!
//! // Hosts with 16 cores and 64 GiB.
//! let mut cluster = VectorPacker::builder([16u32, 64]).build()?;
//! let (database, _) = cluster.insert([8, 48])?;
//! let (cache, _) = cluster.insert([2, 8])?;
//! let (web, _) = cluster.insert([8, 16])?;
//!
//! // A departure can pay for moving other items.
//! let update = cluster.remove(database)?;
//! for step in &update {
//!     match step.from {
//!         None => println!("start {} in {}", step.item, step.to),
//!         Some(from) => println!("migrate {} from {from} to {}", step.item, step.to),
//!     }
//! }
//! assert_eq!((update.cost_before(), update.cost()), (2, 1));
//! assert_eq!(cluster.get(cache), cluster.get(web));
//! assert_eq!(cluster.get(database), None);
//! # Ok::<(), robust_all::Error>(())
//! ```
//!
//! An [`ItemId`] survives moves, and is never mistaken for another once its item has left. Bad input
//! is an [`Error`] that leaves the packer as it was.
//!
//! # Choose how much may move
//!
//! With `migration(m)`, the volume moved never exceeds `m` times the volume that has arrived and
//! departed, and it is spent only where it lowers the cost. The default is 1; at 0 nothing moves.
//! `epsilon(ε)` selects the phased policy of Berndt, Dreismann, Grage, Jansen and Knof instead,
//! which repacks everything at intervals.
//!
//! ```
//! use robust_all::BinPacker;
//!
//! let pages_left = |migration| {
//!     let mut atlas = BinPacker::builder([64u16, 64]).migration(migration).build()?;
//!     let mut tiles = Vec::new();
//!     for _ in 0..64 {
//!         tiles.push(atlas.insert([16, 16])?.0);
//!     }
//!     // Three tiles in four leave, from all over the four pages.
//!     for &tile in tiles.chunks(4).flat_map(|four| &four[1..]) {
//!         atlas.remove(tile)?;
//!     }
//!     assert!(atlas.stats().migration_factor() <= migration);
//!     Ok::<_, robust_all::Error>(atlas.stats().cost)
//! };
//! assert_eq!(pages_left(0.0)?, 4);
//! assert_eq!(pages_left(1.0)?, 1);
//! # Ok::<(), robust_all::Error>(())
//! ```
//!
//! [`Stats`] holds what was measured, with a lower bound on the cost; [`Guarantee`] holds what is
//! proved for the worst case.
//!
//! # Start from a layout that exists
//!
//! Adopt it, pin what must stay, and order moves when it suits you. They use no credit.
//!
//! ```
//! use robust_all::{MoveLimit, VectorPacker, VectorPlace};
//!
//! let mut cluster = VectorPacker::builder([16u32, 64]).deferred(true).build()?;
//! let ids = cluster.adopt((0..3).map(|host| ([4, 16], VectorPlace::new(host))))?;
//! cluster.pin(ids[2])?;
//!
//! let limit = MoveLimit::unlimited().moves(2);
//! assert_eq!(cluster.preview_compact(limit)?.cost(), 1);
//! let update = cluster.compact(limit)?;
//! assert!(update.steps().iter().all(|step| step.to.bin() == 2));
//!
//! // Take host 2 out of service.
//! cluster.unpin(ids[2])?;
//! assert_eq!(cluster.drain(2)?.moves(), 3);
//! # Ok::<(), robust_all::Error>(())
//! ```
//!
//! # Stay within a limit
//!
//! At the limit on bins or height, the packer makes room if the credit allows it, and otherwise
//! refuses. Boxes can also have padding, alignment and a [`Rotation`].
//!
//! ```
//! use robust_all::{BinPacker, BinPlace, Error};
//!
//! let mut page = BinPacker::builder([4u8, 4]).max_bins(1).build()?;
//! page.adopt([BinPlace::new(0, [0, 0], [2, 2]), BinPlace::new(0, [2, 2], [2, 2])])?;
//! let (_, update) = page.insert([4, 2])?;
//! assert_eq!(update.moves(), 1);
//! assert_eq!(page.insert([1, 1]), Err(Error::Full { limit: 1 }));
//! # Ok::<(), Error>(())
//! ```
//!
//! # Look at it
//!
//! Packers and updates print as text, the same on every run, so `insta::assert_snapshot!(packer)`
//! is a test.
//!
//! ```
//! use robust_all::{StripPacker, StripPlace};
//!
//! let mut shelf = StripPacker::builder([6u8]).build()?;
//! shelf.adopt([StripPlace::new([0, 0], [4, 2]), StripPlace::new([4, 0], [1, 3])])?;
//! assert_eq!(shelf.to_string(), "\
//! 2 items, 3 high on a base of 6
//!   aaaab.
//!   aaaab.
//!   ....b.
//!   a: item 0v1, 4x2 at (0, 0)
//!   b: item 1v1, 1x3 at (4, 0)");
//! # Ok::<(), robust_all::Error>(())
//! ```
//!
//! # Save and resume
//!
//! With the feature `serde`, a loaded packer takes exactly the steps that the saved one would have.
//!
//! ```
//! use robust_all::BinPacker;
//!
//! let mut pallets = BinPacker::builder([1200u32, 800, 1500]).build()?;
//! pallets.insert([600, 400, 300])?;
//! let mut resumed: BinPacker<u32> = serde_json::from_str(&serde_json::to_string(&pallets)?)?;
//! assert_eq!(resumed.insert([400, 300, 200])?, pallets.insert([400, 300, 200])?);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The examples `glyph_atlas` and `consolidate_cluster` are complete programs.

mod any;

pub use any::{AnyPacker, AnyPackerBuilder, Family};
pub use offline_approx as offline;
pub use packer_bin::{AllocId, Allocation, Atlas, AtlasBuilder, AtlasError, FreeRect, Move, Moves};
pub use packer_bin::{BinPacker, BinPackerBuilder, BinPlace, Rotation};
pub use packer_strip::{StripPacker, StripPackerBuilder, StripPlace};
pub use packer_vector::{
    BinKind, Fleet, FleetItem, FleetPacker, FleetPackerBuilder, Host, Violation,
};
pub use packer_vector::{VectorPacker, VectorPackerBuilder, VectorPlace};
pub use robust_core as framework;
pub use robust_core::{
    AnyPlace, BinnedPacker, Bound, Clash, Compacted, Compaction, DynamicPacker, Error, FleetPlace,
    Guarantee, ItemId, MoveLimit, Obstacle, Progress, Scalar, Settings, Stats, Step, Steps,
    Suspended, Update,
};
