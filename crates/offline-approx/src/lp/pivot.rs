//! One step of Gaussian elimination in integers.

use alloc::vec::Vec;
use num_bigint::BigInt;
use num_traits::Zero;

/// Exchanges column `leaving` of a basis B. `table` is B⁻¹ applied to some columns and `direction`
/// is B⁻¹ applied to the new one, both times `determinant`. The divisions are exact (Bareiss), so
/// entries stay minors of B.
pub(crate) fn pivot(
    table: &mut [Vec<BigInt>],
    determinant: &mut BigInt,
    direction: &[BigInt],
    leaving: usize,
) {
    let pivot_row = core::mem::take(&mut table[leaving]);
    for (row, factor) in table.iter_mut().zip(direction) {
        for (entry, pivot_entry) in row.iter_mut().zip(&pivot_row) {
            if !(entry.is_zero() && pivot_entry.is_zero()) {
                *entry = (&*entry * &direction[leaving] - factor * pivot_entry) / &*determinant;
            }
        }
    }
    table[leaving] = pivot_row;
    *determinant = direction[leaving].clone();
}
