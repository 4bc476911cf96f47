//! A validated list of sizes, and the container they go into.

use alloc::vec::Vec;
use robust_core::internal::checked_volume;
use robust_core::{Error, Scalar};
#[cfg(any(feature = "bin-no-std", feature = "strip-no-std"))]
use robust_geometry::{MAX_DIMENSION, Rotation};

/// The most resources a vector may have.
#[cfg(feature = "vector-no-std")]
const MAX_RESOURCES: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Family {
    #[cfg(feature = "strip-no-std")]
    Strip,
    #[cfg(feature = "bin-no-std")]
    Bin,
    #[cfg(feature = "vector-no-std")]
    Vector,
}

/// Items to pack, and what to pack them into. Every item fits an empty container.
#[derive(Clone, Debug)]
pub struct Instance {
    pub(crate) family: Family,
    /// The bin's sides or resources, or the strip's base, with the padding added.
    pub(crate) capacity: Vec<u64>,
    pub(crate) dimension: usize,
    /// `dimension` entries for each item, in an orientation that fits, with the padding added.
    pub(crate) sizes: Vec<u64>,
    /// One entry for each box; empty for vectors.
    #[cfg(any(feature = "bin-no-std", feature = "strip-no-std"))]
    pub(crate) rotations: Vec<Rotation>,
    /// Whether only cubes are admitted, which selects the hypercube algorithms.
    #[cfg_attr(
        not(any(feature = "bin-no-std", feature = "strip-no-std")),
        allow(dead_code)
    )]
    pub(crate) cubes: bool,
    /// Adding it to the boxes and the container keeps boxes apart, and wastes none along the walls.
    /// Only the results have it taken off again.
    pub(crate) padding: u64,
    pub(crate) alignment: u64,
}

impl Instance {
    /// No items yet, for a strip with the given base. An item's last side is its height.
    #[cfg(feature = "strip-no-std")]
    pub fn strip<T: Scalar>(base: impl AsRef<[T]>) -> Result<Self, Error> {
        Self::new(Family::Strip, base.as_ref(), 1, MAX_DIMENSION)
    }

    /// No items yet, for bins with the given sides.
    #[cfg(feature = "bin-no-std")]
    pub fn bin<T: Scalar>(sides: impl AsRef<[T]>) -> Result<Self, Error> {
        Self::new(Family::Bin, sides.as_ref(), 0, MAX_DIMENSION)
    }

    /// No items yet, for bins with the given amount of each resource.
    #[cfg(feature = "vector-no-std")]
    pub fn vector<T: Scalar>(resources: impl AsRef<[T]>) -> Result<Self, Error> {
        Self::new(Family::Vector, resources.as_ref(), 0, MAX_RESOURCES)
    }

    fn new<T: Scalar>(
        family: Family,
        capacity: &[T],
        open_axes: usize,
        max: usize,
    ) -> Result<Self, Error> {
        let dimension = capacity.len() + open_axes;
        if capacity.is_empty() || dimension > max {
            return Err(Error::UnsupportedDimension {
                found: dimension,
                min: open_axes + 1,
                max,
            });
        }
        if let Some(axis) = capacity.iter().position(T::is_zero) {
            return Err(Error::ZeroSide { axis });
        }
        let instance = Instance {
            family,
            capacity: capacity.iter().map(|side| side.widen()).collect(),
            dimension,
            sizes: Vec::new(),
            #[cfg(any(feature = "bin-no-std", feature = "strip-no-std"))]
            rotations: Vec::new(),
            cubes: false,
            padding: 0,
            alignment: 1,
        };
        if !instance.is_vector() {
            checked_volume(&instance.capacity)?;
        }
        Ok(instance)
    }

    /// Admits cubes only, and selects the hypercube algorithms. The bin or base must be a cube too.
    #[cfg(any(feature = "bin-no-std", feature = "strip-no-std"))]
    pub fn cubes_only(mut self) -> Result<Self, Error> {
        require_cube(&self.capacity)?;
        self.sizes
            .chunks(self.dimension)
            .try_for_each(require_cube)?;
        self.cubes = !self.is_vector();
        Ok(self)
    }

