//! Phrases that many messages use.

/// More names than this would push a message past two lines of a terminal.
const NAMES_SHOWN: usize = 6;
/// The Jaro-Winkler similarity above which one name was probably meant for another. A slip of one
/// letter in five scores about 0.88.
const LIKELY_MEANT: f64 = 0.84;

/// The first few of `names`, quoted.
pub(crate) fn some_of(names: impl IntoIterator<Item: AsRef<str>>) -> String {
    let mut names = names.into_iter();
    let first = names.by_ref().take(NAMES_SHOWN);
    let shown: Vec<String> = first.map(|name| format!("{:?}", name.as_ref())).collect();
    match names.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// `1 row` or `3 rows`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A remedy for a name that is not known: the nearest of those that are, or some of them.
pub(crate) fn suggestion(name: &str, known: &[String]) -> String {
    match nearest_name(name, known.iter().map(String::as_str)) {
        Some(nearest) => format!("Did you mean {nearest:?}?"),
        None => format!("Use one of {}.", some_of(known)),
    }
}

/// The most alike of some names, if any is near enough to have been meant.
pub(crate) fn nearest_name<'a>(
    name: &str,
    known: impl Iterator<Item = &'a str>,
) -> Option<&'a str> {
    let name = name.to_lowercase();
    let scored = known.map(|other| (strsim::jaro_winkler(&name, &other.to_lowercase()), other));
    let (similarity, nearest) = scored.max_by(|a, b| a.0.total_cmp(&b.0))?;
    (similarity > LIKELY_MEANT).then_some(nearest)
}

/// Text with its control characters spelled out, so that a terminal does not act on them.
pub(crate) fn printable(text: &str) -> String {
    let spelled =
        |c: char| if c.is_control() { c.escape_debug().to_string() } else { c.to_string() };
    text.chars().map(spelled).collect()
}
