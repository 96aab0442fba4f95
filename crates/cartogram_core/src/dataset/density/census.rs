//! Shares a value between pieces of land, by how many live on each.

/// A town that lies off the land belongs to a coast within this many metres. A world map's coast
/// is out by that much, and would lose Mumbai and Lagos.
pub(crate) const COASTAL_REACH: f64 = 12_000.0;
/// This share of a value is spread evenly over the land, since the bundled towns leave out the countryside.
pub(crate) const FLOOR_FOR_TOWNS: f64 = 0.04;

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

    /// The share of a value that is spread evenly. A few towns say little, and none say nothing.
    pub fn floor(self, least: f64) -> f64 {
        least.max(1.0 / (1 + self.towns) as f64)
    }
}

/// For each of some lands, given by their areas and censuses, its density over that of them all.
pub(crate) fn relative_densities(lands: &[(f64, Census)], least_floor: f64) -> Vec<f64> {
    let area: f64 = lands.iter().map(|(area, _)| area).sum();
    let mut whole = Census::default();
    for (_, census) in lands {
        whole.add(*census);
    }
    let floor = whole.floor(least_floor);
    let density = |(own_area, census): &(f64, Census)| {
        let share_of_people = census.people / whole.people.max(f64::MIN_POSITIVE);
        floor + (1.0 - floor) * share_of_people * area / own_area
    };
    lands.iter().map(density).collect()
}
