//! What is put to the test: a shipped packer, or its parts.

use super::constants::Policy;
use super::spec::{Container, Spec};
use packer_bin::internals::{BinOffline, BinOnline, BinProblem};
use packer_strip::internals::{StripOffline, StripOnline, StripProblem};
use packer_vector::internals::{VectorOffline, VectorOnline, VectorProblem};
use robust_all::{AnyPacker, AnyPackerBuilder, AnyPlace, DynamicPacker, Family, VectorPlace};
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
    /// Whether the steps happen at once, and not in turn.
    pub(super) is_batch: bool,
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
            is_batch: false,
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

impl Locate for AnyPlace<u64> {
    fn spot(&self) -> Spot {
        spot(self.bin(), self.at(), self.size())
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
    fn maintain(&mut self) -> Answer;
    fn claims(&self) -> (Stats, Guarantee);

    /// The shipped packer, which is also tested with pins and adopted layouts.
    fn shipped(&mut self) -> Option<&mut AnyPacker<u64>> {
        None
    }
}

impl Subject for AnyPacker<u64> {
    fn insert(&mut self, size: &[u64]) -> Result<(ItemId, Answer), Error> {
        DynamicPacker::insert(self, size).map(|(id, update)| (id, update.into()))
    }

    fn remove(&mut self, id: ItemId) -> Result<Answer, Error> {
        DynamicPacker::remove(self, id).map(Into::into)
    }

    fn maintain(&mut self) -> Answer {
        DynamicPacker::maintain(self).into()
    }

    fn claims(&self) -> (Stats, Guarantee) {
        (self.stats(), self.guarantee())
    }

    fn shipped(&mut self) -> Option<&mut AnyPacker<u64>> {
        Some(self)
    }
}

/// The packer that a user gets.
pub(super) fn shipped(spec: &Spec, policy: Policy) -> Result<Box<dyn Subject>, Error> {
    Ok(Box::new(builder(spec, policy).build()?))
}

/// The same, which moves items only when it is asked to.
pub(super) fn deferred(spec: &Spec, policy: Policy) -> Result<Box<dyn Subject>, Error> {
    if spec.is_atlas {
        return Ok(Box::new(super::atlas::build(spec, policy)?));
    }
    Ok(Box::new(builder(spec, policy).deferred(true).build()?))
}

fn builder(spec: &Spec, policy: Policy) -> AnyPackerBuilder<u64> {
    let family = match spec.container {
        Container::Bin => Family::Bin,
        Container::Strip => Family::Strip,
        Container::Vector => Family::Vector,
    };
    let builder = AnyPacker::builder(family, spec.capacity())
        .rotation(spec.rotation)
        .cubes(spec.cubes);
    let builder = builder
        .padding(spec.grid.padding)
        .alignment(spec.grid.alignment);
    policy.select(
        builder,
        [AnyPackerBuilder::epsilon, AnyPackerBuilder::migration],
    )
}

/// A shipped problem and its two algorithms, to be driven without the shipped packer.
pub(super) trait Parts: Problem<Place: Locate> + 'static {
    type Online: FlexibleOnline<Self>;
    type Offline: Offline<Self> + Default;

    fn parts(spec: &Spec, settings: &Settings) -> Result<(Self, Self::Online), Error>;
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

    fn parts(spec: &Spec, settings: &Settings) -> Result<(Self, BinOnline), Error> {
        let problem = BinProblem::new(shape(spec), None, settings)?;
        let online = BinOnline::new(&problem, settings);
        Ok((problem, online))
    }

    fn size(sides: &[u64], rotation: Rotation) -> BoxSize {
        BoxSize::new(sides, rotation)
    }
}

impl Parts for StripProblem {
    type Online = StripOnline;
    type Offline = StripOffline;

    fn parts(spec: &Spec, settings: &Settings) -> Result<(Self, StripOnline), Error> {
        let problem = StripProblem::new(shape(spec), None, u64::MAX, settings)?;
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

    fn parts(spec: &Spec, settings: &Settings) -> Result<(Self, VectorOnline), Error> {
        Ok((
            VectorProblem::new(&spec.capacity(), None, settings)?,
            VectorOnline::default(),
        ))
    }

    fn size(sides: &[u64], _rotation: Rotation) -> Self::Size {
        sides.into()
    }
}
