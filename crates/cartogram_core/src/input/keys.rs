//! Tells whether two spellings are the same key.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

/// Whether two names differ at most in letter case and outer spaces.
pub(crate) fn same_name(a: &str, b: &str) -> bool {
    a.trim().to_lowercase() == b.trim().to_lowercase()
}

/// A name without its case, spaces and punctuation, and without the accents of Latin letters.
/// Other scripts stay as they are, since different names there may be spelled alike in Latin.
pub fn folded(name: &str) -> String {
    let mut folded = String::with_capacity(name.len());
    for c in name.chars().filter(|c| c.is_alphanumeric()) {
        match c {
            // Accented Latin letters, and the full-width forms of ASCII.
            '\u{80}'..='\u{2af}' | '\u{1e00}'..='\u{1eff}' | '\u{ff01}'..='\u{ff5e}' => {
                let ascii = deunicode::deunicode_char(c).unwrap_or_default();
                folded.push_str(&ascii.to_ascii_lowercase());
            }
            // Modifier letters, and accents that stand alone.
            '\u{2b0}'..='\u{36f}' => {}
            _ => folded.extend(c.to_lowercase()),
        }
    }
    folded
}

/// A name folded, or a whole number without leading zeros or a `.0`. Other codes keep their punctuation.
pub(crate) fn loosened(key: &str) -> Cow<'_, str> {
    // An apostrophe is how a spreadsheet is told to keep leading zeros.
    let key = key.trim().trim_start_matches('\'');
    if key.contains(char::is_alphabetic) {
        return folded(&key.replace('&', "and")).into();
    }
    let whole = key.strip_suffix(".0").unwrap_or(key);
    if whole.is_empty() || !whole.bytes().all(|byte| byte.is_ascii_digit()) {
        return key.into();
    }
    match whole.trim_start_matches('0') {
        "" => "0".into(),
        digits => digits.into(),
    }
}

/// Finds a region by its key: exactly, or loosely if that fits no other region.
pub(crate) struct KeyIndex {
    exact: FxHashMap<String, KeyOwner>,
    loose: FxHashMap<String, KeyOwner>,
}

#[derive(Clone, Copy, PartialEq)]
enum KeyOwner {
    Region(usize),
    Several,
}

impl KeyIndex {
    /// Takes pairs of a key and its region.
    pub fn new(keys: impl Iterator<Item = (String, usize)>) -> Self {
        let mut index = Self { exact: FxHashMap::default(), loose: FxHashMap::default() };
        for (key, region) in keys {
            claim(&mut index.loose, loosened(&key).into_owned(), region);
            claim(&mut index.exact, key, region);
        }
        index
    }

    pub fn find(&self, key: &str) -> Option<usize> {
        match self.exact.get(key).or_else(|| self.loose.get(&*loosened(key)))? {
            KeyOwner::Region(region) => Some(*region),
            KeyOwner::Several => None,
        }
    }
}

fn claim(owners: &mut FxHashMap<String, KeyOwner>, key: String, region: usize) {
    let owner = owners.entry(key).or_insert(KeyOwner::Region(region));
    if *owner != KeyOwner::Region(region) {
        *owner = KeyOwner::Several;
    }
}
