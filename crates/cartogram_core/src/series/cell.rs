/// What a cell says, when a number is expected.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cell {
    Number(f64),
    Missing,
    Text,
}

impl Cell {
    pub fn number(self) -> Option<f64> {
        if let Self::Number(number) = self { Some(number) } else { None }
    }

    pub fn parse(text: &str) -> Self {
        const MISSING: [&str; 13] =
            ["", "na", "n/a", "#n/a", "n.a.", "nan", "null", "none", "-", "–", ".", "..", ":"];
        match text.parse::<f64>() {
            // Larger numbers could overflow when they are summed.
            Ok(number) if number.abs() < 1e150 => Self::Number(number),
            _ if MISSING.iter().any(|word| word.eq_ignore_ascii_case(text)) => Self::Missing,
            _ => Self::Text,
        }
    }
}
