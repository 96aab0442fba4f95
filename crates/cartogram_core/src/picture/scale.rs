//! A scale of colours for numbers, one for a whole series.

use super::{Colors, Language};
use crate::model::Rgba;

/// The largest of 1, 2 and 5 times a power of ten that is at most `number`.
pub(super) fn round_below(number: f64) -> f64 {
    let power = 10f64.powf((number.log10() + 1e-9).floor());
    power * [5.0, 2.0].into_iter().find(|step| step * power <= number * (1.0 + 1e-9)).unwrap_or(1.0)
}

#[derive(Clone, Debug)]
pub(super) struct Scale {
    ends: [f64; 2],
    is_logarithmic: bool,
    pub is_percent: bool,
    /// Whether some numbers lie beyond each end.
    is_open: [bool; 2],
    stops: Vec<Rgba>,
}

impl Scale {
    /// Spans all but the most extreme numbers. It diverges from zero if they have both signs or `is_change`.
    pub fn spanning(numbers: &[f64], is_change: bool, own: &[Rgba], colors: &Colors) -> Self {
        let mut sorted: Vec<f64> =
            numbers.iter().copied().filter(|number| number.is_finite()).collect();
        sorted.sort_unstable_by(f64::total_cmp);
        let at = |share: f64| {
            sorted
                .get((share * (sorted.len() as f64 - 1.0)).round() as usize)
                .copied()
                .unwrap_or(0.0)
        };
        let (low, high) =
            if at(0.02) < at(0.98) { (at(0.02), at(0.98)) } else { (at(0.0), at(1.0)) };
        let diverges = is_change || (low < 0.0 && high > 0.0);
        let positive = &sorted[sorted.partition_point(|&number| number <= 0.0)..];
        let least = positive.get(positive.len() / 20).copied().unwrap_or(high);
        let is_logarithmic =
            !diverges && high > 30.0 * least && least > 0.0 && high > 8.0 * at(0.5);
        let ends = if diverges {
            let reach = Some(at(0.95).abs().max(at(0.05).abs()))
                .filter(|&reach| reach > 0.0)
                .unwrap_or(high.max(-low).max(0.01));
            let step = round_below(reach / 2.0);
            [-1.0, 1.0].map(|side| side * (reach / step).round() * step)
        } else if is_logarithmic {
            [
                10f64.powf(least.log10().round()),
                10f64.powf(high.log10().round().max(least.log10().round() + 1.0)),
            ]
        } else {
            let step = round_below(
                Some((high - low) / 4.0).filter(|&step| step > 0.0).unwrap_or(high.abs().max(1e-9)),
            );
            [
                (low / step).floor() * step,
                (high / step).ceil().max((low / step).floor() + 1.0) * step,
            ]
        };
        let is_open = [at(0.0) < ends[0], at(1.0) > ends[1]];
        Self {
            ends,
            is_logarithmic,
            is_percent: is_change,
            is_open,
            stops: stops(diverges, own, colors),
        }
    }

    /// From nothing to a share, or more.
    pub fn up_to(share: f64, own: &[Rgba], colors: &Colors) -> Self {
        Self {
            ends: [0.0, share],
            is_logarithmic: false,
            is_percent: true,
            is_open: [false, true],
            stops: stops(false, own, colors),
        }
    }

    pub fn top(&self) -> f64 {
        self.ends[1]
    }

    fn place(&self, number: f64) -> f32 {
        let [low, high, number] = [self.ends[0], self.ends[1], number.max(self.ends[0])]
            .map(|x| if self.is_logarithmic { x.ln() } else { x });
        ((number - low) / (high - low)).min(1.0) as f32
    }

    /// The colour so far along, from 0 to 1.
    pub fn along(&self, along: f32) -> Rgba {
        let at = along * (self.stops.len() - 1) as f32;
        self.stops[at as usize]
            .mixed(self.stops[(at.ceil() as usize).min(self.stops.len() - 1)], at.fract())
    }

    pub fn color(&self, number: f64) -> Option<Rgba> {
        number.is_finite().then(|| self.along(self.place(number)))
    }

    /// A few round numbers, and where they lie.
    pub fn ticks(&self, language: &Language) -> Vec<(f32, String)> {
        let [low, high] = self.ends;
        let between: Vec<f64> = if self.is_logarithmic {
            let decades = (high / low).log10().round() as i32;
            (1..decades)
                .filter(|at| decades <= 4 || 2 * at == decades / 2 * 2)
                .map(|at| low * 10f64.powi(at))
                .collect()
        } else {
            let step = round_below((high - low) / 4.0);
            vec![(low.midpoint(high) / step).round() * step]
        };
        let tick = |number: f64| {
            let beyond = [(low, "≤"), (high, "≥")]
                .into_iter()
                .zip(self.is_open)
                .find(|((end, _), open)| *open && *end == number);
            let sign = if low < 0.0 && number > 0.0 { "+" } else { "" };
            let written = if self.is_percent {
                language.percent(number, true)
            } else {
                language.number(number, true)
            };
            (
                self.place(number),
                format!("{}{sign}{written}", beyond.map_or("", |((_, mark), _)| mark)),
            )
        };
        [low].into_iter().chain(between).chain([high]).map(tick).collect()
    }
}

/// ColorBrewer's schemes, by Cynthia Brewer, and viridis. The ends that would vanish into the paper are left off.
fn stops(diverges: bool, own: &[Rgba], colors: &Colors) -> Vec<Rgba> {
    let (gradient, from, to) = match (diverges, colors.is_dark()) {
        _ if own.len() > 1 => return own.to_vec(),
        _ if own.len() == 1 => return vec![colors.blank.mixed(own[0], 0.1), own[0]],
        (true, true) => {
            return [0x5aa7e8, 0x3a6a96, 0x4a4d54, 0xa8603f, 0xf5955a].map(Rgba::hex).into();
        }
        (true, false) => {
            return [0x2166ac, 0x86b8d8, 0xebe7df, 0xeea07c, 0xb2302b].map(Rgba::hex).into();
        }
        (false, true) => (colorous::VIRIDIS, 0.15, 0.97),
        (false, false) => (colorous::YELLOW_GREEN_BLUE, 0.1, 0.92),
    };
    let color = |at: u8| gradient.eval_continuous(from + (to - from) * f64::from(at) / 16.0);
    (0..=16).map(color).map(|color| [color.r, color.g, color.b, u8::MAX].into()).collect()
}
