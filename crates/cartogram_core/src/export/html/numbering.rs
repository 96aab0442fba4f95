//! Lists in which each thing stands once, and is named by its place.

use std::hash::Hash;

use rustc_hash::FxHashMap;
use serde::{Serialize, Serializer};

/// It is stored as the list of its entries.
pub(super) struct Numbered<Key, Entry> {
    numbers: FxHashMap<Key, i32>,
    pub entries: Vec<Entry>,
}

impl<Key, Entry> Default for Numbered<Key, Entry> {
    fn default() -> Self {
        Self { numbers: FxHashMap::default(), entries: Vec::new() }
    }
}

impl<Key: Hash + Eq, Entry> Numbered<Key, Entry> {
    /// The entry is made only if the key is new.
    pub fn number(&mut self, key: Key, entry: impl FnOnce() -> Entry) -> i32 {
        *self.numbers.entry(key).or_insert_with(|| {
            self.entries.push(entry());
            self.entries.len() as i32 - 1
        })
    }
}

impl<Key, Entry: Serialize> Serialize for Numbered<Key, Entry> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.entries.serialize(serializer)
    }
}

/// Each number less the one `stride` places before it, which compresses far better.
pub(super) fn as_differences(numbers: &[i32], stride: usize) -> Vec<i32> {
    let earlier = std::iter::repeat_n(&0, stride).chain(numbers);
    numbers.iter().zip(earlier).map(|(number, earlier)| number - earlier).collect()
}
