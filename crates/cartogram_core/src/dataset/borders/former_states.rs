//! Draws a state that no longer exists, such as the USSR, on its successors in the bundled world.

use std::sync::Arc;

use geojson::JsonObject;

use super::{BorderKind, Borders, Holder, numbered, parcels_of};
use crate::base::{Diagnostic, DiagnosticKind, Setting, some_of};
use crate::dataset::Region;
use crate::dataset::join::{Join, JoinedRegion};
use crate::dataset::observations::Observations;
use crate::geo::overlay;
use crate::input::{Column, Feature, Map, Reading, Table, bundled, loosened};

/// A successor that lacks a value for at most so many steps has a gap, and has not gone back.
const LONGEST_GAP: usize = 3;

struct FormerState {
    name: &'static str,
    /// Its other names, and its codes by ISO, the UN and Our World in Data, with bars between them.
    keys: &'static str,
    /// Their codes. The first is its heart: once that is on its own, the state has ended.
    successors: &'static str,
}

/// A state comes before any that it was a part of.
#[rustfmt::skip]
const STATES: &[FormerState] = &[
    FormerState {
        name: "USSR",
        keys: "Soviet Union|Former USSR|Former Soviet Union|USSR (former)|U.S.S.R.|Union of Soviet Socialist Republics|URSS|UdSSR|Sowjetunion|SU|SUN|810|OWID_USS",
        successors: "RUS UKR BLR MDA EST LVA LTU GEO ARM AZE KAZ UZB TKM KGZ TJK",
    },
    FormerState {
        name: "Czechoslovakia",
        keys: "Former Czechoslovakia|Czechoslovakia (former)|Tchécoslovaquie|Tschechoslowakei|Checoslovaquia|CSK|200|OWID_CZS",
        successors: "CZE SVK",
    },
    FormerState {
        name: "Serbia and Montenegro",
        keys: "Former Serbia and Montenegro|FR Yugoslavia|Federal Republic of Yugoslavia|Yugoslavia, FR|SCG|891|OWID_SRM",
        successors: "SRB MNE XKX",
    },
    FormerState {
        name: "Yugoslavia",
        keys: "Former Yugoslavia|Yugoslavia (former)|Yugoslav SFR|SFR Yugoslavia|Yougoslavie|Jugoslawien|YU|YUG|890|OWID_YGS",
        successors: "SRB MNE XKX HRV SVN BIH MKD",
    },
    FormerState { name: "Sudan (former)", keys: "Former Sudan|736|OWID_SDN", successors: "SDN SSD" },
    FormerState {
        name: "Ethiopia (former)",
        keys: "Former Ethiopia|Ethiopia PDR|230|OWID_ERE",
        successors: "ETH ERI",
    },
    FormerState { name: "Pakistan (former)", keys: "Former Pakistan|OWID_PKF", successors: "PAK BGD" },
    FormerState { name: "Korea (former)", keys: "United Korea|OWID_KRU", successors: "KOR PRK" },
    FormerState { name: "Belgium-Luxembourg", keys: "BLX|058", successors: "BEL LUX" },
    FormerState { name: "Netherlands Antilles", keys: "Netherlands Antilles (former)|ANT|530", successors: "CUW SXM" },
];

impl FormerState {
    fn is_called(&self, text: &str) -> bool {
        let text = loosened(text);
        self.keys.split('|').chain([self.name]).any(|key| loosened(key) == text)
    }

    /// The indices of those of its successors that a map has, with its heart first.
    fn successors_on(&self, map: &Map) -> Vec<usize> {
        let with_the_code = |code: &str| {
            map.features.iter().position(|feature| feature.text("iso_a3").as_deref() == Some(code))
        };
        self.successors.split(' ').filter_map(with_the_code).collect()
    }
}

/// The former states that a table has rows for.
#[derive(Default)]
pub(in crate::dataset) struct FormerStates {
    /// For each row, the index of the state that it names. It is empty if no row names one.
    of_row: Vec<Option<usize>>,
    /// Those that have been added to the map.
    joined: Vec<JoinedState>,
}

