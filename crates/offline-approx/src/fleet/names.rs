//! Numbers for the texts that items share.

use alloc::string::String;
use alloc::vec::Vec;
use robust_core::internal::HashMap;

/// Each text has a number while something refers to it. The numbers depend on the past, so only their equality may
/// decide anything.
#[derive(Clone, Debug, Default)]
pub(super) struct Names {
    numbers: HashMap<String, u32>,
    /// Each text, and the references to it.
    entries: Vec<(String, usize)>,
    vacant: Vec<u32>,
}

impl Names {
    pub(super) fn find(&self, text: &str) -> Option<u32> {
        self.numbers.get(text).copied()
    }

    pub(super) fn text(&self, number: u32) -> &str {
        &self.entries[number as usize].0
    }

    /// The texts by number, with an empty one for each vacancy.
    pub(super) fn texts(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().map(|(text, _)| text.as_str())
    }

    /// Adds a reference.
    pub(super) fn hold(&mut self, text: &str) -> u32 {
        let number = self.find(text).unwrap_or_else(|| {
            let number = self.vacant.pop().unwrap_or(self.entries.len() as u32);
            *robust_core::internal::grown(&mut self.entries, number as usize) = (text.into(), 0);
            self.numbers.insert(text.into(), number);
            number
        });
        self.entries[number as usize].1 += 1;
        number
    }

    pub(super) fn release(&mut self, number: u32) {
        let (text, references) = &mut self.entries[number as usize];
        *references -= 1;
        if *references == 0 {
            self.numbers.remove(&core::mem::take(text));
            self.vacant.push(number);
        }
    }
}
