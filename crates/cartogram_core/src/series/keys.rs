//! Tells whether two spellings are the same key.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

/// A name without its case, spaces and punctuation, and without the accents of Latin letters.
/// Other scripts stay as they are, since different names there may be spelled alike in Latin.
pub fn folded(name: &str) -> String {
    let mut folded = String::with_capacity(name.len());
    for c in name.chars().filter(|c| c.is_alphanumeric()) {
        match c {
            '\u{80}'..='\u{2af}' | '\u{1e00}'..='\u{1eff}' | '\u{ff01}'..='\u{ff5e}' => {
                folded.extend(
                    deunicode::deunicode_char(c)
                        .unwrap_or_default()
                        .chars()
                        .map(|c| c.to_ascii_lowercase()),
                );
            }
            '\u{2b0}'..='\u{36f}' => {}
            _ => folded.extend(c.to_lowercase()),
        }
    }
    folded
}

/// A name folded, or a whole number without leading zeros or a `.0`. Other codes keep their punctuation.
pub(crate) fn loosened(key: &str) -> Cow<'_, str> {
    let key = key.trim().trim_start_matches('\'');
    let whole = key.strip_suffix(".0").unwrap_or(key);
    match whole.trim_start_matches('0') {
        _ if key.contains(char::is_alphabetic) => folded(&key.replace('&', "and")).into(),
        _ if whole.is_empty() || !whole.bytes().all(|byte| byte.is_ascii_digit()) => key.into(),
        "" => "0".into(),
        digits => digits.into(),
    }
}

/// Finds a thing by its key: exactly, or loosely if that fits no other thing.
pub(super) struct Index {
    exact: FxHashMap<String, Option<usize>>,
    loose: FxHashMap<String, Option<usize>>,
}

impl Index {
    pub fn new(keys: impl Iterator<Item = (String, usize)>) -> Self {
        let (mut exact, mut loose) = (FxHashMap::default(), FxHashMap::default());
        let add = |all: &mut FxHashMap<String, Option<usize>>, key: String, thing: usize| {
            all.entry(key)
                .and_modify(|other| *other = other.filter(|&other| other == thing))
                .or_insert(Some(thing));
        };
        for (key, thing) in keys {
            add(&mut loose, loosened(&key).into_owned(), thing);
            add(&mut exact, key, thing);
        }
        Self { exact, loose }
    }

    pub fn find(&self, key: &str) -> Option<usize> {
        *self.exact.get(key).or_else(|| self.loose.get(&*loosened(key)))?
    }
}
