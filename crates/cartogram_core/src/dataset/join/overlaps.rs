//! Finds the pairs of a source of keys and a property that are worth joining in full.

use std::cmp::Reverse;

use super::asked::Asked;
use super::{KeySource, MapKeys};

/// The most pairs of words, and the most of numbers, that are kept. Each takes a pass over the map.
const MOST_PAIRS: usize = 20;

/// A source and a property that have keys in common, by their indices.
#[derive(Clone, Copy)]
pub(super) struct Overlap {
    pub source: usize,
    pub property: usize,
    keys: usize,
}

impl Overlap {
    /// In the order of the sources, and then of the properties.
    pub fn strongest(keys: &MapKeys, sources: &[KeySource], asked: &Asked) -> Vec<Self> {
        let mut all = Vec::new();
        for (source, own) in sources.iter().enumerate() {
            let counts = keys.count_by_property(&own.texts.distinct);
            for (property, keys) in counts.into_iter().enumerate().filter(|(_, keys)| *keys > 0) {
                all.push(Self { source, property, keys });
            }
        }
        all.sort_by_key(|overlap| {
            let source = &sources[overlap.source];
            let is_asked_for = asked.allows_a_part(source, keys.properties[overlap.property]);
            Reverse((is_asked_for, overlap.signs_of_intent(source), overlap.keys))
        });
        let (mut kept, numbers): (Vec<Self>, Vec<Self>) =
            all.into_iter().partition(|overlap| sources[overlap.source].has_words());
        kept.truncate(MOST_PAIRS);
        kept.extend(numbers.into_iter().take(MOST_PAIRS));
        kept.sort_by_key(|overlap| (overlap.source, overlap.property));
        kept
    }

    /// Many columns of counts hit some codes by chance. They must not crowd out the one that is meant.
    fn signs_of_intent(&self, source: &KeySource) -> [bool; 2] {
        let is_mostly_keys = 2 * self.keys > source.texts.distinct.len();
        [source.hints.seem_codes(), is_mostly_keys].map(|sign| sign || source.has_words())
    }
}
