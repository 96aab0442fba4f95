//! Gives each inset a frame and a name, so that no reader takes it for an island off the coast.

use glam::{Vec2, vec2};

use super::mesh_point::bounds_at;
use super::{MapGeometry, MapViewport, MeshPoint, PosedMap};
use crate::base::geometry::thinned;
use crate::dataset::Dataset;
use crate::picture::text::{Names, broken};
use crate::picture::{Align, Box2, Face, Marks, TextStyle};

/// In the page's units: the room inside a frame, the least that one measures, the width of its line and
/// the size of its name.
const PADDING: f32 = 0.5;
const SMALLEST_FRAME: f32 = 2.0;
const LINE: f32 = 0.09;
const NAME: f32 = 1.45;
/// A view leaves this share of the map's longer side around an inset, for its frame and its name.
pub(super) const MARGIN: f32 = 0.03;
/// An inset's outline has about this many points along each polygon's box.
const OUTLINE_POINTS: f64 = 20.0;
/// A frame is not stretched for a rock with less than this share of the inset's largest polygon.
const ROCK: f64 = 0.01;
/// More names than this would not fit over a frame.
const MOST_NAMES: usize = 2;
/// A name of more characters than this gives way to its short name.
const LONGEST_NAME: usize = 18;

pub(crate) struct InsetShape {
    /// Points on its coasts.
    pub(super) points: Vec<MeshPoint>,
    /// From the one with the most land there.
    pub(super) parcels: Vec<usize>,
    /// The last to hold each of those, without repeats.
    regions: Vec<usize>,
}

pub(super) fn inset_shapes(geometry: &MapGeometry) -> Vec<InsetShape> {
    let arrangement = geometry.arrangement();
    let land = &arrangement.land;
    let mut polygons: Vec<usize> = (0..land.polygons.len()).collect();
    polygons.retain(|&polygon| land.polygons[polygon].inset.is_some());
    polygons.sort_by(|&a, &b| land.polygons[b].area.total_cmp(&land.polygons[a].area));
    polygons.sort_by_key(|&polygon| land.polygons[polygon].inset);

    let mut insets = Vec::new();
    for members in polygons.chunk_by(|&a, &b| land.polygons[a].inset == land.polygons[b].inset) {
        let mut inset = InsetShape { points: Vec::new(), parcels: Vec::new(), regions: Vec::new() };
        for &polygon in members {
            let facts = &land.polygons[polygon];
            let Some(shape) = arrangement.shape(polygon) else { continue };
            let carrier = geometry.carrier(arrangement.piece_of(polygon));
            let rough = thinned(&shape[0], facts.bounds.size().length() / OUTLINE_POINTS);
            if facts.area >= ROCK * land.polygons[members[0]].area {
                inset.points.extend(rough.into_iter().map(|point| carrier.point(point)));
            }
            if !inset.parcels.contains(&facts.parcel) {
                inset.parcels.push(facts.parcel);
            }
            let region = land.borders.eras.iter().rev().find_map(|era| era.region_of(facts.parcel));
            inset.regions.extend(region.filter(|region| !inset.regions.contains(region)));
        }
        insets.push(inset);
    }
    insets
}

/// One for each of a geometry's insets: the names of its regions, or of what they all belong to.
pub(crate) fn inset_names(dataset: &Dataset, names: &Names, geometry: &MapGeometry) -> Vec<String> {
    let name_of = |inset: &InsetShape| {
        let mut own: Vec<&str> = inset.regions.iter().map(|&one| brief_name(names, one)).collect();
        own.retain(|name| !name.is_empty());
        if own.len() <= MOST_NAMES {
            return own.join(", ");
        }
        common_name(dataset, &inset.regions).unwrap_or_else(|| format!("{}, …", own[0]))
    };
    geometry.insets.iter().map(name_of).collect()
}

fn brief_name(names: &Names, region: usize) -> &str {
    let [name, short] = [&names.labels[region], &names.short[region]];
    if name.chars().count() > LONGEST_NAME && !short.is_empty() { short } else { name }
}

/// The longest text of a property that just these regions share, as Alaska's counties do their state's name.
fn common_name(dataset: &Dataset, regions: &[usize]) -> Option<String> {
    let shared_in = |property: &str| {
        let text = |region: usize| {
            dataset.map.features[dataset.regions()[region].features[0]].text(property)
        };
        let first = text(regions[0]).filter(|text| text.contains(char::is_lowercase))?;
        let having_it =
            (0..dataset.regions().len()).filter(|&one| text(one).as_ref() == Some(&first));
        let is_theirs_alone = having_it.clone().count() == regions.len()
            && having_it.clone().all(|one| regions.contains(&one));
        is_theirs_alone.then_some(first)
    };
    dataset.map.property_names().into_iter().filter_map(shared_in).max_by_key(String::len)
}

impl PosedMap {
    /// The frames follow the land in them. A name that would touch another is left out.
    pub(super) fn draw_insets(&self, marks: &mut Marks, viewport: MapViewport) {
        let resolved = &self.resolved;
        let unit = viewport.unit / viewport.scale;
        for (inset, name) in resolved.geometry.insets.iter().zip(&resolved.inset_names) {
            let presences = inset.parcels.iter().map(|&parcel| self.handover().presence(parcel));
            let presence = presences.fold(0.0, f32::max);
            if presence == 0.0 {
                continue;
            }
            let land = bounds_at(&inset.points, &self.nodes).grown(PADDING * unit);
            let frame =
                Box2::around(land.centre(), land.size().max(Vec2::splat(SMALLEST_FRAME * unit)));
            let mut lines = Vec::new();
            viewport.clip.clip(frame.outline(), &mut lines);
            if !lines.is_empty() {
                let width = (LINE * unit).max(viewport.scale.recip());
                marks.stroke(lines, width, resolved.colors.grey(0.25).faded(presence));
            }

            let style =
                TextStyle::new(Face::Regular, NAME * unit, resolved.colors.muted.faded(presence));
            let halo = Some(resolved.colors.solid_paper().faded(presence));
            let style = TextStyle { halo, ..style.aligned(Align::Middle) };
            let renamed = match inset.regions[..] {
                [only] => self.emphasis.name_of(only),
                _ => None,
            };
            let name = renamed.unwrap_or(name);
            let mut named = Marks::default();
            let mut baseline = vec2(frame.centre().x, frame.min.y - NAME * unit);
            let is_wider = style.width_of(&resolved.fonts, name) > frame.width();
            for line in if is_wider { broken(name) } else { vec![name] } {
                named.text(&resolved.fonts, line, baseline, style);
                baseline.y -= NAME * unit;
            }
            let is_free = |bounds: Box2| {
                viewport.clip.encloses(bounds)
                    && !marks.texts.iter().any(|text| text.bounds().overlaps(bounds))
            };
            if is_free(named.text_bounds()) {
                marks.texts.extend(named.texts);
            }
        }
    }

    /// Whether a region fills an inset by itself, and so is named on its frame.
    pub(super) fn is_named_on_a_frame(&self, region: usize) -> bool {
        let arrangement = self.resolved.geometry.arrangement();
        let is_in_an_inset = |&parcel: &usize| {
            arrangement.land.polygons[arrangement.main_polygon(parcel)].inset.is_some()
        };
        self.resolved.geometry.insets.iter().any(|inset| inset.regions == [region])
            && self.frame.parcels_of(region).iter().all(is_in_an_inset)
    }
}
