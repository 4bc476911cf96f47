//! The cache of a saved state is plain lists of numbers. So a release that lays them out otherwise
//! can still read past them, even in a format that does not describe itself.

use super::numbers::Wide;
use crate::Error;
use alloc::vec::Vec;
use smallvec::{Array, SmallVec};

const DAMAGED: Error = Error::Inconsistent("the cache is damaged");

/// A list in the making.
#[derive(Debug, Default)]
pub struct Writer(pub(crate) Vec<Wide>);

/// What is left of a list.
#[derive(Debug)]
pub struct Reader<'a>(core::slice::Iter<'a, Wide>);

impl Writer {
    /// Appends a value.
    pub fn put(&mut self, value: &impl Cached) -> &mut Self {
        value.write(self);
        self
    }
}

impl Reader<'_> {
    /// Reads the next value.
    pub fn get<T: Cached>(&mut self) -> Result<T, Error> {
        T::read(self)
    }

    /// Lets `read` use up a list.
    pub(crate) fn all<T>(
        list: &[Wide],
        read: impl FnOnce(&mut Reader) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let mut reader = Reader(list.iter());
        let value = read(&mut reader)?;
        if reader.0.len() == 0 {
            Ok(value)
        } else {
            Err(DAMAGED)
        }
    }
}

/// A value as numbers: at least one.
pub trait Cached: Sized {
    /// Appends the numbers.
    fn write(&self, cache: &mut Writer);
    /// Takes them off the front.
    fn read(cache: &mut Reader) -> Result<Self, Error>;
}

/// Implements [`Cached`] for a struct, field by field.
#[doc(hidden)]
#[macro_export]
macro_rules! cached_fields {
    ($name:ident $(<$parameter:ident>)? { $($field:ident),* }) => {
        impl$(<$parameter: $crate::internal::format::Cached>)? $crate::internal::format::Cached for $name$(<$parameter>)? {
            fn write(&self, cache: &mut $crate::internal::format::Writer) {
                $(cache.put(&self.$field);)*
            }

            fn read(cache: &mut $crate::internal::format::Reader) -> Result<Self, $crate::Error> {
                Ok($name { $($field: cache.get()?),* })
            }
        }
    };
}

macro_rules! numbers {
    ($($type:ty: $from_word:expr;)*) => {$(
        impl Cached for $type {
            fn write(&self, cache: &mut Writer) {
                cache.0.push(Wide(*self as u64));
            }

            fn read(cache: &mut Reader) -> Result<Self, Error> {
                cache.0.next().and_then(|&Wide(word)| $from_word(word)).ok_or(DAMAGED)
            }
        }
    )*};
}

numbers! {
    u64: Some;
    i64: |word| Some(word as i64);
    u32: |word| u32::try_from(word).ok();
    usize: |word| usize::try_from(word).ok();
    bool: |word| (word <= 1).then_some(word == 1);
}

impl Cached for f64 {
    fn write(&self, cache: &mut Writer) {
        self.to_bits().write(cache);
    }

    fn read(cache: &mut Reader) -> Result<Self, Error> {
        cache.get().map(f64::from_bits)
    }
}

impl<A: Cached, B: Cached> Cached for (A, B) {
    fn write(&self, cache: &mut Writer) {
        cache.put(&self.0).put(&self.1);
    }

    fn read(cache: &mut Reader) -> Result<Self, Error> {
        Ok((cache.get()?, cache.get()?))
    }
}

impl<T: Cached> Cached for Option<T> {
    fn write(&self, cache: &mut Writer) {
        cache.put(&self.is_some());
        self.iter().for_each(|value| value.write(cache));
    }

    fn read(cache: &mut Reader) -> Result<Self, Error> {
        cache.get::<bool>()?.then(|| cache.get()).transpose()
    }
}

macro_rules! lists {
    ($([$($parameters:tt)*] $type:ty;)*) => {$(
        impl<$($parameters)*> Cached for $type {
            fn write(&self, cache: &mut Writer) {
                cache.put(&self.len());
                self.iter().for_each(|value| value.write(cache));
            }

            fn read(cache: &mut Reader) -> Result<Self, Error> {
                (0..cache.get::<usize>()?).map(|_| cache.get()).collect()
            }
        }
    )*};
}

lists! {
    [T: Cached] Vec<T>;
    [A: Array<Item: Cached>] SmallVec<A>;
}
