//! Numbers that are easy to read, for legends, axes and grids.

/// A number that rounding has left this share below a round one counts as that one.
const ROUNDING: f64 = 1e-9;

/// The largest of 1, 2 and 5 times a power of ten that is at most `number`.
pub(super) fn round_below(number: f64) -> f64 {
    let power = 10f64.powf((number.log10() + ROUNDING).floor());
    let fits = |digit: &f64| digit * power <= number * (1.0 + ROUNDING);
    power * [5.0, 2.0].into_iter().find(fits).unwrap_or(1.0)
}
