//! The algorithms that can be asked for by name.

use core::fmt;

/// What [`pack`](crate::pack) runs.
///
/// The ratios are asymptotic. [`Solution::guarantee`](crate::Solution::guarantee) has the additive
/// term too.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// [`Fast`](Self::Fast), then improvement until the lower bound is met or the effort is spent.
    #[default]
    Search,
    /// A fast construction, backed by a proved algorithm: [`repack`](crate::repack).
    Fast,
    /// Next fit decreasing height, for 2-D strips: ratio 2.
    Nfdh,
    /// First fit decreasing on each item's largest coordinate: ratio 11d/9 for d resources.
    FirstFitDecreasing,
    /// Fernandez de la Vega and Lueker's scheme, with Karmarkar and Karp's finer grouping, on each item's
    /// largest coordinate: (1 + ε)·d.
    LinearGrouping,
    /// Kenyon and Rémila's scheme for 2-D strips without rotation: 1 + ε.
    KenyonRemila,
    /// A scheme for 2-D strips with rotation: 1 + ε.
    RotatingStrip,
    /// Caprara's harmonic shelves, with or without rotation: about 1.69^(d − 1) for a strip, and
    /// 1 + ε times that for bins.
    Harmonic,
    /// Random patterns of the configuration LP, then [`Harmonic`](Self::Harmonic) for 2-D bins or
    /// [`LinearGrouping`](Self::LinearGrouping) for vectors. Only their bound is guaranteed.
    RoundAndApprox,
    /// Kulik, Mnich and Shachnai's repeated draws from the LP of vectors. Only the bound of
    /// [`FirstFitDecreasing`](Self::FirstFitDecreasing) is guaranteed.
    IterativeRounding,
    /// Greedy rounding of the LP of vectors: 1 + (1 + ε)·ln 2d, if the LP is solved in time.
    DeterministicRounding,
    /// The schemes for cubes in bins and strips: 1 + ε, if the pattern search finishes. See
    /// [`Solution::attainment`](crate::Solution::attainment).
    Hypercube,
    /// Chekuri and Khanna's rounding of vectors, without an LP: ratio (d + 3)/2.
    Halving,
}

impl Algorithm {
    /// Every algorithm, the default first.
    pub const ALL: &'static [Algorithm] = &[
        Algorithm::Search,
        Algorithm::Fast,
        Algorithm::Nfdh,
        Algorithm::FirstFitDecreasing,
        Algorithm::LinearGrouping,
        Algorithm::KenyonRemila,
        Algorithm::RotatingStrip,
        Algorithm::Harmonic,
        Algorithm::RoundAndApprox,
        Algorithm::IterativeRounding,
        Algorithm::DeterministicRounding,
        Algorithm::Hypercube,
        Algorithm::Halving,
    ];

    /// The name that [`FromStr`](core::str::FromStr) reads and [`Display`](fmt::Display) writes.
    pub const fn name(self) -> &'static str {
        self.words().0
    }

    /// The problems it applies to, in words.
    pub const fn scope(self) -> &'static str {
        self.words().1
    }

    const fn words(self) -> (&'static str, &'static str) {
        match self {
            Algorithm::Search => ("search", "every problem"),
            Algorithm::Fast => ("fast", "every problem"),
            Algorithm::Nfdh => ("nfdh", "2-D strips"),
            Algorithm::FirstFitDecreasing => ("first-fit-decreasing", "vectors and 1-D bins"),
            Algorithm::LinearGrouping => ("linear-grouping", "vectors and 1-D bins"),
            Algorithm::KenyonRemila => ("kenyon-remila", "2-D strips without rotation"),
            Algorithm::RotatingStrip => ("rotating-strip", "2-D strips"),
            Algorithm::Harmonic => ("harmonic", "bins and strips of 2 or more dimensions"),
            Algorithm::RoundAndApprox => ("round-and-approx", "2-D bins and vectors"),
            Algorithm::IterativeRounding => ("iterative-rounding", "vectors"),
            Algorithm::DeterministicRounding => ("deterministic-rounding", "vectors"),
            Algorithm::Hypercube => ("hypercube", "cubes in cubic bins or on a cubic base"),
            Algorithm::Halving => ("halving", "vectors"),
        }
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}
