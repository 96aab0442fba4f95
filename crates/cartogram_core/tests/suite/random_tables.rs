//! Tables with a known truth, in random layouts, with decoy columns and values that look like codes.
//!
//! Half the headings are words that the reader has no list for. `CARTOGRAM_FUZZ` multiplies the rounds.

use cartogram_core::{Dataset, DiagnosticKind, Show, Source, bundled};
use fastrand::Rng;
use serde_json::Value;

use crate::fuzzing::rounds;

const MAPS: [&str; 8] =
    ["world", "world", "us-states", "us-counties", "brazil", "germany", "japan", "switzerland"];
const VALUE_HEADINGS: [&str; 8] =
    ["value", "cases", "Population", "n", "lojas", "Schafe", "B25001_001E", "人口"];
const YEARS: [u32; 3] = [2019, 2020, 2021];

type Cells = Vec<String>;

/// The regions of a table, and the value of each at each step.
struct Truth {
    map: &'static str,
    features: Vec<Value>,
    values: Vec<Vec<u32>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Verdict {
    Right,
    Refused,
    WrongWithAQuestion,
    WrongInSilence,
}

fn pick<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}

fn features_of(map: &str) -> Vec<Value> {
    let mut text = Vec::new();
    bundled::map(map).unwrap().write_geojson(&mut text).unwrap();
    let mut features = serde_json::from_slice::<Value>(&text).unwrap()["features"]
        .take()
        .as_array()
        .unwrap()
        .clone();
    features.retain(|feature| feature["id"].is_string());
    for feature in &mut features {
        feature["properties"]["id"] = feature["id"].clone();
        *feature = feature["properties"].take();
    }
    features
}

impl Truth {
    fn new(random: &mut Rng, map: &'static str, all: &[Value]) -> Self {
        let count = pick(random, &[3, 3, 4, 5, 8, 15, 26, 47]).min(all.len());
        let mut features = random.choose_multiple(all.iter().cloned(), count);
        random.shuffle(&mut features);
        // The codes of states, those of countries, years, the codes of counties, and none of those.
        let [least, most] = pick(
            random,
            &[[1, 56], [1, 56], [4, 894], [1900, 2030], [1001, 56045], [100_000, 9_000_000]],
        );
        let steps = pick(random, &[1, 3]);
        let values =
            (0..steps).map(|_| (0..count).map(|_| random.u32(least..=most)).collect()).collect();
        Self { map, features, values }
    }

    fn property(&self, name: &str) -> Cells {
        self.features.iter().map(|feature| feature[name].as_str().unwrap().to_owned()).collect()
    }

    /// The columns that name the regions, each with its heading.
    fn keys(&self, random: &mut Rng) -> Vec<(&'static str, Cells)> {
        let names = (pick(random, &["name", "Area", "Gebiet", "nome"]), self.property("name"));
        let mut ids = (pick(random, &["id", "code", "Kennziffer", "geo"]), self.property("id"));
        if random.bool() {
            ids.1 = ids.1.iter().map(|id| id.trim_start_matches('0').to_owned()).collect();
        }
        let both = |join: fn(&str, &str) -> String, other: &Cells| {
            names.1.iter().zip(other).map(|(a, b)| join(a, b)).collect()
        };
        match (self.map, random.u8(..6)) {
            (_, 0) => vec![ids],
            (_, 1) => vec![ids, names],
            ("us-counties", 2) => vec![names, ("state", self.property("state"))],
            ("us-counties", 3) => vec![(
                "NAME",
                both(|name, state| format!("{name} County, {state}"), &self.property("state")),
            )],
            ("us-counties", 4) => vec![(
                "GEO_ID",
                self.property("id").iter().map(|id| format!("0500000US{id}")).collect(),
            )],
            ("us-counties", _) => {
                let part = |range: std::ops::Range<usize>| {
                    self.property("id")
                        .iter()
                        .map(|id| id[range.clone()].trim_start_matches('0').to_owned())
                        .collect()
                };
                vec![("STATE", part(0..2)), ("COUNTY", part(2..5))]
            }
            (_, 2) => vec![("place", both(|name, id| format!("{id} {name}"), &ids.1))],
            ("world", 3) => vec![("country", self.property(pick(random, &["iso_a2", "iso_a3"])))],
            ("us-states", 3) => vec![(pick(random, &["state", "st"]), self.property("postal"))],
            ("brazil" | "germany" | "switzerland", 3) => {
                vec![(pick(random, &["province", "sigla"]), self.property("code"))]
            }
            _ => vec![names],
        }
    }

    /// Columns of numbers that are no amounts, and one of words.
    fn decoys(&self, random: &mut Rng) -> Vec<(&'static str, Cells)> {
        let last = self.values.last().unwrap();
        let each =
            |cell: &mut dyn FnMut(usize) -> String| (0..last.len()).map(cell).collect::<Cells>();
        let rank = each(&mut |row| {
            (1 + last.iter().filter(|other| **other > last[row]).count()).to_string()
        });
        let mut all = vec![
            (pick(random, &["rank", "Rang", "lugar"]), rank),
            (
                pick(random, &["lat", "Longitude"]),
                each(&mut |_| format!("{:.4}", 50.0 * random.f64())),
            ),
            (
                pick(random, &["Item Code", "office_id"]),
                each(&mut |_| random.u32(1..57).to_string()),
            ),
            (pick(random, &["OBJECTID", "lp"]), each(&mut |row| (row + 1).to_string())),
            ("source", each(&mut |_| "survey".to_owned())),
        ];
        all.retain(|_| random.u8(..3) == 0);
        all
    }

