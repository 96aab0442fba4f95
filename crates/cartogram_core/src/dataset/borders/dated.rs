//! Lays the shapes of all of a series' dates over each other, and makes a parcel of each different history.

use std::collections::BTreeSet;
use std::sync::Arc;

use rayon::prelude::*;

use super::slivers::{self, History, OverlayFace};
use super::{BorderKind, Borders, Holder, Parcel, numbered};
use crate::base::geometry::{Polygon, point_inside};
use crate::base::slicing::finish;
use crate::base::{Diagnostic, DiagnosticKind, Error, Result, Setting, counted, limits, some_of};
use crate::dataset::Region;
use crate::dataset::steps::Calendar;
use crate::geo::{self, SortedPoints, overlay};
use crate::input::{Feature, Map};

/// A region that loses less than this share of a shape to an overlap has only an untidy border.
const OVERLAP_WORTH_A_NOTE: f64 = 1e-3;
/// The moment at which the latest shapes exist.
const THE_END: f64 = f64::MAX;

impl Borders {
    /// The borders of a map with dates, on the steps of a calendar. The map gains the notes on them.
    pub(in crate::dataset) fn dated(
        map: &mut Map,
        regions: &[Region],
        calendar: Calendar,
    ) -> Result<Self> {
        let mut region_of_feature = vec![0; map.features.len()];
        for (region, index) in regions.iter().zip(0..) {
            for &feature in &region.features {
                region_of_feature[feature] = index;
            }
        }
        let existing = features_by_step(map, regions, calendar)?;
        let (eras, era_of_step) = numbered(existing.into_iter());
        let mut overlay = HeldFaces::of(map, &eras)?;
        map.notes.extend(overlay.note_on_overlaps(map, &eras));
        let areas: Vec<f64> = map.features.iter().map(Feature::area).collect();
        let side = map.bounds().size().max_element();
        let cleaned = slivers::clean(&mut overlay.faces, &overlay.histories, &areas, side);
        if cleaned > 0 {
            let message =
                format!("cleaned {} between versions of a border", counted(cleaned, "sliver"));
            map.tidied.push(Diagnostic::new(DiagnosticKind::Repaired, message).in_file(&map.name));
        }

        let (histories, shapes): (Vec<History>, Vec<Feature>) = overlay.into_parcels().unzip();
        let parcel = |(index, shape): (usize, &Feature)| Parcel {
            features: vec![index],
            area: shape.area(),
        };
        let parcels = shapes.iter().enumerate().map(parcel).collect();
        let land = Arc::new(Map::of_features(&map.name, shapes));
        let holder = |feature: u32| Holder {
            region: region_of_feature[feature as usize],
            feature: Some(feature),
        };
        let holders_in =
            |era: usize| histories.iter().map(|history| history[era].map(holder)).collect();
        let borders = Self::without_eras(BorderKind::Dated, land, parcels);
        Ok(borders.with_eras(
            (0..eras.len()).map(holders_in),
            regions.len(),
            calendar,
            &era_of_step,
        ))
    }
}

/// Keeps the features that exist at a moment, or else the latest, and mends their overlaps.
pub(in crate::dataset) fn keep_features_at(map: &mut Map, moment: Option<f64>) -> Result<()> {
    let Some(dating) = map.dating.take() else { return Ok(()) };
    if moment.is_some() || dating.is_certain {
        map.features.retain(|feature| feature.lifetime.contains(moment.unwrap_or(THE_END)));
    }
    if map.features.is_empty() {
        return Err(
            Error::input("no shape exists on that date", "Choose a later one.").in_file(&map.name)
        );
    }
    finish(geo::repair(map))
}

/// The indices of the features that exist at each step, in order.
fn features_by_step(
    map: &mut Map,
    regions: &[Region],
    calendar: Calendar,
) -> Result<Vec<Vec<u32>>> {
    let steps = calendar.labels.len();
    limits::HOLDINGS.check(steps * map.features.len(), &map.name)?;
    if calendar.moment(0).is_none() {
        if !map.dating.as_ref().is_some_and(|dating| dating.is_certain) {
            return Ok(vec![(0..map.features.len() as u32).collect(); steps]);
        }
        let message =
            "its shapes have dates and the values have none, so the latest shapes are drawn";
        map.note(Diagnostic::new(DiagnosticKind::Presumed, message));
    }
    let mut all = Vec::new();
    for step in 0..steps {
        let existing = features_at(map, regions, calendar.moment(step).unwrap_or(THE_END));
        if existing.is_empty() {
            let cause = format!("no shape exists on {}", calendar.labels[step]);
            let remedy =
                message!["Leave that date out, with ", Setting::From, " or ", Setting::To, "."];
            return Err(Error::input(cause, remedy).in_file(&map.name));
        }
        all.push(existing);
    }
    Ok(all)
}

/// A region that has its next shape already no longer has the last one.
fn features_at(map: &Map, regions: &[Region], moment: f64) -> Vec<u32> {
    let lifetime = |feature: usize| map.features[feature].lifetime;
    let mut existing = Vec::new();
    for region in regions {
        let own = region.features.iter().copied().filter(|&one| lifetime(one).contains(moment));
        let newest = own.clone().map(lifetime).max_by(|a, b| a.first.total_cmp(&b.first));
        let stays = |&one: &usize| !newest.is_some_and(|newest| lifetime(one).gives_way_to(newest));
        existing.extend(own.filter(stays).map(|feature| feature as u32));
    }
    existing.sort_unstable();
    existing
}

