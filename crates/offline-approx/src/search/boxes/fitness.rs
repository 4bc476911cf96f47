//! How well a rectangle suits the lowest gap of a skyline.

use super::problem::Alignment;
use super::skyline::Gap;
use crate::random::Rng;

/// What each kind of fit is worth, on the scale where priorities run from 0 to 1.
#[derive(Clone, Copy, Default)]
pub(super) struct Taste {
    /// The reciprocal of the distance at which two lengths no longer match at all.
    sharpness: f32,
    /// A step in the skyline lower than this is levelled.
    pub(super) levelled: f32,
    spans_gap: f32,
    meets_taller_side: f32,
    meets_lower_side: f32,
    sliver_beside: f32,
    sliver_above: f32,
}

impl Taste {
    /// No one taste suits every instance, so each term is drawn from the range where it has been
    /// of use. `side` is the side of a square of the mean area.
    pub(super) fn random(side: f32, rng: &mut Rng) -> Self {
        let mut between = |low: f32, high: f32| low + (high - low) * rng.f32();
        let tolerance = side * between(0.03, 0.3);
        Taste {
            sharpness: tolerance.recip(),
            levelled: tolerance * between(0.0, 0.6),
            spans_gap: between(0.3, 2.0),
            meets_taller_side: between(0.1, 1.2),
            meets_lower_side: between(0.0, 0.6),
            sliver_beside: between(0.0, 0.7),
            sliver_above: between(0.0, 1.5),
        }
    }

    /// Minus infinity if the rectangle is too large. Rounding is monotone, so it hides no fit.
    /// There are no branches, so that a scan vectorises.
    #[inline(always)]
    pub(super) fn score(&self, view: &View, [width, height]: [f32; 2], priority: f32) -> f32 {
        let only_if = |holds: bool, value: f32| {
            f32::from_bits(value.to_bits() & u32::from(holds).wrapping_neg())
        };
        let near = |distance: f32| {
            let nearness = 1.0 - distance.abs() * self.sharpness;
            only_if(nearness > 0.0, nearness)
        };
        let (beside, above) = (view.room[0] - width, view.room[1] - height);
        let closing = (self.spans_gap + self.sliver_beside) * near(beside) - self.sliver_beside
            + self.meets_lower_side * near(height - view.lower_side);
        priority
            + self.meets_taller_side * near(height - view.taller_side)
            + only_if(beside < view.least[0], closing)
            + only_if(
                above < view.least[1],
                self.sliver_above * (near(above) - 1.0),
            )
            + only_if((beside < 0.0) | (above < 0.0), f32::NEG_INFINITY)
    }
}

/// A gap as the score sees it.
#[derive(Clone, Copy)]
pub(super) struct View {
    room: [f32; 2],
    taller_side: f32,
    lower_side: f32,
    /// The least width and height of the rectangles left.
    least: [f32; 2],
}

impl View {
    pub(super) fn new(gap: &Gap, least: [f32; 2], alignment: Alignment) -> Self {
        View {
            room: alignment.stride(&gap.room).map(|side| side as f32),
            taller_side: alignment.up(gap.taller_side()) as f32,
            lower_side: alignment.up(gap.lower_side()) as f32,
            least,
        }
    }

    /// Whether the gap is too small for anything, or too shallow to be worth filling.
    pub(super) fn is_hopeless(&self, taste: &Taste) -> bool {
        let shallow = self.lower_side < taste.levelled && self.lower_side < self.room[1];
        shallow || self.room[0] < self.least[0] || self.room[1] < self.least[1]
    }
}
