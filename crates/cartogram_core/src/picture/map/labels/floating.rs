//! Chooses the labels of a map in a 3D scene. They face the camera, so they are fitted on the screen.

use glam::Vec2;

use super::fitting::{FittedLabel, LabelFitter, Site};
use super::pass::{FADE, GAP_TO_APPEAR, GAP_TO_STAY, LOYALTY, size_needed};
use super::state::{LabelState, Wording};
use super::texts::{Label, LabelOwner};
use crate::picture::map::{MapViewport, PosedMap};
use crate::picture::{Box2, Marks, PlacedText};

/// How a point of the map appears on the screen.
#[derive(Clone, Copy, Debug)]
pub struct Sighting {
    /// In pixels, with y up.
    pub at: Vec2,
    /// The square pixels that a square local unit covers there.
    pub magnification: f32,
}

/// A label that faces the camera.
pub struct FloatingLabel {
    /// The local point that it stands on.
    pub place: Vec2,
    /// The region at whose height it stands.
    pub region: Option<usize>,
    /// In pixels from where that point appears.
    pub texts: Vec<PlacedText>,
}

/// A label with its site on the screen, whose origin is where its place appears.
struct SightedLabel<'a> {
    index: usize,
    site: Site<'a>,
    place: Vec2,
    region: Option<usize>,
    at: Vec2,
}

/// Points and groups get their room first, and then the regions from the largest on the screen.
pub(in crate::picture::map) fn float_labels(
    posed: &PosedMap,
    states: &mut [LabelState],
    sight: impl Fn(Vec2, Option<usize>) -> Option<Sighting>,
    unit: f32,
    seconds: f32,
) -> (Vec<FloatingLabel>, bool) {
    let fitter =
        LabelFitter { floats: true, ..LabelFitter::new(posed, MapViewport::boundless(1.0, unit)) };
    let mut sighted = Vec::new();
    for (index, label) in posed.labels().enumerate() {
        match sighted_label(&fitter, index, label, &sight) {
            Some(label) => sighted.push(label),
            None => states[index] = LabelState::default(),
        }
    }
    let names_a_region = |label: &SightedLabel| label.site.label.region().is_some();
    sighted.sort_by(|a, b| {
        names_a_region(a).cmp(&names_a_region(b)).then(b.site.area.total_cmp(&a.site.area))
    });

    let mut taken = Vec::new();
    let mut labels = Vec::new();
    let mut is_fading = false;
    for label in sighted {
        let state = &mut states[label.index];
        let wanted = best_wording(&fitter, &label, state.held(), &taken);
        state.fade_towards(wanted, seconds / FADE);
        is_fading |= state.wording != wanted
            || (wanted.is_some() && state.opacity < 1.0)
            || state.leaving.is_some();
        let Some(fitted) = state.wording.and_then(|wording| fitter.fit(&label.site, wording))
        else {
            continue;
        };
        taken.push(fitted.bounds.shifted(label.at));
        let mut marks = Marks::default();
        fitter.write(&mut marks, label.site.label, &fitted, state.opacity);
        labels.push(FloatingLabel { place: label.place, region: label.region, texts: marks.texts });
    }
    (labels, is_fading)
}

fn sighted_label<'a>(
    fitter: &LabelFitter,
    index: usize,
    label: &'a Label,
    sight: &impl Fn(Vec2, Option<usize>) -> Option<Sighting>,
) -> Option<SightedLabel<'a>> {
    let posed = fitter.posed;
    let mut site = Some(fitter.site_of(label)).filter(|site| fitter.exists(site))?;
    let (place, region) = match label.owner {
        LabelOwner::Point { point, .. } => {
            let place = point.at(&posed.nodes);
            (place, posed.region_at(place))
        }
        LabelOwner::Group(group) => (site.centre, posed.central[posed.handover().nearer()][group]),
        LabelOwner::Region(region) => (site.centre, Some(region)),
    };
    let Sighting { at, magnification } = sight(place, region)?;
    site.centre -= place;
    site.area *= magnification;
    Some(SightedLabel { index, site, place, region, at })
}

/// The fullest that can be read, and is clear of the boxes that are `taken`.
fn best_wording(
    fitter: &LabelFitter,
    label: &SightedLabel,
    shown: Option<Wording>,
    taken: &[Box2],
) -> Option<Wording> {
    let suits = |fitted: &FittedLabel| {
        let is_shown = shown == Some(fitted.wording);
        let (slack, gap) = if is_shown { (LOYALTY, GAP_TO_STAY) } else { (1.0, GAP_TO_APPEAR) };
        let claimed = fitted.bounds.shifted(label.at).grown(gap * fitter.smallest);
        fitted.size >= slack * fitter.smallest * size_needed(fitted.wording)
            && !taken.iter().any(|other| other.overlaps(claimed))
    };
    let shows_values = fitter.posed.shows_values();
    let wordings = Wording::INSIDE.into_iter().chain([Wording::Short]);
    let wordings = wordings.filter(|wording| shows_values || !wording.has_value());
    wordings
        .filter_map(|wording| fitter.fit(&label.site, wording))
        .find(suits)
        .map(|fitted| fitted.wording)
}
