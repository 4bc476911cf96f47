//! The linear inequality that every guarantee takes.

/// The inequality `cost ≤ ratio · x + additive`, in bins or in units of height.
///
/// For an offline algorithm or a policy, `x` is the optimal cost. For a flexible online algorithm
/// it is the volume that arrived, and `cost` is what that adds to the packing it builds on.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Bound {
    /// The factor: γ for an offline algorithm, β for an online one.
    pub ratio: f64,
    /// The constant term.
    pub additive: f64,
}

impl Bound {
    /// The bound `ratio · x + additive`.
    pub const fn new(ratio: f64, additive: f64) -> Self {
        Bound { ratio, additive }
    }

    /// The right-hand side for a given `x`.
    #[inline]
    pub fn at(self, x: f64) -> f64 {
        self.ratio * x + self.additive
    }
}
