//! The four integer types behind one interface, in `u64`.

use super::{Family, Integer, Policy, Setup};
use robust_all::{
    AnyPacker, AnyPlace, BinnedPacker, DynamicPacker, Error, Guarantee, ItemId, MoveLimit,
    Rotation, Scalar, Stats, Update,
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
    Resize(ItemId, Vec<u64>),
    Clear,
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

impl Spot {
    pub(super) fn end(&self, axis: usize) -> u128 {
        u128::from(self.at[axis]) + u128::from(self.size[axis])
    }
}

impl Move {
    pub(super) fn keeps_offsets(&self) -> bool {
        self.from
            .as_ref()
            .is_some_and(|from| (from.bin, &from.at) == (self.to.bin, &self.to.at))
    }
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
    fn fits(&self, size: &[u64]) -> bool;
    /// The bins in use, each with its items and its load.
    fn bins(&self) -> Vec<(u32, Vec<ItemId>, f64)>;
    fn drained(&self) -> Vec<u32>;
    fn stats(&self) -> Stats;
    fn guarantee(&self) -> Guarantee;
    fn validate(&self) -> Result<(), Error>;
    fn save(&self) -> String;
    /// A copy that has been through a binary format, which does not describe itself.
    fn through_bytes(&self) -> Box<dyn Subject>;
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

fn spot<T: Scalar>(place: &AnyPlace<T>) -> Spot {
    Spot::new(place.bin(), &widened(place.at()), &widened(place.size()))
}

fn move_limit(volume: Option<f64>, moves: Option<usize>) -> MoveLimit {
    let limit = volume.map_or(MoveLimit::unlimited(), |v| MoveLimit::unlimited().volume(v));
    moves.map_or(limit, |moves| limit.moves(moves))
}

fn answer<T: Scalar>(id: Option<ItemId>, update: &Update<AnyPlace<T>>) -> Answer {
    let steps = update.iter().map(|step| Move {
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

impl<T: Scalar> Subject for AnyPacker<T> {
    fn call(&mut self, call: &Call, setup: &Setup) -> Result<Answer, Error> {
        let done = |()| Answer::default();
        let update = match *call {
            Call::Insert(Item { ref size, rotation }) => {
                let (id, update) = match rotation {
                    Some(rotation) => self.insert_rotatable(&narrowed(size), rotation)?,
                    None => self.insert(&narrowed(size))?,
                };
                return Ok(answer(Some(id), &update));
            }
            Call::Adopt(ref layout) => {
                let entry = |(item, spot): &(Item, Spot)| {
                    let size = if setup.family == Family::Vector {
                        &item.size
                    } else {
                        &spot.size
                    };
                    let place = AnyPlace::new(spot.bin, narrowed(&spot.at), narrowed(size));
                    (place, item.rotation.unwrap_or(setup.rotation))
                };
                return Ok(Answer {
                    ids: self.adopt(layout.iter().map(entry))?,
                    update: None,
                });
            }
            Call::Pin(id) => return self.pin(id).map(done),
            Call::Unpin(id) => return self.unpin(id).map(done),
            Call::Reopen(bin) => {
                self.reopen(bin);
                return Ok(Answer::default());
            }
            Call::Clear => {
                self.clear();
                return Ok(Answer::default());
            }
            Call::Drain(bin) => self.drain(bin)?,
            Call::Remove(id) => self.remove(id)?,
            Call::Resize(id, ref size) => self.resize(id, &narrowed(size))?,
            Call::Maintain => self.maintain(),
            Call::Compact(volume, moves) => self.compact_with(brief(volume, moves))?.update,
            Call::Preview(volume, moves) => self.clone().compact_with(brief(volume, moves))?.update,
        };
        Ok(answer(None, &update))
    }

    fn get(&self, id: ItemId) -> Option<Spot> {
        DynamicPacker::get(self, id).as_ref().map(spot)
    }

    fn items(&self) -> Vec<(ItemId, Spot)> {
        let items: Vec<_> = DynamicPacker::items(self)
            .map(|(id, place)| (id, spot(&place)))
            .collect();
        assert_eq!(
            (self.len(), self.is_empty()),
            (items.len(), items.is_empty())
        );
        items
    }

    fn item(&self, id: ItemId) -> Option<Item> {
        Some(Item {
            size: widened(&self.size(id)?),
            rotation: self
                .rotation(id)
                .filter(|_| self.family() != Family::Vector),
        })
    }

    fn picture(&self) -> String {
        self.to_string()
    }

    fn is_pinned(&self, id: ItemId) -> bool {
        DynamicPacker::is_pinned(self, id)
    }

    fn fits(&self, size: &[u64]) -> bool {
        DynamicPacker::fits(self, &narrowed(size))
    }

    fn bins(&self) -> Vec<(u32, Vec<ItemId>, f64)> {
        BinnedPacker::bins(self)
            .map(|bin| (bin, self.bin_items(bin).collect(), self.load(bin)))
            .collect()
    }

    fn drained(&self) -> Vec<u32> {
        BinnedPacker::drained(self).collect()
    }

    fn stats(&self) -> Stats {
        DynamicPacker::stats(self)
    }

    fn guarantee(&self) -> Guarantee {
        DynamicPacker::guarantee(self)
    }

    fn validate(&self) -> Result<(), Error> {
        DynamicPacker::validate(self)
    }

    /// The state of the packer within, as one of that family saves it.
    fn save(&self) -> String {
        let tagged = serde_json::to_string(self).expect("every state can be saved");
        tagged[tagged.find(':').unwrap() + 1..tagged.len() - 1].to_owned()
    }

    fn through_bytes(&self) -> Box<dyn Subject> {
        Box::new(postcard::from_bytes::<Self>(&postcard::to_allocvec(self).unwrap()).unwrap())
    }

    fn copy(&self) -> Box<dyn Subject> {
        Box::new(self.clone())
    }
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
        let builder =
            AnyPacker::builder(self.family, narrowed::<T>(&self.capacity)).deferred(self.deferred);
        let mut builder = match self.policy {
            Policy::Budget(factor) => builder.migration(factor),
            Policy::Phased(epsilon) => builder.epsilon(epsilon),
        };
        if let Some(moves) = self.max_moves {
            builder = builder.max_moves(moves);
        }
        builder = match (self.limit, self.family) {
            (None, _) => builder,
            (Some(height), Family::Strip) => builder.max_height(narrow(height)),
            (Some(bins), _) => builder.max_bins(narrow(bins)),
        };
        if self.family != Family::Vector {
            builder = builder.rotation(self.rotation).cubes(self.cubes);
            builder = builder
                .padding(narrow(self.padding))
                .alignment(narrow(self.alignment));
        }
        Ok(Box::new(builder.build()?))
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
        Ok(Box::new(match self.family {
            Family::Bin => AnyPacker::<T>::Bin(serde_json::from_str(json)?),
            Family::Strip => AnyPacker::Strip(serde_json::from_str(json)?),
            _ => AnyPacker::Vector(serde_json::from_str(json)?),
        }))
    }
}

/// Enough search to reach every part of it.
fn brief(volume: Option<f64>, moves: Option<usize>) -> robust_all::Compaction<'static> {
    robust_all::Compaction::within(move_limit(volume, moves)).effort(0.002)
}