    /// Keeps any two boxes at least this far apart on some axis. Boxes may touch the walls. Vectors
    /// have no offsets, and ignore it.
    #[cfg(any(feature = "bin-no-std", feature = "strip-no-std"))]
    pub fn padding<T: Scalar>(mut self, padding: T) -> Result<Self, Error> {
        if !self.is_vector() {
            for side in self.capacity.iter_mut().chain(&mut self.sizes) {
                *side = (*side - self.padding)
                    .checked_add(padding.widen())
                    .ok_or(Error::Overflow)?;
            }
            self.padding = padding.widen();
        }
        self.in_range()
    }

    /// Makes every offset a multiple of this. Vectors have no offsets, and ignore it.
    #[cfg(any(feature = "bin-no-std", feature = "strip-no-std"))]
    pub fn alignment<T: Scalar>(mut self, alignment: T) -> Result<Self, Error> {
        if alignment.is_zero() {
            return Err(Error::ZeroSetting {
                setting: "alignment",
            });
        } else if !self.is_vector() {
            self.alignment = alignment.widen();
        }
        self.in_range()
    }

    #[cfg(any(feature = "bin-no-std", feature = "strip-no-std"))]
    fn in_range(self) -> Result<Self, Error> {
        if !self.is_vector() {
            self.check_volume(&self.capacity)?;
            self.sizes
                .chunks(self.dimension)
                .try_for_each(|sides| self.check_volume(sides))?;
        }
        Ok(self)
    }

    /// Volumes are counted in cells, whose side is the alignment.
    #[cfg(any(feature = "bin-no-std", feature = "strip-no-std"))]
    fn check_volume(&self, sides: &[u64]) -> Result<(), Error> {
        let cells = sides.iter().map(|side| side.div_ceil(self.alignment));
        checked_volume(&cells.collect::<robust_geometry::Sides>()).map(drop)
    }

    /// Adds an item that keeps its orientation.
    pub fn push<T: Scalar>(&mut self, size: impl AsRef<[T]>) -> Result<(), Error> {
        #[cfg(any(feature = "bin-no-std", feature = "strip-no-std"))]
        if !self.is_vector() {
            return self.push_rotatable(size, Rotation::Fixed);
        }
        let size = self.widened(size.as_ref())?;
        self.require_fit(&size)?;
        self.sizes.extend(size);
        Ok(())
    }

    /// Adds a box that may be turned. A vector has no orientation, and ignores `rotation`.
    #[cfg(any(feature = "bin-no-std", feature = "strip-no-std"))]
    pub fn push_rotatable<T: Scalar>(
        &mut self,
        size: impl AsRef<[T]>,
        rotation: Rotation,
    ) -> Result<(), Error> {
        if self.is_vector() {
            return self.push(size);
        }
        let mut size = self.widened(size.as_ref())?;
        if let Some(axis) = size.iter().position(|&side| side == 0) {
            return Err(Error::ZeroSide { axis });
        }
        if self.cubes {
            require_cube(&size)?;
        }
        for side in &mut size {
            *side = side.checked_add(self.padding).ok_or(Error::Overflow)?;
        }
        let mut room = robust_geometry::Sides::from_slice(&self.capacity);
        room.resize(self.dimension, u64::MAX);
        let size = rotation.fit(&size, &room).unwrap_or(size);
        self.require_fit(&size)?;
        self.check_volume(&size)?;
        self.sizes.extend(size);
        self.rotations.push(rotation);
        Ok(())
    }

    /// The number of items.
    pub fn len(&self) -> usize {
        self.sizes.len() / self.dimension
    }

    /// Whether there are no items.
    pub fn is_empty(&self) -> bool {
        self.sizes.is_empty()
    }

    pub(crate) fn size(&self, item: usize) -> &[u64] {
        &self.sizes[item * self.dimension..][..self.dimension]
    }

    pub(crate) fn is_vector(&self) -> bool {
        #[cfg(feature = "vector-no-std")]
        return self.family == Family::Vector;
        #[cfg(not(feature = "vector-no-std"))]
        false
    }

    /// How much of the cost is padding: that on top of a strip.
    pub(crate) fn padding_on_top(&self) -> u64 {
        if self.is_strip() { self.padding } else { 0 }
    }

