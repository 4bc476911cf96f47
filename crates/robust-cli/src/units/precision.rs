//! How many decimal places the numbers of a run need.

use robust_formats::number::Decimal;

/// What a pipe gets once it shows any fraction, since finer numbers may follow.
const OPEN_ENDED_PLACES: u8 = 6;

/// The numbers of decimal places that were seen on each axis.
#[derive(Clone, Debug)]
pub(crate) struct Precision {
    /// Bit `k` stands for `k` places, and the last bit for that many or more.
    seen: Vec<u32>,
    /// Whether there are numbers that it has not taken into account.
    pub is_partial: bool,
}

impl Precision {
    pub(crate) fn new(dimension: usize) -> Self {
        Precision {
            seen: vec![0; dimension],
            is_partial: false,
        }
    }

    pub(crate) fn complete(self) -> Self {
        Precision {
            is_partial: false,
            ..self
        }
    }

    pub(crate) fn observe(&mut self, axis: usize, value: Decimal) {
        self.seen[axis] |= 1 << value.places().min(u32::BITS - 1);
    }

    /// Leaves room on `axis` for fractions that a pipe has not shown yet.
    pub(crate) fn expect_fractions(&mut self, axis: usize) {
        self.seen[axis] |= u32::from(self.is_partial) << 1;
    }

    pub(crate) fn merge(&mut self, other: &Precision) {
        self.seen
            .iter_mut()
            .zip(&other.seen)
            .for_each(|(own, other)| *own |= other);
        self.is_partial |= other.is_partial;
    }

    /// The places that `axis` needs, up to `finest`. Finer numbers are rounded up, or else refused
    /// when their row is read.
    pub(crate) fn needed(&self, axis: usize, finest: u8, round_up: bool) -> u8 {
        let within = self.seen[axis] & ((2 << finest) - 1);
        let needed = within.checked_ilog2().unwrap_or(0) as u8;
        if within != self.seen[axis] && round_up {
            finest
        } else if self.is_partial && needed > 0 {
            needed.max(OPEN_ENDED_PLACES.min(finest))
        } else {
            needed
        }
    }
}
