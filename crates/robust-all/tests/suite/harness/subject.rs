//! The three packers and four integer types behind one interface, in `u64`.

use super::{Family, Integer, Policy, Setup};
use robust_all::{
    BinPacker, BinPlace, Error, Guarantee, ItemId, MoveLimit, Rotation, Scalar, Stats, StripPacker,
    StripPlace, Update, VectorPacker, VectorPlace,
};

/// A place of any family. A strip's bin is 0, and a vector has no offsets or sides.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Spot {
    pub(crate) bin: u32,
    pub(crate) at: Vec<u64>,
    pub(crate) size: Vec<u64>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Item {
    pub(crate) size: Vec<u64>,
    /// `None` leaves it to the builder.
    pub(crate) rotation: Option<Rotation>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Call {
    Insert(Item),
    Remove(ItemId),
    Pin(ItemId),
    Unpin(ItemId),
    Drain(u32),
    Reopen(u32),
    Maintain,
    Compact(Option<f64>, Option<usize>),
    Preview(Option<f64>, Option<usize>),
    Adopt(Vec<(Item, Spot)>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Move {
    pub(crate) item: ItemId,
    pub(crate) from: Option<Spot>,
    pub(crate) to: Spot,
}

/// A copy of an [`Update`].
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Report {
    pub(crate) steps: Vec<Move>,
    pub(crate) cost_before: u64,
    pub(crate) cost: u64,
    pub(crate) peak_cost: u64,
    pub(crate) moves: usize,
    pub(crate) moved_volume: f64,
}

/// What a call returned: the ids that it issued, and its update.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Answer {
    pub(crate) ids: Vec<ItemId>,
    pub(crate) update: Option<Report>,
}

pub(crate) trait Subject {
    fn call(&mut self, call: &Call, setup: &Setup) -> Result<Answer, Error>;
    fn get(&self, id: ItemId) -> Option<Spot>;
    fn item(&self, id: ItemId) -> Option<Item>;
    fn items(&self) -> Vec<(ItemId, Spot)>;
    fn picture(&self) -> String;
    fn is_pinned(&self, id: ItemId) -> bool;
    fn stats(&self) -> Stats;
    fn guarantee(&self) -> Guarantee;
    fn validate(&self) -> Result<(), Error>;
    fn save(&self) -> String;
    fn copy(&self) -> Box<dyn Subject>;
}

fn narrow<T: Scalar>(value: u64) -> T {
    T::from(value).expect("the test's numbers fit the integer type")
}

fn narrowed<T: Scalar>(values: &[u64]) -> Vec<T> {
    values.iter().copied().map(narrow).collect()
}

fn widened<T: Scalar>(values: &[T]) -> Vec<u64> {
    values.iter().map(|value| value.as_()).collect()
}

fn spot<T: Scalar>(bin: u32, at: &[T], size: &[T]) -> Spot {
    Spot {
        bin,
        at: widened(at),
        size: widened(size),
    }
}

fn move_limit(volume: Option<f64>, moves: Option<usize>) -> MoveLimit {
    let limit = volume.map_or(MoveLimit::unlimited(), |v| MoveLimit::unlimited().volume(v));
    moves.map_or(limit, |moves| limit.moves(moves))
}

fn answer<P>(id: Option<ItemId>, update: &Update<P>, spot: fn(&P) -> Spot) -> Answer {
    let steps = update.steps().iter().map(|step| Move {
        item: step.item,
        from: step.from.as_ref().map(spot),
        to: spot(&step.to),
    });
    Answer {
        ids: id.into_iter().collect(),
        update: Some(Report {
            steps: steps.collect(),
            cost_before: update.cost_before(),
            cost: update.cost(),
            peak_cost: update.peak_cost(),
            moves: update.moves(),
            moved_volume: update.moved_volume(),
        }),
    }
}

/// What differs between the families.
trait Adapter {
    type Place;
    fn spot(place: &Self::Place) -> Spot;
    fn describe(&self, id: ItemId) -> Option<Item>;
    fn add(&mut self, item: &Item) -> Result<(ItemId, Update<Self::Place>), Error>;
    fn take_over(&mut self, layout: &[(Item, Spot)], setup: &Setup) -> Result<Vec<ItemId>, Error>;
    fn set_drained(&mut self, _bin: u32, _drained: bool) -> Result<Answer, Error> {
        panic!("this family has no bins")
    }
}

macro_rules! box_adapter {
    ($place:expr) => {
        fn describe(&self, id: ItemId) -> Option<Item> {
            Some(Item {
                size: widened(self.get(id)?.size()),
                rotation: self.rotation(id),
            })
        }

        fn add(&mut self, item: &Item) -> Result<(ItemId, Update<Self::Place>), Error> {
            match item.rotation {
                Some(rotation) => self.insert_rotatable(narrowed(&item.size), rotation),
                None => self.insert(narrowed(&item.size)),
            }
        }

        fn take_over(
            &mut self,
            layout: &[(Item, Spot)],
            setup: &Setup,
        ) -> Result<Vec<ItemId>, Error> {
            let places = layout
                .iter()
                .map(|(_, spot)| $place(spot.bin, narrowed(&spot.at), narrowed(&spot.size)));
            if layout.iter().all(|(item, _)| item.rotation.is_none()) {
                return self.adopt(places);
            }
            let rotations = layout
                .iter()
                .map(|(item, _)| item.rotation.unwrap_or(setup.rotation));
            self.adopt_rotatable(places.zip(rotations))
        }
    };
}

macro_rules! drain_adapter {
    () => {
        fn set_drained(&mut self, bin: u32, drained: bool) -> Result<Answer, Error> {
            if drained {
                return Ok(answer(None, &self.drain(bin)?, Self::spot));
            }
            self.reopen(bin);
            Ok(Answer::default())
        }
    };
}

impl<T: Scalar> Adapter for BinPacker<T> {
    type Place = BinPlace<T>;
    box_adapter!(BinPlace::new);
    drain_adapter!();

    fn spot(place: &BinPlace<T>) -> Spot {
        spot(place.bin(), place.at(), place.size())
    }
}

impl<T: Scalar> Adapter for StripPacker<T> {
    type Place = StripPlace<T>;
    box_adapter!(|_, at, size| StripPlace::new(at, size));

    fn spot(place: &StripPlace<T>) -> Spot {
        spot(0, place.at(), place.size())
    }
}

impl<T: Scalar> Adapter for VectorPacker<T> {
    type Place = VectorPlace;
    drain_adapter!();

    fn describe(&self, id: ItemId) -> Option<Item> {
        Some(Item::new(&widened(&self.size(id)?)))
    }

    fn spot(place: &VectorPlace) -> Spot {
        spot::<T>(place.bin(), &[], &[])
    }

    fn add(&mut self, item: &Item) -> Result<(ItemId, Update<VectorPlace>), Error> {
        self.insert(narrowed(&item.size))
    }

    fn take_over(&mut self, layout: &[(Item, Spot)], _: &Setup) -> Result<Vec<ItemId>, Error> {
        self.adopt(
            layout
                .iter()
                .map(|(item, spot)| (narrowed(&item.size), VectorPlace::new(spot.bin))),
        )
    }
}

macro_rules! subjects {
    ($($packer:ident),*) => {$(
        impl<T: Scalar> Subject for $packer<T> {
            fn call(&mut self, call: &Call, setup: &Setup) -> Result<Answer, Error> {
                let update = match *call {
                    Call::Insert(ref item) => {
                        let (id, update) = self.add(item)?;
                        return Ok(answer(Some(id), &update, Self::spot));
                    }
                    Call::Adopt(ref layout) => {
                        return Ok(Answer { ids: self.take_over(layout, setup)?, update: None });
                    }
                    Call::Pin(id) => return self.pin(id).map(|()| Answer::default()),
                    Call::Unpin(id) => return self.unpin(id).map(|()| Answer::default()),
                    Call::Drain(bin) => return self.set_drained(bin, true),
                    Call::Reopen(bin) => return self.set_drained(bin, false),
                    Call::Remove(id) => self.remove(id)?,
                    Call::Maintain => self.maintain(),
                    Call::Compact(volume, moves) => self.compact(move_limit(volume, moves))?,
                    Call::Preview(volume, moves) => self.preview_compact(move_limit(volume, moves))?,
                };
                Ok(answer(None, &update, Self::spot))
            }

            fn get(&self, id: ItemId) -> Option<Spot> {
                self.get(id).as_ref().map(Self::spot)
            }

            fn items(&self) -> Vec<(ItemId, Spot)> {
                let items: Vec<_> = self.items().map(|(id, place)| (id, Self::spot(&place))).collect();
                assert_eq!((self.len(), self.is_empty()), (items.len(), items.is_empty()));
                items
            }

            fn item(&self, id: ItemId) -> Option<Item> {
                self.describe(id)
            }

            fn picture(&self) -> String {
                self.to_string()
            }

            fn is_pinned(&self, id: ItemId) -> bool {
                self.is_pinned(id)
            }

            fn stats(&self) -> Stats {
                self.stats()
            }

            fn guarantee(&self) -> Guarantee {
                self.guarantee()
            }

            fn validate(&self) -> Result<(), Error> {
                self.validate()
            }

            fn save(&self) -> String {
                serde_json::to_string(self).expect("every state can be saved")
            }

            fn copy(&self) -> Box<dyn Subject> {
                Box::new(self.clone())
            }
        }
    )*};
}

subjects!(BinPacker, StripPacker, VectorPacker);

macro_rules! build {
    ($setup:ident, $builder:expr, $limit:ident) => {{
        let mut builder = match $setup.policy {
            Policy::Budget(factor) => $builder.migration(factor),
            Policy::Phased(epsilon) => $builder.epsilon(epsilon),
        };
        if let Some(moves) = $setup.max_moves {
            builder = builder.max_moves(moves);
        }
        if let Some(limit) = $setup.limit {
            builder = builder.$limit(narrow(limit));
        }
        Box::new(builder.deferred($setup.deferred).build()?)
    }};
    ($setup:ident, boxes $builder:expr, $limit:ident) => {{
        let builder = $builder.rotation($setup.rotation).cubes($setup.cubes);
        let builder = builder
            .padding(narrow($setup.padding))
            .alignment(narrow($setup.alignment));
        build!($setup, builder, $limit)
    }};
}

impl Setup {
    pub(crate) fn build(&self) -> Result<Box<dyn Subject>, Error> {
        match self.integer {
            Integer::U8 => self.build_in::<u8>(),
            Integer::U16 => self.build_in::<u16>(),
            Integer::U32 => self.build_in::<u32>(),
            Integer::U64 => self.build_in::<u64>(),
        }
    }

    fn build_in<T: Scalar>(&self) -> Result<Box<dyn Subject>, Error> {
        let capacity = narrowed::<T>(&self.capacity);
        Ok(match self.family {
            Family::Bin => build!(self, boxes BinPacker::builder(capacity), max_bins),
            Family::Strip => build!(self, boxes StripPacker::builder(capacity), max_height),
            Family::Vector => build!(self, VectorPacker::builder(capacity), max_bins),
        })
    }

    /// Loads a packer of this family and integer type.
    pub(crate) fn load(&self, json: &str) -> serde_json::Result<Box<dyn Subject>> {
        match self.integer {
            Integer::U8 => self.load_in::<u8>(json),
            Integer::U16 => self.load_in::<u16>(json),
            Integer::U32 => self.load_in::<u32>(json),
            Integer::U64 => self.load_in::<u64>(json),
        }
    }

    fn load_in<T: Scalar>(&self, json: &str) -> serde_json::Result<Box<dyn Subject>> {
        Ok(match self.family {
            Family::Bin => Box::new(serde_json::from_str::<BinPacker<T>>(json)?),
            Family::Strip => Box::new(serde_json::from_str::<StripPacker<T>>(json)?),
            Family::Vector => Box::new(serde_json::from_str::<VectorPacker<T>>(json)?),
        })
    }
}
