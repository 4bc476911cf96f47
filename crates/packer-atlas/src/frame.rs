//! A page with its padding and alignment.
//!
//! Inside the atlas, offsets count from the first place that a box may have, and a box includes the
//! padding on its far sides.

use crate::AtlasError;

/// Two lengths or offsets.
pub(crate) type Pair = [u16; 2];

#[inline]
pub(crate) fn area([width, height]: Pair) -> u32 {
    u32::from(width) * u32::from(height)
}

#[inline]
pub(crate) fn fits(size: Pair, room: Pair) -> bool {
    (size[0] <= room[0]) & (size[1] <= room[1])
}

/// What the user chooses of a page.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Layout {
    pub(crate) size: [u32; 2],
    pub(crate) alignment: [u32; 2],
    pub(crate) padding: u32,
    pub(crate) pads_walls: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Frame {
    pub(crate) layout: Layout,
    /// Where offsets count from.
    pub(crate) origin: [u32; 2],
    /// The space for padded boxes.
    pub(crate) room: Pair,
    /// Whether there is no padding and no alignment.
    pub(crate) is_plain: bool,
}

impl Frame {
    pub(crate) fn new(layout: Layout) -> Result<Self, AtlasError> {
        let Layout {
            size,
            alignment,
            padding,
            pads_walls,
        } = layout;
        let mut frame = Frame {
            layout,
            origin: [0; 2],
            room: [0; 2],
            is_plain: padding == 0 && alignment == [1; 2],
        };
        for axis in 0..2 {
            if alignment[axis] == 0 {
                return Err(AtlasError::ZeroSetting {
                    setting: "alignment",
                });
            }
            let narrow = |length: u32| u16::try_from(length).map_err(|_| AtlasError::TooLarge);
            let padded = narrow(size[axis].saturating_add(padding))?;
            narrow(alignment[axis])?;
            let wall = if pads_walls { padding } else { 0 };
            frame.origin[axis] = wall.next_multiple_of(alignment[axis]);
            let margins = frame.origin[axis] + wall;
            if margins >= size[axis] {
                return Err(AtlasError::NoRoom { axis });
            }
            frame.room[axis] = padded - margins as u16;
        }
        Ok(frame)
    }

    /// The size of a box that a page can hold.
    #[inline]
    pub(crate) fn check(&self, size: [u32; 2]) -> Option<Pair> {
        let most = self.largest();
        (size[0] <= most[0] && size[1] <= most[1]).then(|| size.map(|side| side as u16))
    }

    #[inline]
    pub(crate) fn largest(&self) -> [u32; 2] {
        self.room.map(|side| u32::from(side) - self.layout.padding)
    }

    /// The space that a box needs.
    #[inline]
    pub(crate) fn padded(&self, size: Pair) -> Pair {
        size.map(|side| side + self.layout.padding as u16)
    }

    /// The space that it takes: up to the next aligned offset, or to the wall of `within`.
    #[inline]
    pub(crate) fn footprint(&self, padded: Pair, within: Pair) -> Pair {
        if self.is_plain {
            return padded;
        }
        let [width, height] = self.strides(padded);
        [
            width.min(within[0].into()) as u16,
            height.min(within[1].into()) as u16,
        ]
    }

    #[inline]
    fn strides(&self, padded: Pair) -> [u32; 2] {
        [0, 1].map(|axis| u32::from(padded[axis]).next_multiple_of(self.layout.alignment[axis]))
    }

    /// The area of the aligned cells that a padded box, or the room, touches.
    #[inline]
    pub(crate) fn touched(&self, padded: Pair) -> u64 {
        if self.is_plain {
            return area(padded).into();
        }
        let [width, height] = self.strides(padded);
        u64::from(width) * u64::from(height)
    }

    /// The whole cells of a page, or 1 where a wall cuts even the first short.
    pub(crate) fn whole_cells(&self) -> [u64; 2] {
        [0, 1].map(|axis| {
            (u32::from(self.room[axis]) / self.layout.alignment[axis])
                .max(1)
                .into()
        })
    }

    /// The box as the online algorithm sees it. One that needs the cell that a wall cuts short spans its
    /// whole axis, so that cell is not counted.
    pub(crate) fn cells(&self, size: Pair) -> [u64; 2] {
        let (padded, whole) = (self.padded(size), self.whole_cells());
        [0, 1].map(|axis| {
            u64::from(u32::from(padded[axis]).div_ceil(self.layout.alignment[axis]))
                .min(whole[axis])
        })
    }

    /// An offset as the user sees it.
    #[inline]
    pub(crate) fn offset(&self, at: Pair) -> [u32; 2] {
        [0, 1].map(|axis| self.origin[axis] + u32::from(at[axis]))
    }
}
