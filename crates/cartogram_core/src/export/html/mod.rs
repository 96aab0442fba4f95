//! One interactive page, as a single file of HTML.
//!
//! Every picture is composed here, for a few sizes of screen. The page's script, in `player/`, only
//! blends the stored numbers and paints them. It has no layout, no font and no way to write a number.

mod actors;
mod curve;
mod document;
mod frames;
mod land;
mod lettering;
mod library;
mod motion;
mod numbering;
mod programme;
mod reel;
mod staging;

use std::sync::Arc;

use glam::UVec2;
use serde::Serialize;

use super::raster::as_if_in_linear_light;
use crate::base::slicing::finish;
use crate::base::{Diagnostic, Result};
use crate::picture::{MapGeometry, Page, ResolvedStyle};
use crate::show::{BakedSources, Rgba, Show, ShowSolver, StoryMoment, Storyboard, Style};
use crate::solver::{Backends, Frame};
use document::PageDocument;
use frames::FrameSource;
use library::{NeededMotion, PageLibrary};
use motion::{FittedMotion, MotionFitter, SolvedMotion};
use numbering::as_differences;
use programme::{DateStop, Programme, SceneStop};
use reel::{Reel, ReelRecorder};
use staging::{NUMBER_PARTS, NumberParts, PageStage, SizedLayout};

/// The sizes that a page is also laid out for: a frame in an article, a tablet, a phone, and a frame on a phone.
const OTHER_SIZES: [[u32; 2]; 4] = [[700, 400], [700, 780], [390, 700], [390, 480]];
/// On those, the unit is at least so many pixels. The smallest type then has nine, and a caption 15.
const LEAST_UNIT: f32 = 5.2;
/// Borders are fine enough for a screen with so many pixels for each of a layout's.
const SHARPNESS: f32 = 1.5;
/// They are made fine enough for so many of the stills, which are in memory at once.
const MOST_STILLS_MEASURED: usize = 200;

/// Hears how the making of a page is going. An error of its own stops that.
pub trait PageWatcher {
    /// Some more has been solved.
    fn solving(&mut self) -> Result<()>;
    /// The picture of a frame has been composed.
    fn composed(&mut self, frame: &Frame) -> Result<()>;
}

/// A show that is about to become a page.
pub struct HtmlPage<'a> {
    show: &'a Show,
    storyboard: &'a Storyboard,
    size: [u32; 2],
    rate: f64,
    time: Option<f64>,
    programme: Programme,
}

/// What the script is given. `player/data.js` describes it from the other side.
#[derive(Serialize)]
struct PageData<'a> {
    rate: f64,
    loops: bool,
    parts: NumberParts,
    layouts: &'a [SizedLayout],
    names: Vec<&'a str>,
    dates: Vec<DateStop>,
    scenes: Vec<SceneStop>,
    opening: usize,
    /// Each node's two parents, or −1 twice, as differences from those of the node before.
    parents: String,
    motions: Vec<FittedMotion>,
    #[serde(flatten)]
    library: &'a PageLibrary,
    film: Reel,
    series: Reel,
    stills: Reel,
}

impl<'a> HtmlPage<'a> {
    /// Its first layout has this `size`, and it composes so many pictures a second. With a `time` it
    /// shows only that, without the story.
    pub fn new(
        show: &'a Show,
        storyboard: &'a Storyboard,
        size: [u32; 2],
        rate: f64,
        time: Option<f64>,
    ) -> Self {
        let programme =
            time.map_or_else(|| Programme::new(show, storyboard, rate), Programme::of_one_time);
        Self { show, storyboard, size, rate, time, programme }
    }

    /// How many frames it composes.
    pub fn frames(&self) -> usize {
        self.programme.film.len() + self.programme.series.len() + self.programme.stills.len()
    }

    /// Solves the show. Returns the page's text, and what could not be drawn as the style asks.
    pub fn make(&self, watcher: &mut dyn PageWatcher) -> Result<(String, Vec<Diagnostic>)> {
        let storyboard = &self.solved_storyboard()?;
        let mut source = FrameSource { solver: self.solver(storyboard)?, storyboard, watcher };
        let resolved = &self.resolved_style(&mut source)?;
        let layouts = &self.layouts(resolved);
        let library = PageLibrary::new(resolved, self.level(&mut source, resolved, &layouts[0])?);
        let mut recorder = ReelRecorder { source, resolved, layouts, library };
        let between_samples = Some(self.rate.recip() as f32);
        let film = recorder.record(&self.programme.film, between_samples)?;
        let series = recorder.record(&self.programme.series, between_samples)?;
        let stills = recorder.record(&self.programme.stills, None)?;

        let ReelRecorder { mut source, library, .. } = recorder;
        let fitted = |needed| fitted_motion(needed, &mut source, &resolved.geometry, &library);
        let motions = library.motions.entries.iter().map(fitted).collect::<Result<_>>()?;
        let data = PageData {
            rate: self.rate,
            loops: storyboard.loops(),
            parts: NUMBER_PARTS,
            layouts,
            names: (0..resolved.dataset().regions().len()).map(|one| resolved.name(one)).collect(),
            dates: self.programme.dates(self.storyboard),
            scenes: self.programme.scenes(&resolved.language),
            opening: self.programme.opening(),
            parents: stored_parents(&resolved.geometry),
            motions,
            library: &library,
            film,
            series,
            stills,
        };
        let opening =
            staged(&mut source, resolved, &layouts[0], &self.programme.stills[data.opening])?;
        let text = PageDocument::new(resolved, &data, opening).to_html()?;
        Ok((text, resolved.diagnostics.clone()))
    }

