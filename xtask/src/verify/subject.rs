//! One face for the three packers, and one for their parts.

use super::constants::Policy;
use super::spec::{Container, Spec};
use packer_bin::internals::{BinOffline, BinOnline, BinProblem};
use packer_bin::{BinPacker, BinPackerBuilder, BinPlace};
use packer_strip::internals::{StripOffline, StripOnline, StripProblem};
use packer_strip::{StripPacker, StripPackerBuilder, StripPlace};
use packer_vector::internals::{VectorOffline, VectorOnline, VectorProblem};
use packer_vector::{VectorPacker, VectorPackerBuilder, VectorPlace};
use robust_core::{
    Error, FlexibleOnline, Guarantee, ItemId, Offline, Problem, Settings, Stats, Update,
};
use robust_geometry::{BoxPlace, BoxSize, Rotation, Shape};

/// Any place. A vector's has only a bin, and a strip's bin is 0.
pub(super) type Spot = BoxPlace;

pub(super) struct Move {
    pub(super) item: ItemId,
    pub(super) from: Option<Spot>,
    pub(super) to: Spot,
}

/// What a packer says to do, and the cost that it claims results.
pub(super) struct Answer {
    pub(super) steps: Vec<Move>,
    pub(super) cost: u64,
}

impl<Place: Locate> From<Update<Place>> for Answer {
    fn from(update: Update<Place>) -> Self {
        let steps = update.steps().iter().map(|step| Move {
            item: step.item,
            from: step.from.as_ref().map(Locate::spot),
            to: step.to.spot(),
        });
        Answer {
            steps: steps.collect(),
            cost: update.cost(),
        }
    }
}

pub(super) trait Locate {
    fn spot(&self) -> Spot;
}

pub(super) fn spot(bin: u32, at: &[u64], size: &[u64]) -> Spot {
    Spot {
        bin,
        at: at.into(),
        size: size.into(),
    }
}

impl Locate for BoxPlace {
    fn spot(&self) -> Spot {
        self.clone()
    }
}

impl Locate for BinPlace<u64> {
    fn spot(&self) -> Spot {
        spot(self.bin(), self.at(), self.size())
    }
}

impl Locate for StripPlace<u64> {
    fn spot(&self) -> Spot {
        spot(0, self.at(), self.size())
    }
}

impl Locate for VectorPlace {
    fn spot(&self) -> Spot {
        spot(self.bin(), &[], &[])
    }
}

/// A dynamic packer under test.
pub(super) trait Subject {
    fn insert(&mut self, size: &[u64]) -> Result<(ItemId, Answer), Error>;
    fn remove(&mut self, id: ItemId) -> Result<Answer, Error>;
    fn claims(&self) -> (Stats, Guarantee);

    /// The calls that only the shipped packers are tested on.
    fn managed(&mut self) -> Option<&mut dyn Managed> {
        None
    }
}

pub(super) trait Managed {
    fn adopt(&mut self, size: &[u64], layout: &[Spot]) -> Result<Vec<ItemId>, Error>;
    fn set_pinned(&mut self, id: ItemId, pinned: bool) -> Result<(), Error>;
}

macro_rules! subject {
    ($packer:ident, $adopted:expr) => {
        impl Subject for $packer<u64> {
            fn insert(&mut self, size: &[u64]) -> Result<(ItemId, Answer), Error> {
                $packer::insert(self, size).map(|(id, update)| (id, update.into()))
            }

            fn remove(&mut self, id: ItemId) -> Result<Answer, Error> {
                $packer::remove(self, id).map(Into::into)
            }

            fn claims(&self) -> (Stats, Guarantee) {
                (self.stats(), self.guarantee())
            }

            fn managed(&mut self) -> Option<&mut dyn Managed> {
                Some(self)
            }
        }

        impl Managed for $packer<u64> {
            fn adopt(&mut self, size: &[u64], layout: &[Spot]) -> Result<Vec<ItemId>, Error> {
                $packer::adopt(self, layout.iter().map(|spot| $adopted(size, spot)))
            }

            fn set_pinned(&mut self, id: ItemId, pinned: bool) -> Result<(), Error> {
                if pinned { self.pin(id) } else { self.unpin(id) }
            }
        }
    };
}

