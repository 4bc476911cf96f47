//! Exact factors, so that no promise depends on floating-point rounding.

use crate::Volume;
use crate::number::gcd;
use num_traits::float::FloatCore;

/// Factors are read to nine decimals, so that 0.1 means one tenth.
const SCALE: u64 = 1_000_000_000;

/// A fraction with a positive denominator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Rate {
    numerator: u64,
    denominator: u64,
}

impl Rate {
    /// `value` if it has nine decimals at most, otherwise what `round` makes of it.
    pub(crate) fn decimal(value: f64, round: fn(f64) -> f64) -> Self {
        let scaled = value * SCALE as f64;
        let nearest = FloatCore::round(scaled);
        let exact = nearest / SCALE as f64 == value;
        let numerator = if exact { nearest } else { round(scaled) } as u64;
        let common = gcd(numerator, SCALE);
        Rate {
            numerator: numerator / common,
            denominator: SCALE / common,
        }
    }

    /// 1 + 1/self, for a rate in (0, 1].
    pub(crate) fn one_plus_reciprocal(self) -> Self {
        Rate {
            numerator: self.numerator + self.denominator,
            denominator: self.numerator,
        }
    }

    #[inline]
    pub(crate) fn is_zero(self) -> bool {
        self.numerator == 0
    }

    /// The product, rounded down and saturating.
    #[inline]
    pub(crate) fn times(self, volume: Volume) -> Volume {
        // Dividing 128 bits takes a call, and most products have fewer.
        match u64::try_from(volume)
            .ok()
            .and_then(|narrow| narrow.checked_mul(self.numerator))
        {
            Some(product) => (product / self.denominator).into(),
            None => self.times_wide(volume),
        }
    }

    fn times_wide(self, volume: Volume) -> Volume {
        let (numerator, denominator) =
            (Volume::from(self.numerator), Volume::from(self.denominator));
        match volume.checked_mul(numerator) {
            Some(product) => product / denominator,
            None => (volume / denominator)
                .saturating_mul(numerator)
                .saturating_add(volume % denominator * numerator / denominator),
        }
    }

    #[inline]
    pub(crate) fn to_f64(self) -> f64 {
        self.numerator as f64 / self.denominator as f64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_are_exact() {
        assert_eq!(Rate::decimal(0.3, f64::floor).times(10), 3);
        assert_eq!(
            Rate::decimal(0.1, f64::ceil).one_plus_reciprocal().times(7),
            77
        );
        assert_eq!(Rate::decimal(1.0 / 3.0, f64::floor).times(3), 0);
    }

    #[test]
    fn large_volumes_stay_exact_and_then_saturate() {
        assert_eq!(
            Rate::decimal(0.25, f64::floor).times(Volume::MAX),
            Volume::MAX / 4
        );
        assert_eq!(
            Rate::decimal(1e300, f64::floor).times(Volume::MAX),
            Volume::MAX
        );
    }
}
