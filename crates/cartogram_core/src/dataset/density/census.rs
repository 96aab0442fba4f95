//! Shares a value between pieces of land, by how many live on each.

/// A town that lies off the land belongs to a coast within this many metres. A world map's coast
/// is out by that much, and would lose Mumbai and Lagos.
pub(crate) const COASTAL_REACH: f64 = 12_000.0;
/// This share of a value is spread evenly over the land, since the bundled towns leave out the countryside.
const FLOOR_FOR_TOWNS: f64 = 0.04;
/// The same where all people are counted. With none, a desert would be a line.
const FLOOR: f64 = 0.02;

/// Whom a census counts.
#[derive(Clone, Copy, Debug)]
pub(crate) enum CensusSource {
    /// A user's grid or points, which are taken at their word.
    Whole,
    /// The bundled towns.
    Towns,
}

/// The towns on some land, or a grid's cells there.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Census {
    pub towns: usize,
    pub people: f64,
}

impl Census {
    pub fn of_one(people: f64) -> Self {
        Self { towns: 1, people }
    }

    pub fn add(&mut self, other: Self) {
        self.towns += other.towns;
        self.people += other.people;
    }

    /// The share of a value that is spread evenly, which is all of it where nobody is known to live.
    pub fn floor(self, source: CensusSource) -> f64 {
        match source {
            _ if self.towns == 0 => 1.0,
            CensusSource::Whole => FLOOR,
            // A few towns say little.
            CensusSource::Towns => FLOOR_FOR_TOWNS.max(1.0 / (1 + self.towns) as f64),
        }
    }
}

/// For each of some lands, given by their areas and censuses, its density over that of them all.
pub(crate) fn relative_densities(lands: &[(f64, Census)], source: CensusSource) -> Vec<f64> {
    let area: f64 = lands.iter().map(|(area, _)| area).sum();
    let mut whole = Census::default();
    for (_, census) in lands {
        whole.add(*census);
    }
    let floor = whole.floor(source);
    let density = |(own_area, census): &(f64, Census)| {
        let share_of_people = census.people / whole.people.max(f64::MIN_POSITIVE);
        floor + (1.0 - floor) * share_of_people * area / own_area
    };
    lands.iter().map(density).collect()
}