struct JoinedState {
    region: usize,
    /// Their regions, with the heart first.
    successors: Vec<usize>,
}

impl FormerStates {
    /// Looks among the rows that name no region of the map.
    pub fn find(map: &Map, table: &Table, join: &Join, reading: &Reading) -> Self {
        if bundled::name_in(&map.name) != Some("world") || reading.no_former_states {
            return Self::default();
        }
        let mut of_row = vec![None; table.row_count()];
        let others = join.naming_columns.iter().map(|&index| &table.columns[index]);
        for column in [&join.keys].into_iter().chain(others) {
            let named = |cell: &String| STATES.iter().position(|state| state.is_called(cell));
            let of_cell: Vec<Option<usize>> = column.distinct.iter().map(named).collect();
            for (row, state) in of_row.iter_mut().enumerate() {
                if state.is_none() && join.region_of_row(row).is_none() {
                    *state = of_cell[column.code(row)];
                }
            }
        }
        if of_row.iter().all(Option::is_none) {
            of_row.clear();
        }
        Self { of_row, joined: Vec::new() }
    }

    fn found(&self) -> impl Iterator<Item = (usize, &'static FormerState)> {
        STATES.iter().enumerate().filter(|(index, _)| self.of_row.contains(&Some(*index)))
    }

    /// The indices of the features that they are drawn on.
    pub fn successors_on(&self, map: &Map) -> Vec<usize> {
        self.found().flat_map(|(_, state)| state.successors_on(map)).collect()
    }

    pub fn are_none(&self) -> bool {
        self.joined.is_empty()
    }

    /// Gives each a feature and a region, after those of the map as it is laid out, and joins its rows.
    pub fn add_to(&mut self, map: &mut Map, join: &mut Join) {
        let mut region_of_state = vec![None; STATES.len()];
        for (index, state) in self.found().collect::<Vec<_>>() {
            let features = state.successors_on(map);
            if features.is_empty() {
                continue;
            }
            let region_of = |feature: &usize| {
                join.regions.iter().position(|one| one.features.contains(feature))
            };
            let successors = features.iter().filter_map(region_of).collect();
            region_of_state[index] = Some(join.regions.len());
            self.joined.push(JoinedState { region: join.regions.len(), successors });
            join.regions.push(JoinedRegion {
                key: state.name.to_owned(),
                features: vec![map.features.len()],
            });
            map.features.push(feature_of(state, &features, map));
            map.notes.extend(note_on_missing_successors(state, features.len()));
        }
        if !self.are_none() {
            self.join_rows(join, &region_of_state);
        }
    }

    /// The keys are made anew, since former states often share an empty code.
    fn join_rows(&self, join: &mut Join, region_of_state: &[Option<usize>]) {
        let region_of_row = |row: usize| region_of_state[self.of_row[row]?];
        let key_of_row = |row: usize| {
            region_of_row(row).map_or(join.keys.cell(row), |region| &join.regions[region].key)
        };
        let keys = Column::new(&join.keys.name, (0..self.of_row.len()).map(key_of_row));
        let mut region_of_key = vec![None; keys.distinct.len()];
        let mut ambiguous_keys = Vec::new();
        for row in 0..self.of_row.len() {
            region_of_key[keys.code(row)] = region_of_row(row).or(join.region_of_row(row));
            if join.ambiguous_keys.contains(&join.keys.code(row)) {
                ambiguous_keys.push(keys.code(row));
            }
        }
        ambiguous_keys.sort_unstable();
        ambiguous_keys.dedup();
        join.keys = keys;
        join.region_of_key = region_of_key;
        join.ambiguous_keys = ambiguous_keys;
    }

    /// The borders that follow from which states have values when, and the notes on them.
    pub fn borders(
        &self,
        map: &Arc<Map>,
        regions: &[Region],
        observations: &Observations,
    ) -> (Borders, Vec<Diagnostic>) {
        let parcels = regions.len() - self.joined.len();
        let values = ValueSteps { observations, regions: regions.len() };
        let steps = 0..observations.labels.len();
        let by_step = steps.map(|step| self.holders_at(step, values, &regions[..parcels], regions));
        let (eras, era_of_step) = numbered(by_step);
        let borders = Borders::without_eras(
            BorderKind::FormerStates,
            map.clone(),
            parcels_of(&regions[..parcels]),
        )
        .with_eras(eras.into_iter(), regions.len(), observations.calendar(), &era_of_step);
        let notes = self.joined.iter().filter_map(|state| state.note(&borders, regions)).collect();
        (borders, notes)
    }

