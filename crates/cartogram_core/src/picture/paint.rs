//! What the fills show, and the key that explains it.

use std::collections::BTreeSet;

use super::language::Dating;
use super::scale::Scale;
use super::{Artwork, Colors, Language};
use crate::columns::{Field, Texts};
use crate::dataset::Dataset;
use crate::error::{Error, Result};
use crate::frames::Frame;
use crate::model::{Coloring, Rgba, Style};
use crate::series::{Series, Status};
use crate::solve::Subject;

/// How a region is filled.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Fill {
    /// Its colour.
    pub color: Rgba,
    /// How strongly it is hatched, from 0 to 1.
    pub hatch: f32,
}

impl Fill {
    pub(super) fn plain(color: Rgba) -> Self {
        Self { color, hatch: 0.0 }
    }

    pub(super) fn mixed(self, other: Self, along: f32) -> Self {
        match self == other {
            true => self,
            false => Self {
                color: self.color.mixed(other.color, along),
                hatch: self.hatch + (other.hatch - self.hatch) * along,
            },
        }
    }
}

/// The hatching of a gap that was filled in.
const FAINT: f32 = 0.45;

enum Scheme {
    Colors(Field<Option<Rgba>>),
    Numbers(Field<f64>),
    Error,
    Distortion,
}

/// A colouring, resolved for one statistic.
pub(super) struct Paint {
    scheme: Scheme,
    /// What the scale measures, and the scale.
    pub scale: Option<(String, Scale)>,
    pub swatches: Vec<(Fill, String)>,
}

/// What a [`Paint`] is made with.
pub(super) struct Painter<'a> {
    pub style: &'a Style,
    pub colors: &'a Colors,
    pub language: &'a Language,
    pub artwork: &'a Artwork,
    /// All that are shown. A colour means the same in each.
    pub statistics: Vec<&'a Dataset>,
    /// Each region's group.
    pub groups: Option<&'a [u32]>,
    pub tolerance: f64,
}

