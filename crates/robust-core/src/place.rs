//! One type for the places of all families.

use crate::Scalar;
use crate::display::Listed;
use core::fmt;
use smallvec::SmallVec;

/// Where an item of any family lies: a bin, and for a box its offsets and its sides as placed.
///
/// In a strip the bin is 0. The place of a vector has no offsets and no sides.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct AnyPlace<T> {
    bin: u32,
    offsets: u32,
    /// The offsets, and then the sides.
    numbers: SmallVec<[T; 6]>,
}

impl<T: Scalar> AnyPlace<T> {
    /// A place, for adopting a layout.
    pub fn new(bin: u32, at: impl AsRef<[T]>, size: impl AsRef<[T]>) -> Self {
        let (at, size) = (at.as_ref(), size.as_ref());
        AnyPlace {
            bin,
            offsets: at.len() as u32,
            numbers: at.iter().chain(size).copied().collect(),
        }
    }

    /// From numbers that are known to be in range.
    #[doc(hidden)]
    #[inline]
    pub fn narrowed(bin: u32, at: &[u64], size: &[u64]) -> Self {
        let numbers = match (at, size) {
            (&[x, y], &[width, height]) => {
                SmallVec::from_buf_and_len([x, y, width, height, 0, 0].map(T::narrow), 4)
            }
            (&[x, y, z], &[width, depth, height]) => {
                SmallVec::from_buf([x, y, z, width, depth, height].map(T::narrow))
            }
            _ => at.iter().chain(size).copied().map(T::narrow).collect(),
        };
        AnyPlace {
            bin,
            offsets: at.len() as u32,
            numbers,
        }
    }

    /// The bin's id.
    #[inline]
    pub fn bin(&self) -> u32 {
        self.bin
    }

    /// The offset on each axis.
    #[inline]
    pub fn at(&self) -> &[T] {
        &self.numbers[..self.offsets as usize]
    }

    /// The sides as placed, after any rotation and without padding.
    #[inline]
    pub fn size(&self) -> &[T] {
        &self.numbers[self.offsets as usize..]
    }
}

impl<T: Scalar> fmt::Display for AnyPlace<T> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if !self.numbers.is_empty() {
            write!(
                f,
                "{} at ({}) in ",
                Listed(self.size(), "x"),
                Listed(self.at(), ", ")
            )?;
        }
        write!(f, "bin {}", self.bin)
    }
}

impl<T: Scalar> fmt::Debug for AnyPlace<T> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(
            f,
            "{:?} at {:?} in bin {}",
            self.size(),
            self.at(),
            self.bin
        )
    }
}

#[cfg(feature = "serde")]
mod spelled {
    use super::{AnyPlace, Scalar};
    use alloc::vec::Vec;
    use serde::{Deserialize, Deserializer, Serialize, Serializer, de::Error};

    #[derive(Serialize, Deserialize)]
    struct Place {
        #[serde(default)]
        bin: u32,
        at: Vec<u64>,
        size: Vec<u64>,
    }

    /// As the fields `bin`, `at` and `size`.
    impl<T: Scalar> Serialize for AnyPlace<T> {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            let [at, size] =
                [self.at(), self.size()].map(|numbers| numbers.iter().map(|n| n.widen()).collect());
            Place {
                bin: self.bin,
                at,
                size,
            }
            .serialize(serializer)
        }
    }

    impl<'de, T: Scalar> Deserialize<'de> for AnyPlace<T> {
        fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
            let Place { bin, at, size } = Place::deserialize(deserializer)?;
            if at
                .iter()
                .chain(&size)
                .any(|&number| number > T::max_value().widen())
            {
                return Err(D::Error::custom(crate::Error::Overflow));
            }
            Ok(AnyPlace::narrowed(bin, &at, &size))
        }
    }
}
