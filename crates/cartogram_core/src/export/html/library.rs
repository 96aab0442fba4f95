//! What all reels and layouts of a page refer to by number.

use std::ops::RangeInclusive;
use std::sync::Arc;

use serde::Serialize;

use super::land::DrawnLand;
use super::lettering::Lettering;
use super::numbering::Numbered;
use crate::picture::ResolvedStyle;
use crate::show::TrackTime;
use crate::solver::Snapshot;

#[derive(Serialize)]
pub(super) struct PageLibrary {
    #[serde(skip)]
    resolved: Arc<ResolvedStyle>,
    pub land: DrawnLand,
    pub lettering: Lettering,
    /// By the address of their series, and their step.
    pub sheets: Numbered<(usize, usize), FactSheet>,
    /// By their track, or `None` for the plain map.
    #[serde(skip)]
    pub motions: Numbered<Option<usize>, NeededMotion>,
}

/// The part of a track that is shown.
pub(super) struct NeededMotion {
    /// `None` for the plain map.
    pub track: Option<usize>,
    pub times: RangeInclusive<f64>,
    /// The most pixels that a local unit spans.
    pub scale: f32,
}

/// The numbers of one statistic at one date, in words. Its lists go from the largest region.
#[derive(Serialize)]
pub(super) struct FactSheet {
    pub statistic: String,
    pub date: String,
    pub total: String,
    pub regions: Vec<usize>,
    pub values: Vec<String>,
    pub standings: Vec<String>,
}

impl PageLibrary {
    pub fn new(resolved: &Arc<ResolvedStyle>, level: usize) -> Self {
        Self {
            resolved: resolved.clone(),
            land: DrawnLand::new(resolved, level),
            lettering: Lettering::new(),
            sheets: Numbered::default(),
            motions: Numbered::default(),
        }
    }

    /// The number of a track's motion, which must then hold this time at this scale.
    pub fn motion(&mut self, at: Option<TrackTime>, scale: f32) -> i32 {
        let track = at.map(|at| at.track);
        let time = at.map_or(0.0, |at| at.time);
        let number =
            self.motions.number(track, || NeededMotion { track, times: time..=time, scale });
        let needed = &mut self.motions.entries[number as usize];
        needed.times = needed.times.start().min(time)..=needed.times.end().max(time);
        needed.scale = needed.scale.max(scale);
        number
    }

    /// The number of the sheet of the nearest date. A reader is given the table's numbers, and no estimates.
    pub fn sheet(&mut self, Snapshot { dataset, time }: &Snapshot) -> i32 {
        let step = dataset.series().nearest_step(*time);
        let at_the_date = Snapshot { dataset: dataset.clone(), time: step as f64 };
        let key = (std::ptr::from_ref(dataset.series()).addr(), step);
        self.sheets.number(key, || FactSheet::new(&self.resolved, &at_the_date))
    }
}

impl FactSheet {
    pub fn new(resolved: &ResolvedStyle, snapshot: &Snapshot) -> Self {
        let language = &resolved.language;
        let series = snapshot.dataset.series();
        let total = language.value(series.total(snapshot.time));
        let mut sheet = Self {
            statistic: language.title_of(&snapshot.dataset),
            date: resolved.date(series, snapshot.time),
            total: format!("{}: {total}", language.word("Total")),
            regions: Vec::new(),
            values: Vec::new(),
            standings: Vec::new(),
        };
        for (region, facts) in resolved.all_facts(snapshot) {
            sheet.regions.push(region);
            sheet.values.push(facts.value);
            sheet.standings.push(facts.standing);
        }
        sheet
    }
}
