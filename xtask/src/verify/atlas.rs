//! `Atlas` as a subject.

use super::constants::Policy;
use super::spec::Spec;
use super::subject::{Answer, Move, Spot, Subject, spot};
use robust_all::{AllocId, Allocation, Atlas};
use robust_core::{Error, Guarantee, ItemId, Stats};

pub(super) fn build(spec: &Spec, policy: Policy) -> Result<Atlas, Error> {
    let builder = Atlas::builder(narrow(&spec.capacity())).migration(policy.migration_factor());
    builder
        .padding(spec.grid.padding as u32)
        .alignment([spec.grid.alignment as u32; 2])
        .build()
        .map_err(|_| Error::InvalidItem("the atlas refuses its options"))
}

fn narrow(sides: &[u64]) -> [u32; 2] {
    [sides[0] as u32, sides[1] as u32]
}

/// The whole id stands in for the generation.
fn item(id: AllocId) -> ItemId {
    (id.index() as u32, id.into()).into()
}

fn locate(place: Allocation) -> Spot {
    spot(
        place.page,
        &place.at.map(u64::from),
        &place.size.map(u64::from),
    )
}

fn answer(
    atlas: &Atlas,
    steps: impl IntoIterator<Item = (Option<Allocation>, Allocation)>,
) -> Answer {
    let step = |(from, to): (Option<_>, Allocation)| Move {
        item: item(to.id),
        from: from.map(locate),
        to: locate(to),
    };
    Answer {
        steps: steps.into_iter().map(step).collect(),
        cost: atlas.page_count().into(),
        is_batch: true,
    }
}

impl Subject for Atlas {
    fn insert(&mut self, size: &[u64]) -> Result<(ItemId, Answer), Error> {
        let place = self
            .allocate(narrow(size))
            .ok_or(Error::InvalidItem("the atlas refuses it"))?;
        Ok((item(place.id), answer(self, [(None, place)])))
    }

    fn remove(&mut self, id: ItemId) -> Result<Answer, Error> {
        self.deallocate(<(u32, u32)>::from(id).1.into())
            .map_err(|_| Error::StaleId(id))?;
        Ok(answer(self, []))
    }

    fn maintain(&mut self) -> Answer {
        let moves = Atlas::maintain(self);
        answer(
            self,
            moves.into_iter().map(|step| (Some(step.from), step.to)),
        )
    }

    fn claims(&self) -> (Stats, Guarantee) {
        (self.stats(), self.guarantee())
    }
}