impl Painter<'_> {
    pub fn paint(&self, dataset: &Dataset) -> Result<Paint> {
        let (series, word) =
            (dataset.series(), |english: &str| self.language.word(english).to_owned());
        let measured = |scheme: Scheme, title: &str, most: f64| Paint {
            scheme,
            scale: Some((word(title), Scale::up_to(most, &self.style.palette, self.colors))),
            swatches: Vec::new(),
        };
        let mut paint = match &self.style.color {
            Coloring::Auto => {
                let named = ["color", "colour"].into_iter().filter_map(|name| dataset.texts(name));
                named
                    .filter_map(|texts| self.given(&texts))
                    .next()
                    .unwrap_or_else(|| self.fixed(self.neighbors(self.groups)))
            }
            Coloring::Neighbors => self.fixed(self.neighbors(None)),
            Coloring::Column(name) => self.column(dataset, name)?,
            Coloring::Category(name) => {
                self.categories(dataset, &dataset.needed_texts(name, "--color")?)
            }
            Coloring::Growth => self.growth(dataset)?,
            Coloring::Error => measured(Scheme::Error, "Area error", self.tolerance),
            Coloring::Distortion => measured(Scheme::Distortion, "Shape distortion", 0.6),
        };
        let has_gaps = match &paint.scheme {
            Scheme::Colors(colors) => colors.cells.contains(&None),
            Scheme::Numbers(numbers) => numbers.cells.iter().any(|number| !number.is_finite()),
            _ => false,
        };
        let notes = [
            (
                has_gaps
                    || series.has(Status::NoData)
                    || (0..series.steps()).any(|step| series.is_empty(step)),
                Fill { color: self.colors.blank, hatch: 1.0 },
                "No data",
            ),
            (
                series.has(Status::Filled),
                Fill { color: self.colors.palette[0], hatch: FAINT },
                "Gap filled in",
            ),
            (
                series.has(Status::Zero) || series.has(Status::Negative),
                Fill::plain(self.colors.muted),
                "Zero or less",
            ),
        ];
        paint.swatches.extend(
            notes
                .into_iter()
                .filter(|(occurs, ..)| *occurs)
                .map(|(_, fill, meaning)| (fill, word(meaning))),
        );
        Ok(paint)
    }

    fn fixed(&self, colors: Field<Option<Rgba>>) -> Paint {
        Paint { scheme: Scheme::Colors(colors), scale: None, swatches: Vec::new() }
    }

    fn numbers(&self, title: String, numbers: Field<f64>) -> Paint {
        let scale = Scale::spanning(&numbers.cells, false, &self.style.palette, self.colors);
        Paint {
            scheme: Scheme::Numbers(numbers),
            scale: Some((title, scale)),
            swatches: Vec::new(),
        }
    }

    /// Gives each region, or each group, the least used colour that none of its neighbours has. Those
    /// with the fewest neighbours are set aside for last, so that six colours are enough for any plane map.
    fn neighbors(&self, groups: Option<&[u32]>) -> Field<Option<Rgba>> {
        let (regions, palette) = (self.artwork.neighbours.len(), &self.colors.palette);
        let whole = |region: usize| groups.map_or(region, |groups| groups[region] as usize);
        let mut around =
            vec![BTreeSet::new(); (0..regions).map(whole).max().map_or(0, |most| most + 1)];
        for (region, others) in self.artwork.neighbours.iter().enumerate() {
            around[whole(region)].extend(
                others
                    .iter()
                    .map(|&other| whole(other as usize))
                    .filter(|&other| other != whole(region)),
            );
        }
        let mut left: Vec<usize> = around.iter().map(BTreeSet::len).collect();
        let mut queue: BTreeSet<(usize, usize)> = left.iter().copied().zip(0..).collect();
        let mut order = Vec::new();
        while let Some((_, region)) = queue.pop_first() {
            order.push(region);
            for &other in &around[region] {
                if queue.remove(&(left[other], other)) {
                    left[other] -= 1;
                    queue.insert((left[other], other));
                }
            }
        }
        let (mut chosen, mut uses) = (vec![usize::MAX; around.len()], vec![0; palette.len()]);
        for region in order.into_iter().rev() {
            let clashes = |color: usize| {
                around[region].iter().filter(|&&other| chosen[other] == color).count()
            };
            chosen[region] =
                (0..palette.len()).min_by_key(|&color| (clashes(color), uses[color])).unwrap_or(0);
            uses[chosen[region]] += 1;
        }
        Field {
            regions,
            cells: (0..regions).map(|region| Some(palette[chosen[whole(region)]])).collect(),
        }
    }

    /// The colours that a column names, if that is what it mostly holds. A region without one is neutral.
    fn given(&self, texts: &Texts) -> Option<Paint> {
        let colors: Vec<Option<Rgba>> =
            texts.distinct.iter().map(|text| text.parse().ok()).collect();
        let neutral = self.colors.blank.mixed(self.colors.text, 0.12);
        (2 * colors.iter().flatten().count() >= colors.len())
            .then(|| self.fixed(texts.codes.map(|code| colors[code as usize].or(Some(neutral)))))
    }

    fn column(&self, dataset: &Dataset, name: &str) -> Result<Paint> {
        let is_known =
            |name: &str| dataset.columns().iter().any(|other| crate::model::same_name(other, name));
        let halves =
            name.match_indices('/').map(|(at, _)| (name[..at].trim(), name[at + 1..].trim()));
        let ratio = halves
            .filter(|_| !is_known(name))
            .max_by_key(|(over, under)| u8::from(is_known(over)) + u8::from(is_known(under)));
        if let Some((over, under)) = ratio {
            let (a, b, regions) =
                (dataset.numbers(over)?, dataset.numbers(under)?, dataset.regions().len());
            let cell =
                |at: usize| a.get(at / regions, at % regions) / b.get(at / regions, at % regions);
            let cells = (0..a.cells.len().max(b.cells.len())).map(cell).collect();
            let mut paint = self.numbers(format!("{over} / {under}"), Field { regions, cells });
            paint
                .scale
                .iter_mut()
                .for_each(|(_, scale)| scale.is_percent = (0.005..=1.0).contains(&scale.top()));
            return Ok(paint);
        }
        match dataset.texts(name).filter(|texts| {
            !texts.are_numbers() && !dataset.statistics().iter().any(|other| other == name)
        }) {
            Some(texts) => {
                Ok(self.given(&texts).unwrap_or_else(|| self.categories(dataset, &texts)))
            }
            None => Ok(self.numbers(name.to_owned(), dataset.numbers(name)?)),
        }
    }

    /// The categories with the largest values get the palette, and the rest share a grey.
    fn categories(&self, dataset: &Dataset, texts: &Texts) -> Paint {
        let (series, palette, mut sizes) =
            (dataset.series(), &self.colors.palette, vec![0.0; texts.distinct.len()]);
        let first = self.statistics[0].series();
        for region in 0..texts.codes.regions {
            let size: f64 =
                (0..first.steps()).filter_map(|step| first.value(step as f64, region)).sum();
            for step in
                (0..series.steps()).filter(|&step| series.value(step as f64, region).is_some())
            {
                sizes[texts.codes.get(step, region) as usize] += size.max(f64::MIN_POSITIVE);
            }
        }
        let mut order: Vec<usize> = (1..sizes.len()).filter(|&code| sizes[code] > 0.0).collect();
        order.sort_by(|&a, &b| sizes[b].total_cmp(&sizes[a]));
        let other = self.colors.blank.mixed(self.colors.text, 0.16);
        let mut colors = vec![Some(other); sizes.len()];
        colors[0] = None;
        order.iter().zip(palette).for_each(|(&code, &color)| colors[code] = Some(color));
        let named = order
            .iter()
            .zip(palette)
            .map(|(&code, &color)| (Fill::plain(color), texts.distinct[code].clone()));
        let rest = (order.len() > palette.len())
            .then(|| (Fill::plain(other), self.language.word("Other").to_owned()));
        Paint {
            swatches: named.chain(rest).collect(),
            ..self.fixed(texts.codes.map(|code| colors[code as usize]))
        }
    }

    fn growth(&self, dataset: &Dataset) -> Result<Paint> {
        let (title, rates) = self.rates(dataset)?;
        let all = self.statistics.iter().map(|other| Ok(self.rates(other)?.1.cells.to_vec()));
        let scale = Scale::spanning(
            &all.collect::<Result<Vec<_>>>()?.concat(),
            true,
            &self.style.palette,
            self.colors,
        );
        Ok(Paint {
            scheme: Scheme::Numbers(rates),
            scale: Some((title, scale)),
            swatches: Vec::new(),
        })
    }

    /// The change since the step before, or at the first step the change to come, and what that is called.
    fn rates(&self, dataset: &Dataset) -> Result<(String, Field<f64>)> {
        let (series, regions) = (dataset.series(), dataset.regions().len());
        if series.steps() < 2 {
            return Err(Error::input(
                "growth needs two dates, and the table has one",
                "Colour by something else.",
            ));
        }
        let is_yearly = Dating::of(series) == Dating::Years;
        let year = |step: usize| f64::from(series.dates[step].start().year());
        let spans: Vec<f64> = (1..series.steps())
            .map(|step| if is_yearly { year(step) - year(step - 1) } else { 1.0 })
            .collect();
        let rate = |at: usize| {
            let (step, region) = ((at / regions).max(1), at % regions);
            match [step - 1, step].map(|step| series.value(step as f64, region)) {
                [Some(0.0), Some(after)] => {
                    if after > 0.0 {
                        1.0
                    } else {
                        0.0
                    }
                }
                [Some(before), Some(after)] => (after / before).powf(spans[step - 1].recip()) - 1.0,
                _ => f64::NAN,
            }
        };
        let title =
            self.language.word(if is_yearly { "Change per year" } else { "Change per step" });
        Ok((
            title.to_owned(),
            Field { regions, cells: (0..series.steps() * regions).map(rate).collect() },
        ))
    }
}

