//! A scale of colours for numbers, one for a whole series.

use super::ThemeColors;
use crate::picture::Language;
use crate::picture::round_numbers::round_below;
use crate::show::Rgba;

/// This share of the numbers at either end may lie beyond a scale, so that an outlier does not
/// wash out the rest. A diverging scale spares more, since changes have longer tails.
const OUTLIERS: f64 = 0.02;
const OUTLYING_CHANGES: f64 = 0.05;
/// A scale is logarithmic if its top is this many times its bottom, and this many times the median.
/// On a linear one, most regions would then have one colour.
const LOG_SPAN: f64 = 30.0;
const LOG_SKEW: f64 = 8.0;
/// A logarithmic scale has room to label this many decades. A longer one labels only its middle.
const LABELLED_DECADES: i32 = 4;

#[derive(Clone, Debug)]
pub(crate) struct ColorScale {
    low: f64,
    high: f64,
    is_logarithmic: bool,
    /// Whether its numbers are all whole, so that it has no fractions to label.
    is_whole: bool,
    pub is_percent: bool,
    /// Whether some numbers lie beyond each end.
    is_open_below: bool,
    is_open_above: bool,
    stops: Vec<Rgba>,
}

/// Finite numbers, in order.
struct Sorted(Vec<f64>);

impl Sorted {
    fn new(numbers: &[f64]) -> Self {
        let mut sorted: Vec<f64> =
            numbers.iter().copied().filter(|number| number.is_finite()).collect();
        sorted.sort_unstable_by(f64::total_cmp);
        Self(sorted)
    }

    fn quantile(&self, share: f64) -> f64 {
        let index = (share * (self.0.len() as f64 - 1.0)).round() as usize;
        self.0.get(index).copied().unwrap_or(0.0)
    }

    /// Without the outliers, unless all the rest are one number.
    fn usual_range(&self) -> (f64, f64) {
        let low = self.quantile(OUTLIERS);
        let high = self.quantile(1.0 - OUTLIERS);
        if low < high { (low, high) } else { (self.quantile(0.0), self.quantile(1.0)) }
    }

    /// The number that a twentieth of the positive ones lie below.
    fn least_positive(&self) -> Option<f64> {
        let positive = &self.0[self.0.partition_point(|&number| number <= 0.0)..];
        positive.get(positive.len() / 20).copied()
    }
}

impl ColorScale {
    /// Spans all but the most extreme numbers. It diverges from zero if they have both signs or
    /// `is_change`. `own` are the style's stops, if it has any.
    pub fn spanning(numbers: &[f64], is_change: bool, own: &[Rgba], colors: &ThemeColors) -> Self {
        let sorted = Sorted::new(numbers);
        let (low, high) = sorted.usual_range();
        let least = sorted.least_positive().unwrap_or(high);
        let diverges = is_change || (low < 0.0 && high > 0.0);
        let is_logarithmic = !diverges
            && least > 0.0
            && high > LOG_SPAN * least
            && high > LOG_SKEW * sorted.quantile(0.5);
        let is_whole = sorted.0.iter().all(|number| number.fract() == 0.0);
        let (low, high) = if diverges {
            symmetric_ends(&sorted, high.max(-low))
        } else if is_logarithmic {
            whole_decades(least, high)
        } else {
            round_ends(low, high, is_whole)
        };
        Self {
            low,
            high,
            is_logarithmic,
            is_whole: is_whole && !is_change,
            is_percent: is_change,
            is_open_below: sorted.quantile(0.0) < low,
            is_open_above: sorted.quantile(1.0) > high,
            stops: stops(diverges, own, colors),
        }
    }

    /// From nothing to a share, or more.
    pub fn up_to(share: f64, own: &[Rgba], colors: &ThemeColors) -> Self {
        Self {
            low: 0.0,
            high: share,
            is_logarithmic: false,
            is_whole: false,
            is_percent: true,
            is_open_below: false,
            is_open_above: true,
            stops: stops(false, own, colors),
        }
    }

    pub fn top(&self) -> f64 {
        self.high
    }

    /// How far along a number lies, from 0 to 1.
    fn place(&self, number: f64) -> f32 {
        let measure = |number: f64| if self.is_logarithmic { number.ln() } else { number };
        let from_the_bottom = measure(number.max(self.low)) - measure(self.low);
        (from_the_bottom / (measure(self.high) - measure(self.low))).min(1.0) as f32
    }

