//! The time, where there is a clock.

#[cfg(feature = "std")]
pub(crate) use std::time::Instant;

#[cfg(not(feature = "std"))]
pub(crate) use stopped::Instant;

/// Without `std` no time limit can be set, so there is never a deadline to compare this with.
#[cfg(not(feature = "std"))]
mod stopped {
    use core::time::Duration;

    #[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
    pub(crate) struct Instant;

    impl Instant {
        pub(crate) fn now() -> Self {
            Instant
        }

        pub(crate) fn checked_add(self, _: Duration) -> Option<Self> {
            None
        }

        pub(crate) fn saturating_duration_since(self, _: Self) -> Duration {
            Duration::ZERO
        }
    }

    impl core::ops::Add<Duration> for Instant {
        type Output = Self;

        fn add(self, _: Duration) -> Self {
            self
        }
    }
}
