//! Hashes of whole numbers that are the same on every platform, since some choices follow them.

use core::hash::{BuildHasherDefault, Hasher};

/// A map whose order of iteration must not decide anything: that does depend on the platform.
pub type HashMap<K, V> = hashbrown::HashMap<K, V, BuildHasherDefault<WordHasher>>;
/// Likewise a set.
pub type HashSet<K> = hashbrown::HashSet<K, BuildHasherDefault<WordHasher>>;

/// One multiplication for each word. The keys are the packer's own numbers, so it need not resist
/// an attacker.
#[derive(Clone, Copy, Debug, Default)]
pub struct WordHasher(u64);

impl Hasher for WordHasher {
    #[inline]
    fn write_u64(&mut self, word: u64) {
        const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
        // The one makes a run of zeros count.
        let product = u128::from(self.0 ^ word.wrapping_add(1)) * u128::from(GOLDEN_RATIO);
        self.0 = product as u64 ^ (product >> 64) as u64;
    }

    #[inline]
    fn write_u32(&mut self, word: u32) {
        self.write_u64(word.into());
    }

    #[inline]
    fn write_usize(&mut self, word: usize) {
        self.write_u64(word as u64);
    }

    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        let (words, rest) = bytes.as_chunks();
        words
            .iter()
            .for_each(|&word| self.write_u64(u64::from_le_bytes(word)));
        rest.iter().for_each(|&byte| self.write_u64(byte.into()));
    }

    #[inline]
    fn finish(&self) -> u64 {
        self.0
    }
}

/// The hash of a sequence of words.
#[inline]
pub fn hash_words(words: impl IntoIterator<Item = u64>) -> u64 {
    let mut hasher = WordHasher::default();
    words.into_iter().for_each(|word| hasher.write_u64(word));
    hasher.finish()
}