    pub(crate) fn is_strip(&self) -> bool {
        self.capacity.len() < self.dimension
    }

    /// Whether some item may turn, other than a cube among cubes.
    pub(crate) fn turns(&self) -> bool {
        #[cfg(any(feature = "bin-no-std", feature = "strip-no-std"))]
        return !self.cubes && self.rotations.iter().any(|&turn| turn != Rotation::Fixed);
        #[cfg(not(any(feature = "bin-no-std", feature = "strip-no-std")))]
        false
    }

    /// The greatest height that an item can take in a strip; 0 for the other problems.
    pub(crate) fn tallest(&self) -> u64 {
        // A strip has no ceiling, so an item that may tumble fits with its longest side up.
        self.greatest_height(u64::max)
    }

    /// The greatest height in a strip when an item that may tumble puts up the side that `choose`
    /// prefers; 0 for the other problems.
    pub(crate) fn greatest_height(&self, choose: fn(u64, u64) -> u64) -> u64 {
        let top = self.dimension - 1;
        let height = |item| {
            let size = self.size(item);
            let tumbles = self.free_axes(item) > top;
            size.iter()
                .copied()
                .filter(|_| tumbles)
                .fold(size[top], choose)
        };
        let items = if self.is_strip() { self.len() } else { 0 };
        (0..items).map(height).fold(0, u64::max)
    }

    /// How many leading axes of an item may exchange their sides.
    #[cfg_attr(
        not(any(feature = "bin-no-std", feature = "strip-no-std")),
        expect(unused_variables)
    )]
    pub(crate) fn free_axes(&self, item: usize) -> usize {
        #[cfg(any(feature = "bin-no-std", feature = "strip-no-std"))]
        if let Some(rotation) = self.rotations.get(item) {
            return rotation.free_axes(self.dimension);
        }
        0
    }

    /// The given items in classes of interchangeable ones, in the order they first appear.
    pub(crate) fn kinds(&self, items: impl IntoIterator<Item = u32>) -> Vec<Vec<u32>> {
        let mut index = robust_core::internal::HashMap::default();
        let mut kinds: Vec<Vec<u32>> = Vec::new();
        for item in items {
            let key = (self.size(item as usize), self.free_axes(item as usize));
            let kind = *index.entry(key).or_insert(kinds.len());
            kinds.resize_with(kinds.len().max(kind + 1), Vec::new);
            kinds[kind].push(item);
        }
        kinds
    }

    /// The same container with only the given items.
    pub(crate) fn subset(&self, items: &[u32]) -> Instance {
        let items = || items.iter().map(|&item| item as usize);
        Instance {
            capacity: self.capacity.clone(),
            sizes: items().flat_map(|item| self.size(item)).copied().collect(),
            #[cfg(any(feature = "bin-no-std", feature = "strip-no-std"))]
            rotations: items()
                .filter_map(|item| self.rotations.get(item))
                .copied()
                .collect(),
            ..*self
        }
    }

    fn widened<T: Scalar>(&self, size: &[T]) -> Result<smallvec::SmallVec<[u64; 3]>, Error> {
        if size.len() != self.dimension {
            return Err(Error::WrongDimension {
                expected: self.dimension,
                found: size.len(),
            });
        }
        if self.len() >= u32::MAX as usize {
            return Err(Error::Overflow);
        }
        Ok(size.iter().map(|side| side.widen()).collect())
    }

    fn require_fit(&self, size: &[u64]) -> Result<(), Error> {
        match size
            .iter()
            .zip(&self.capacity)
            .position(|(size, capacity)| size > capacity)
        {
            Some(axis) => Err(Error::Oversize {
                axis,
                size: size[axis] - self.padding,
                capacity: self.capacity[axis] - self.padding,
            }),
            None => Ok(()),
        }
    }
}

#[cfg(any(feature = "bin-no-std", feature = "strip-no-std"))]
fn require_cube(sides: &[u64]) -> Result<(), Error> {
    match sides.iter().position(|&side| side != sides[0]) {
        Some(axis) => Err(Error::NotACube { axis }),
        None => Ok(()),
    }
}