    fn holders_at(
        &self,
        step: usize,
        values: ValueSteps,
        countries: &[Region],
        regions: &[Region],
    ) -> Vec<Option<Holder>> {
        let own = |region: u32| Some(Holder { region, feature: None });
        let mut holders: Vec<Option<Holder>> = (0..countries.len() as u32).map(own).collect();
        for state in
            self.joined.iter().filter(|state| values.surround(step, state.region, usize::MAX))
        {
            let is_free = |&parcel: &usize| {
                holders[parcel] == own(parcel as u32) && !values.surround(step, parcel, LONGEST_GAP)
            };
            if !is_free(&state.successors[0]) {
                continue;
            }
            let feature = Some(regions[state.region].features[0] as u32);
            for parcel in state.successors.iter().copied().filter(is_free).collect::<Vec<_>>() {
                holders[parcel] = Some(Holder { region: state.region as u32, feature });
            }
        }
        holders
    }
}

impl JoinedState {
    /// Says when it is drawn, and which successors stand beside it meanwhile.
    fn note(&self, borders: &Borders, regions: &[Region]) -> Option<Diagnostic> {
        let exists =
            |step: &&super::BorderStep| borders.eras[step.era].territory_of(self.region).is_some();
        let last = borders.steps.iter().rfind(exists)?;
        let until =
            if last.label.is_empty() { String::new() } else { format!(" until {}", last.label) };
        let mut text =
            format!("{:?} is drawn on its successors{until}", regions[self.region].name());
        let held = borders.parcels_of(self.region, &borders.eras[last.era]);
        let apart = self.successors.iter().filter(|successor| !held.contains(successor));
        if held.len() < self.successors.len() {
            let names = some_of(apart.map(|&region| regions[region].name()));
            text += &format!(", but for {names}, whose own values it must then not include");
        }
        let message = message![text, ". ", Setting::NoFormerStates, " leaves it out"];
        Some(Diagnostic::new(DiagnosticKind::Presumed, message))
    }
}

/// When each region has a positive value. Some tables write zero for a state that does not exist.
#[derive(Clone, Copy)]
struct ValueSteps<'a> {
    observations: &'a Observations,
    regions: usize,
}

impl ValueSteps<'_> {
    /// Whether a region has a value at a step, or on both sides of a gap there of at most so many steps.
    fn surround(self, step: usize, region: usize, longest_gap: usize) -> bool {
        let has_a_value =
            |step: &usize| self.observations.values[step * self.regions + region] > 0.0;
        let reach = longest_gap.saturating_add(1);
        let before = (0..=step).rev().take(reach).find(has_a_value);
        let after = (step..self.observations.labels.len()).take(reach).find(has_a_value);
        before.zip(after).is_some_and(|(before, after)| after - before <= reach)
    }
}

/// It lies on the continent of its heart.
fn feature_of(state: &FormerState, successors: &[usize], map: &Map) -> Feature {
    let mut properties = JsonObject::new();
    properties.insert("name".into(), state.name.into());
    properties.insert("continent".into(), map.features[successors[0]].text("continent").into());
    let polygons =
        overlay::union(successors.iter().flat_map(|&index| &map.features[index].polygons));
    let last_number = map.features.iter().map(|feature| feature.number).max().unwrap_or(0);
    Feature { number: last_number + 1, ..Feature::new(None, properties, polygons) }
}

fn note_on_missing_successors(state: &FormerState, kept: usize) -> Option<Diagnostic> {
    let all = state.successors.split(' ').count();
    let message = format!(
        "the map keeps {kept} of the {all} successors of {:?}, and they get its whole value",
        state.name
    );
    (kept < all).then(|| Diagnostic::new(DiagnosticKind::Presumed, message))
}