    /// The colour so far along, from 0 to 1.
    pub fn along(&self, along: f32) -> Rgba {
        let last = self.stops.len() - 1;
        let at = along * last as f32;
        self.stops[at as usize].mixed(self.stops[(at.ceil() as usize).min(last)], at.fract())
    }

    pub fn color(&self, number: f64) -> Option<Rgba> {
        number.is_finite().then(|| self.along(self.place(number)))
    }

    /// A few round numbers as text, each with how far along it lies.
    pub fn ticks(&self, language: &Language) -> Vec<(f32, String)> {
        let numbers = [vec![self.low], self.inner_ticks(), vec![self.high]].concat();
        numbers
            .into_iter()
            .filter(|number| !self.is_whole || number.fract() == 0.0)
            .map(|number| (self.place(number), self.tick_text(number, language)))
            .collect()
    }

    fn inner_ticks(&self) -> Vec<f64> {
        if !self.is_logarithmic {
            let step = round_below((self.high - self.low) / 4.0);
            return vec![(self.low.midpoint(self.high) / step).round() * step];
        }
        let decades = (self.high / self.low).log10().round() as i32;
        let labelled =
            (1..decades).filter(|&decade| decades <= LABELLED_DECADES || decade == decades / 2);
        labelled.map(|decade| self.low * 10f64.powi(decade)).collect()
    }

    fn tick_text(&self, number: f64, language: &Language) -> String {
        let beyond = if self.is_open_below && number == self.low {
            "≤"
        } else if self.is_open_above && number == self.high {
            "≥"
        } else {
            ""
        };
        let sign = if self.low < 0.0 && number > 0.0 { "+" } else { "" };
        let written = if self.is_percent {
            language.round_percent(number)
        } else {
            language.round_number(number)
        };
        format!("{beyond}{sign}{written}")
    }
}

/// `widest` serves if nearly all the numbers are zero, and 1% if all are.
fn symmetric_ends(sorted: &Sorted, widest: f64) -> (f64, f64) {
    let usual =
        sorted.quantile(1.0 - OUTLYING_CHANGES).abs().max(sorted.quantile(OUTLYING_CHANGES).abs());
    let reach = if usual > 0.0 { usual } else { widest.max(0.01) };
    let step = round_below(reach / 2.0);
    let end = (reach / step).round() * step;
    (-end, end)
}

fn whole_decades(least: f64, most: f64) -> (f64, f64) {
    let first = least.log10().round();
    let last = most.log10().round().max(first + 1.0);
    (10f64.powf(first), 10f64.powf(last))
}

/// At least one round step apart.
fn round_ends(low: f64, high: f64, is_whole: bool) -> (f64, f64) {
    let step = round_below(if high > low { (high - low) / 4.0 } else { high.abs().max(1e-9) });
    let step = if is_whole { step.max(1.0) } else { step };
    let first = (low / step).floor();
    let last = (high / step).ceil().max(first + 1.0);
    (first * step, last * step)
}

/// ColorBrewer's schemes, by Cynthia Brewer, and Smith and van der Walt's inferno. None has the blue
/// of water, and the ends that would vanish into the paper are left off.
fn stops(diverges: bool, own: &[Rgba], colors: &ThemeColors) -> Vec<Rgba> {
    match (own, diverges, colors.is_dark()) {
        ([only], ..) => vec![colors.blank.mixed(*only, 0.1), *only],
        ([_, ..], ..) => own.to_vec(),
        ([], true, true) => {
            [0xbb9be8, 0x7a639e, 0x4a4d54, 0xa8603f, 0xf5955a].map(Rgba::hex).into()
        }
        ([], true, false) => {
            [0x5e3c99, 0xb2abd2, 0xebe7df, 0xfdb863, 0xc8560a].map(Rgba::hex).into()
        }
        ([], false, true) => part_of(colorous::INFERNO, 0.3, 0.95),
        ([], false, false) => part_of(colorous::YELLOW_ORANGE_BROWN, 0.14, 0.95),
    }
}

fn part_of(gradient: colorous::Gradient, from: f64, to: f64) -> Vec<Rgba> {
    const STEPS: u8 = 16;
    let at = |step: u8| {
        gradient.eval_continuous(from + (to - from) * f64::from(step) / f64::from(STEPS))
    };
    (0..=STEPS).map(at).map(|color| [color.r, color.g, color.b, u8::MAX].into()).collect()
}