/// The faces between all borders, and who held each.
struct HeldFaces {
    faces: Vec<OverlayFace>,
    histories: Vec<History>,
    /// The features that cover each face, whenever they exist.
    covers: Vec<Vec<u32>>,
}

impl HeldFaces {
    /// `eras` has the features that exist in each.
    fn of(map: &Map, eras: &[Vec<u32>]) -> Result<Self> {
        let used = Vec::from_iter(eras.iter().flatten().copied().collect::<BTreeSet<u32>>());
        let polygons =
            overlay::faces(used.iter().flat_map(|&one| &map.features[one as usize].polygons));
        let covers = features_over(&polygons, map, &used);

        let (distinct_covers, cover_of_face) = numbered(covers.iter());
        limits::HOLDINGS.check(distinct_covers.len() * eras.len(), &map.name)?;
        let areas: Vec<f64> = map.features.iter().map(Feature::area).collect();
        let history_of = |cover: &&Vec<u32>| {
            eras.iter().map(|era| holder_among(cover, era, map, &areas)).collect()
        };
        let histories: Vec<History> = distinct_covers.par_iter().map(history_of).collect();
        let (histories, history_of_cover) = numbered(histories.into_iter());
        let face =
            |(polygon, cover): (Polygon, usize)| OverlayFace::new(polygon, history_of_cover[cover]);
        Ok(Self {
            faces: polygons.into_iter().zip(cover_of_face).map(face).collect(),
            histories,
            covers,
        })
    }

    /// Shapes of one date may overlap, where land was claimed twice.
    fn note_on_overlaps(&self, map: &Map, eras: &[Vec<u32>]) -> Option<Diagnostic> {
        let lifetime = |feature: u32| map.features[feature as usize].lifetime;
        let mut lost = vec![0.0; map.features.len()];
        for (face, cover) in self.faces.iter().zip(&self.covers) {
            for &feature in cover {
                let loses_it = |(era, holder): (&Vec<u32>, &Option<u32>)| {
                    holder.is_some_and(|holder| {
                        holder != feature && !lifetime(feature).gives_way_to(lifetime(holder))
                    }) && era.binary_search(&feature).is_ok()
                };
                if eras.iter().zip(&self.histories[face.history]).any(loses_it) {
                    lost[feature as usize] += face.area;
                }
            }
        }
        let losers = map.features.iter().zip(lost);
        let names: BTreeSet<String> = losers
            .filter(|(feature, lost)| *lost > OVERLAP_WORTH_A_NOTE * feature.area())
            .map(|(feature, _)| feature.called())
            .collect();
        let message = format!(
            "cut overlaps with shapes of the same date out of {}, and left them to the smaller",
            some_of(&names)
        );
        (!names.is_empty())
            .then(|| Diagnostic::new(DiagnosticKind::Repaired, message).in_file(&map.name))
    }

    /// The history and the shape of each parcel. Faces that nobody ever held are the sea.
    fn into_parcels(self) -> impl Iterator<Item = (History, Feature)> {
        let mut faces_of_history: Vec<Vec<Polygon>> = vec![Vec::new(); self.histories.len()];
        for face in self.faces {
            faces_of_history[face.history].push(face.polygon);
        }
        let mut parcels: Vec<(History, Vec<Polygon>)> =
            self.histories.into_iter().zip(faces_of_history).collect();
        parcels.retain(|(history, faces)| !faces.is_empty() && history.iter().any(Option::is_some));
        parcels.par_iter_mut().for_each(|(_, faces)| *faces = overlay::union(&*faces));
        parcels.retain(|(_, polygons)| !polygons.is_empty());
        parcels
            .into_iter()
            .map(|(history, polygons)| (history, Feature::new(None, Default::default(), polygons)))
    }
}

/// For each face, those of the `used` features that cover it, in order.
fn features_over(faces: &[Polygon], map: &Map, used: &[u32]) -> Vec<Vec<u32>> {
    let middles = SortedPoints::new(&faces.par_iter().map(point_inside).collect::<Vec<_>>());
    let faces_under = |&feature: &u32| {
        let polygons = map.features[feature as usize].polygons.iter();
        polygons.flat_map(|polygon| middles.claimed_by(polygon, 0.0)).collect::<Vec<_>>()
    };
    let claims: Vec<_> = used.par_iter().map(faces_under).collect();
    let mut covers = vec![Vec::new(); faces.len()];
    for (&feature, claims) in used.iter().zip(claims) {
        for claim in claims {
            covers[claim.point as usize].push(feature);
        }
    }
    covers
}

/// Which of the features that `cover` a face holds it, while those of an `era` exist. The smaller
/// wins an overlap, as an enclave does, unless it is making way for the other.
fn holder_among(cover: &[u32], era: &[u32], map: &Map, areas: &[f64]) -> Option<u32> {
    let lifetime = |feature: u32| map.features[feature as usize].lifetime;
    let existing = cover.iter().copied().filter(|feature| era.binary_search(feature).is_ok());
    existing.reduce(|best, other| {
        let is_smaller = areas[other as usize] < areas[best as usize];
        let wins = lifetime(best).gives_way_to(lifetime(other))
            || (is_smaller && !lifetime(other).gives_way_to(lifetime(best)));
        if wins { other } else { best }
    })
}