    fn table(&self, random: &mut Rng) -> String {
        let mut columns = self.keys(random);
        for decoy in self.decoys(random) {
            columns.insert(random.usize(..=columns.len()), decoy);
        }
        let value = pick(random, &VALUE_HEADINGS);
        let mut headings: Cells = columns.iter().map(|(heading, _)| heading.to_string()).collect();
        let described = |region: usize| {
            columns.iter().map(|(_, cells)| cells[region].clone()).collect::<Cells>()
        };
        let mut rows: Vec<Cells> = Vec::new();
        if self.values.len() > 1 && random.bool() {
            let has_months = random.bool();
            headings.extend(
                if has_months {
                    vec!["year", "month"]
                } else {
                    vec![pick(random, &["year", "vuosi"])]
                }
                .into_iter()
                .map(String::from),
            );
            let place = if random.bool() { headings.len() } else { 1 };
            headings.insert(place, value.to_owned());
            for (values, year) in self.values.iter().zip(YEARS) {
                for (region, value) in values.iter().enumerate() {
                    let mut row = described(region);
                    row.push(year.to_string());
                    row.extend(has_months.then(|| "6".to_owned()));
                    row.insert(place, value.to_string());
                    rows.push(row);
                }
            }
        } else {
            let dated = pick::<fn(u32) -> String>(
                random,
                &[
                    |year| year.to_string(),
                    |year| format!("x_{year}"),
                    |year| format!("{year}年"),
                    |year| format!("{year}-{}", year - 1999),
                ],
            );
            headings.extend(if self.values.len() > 1 {
                YEARS.map(dated).to_vec()
            } else {
                vec![value.to_owned()]
            });
            for region in 0..self.features.len() {
                rows.push(
                    [
                        described(region),
                        self.values.iter().map(|values| values[region].to_string()).collect(),
                    ]
                    .concat(),
                );
            }
            if random.u8(..4) == 0 {
                let sums = self.values.iter().map(|values| values.iter().sum::<u32>().to_string());
                rows.push(
                    ["Total".to_owned()]
                        .into_iter()
                        .chain(vec![String::new(); columns.len() - 1])
                        .chain(sums)
                        .collect(),
                );
            }
        }
        let separator = pick(random, &[",", ";", "\t"]);
        let line = |cells: &Cells| {
            cells.iter().map(|cell| format!("\"{cell}\"")).collect::<Cells>().join(separator) + "\n"
        };
        let title = pick(random, &["", "", "Counts by region\n\n"]);
        [&headings]
            .into_iter()
            .chain(&rows)
            .map(line)
            .fold(title.to_owned(), |text, line| text + &line)
    }

    fn is_drawn_by(&self, dataset: &Dataset) -> bool {
        let series = dataset.series();
        let has_step = |(step, values): (usize, &Vec<u32>)| {
            let mut wanted: Vec<(String, u32)> =
                self.property("name").into_iter().zip(values.iter().copied()).collect();
            let regions = dataset.regions().iter().enumerate();
            let mut drawn: Vec<(String, u32)> = regions
                .filter_map(|(index, region)| {
                    Some((region.name().to_owned(), series.value(step as f64, index)? as u32))
                })
                .collect();
            wanted.sort();
            drawn.sort();
            wanted == drawn
        };
        dataset.summary()[0].starts_with(&format!("map: bundled:{},", self.map))
            && series.steps() == self.values.len()
            && self.values.iter().enumerate().all(has_step)
    }
}

/// Only a note that offers a choice, or names a key that is left out, counts as a warning.
fn judge(truth: &Truth, show: &Show) -> (Verdict, String) {
    let dataset = match show.dataset() {
        Ok(dataset) => dataset,
        Err(error) => return (Verdict::Refused, error.to_string()),
    };
    let warns = dataset.diagnostics().iter().any(|note| match note.kind() {
        DiagnosticKind::Presumed => !note.candidates().is_empty(),
        _ => note.to_string().contains("not on the map"),
    });
    let verdict = match (truth.is_drawn_by(&dataset), warns) {
        (true, _) => Verdict::Right,
        (false, true) => Verdict::WrongWithAQuestion,
        (false, false) => Verdict::WrongInSilence,
    };
    (verdict, crate::joining::said(&dataset))
}

#[test]
fn no_random_table_is_drawn_wrongly_in_silence() {
    let features = MAPS.map(features_of);
    let mut verdicts = Vec::new();
    for seed in 0..rounds(400) {
        let mut random = Rng::with_seed(seed as u64);
        let truth = Truth::new(&mut random, MAPS[seed % MAPS.len()], &features[seed % MAPS.len()]);
        let table = truth.table(&mut random);
        let map = (random.u8(..3) == 0).then(|| Source::new(format!("bundled:{}", truth.map)));
        let mut show = Show::new(map, Some(Source::from_bytes("t.csv", table.as_bytes())));
        show.reading.only = vec!["data".into()];
        let (verdict, said) = judge(&truth, &show);
        if verdict != Verdict::Right {
            let start: Vec<&str> = table.lines().take(6).collect();
            println!(
                "seed {seed}, {verdict:?}, {} of {}:\n{}\n{said}\n",
                truth.features.len(),
                truth.map,
                start.join("\n")
            );
        }
        verdicts.push(verdict);
    }
    let count = |wanted: Verdict| verdicts.iter().filter(|verdict| **verdict == wanted).count();
    let counts =
        [Verdict::Right, Verdict::Refused, Verdict::WrongWithAQuestion, Verdict::WrongInSilence]
            .map(count);
    println!("right, refused, wrong with a question, wrong in silence: {counts:?}");
    assert_eq!(counts[3], 0);
    assert!(100 * counts[0] >= 95 * verdicts.len(), "{counts:?}");
}