subject!(BinPacker, |size, spot: &Spot| BinPlace::new(
    spot.bin, &spot.at, size
));
subject!(StripPacker, |size, spot: &Spot| StripPlace::new(
    &spot.at, size
));
subject!(VectorPacker, |size, spot: &Spot| (
    size,
    VectorPlace::new(spot.bin)
));

/// The packer that a user gets.
pub(super) fn shipped(spec: &Spec, policy: Policy) -> Result<Box<dyn Subject>, Error> {
    macro_rules! for_boxes {
        ($packer:ident, $builder:ident) => {
            policy
                .select(
                    $packer::builder(spec.capacity()),
                    [$builder::epsilon, $builder::migration],
                )
                .rotation(spec.rotation)
                .cubes(spec.cubes)
                .padding(spec.grid.padding)
                .alignment(spec.grid.alignment)
        };
    }
    Ok(match spec.container {
        Container::Bin => Box::new(for_boxes!(BinPacker, BinPackerBuilder).build()?),
        Container::Strip => Box::new(for_boxes!(StripPacker, StripPackerBuilder).build()?),
        Container::Vector => {
            let methods = [VectorPackerBuilder::epsilon, VectorPackerBuilder::migration];
            Box::new(
                policy
                    .select(VectorPacker::builder(spec.capacity()), methods)
                    .build()?,
            )
        }
    })
}

/// A shipped problem and its two algorithms, to be driven without the shipped packer.
pub(super) trait Parts: Problem<Place: Locate> + 'static {
    type Online: FlexibleOnline<Self>;
    type Offline: Offline<Self> + Default;

    fn parts(spec: &Spec) -> Result<(Self, Self::Online), Error>;
    fn size(sides: &[u64], rotation: Rotation) -> Self::Size;

    /// In a strip, the top of the online algorithm's highest container, in cells.
    fn frontier(_online: &Self::Online) -> u64 {
        0
    }
}

fn shape(spec: &Spec) -> Shape {
    Shape {
        capacity: spec.capacity(),
        grid: spec.grid,
        rotation: spec.rotation,
        cubes: spec.cubes,
    }
}

impl Parts for BinProblem {
    type Online = BinOnline;
    type Offline = BinOffline;

    fn parts(spec: &Spec) -> Result<(Self, BinOnline), Error> {
        let problem = BinProblem::new(shape(spec), None, &Settings::default())?;
        let online = BinOnline::new(&problem);
        Ok((problem, online))
    }

    fn size(sides: &[u64], rotation: Rotation) -> BoxSize {
        BoxSize::new(sides, rotation)
    }
}

impl Parts for StripProblem {
    type Online = StripOnline;
    type Offline = StripOffline;

    fn parts(spec: &Spec) -> Result<(Self, StripOnline), Error> {
        let problem = StripProblem::new(shape(spec), None, u64::MAX, &Settings::default())?;
        let online = StripOnline::new(&problem);
        Ok((problem, online))
    }

    fn size(sides: &[u64], rotation: Rotation) -> BoxSize {
        BoxSize::new(sides, rotation)
    }

    fn frontier(online: &StripOnline) -> u64 {
        online.frontier()
    }
}

impl Parts for VectorProblem {
    type Online = VectorOnline;
    type Offline = VectorOffline;

    fn parts(spec: &Spec) -> Result<(Self, VectorOnline), Error> {
        Ok((
            VectorProblem::new(&spec.capacity(), None)?,
            VectorOnline::default(),
        ))
    }

    fn size(sides: &[u64], _rotation: Rotation) -> Self::Size {
        sides.into()
    }
}
