//! Starting a run from a layout.

use super::{Engine, Figures, Record, Session};
use crate::input::InputError;
use crate::model::{BinNames, Layout};

use crate::policy::Policy;
use crate::refusal::Refusal;
use crate::space::Space;
use crate::text::excerpt;
use robust_all::{Clash, Error};

impl Session {
    /// The packer's items have no records yet.
    pub(crate) fn new(
        packer: Engine,
        space: Space,
        policy: Policy,
        size_names: Vec<String>,
        bin_names: BinNames,
    ) -> Self {
        Session {
            packer,
            space,
            policy,
            size_names,
            bin_names,
            figures: Figures::default(),
            handles: Default::default(),
            records: Vec::new(),
        }
    }

    pub(crate) fn start(
        space: &Space,
        policy: Policy,
        size_names: &[String],
        layout: &Layout,
    ) -> anyhow::Result<Self> {
        let packer =
            Engine::new(space, &policy).map_err(|why| Refusal::of_settings(&why, space))?;
        let mut session = Session::new(
            packer,
            space.clone(),
            policy,
            size_names.to_vec(),
            layout.bin_names.clone(),
        );
        if !layout.items.is_empty() {
            session
                .adopt(layout)
                .map_err(|why| session.explain(&why, layout))?;
        }
        Ok(session)
    }

    fn adopt(&mut self, layout: &Layout) -> Result<(), Error> {
        for (handle, item) in self
            .packer
            .adopt(&self.space, &layout.items)?
            .into_iter()
            .zip(&layout.items)
        {
            self.enrol(Record {
                id: item.id.clone(),
                handle,
                arrived: 0,
                moved: 0,
            });
            if item.pinned {
                self.packer.pin(handle)?;
            }
        }
        self.figures.peak_cost = self.stats().cost;
        self.figures.peak_cost_during_steps = self.figures.peak_cost;
        Ok(())
    }

    /// Names the clash by the user's ids, lines and columns.
    fn explain(&self, error: &Error, layout: &Layout) -> InputError {
        let Error::Layout { index, clash } = error else {
            return InputError::new(&layout.file, self.refusal(error).reason);
        };
        let item = &layout.items[*index];
        let name = |axis: usize| excerpt(&self.size_names[axis]);
        let amount = |axis, value| self.space.units.amount(axis, value);
        let reason = match *clash {
            Clash::Overlaps { other } => {
                let padding = if self.space.padding > 0 {
                    ", or its padding"
                } else {
                    ""
                };
                format!(
                    "overlaps \"{}\" of line {}{padding}",
                    excerpt(&layout.items[other].id),
                    layout.lines[other]
                )
            }
            Clash::Overloads { bin, axis } => {
                let (bin, limit) = (
                    excerpt(&layout.bin_names.name(bin)),
                    amount(axis, self.space.capacity[axis]),
                );
                format!(
                    "overloads {} in bin {bin}; expected a total of at most {limit}. With --bins, an overload is accepted and mended",
                    name(axis)
                )
            }
            Clash::SticksOut { axis } => {
                let limit = self
                    .space
                    .capacity
                    .get(axis)
                    .copied()
                    .or(self.space.max_height)
                    .unwrap_or(u64::MAX);
                let end = amount(axis, item.place.end(axis));
                format!(
                    "sticks out: its {} ends at {end}; expected at most {}",
                    name(axis),
                    amount(axis, limit)
                )
            }
            Clash::Misaligned { axis } => {
                let (offset, step) = (
                    amount(axis, item.place.at[axis]),
                    amount(axis, self.space.alignment),
                );
                format!(
                    "has the offset {offset} along its {}; expected a multiple of {step}",
                    name(axis)
                )
            }
            Clash::Invalid(ref why) => match self.refusal(why) {
                Refusal {
                    axis: Some(axis),
                    reason,
                    ..
                } => format!(
                    "has {} {}; {reason}",
                    name(axis),
                    amount(axis, item.place.size[axis])
                ),
                Refusal { reason, .. } => format!("cannot be placed: {reason}"),
            },
            _ => clash.to_string(),
        };
        InputError::new(&layout.file, format!("\"{}\" {reason}", excerpt(&item.id)))
            .on_line(layout.lines[*index])
    }
}
