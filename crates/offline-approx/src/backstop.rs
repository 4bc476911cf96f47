//! Which algorithm's proof the ladder rests on, for each problem and accuracy.

use crate::accuracy::Accuracy;
use crate::budget::Budget;
#[cfg(any(feature = "bin-no-std", feature = "strip-no-std"))]
use crate::harmonic;
use crate::instance::Family;
use crate::run::Run;
use crate::{Bound, Instance};

/// A larger ε changes nothing.
pub(crate) const COARSEST: f64 = 0.25;

/// The range of each scheme's own ε. At the upper end its LP has about 50 rows. At the lower end it has
/// about 700, and the knapsack's table is still long enough for the proof.
#[cfg(any(feature = "bin-no-std", feature = "vector-no-std"))]
const LINE: (f64, f64) = (0.01, 0.1);
#[cfg(feature = "strip-no-std")]
const STRIP: (f64, f64) = (0.02, 0.2);

/// Given an unlimited budget, each always finishes.
#[derive(Clone, Copy)]
pub(crate) enum Backstop {
    #[cfg(any(feature = "bin-no-std", feature = "vector-no-std"))]
    LinearGrouping(Accuracy),
    #[cfg(feature = "strip-no-std")]
    KenyonRemila(Accuracy),
    #[cfg(feature = "strip-no-std")]
    RotatingStrip(Accuracy),
    #[cfg(feature = "strip-no-std")]
    HarmonicStrip,
    #[cfg(feature = "bin-no-std")]
    HarmonicBin { epsilon: f64, rotations: bool },
    #[cfg(feature = "bin-no-std")]
    Corners,
    #[cfg(feature = "vector-no-std")]
    Halving,
}

impl Backstop {
    #[cfg_attr(
        not(any(feature = "bin-no-std", feature = "strip-no-std")),
        expect(unused_variables)
    )]
    pub(crate) fn of(shape: &Instance, epsilon: f64, rotations: bool) -> Self {
        #[cfg(any(feature = "bin-no-std", feature = "strip-no-std"))]
        let rotations = rotations && !shape.cubes;
        #[cfg(any(feature = "bin-no-std", feature = "vector-no-std"))]
        let line = Backstop::LinearGrouping(Accuracy::for_bins(epsilon.clamp(LINE.0, LINE.1)));
        match shape.family {
            #[cfg(feature = "vector-no-std")]
            Family::Vector => match shape.dimension {
                ..3 => line,
                _ => Backstop::Halving,
            },
            #[cfg(feature = "bin-no-std")]
            Family::Bin => match shape.dimension {
                1 => line,
                3.. if shape.cubes => Backstop::Corners,
                // Stacking the shelves takes half of ε, and choosing orientations the other.
                _ => Backstop::HarmonicBin {
                    epsilon: (epsilon / 2.0).clamp(LINE.0, LINE.1)
                        * if rotations { 2.0 } else { 1.0 },
                    rotations,
                },
            },
            #[cfg(feature = "strip-no-std")]
            Family::Strip => match shape.dimension {
                2 if rotations => {
                    Backstop::RotatingStrip(Accuracy::for_strips(epsilon.clamp(STRIP.0, COARSEST)))
                }
                2 => Backstop::KenyonRemila(Accuracy::for_strips(epsilon.clamp(STRIP.0, STRIP.1))),
                _ => Backstop::HarmonicStrip,
            },
        }
    }

    #[cfg_attr(not(feature = "strip-no-std"), expect(unused_variables))]
    pub(crate) fn bound(self, shape: &Instance, tallest: u64) -> Bound {
        match self {
            #[cfg(any(feature = "bin-no-std", feature = "vector-no-std"))]
            Backstop::LinearGrouping(accuracy) => crate::line::grouping_bound(shape, accuracy),
            #[cfg(feature = "strip-no-std")]
            Backstop::KenyonRemila(accuracy) => {
                crate::strip::scheme_bound(accuracy, false, tallest)
            }
            #[cfg(feature = "strip-no-std")]
            Backstop::RotatingStrip(accuracy) => {
                crate::strip::scheme_bound(accuracy, true, tallest)
            }
            #[cfg(feature = "strip-no-std")]
            Backstop::HarmonicStrip => {
                harmonic::strip::bound(shape, harmonic::Harmonic::of(shape), tallest)
            }
            #[cfg(feature = "bin-no-std")]
            Backstop::HarmonicBin { epsilon, rotations } => {
                harmonic::bin::scheme_bound(shape, epsilon, rotations)
            }
            #[cfg(feature = "bin-no-std")]
            Backstop::Corners => crate::cubes::corners::bound(shape),
            #[cfg(feature = "vector-no-std")]
            Backstop::Halving => crate::halving::bound(shape),
        }
    }

    pub(crate) fn run(self, instance: &Instance, budget: &mut Budget) -> Run {
        match self {
            #[cfg(any(feature = "bin-no-std", feature = "vector-no-std"))]
            Backstop::LinearGrouping(accuracy) => {
                crate::line::linear_grouping(instance, accuracy, budget)
            }
            #[cfg(feature = "strip-no-std")]
            Backstop::KenyonRemila(accuracy) => crate::strip::fixed(instance, accuracy, budget),
            #[cfg(feature = "strip-no-std")]
            Backstop::RotatingStrip(accuracy) => {
                crate::strip::rotating(instance, accuracy, 1, budget)
            }
            #[cfg(feature = "strip-no-std")]
            Backstop::HarmonicStrip => {
                harmonic::strip::pack(instance, harmonic::Harmonic::of(instance))
            }
            #[cfg(feature = "bin-no-std")]
            Backstop::HarmonicBin { epsilon, .. } => {
                harmonic::bin::scheme(instance, epsilon, budget)
            }
            #[cfg(feature = "bin-no-std")]
            Backstop::Corners => crate::cubes::corners::pack(instance),
            #[cfg(feature = "vector-no-std")]
            Backstop::Halving => crate::halving::pack(instance, budget),
        }
    }
}

/// Past either limit a scheme could end without its proof.
#[cfg(all(feature = "bin-no-std", feature = "strip-no-std"))]
#[test]
fn the_finest_accuracies_stay_within_the_limits_of_the_lp() {
    use crate::lp::knapsack::{MAX_TABLE, resolution};
    for accuracy in [Accuracy::for_bins(LINE.0), Accuracy::for_strips(STRIP.0)] {
        assert!(accuracy.groups() <= crate::grouping::MAX_GROUPS);
        assert!(resolution(accuracy.grouping.parts, accuracy.tolerance() / 2.0) <= MAX_TABLE);
    }
}
