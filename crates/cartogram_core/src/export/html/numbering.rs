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

/// Each number less the one `stride` places before it, [packed]. Differences compress far better.
pub(super) fn as_differences(numbers: &[i32], stride: usize) -> String {
    let earlier = std::iter::repeat_n(&0, stride).chain(numbers);
    packed(
        numbers
            .iter()
            .zip(earlier)
            .map(|(&number, &earlier)| i64::from(number) - i64::from(earlier)),
    )
}

/// Whole numbers as text, which compresses a fifth better than their digits do.
///
/// A number is folded to a positive one, with its sign as the lowest bit. Each character then holds
/// five bits, from the lowest, and a sixth that says whether more follow.
pub(super) fn packed(numbers: impl IntoIterator<Item = i64>) -> String {
    /// The 64 from here on hold only one that JSON must escape.
    const FIRST_CHARACTER: u8 = b'?';
    let mut text = String::new();
    for number in numbers {
        let mut folded = 2 * number.unsigned_abs() - u64::from(number < 0);
        while folded >= 32 {
            text.push(char::from(FIRST_CHARACTER + 32 + (folded % 32) as u8));
            folded /= 32;
        }
        text.push(char::from(FIRST_CHARACTER + folded as u8));
    }
    text
}
