//! Updates as text, and the wording that the packers' pictures share.

use crate::{Step, Update};
use core::fmt::{self, Display, Formatter};

/// Values with a separator between them.
#[derive(Debug)]
pub struct Listed<'a, T>(pub &'a [T], pub &'static str);

/// A number and its noun, in the singular or the plural.
#[derive(Debug)]
pub struct Counted(pub u64, pub &'static str);

impl<T: Display> Display for Listed<'_, T> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        for (index, value) in self.0.iter().enumerate() {
            write!(f, "{}{value}", if index == 0 { "" } else { self.1 })?;
        }
        Ok(())
    }
}

impl Display for Counted {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(
            f,
            "{} {}{}",
            self.0,
            self.1,
            if self.0 == 1 { "" } else { "s" }
        )
    }
}

impl<Place: Display> Display for Step<Place> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match &self.from {
            None => write!(f, "place {}: {}", self.item, self.to),
            Some(from) => write!(f, "move {}: {from} -> {}", self.item, self.to),
        }
    }
}

/// The cost before and after, and a line for each step.
impl<Place: Display> Display for Update<Place> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "cost {} -> {}", self.cost_before, self.cost)?;
        if self.peak_cost > self.cost_before.max(self.cost) {
            write!(f, ", peak {}", self.peak_cost)?;
        }
        self.steps
            .iter()
            .try_for_each(|step| write!(f, "\n  {step}"))
    }
}