    fn solved_storyboard(&self) -> Result<Storyboard> {
        if self.time.is_none() {
            return Ok(self.storyboard.clone());
        }
        Storyboard::new(&self.show.without_its_story(), self.storyboard.dataset(0))
    }

    fn solver(&self, storyboard: &Storyboard) -> Result<ShowSolver> {
        let settings = &self.show.solver;
        match self.time {
            Some(time) => {
                finish(ShowSolver::of_one_time(Backends::cpu(), storyboard, settings, time))
            }
            None => finish(ShowSolver::new(
                Backends::cpu(),
                storyboard,
                settings,
                BakedSources::default(),
            )),
        }
    }

    /// The script warps no texture, so the regions keep their fills.
    fn resolved_style(&self, source: &mut FrameSource) -> Result<Arc<ResolvedStyle>> {
        let stills = &self.programme.stills;
        let some = stills.iter().step_by(stills.len().div_ceil(MOST_STILLS_MEASURED));
        let solved: Vec<Frame> = some.map(|still| source.frame(still.at)).collect::<Result<_>>()?;
        let plain = &source.solver.plain();
        let geometry = finish(MapGeometry::fine_enough_for(&solved, plain, source.storyboard));
        let style = Style { texture: None, ..self.show.style.clone() };
        finish(ResolvedStyle::new(&style, source.storyboard, plain, geometry.into(), None))
            .map(Arc::new)
    }

    /// A size that has no room for the page's text is left out.
    fn layouts(&self, resolved: &ResolvedStyle) -> Vec<SizedLayout> {
        let unit_for = |size: [u32; 2]| Page::unit_for(UVec2::from(size).as_vec2());
        let others = OTHER_SIZES.into_iter().filter(|&size| size != self.size);
        let others =
            others.map(|size| SizedLayout::new(resolved, size, unit_for(size).max(LEAST_UNIT)));
        let first = SizedLayout::new(resolved, self.size, unit_for(self.size));
        [first].into_iter().chain(others.filter(|layout| layout.page.has_text())).collect()
    }

    /// The level of detail that suits the whole map, and every scene's close-up.
    fn level(
        &self,
        source: &mut FrameSource,
        resolved: &Arc<ResolvedStyle>,
        layout: &SizedLayout,
    ) -> Result<usize> {
        let (first, rest) = self.programme.stills.split_at(1);
        let mut scale = SHARPNESS * staged(source, resolved, layout, &first[0])?.views[0].scale;
        for still in rest.iter().filter(|still| still.focus.to != Default::default()) {
            scale = scale.max(staged(source, resolved, layout, still)?.views[0].scale);
        }
        Ok(MapGeometry::level(scale))
    }
}

fn staged<'a>(
    source: &mut FrameSource,
    resolved: &'a Arc<ResolvedStyle>,
    layout: &'a SizedLayout,
    still: &StoryMoment,
) -> Result<PageStage<'a>> {
    let mut stage = PageStage::new(layout, resolved);
    stage.show(&source.panes(still.at)?, still, None);
    Ok(stage)
}

fn stored_parents(geometry: &MapGeometry) -> String {
    let numbers =
        |parents: Option<[u32; 2]>| parents.map_or([-1; 2], |two| two.map(u32::cast_signed));
    as_differences(&geometry.node_parents().into_iter().flat_map(numbers).collect::<Vec<i32>>(), 2)
}

fn fitted_motion(
    needed: &NeededMotion,
    source: &mut FrameSource,
    geometry: &MapGeometry,
    PageLibrary { land, .. }: &PageLibrary,
) -> Result<FittedMotion> {
    let solved = match needed.track {
        Some(track) => source.motion(track, &needed.times, geometry)?,
        None => {
            let mut plain = SolvedMotion::default();
            plain.add(0.0, &source.solver.plain(), geometry);
            plain
        }
    };
    Ok(MotionFitter::new(geometry, land.level, land.paths.nodes(), needed.scale).fit(&solved))
}

/// A browser blends colours as the rasteriser does, and so takes the same ones.
fn as_painted(color: Rgba, resolved: &ResolvedStyle) -> [u8; 4] {
    as_if_in_linear_light(color, resolved.colors.solid_paper()).bytes()
}