impl Paint {
    /// Each region's fill. It shows where the value came from, and fades from one step's to the next's.
    pub fn fills(
        &self,
        subject: &Subject,
        frame: &Frame,
        artwork: &Artwork,
        colors: &Colors,
    ) -> Vec<Fill> {
        let series: &Series = subject.dataset.series();
        let (before, after, along) = series.around(subject.time);
        let measures: Vec<f64> = match self.scheme {
            Scheme::Error => frame.errors().into_iter().map(|error| error.unwrap_or(0.0)).collect(),
            Scheme::Distortion => artwork.distortions(frame),
            _ => Vec::new(),
        };
        let on_scale = |number: f64| self.scale.as_ref().and_then(|(_, scale)| scale.color(number));
        let at = |step: usize, region: usize| {
            let color = match &self.scheme {
                Scheme::Colors(field) => field.get(step, region),
                Scheme::Numbers(field) => {
                    let [a, b] = [before, after].map(|step| field.get(step, region));
                    on_scale(a + (b - a) * along).or_else(|| on_scale(field.get(step, region)))
                }
                _ => on_scale(measures[region]),
            };
            match (series.status(step, region), color) {
                _ if series.is_empty(step) && subject.time >= 0.0 => {
                    (Fill { color: colors.blank, hatch: 1.0 }, false)
                }
                (Status::Zero | Status::Negative, _) if subject.time >= 0.0 => {
                    (Fill::plain(colors.muted), true)
                }
                (Status::NoData, _) | (_, None) => {
                    (Fill { color: colors.blank, hatch: 1.0 }, false)
                }
                (Status::Filled, Some(color)) => (Fill { color, hatch: FAINT }, false),
                (_, Some(color)) => (Fill::plain(color), false),
            }
        };
        // A region darkens only once it is nearly a sliver.
        let fill = |region: usize| match (at(before, region), at(after, region), along as f32) {
            ((from, true), (to, _), along) => to.mixed(from, (1.0 - along).powi(12)),
            ((from, _), (to, true), along) => from.mixed(to, along.powi(12)),
            ((from, _), (to, _), along) => from.mixed(to, along),
        };
        (0..subject.dataset.regions().len()).map(fill).collect()
    }
}
