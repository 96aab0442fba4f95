//! The maps that come with the crate, so that a table alone is enough.
//!
//! `assets/README.md` in this crate gives the sources, their licences and the changes made to them.

#[cfg(feature = "provinces")]
mod provinces;

mod towns;

use std::borrow::Cow;

use super::{Map, Source};
use crate::base::{Error, Result, nearest_name};

/// The names of the maps that every build has: the world's countries at 1:50 million, and the states
/// and the counties of the United States. In a path, write `bundled:world`.
///
/// The feature `provinces` adds the states and provinces of the other countries. [`list`] has them all.
pub const MAPS: &[&str] = &["world", "us-states", "us-counties"];

/// A file that every build has. It converts into a [`Source`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Bundled {
    /// The map of the world's countries.
    World,
    /// The map of the states of the United States.
    UsStates,
    /// The map of their counties.
    UsCounties,
    /// The table of the countries' population, from 1950 to 2100.
    Population,
    /// The table of the world's towns, for a [density](crate::Reading::density).
    Towns,
}

impl Bundled {
    /// Reads it as a map, which fails for a table.
    pub fn map(self) -> Result<Map> {
        map(self.name())
    }

    fn name(self) -> &'static str {
        match self {
            Self::World => "world",
            Self::UsStates => "us-states",
            Self::UsCounties => "us-counties",
            Self::Population => "population",
            Self::Towns => "towns",
        }
    }
}

impl From<Bundled> for Source {
    fn from(file: Bundled) -> Self {
        Self::new(path_of(file.name()))
    }
}

impl From<BundledMap> for Source {
    fn from(map: BundledMap) -> Self {
        Self::new(path_of(map.name))
    }
}

/// A map that comes with the crate. It converts into a [`Source`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BundledMap {
    /// The name that [`map`] takes, such as `brazil`.
    pub name: &'static str,
    /// The ISO 3166 alpha-2 code of its country. Empty for the world.
    pub country: &'static str,
    /// What it shows, such as `27 subdivisions of Brazil`.
    pub description: &'static str,
    /// With tabs between them.
    keys: &'static str,
}

impl BundledMap {
    /// The names and the codes of its regions, unless it is one of the [`MAPS`].
    #[doc(hidden)]
    pub fn keys(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.keys.split_terminator('\t')
    }
}

/// Every map of this build, with the [`MAPS`] first.
pub fn list() -> Vec<BundledMap> {
    let about = [
        ("", "The countries of the world"),
        ("US", "The states and territories of the United States"),
        ("US", "The counties of the United States"),
    ];
    let always = MAPS.iter().zip(about).map(|(name, (country, description))| BundledMap {
        name,
        country,
        description,
        keys: "",
    });
    always.chain(provinces::list()).collect()
}

#[cfg(not(feature = "provinces"))]
mod provinces {
    pub(super) fn list() -> Vec<super::BundledMap> {
        Vec::new()
    }

    pub(super) fn bytes(_: &str) -> Option<Vec<u8>> {
        None
    }
}
pub(crate) use towns::towns;

const PREFIX: &str = "bundled:";

/// One of those that [`list`] gives.
pub fn map(name: &str) -> Result<Map> {
    Map::parse(&path_of(name), &bytes(name)?, None)
}

fn path_of(name: &str) -> String {
    format!("{PREFIX}{name}")
}

/// The name of the bundled file that a path stands for, if it stands for one.
pub(crate) fn name_in(path: &str) -> Option<&str> {
    path.strip_prefix(PREFIX)
}

pub(super) fn bytes(name: &str) -> Result<Cow<'static, [u8]>> {
    let bytes: &[u8] = match name {
        "world" => include_bytes!("../../../assets/world.topojson"),
        "us-states" => include_bytes!("../../../assets/us-states.topojson"),
        "us-counties" => include_bytes!("../../../assets/us-counties.topojson"),
        "towns" => towns::BYTES,
        "population" => include_bytes!("../../../assets/population.csv"),
        _ => return provinces::bytes(name).map(Cow::Owned).ok_or_else(|| not_bundled(name)),
    };
    Ok(bytes.into())
}

fn not_bundled(name: &str) -> Error {
    let all = list();
    let names = || all.iter().map(|map| map.name);
    let of_country =
        all.iter().find(|map| map.country.eq_ignore_ascii_case(name)).map(|map| map.name);
    let cause = format!("nothing named {name:?} is bundled");
    let meant = of_country.or_else(|| nearest_name(name, names())).unwrap_or(name);
    Error::unknown_name(cause, meant, names())
}

/// Who made a bundled file, for the source line.
pub(crate) fn credit(path: &str) -> Option<&'static str> {
    match name_in(path)? {
        "population" => Some("UN World Population Prospects 2024, projected after 2023"),
        "towns" => Some("GeoNames"),
        "us-states" | "us-counties" => Some("U.S. Census Bureau"),
        _ => Some("Natural Earth"),
    }
}

/// Why a bundled map lacks a key, where its borders are known to be older or newer than the key.
pub(crate) fn why_it_lacks(path: &str, key: &str) -> Option<&'static str> {
    if name_in(path)? != "us-counties" {
        return None;
    }
    let digits = key.rsplit(|c: char| !c.is_ascii_digit()).next()?;
    match digits.parse().unwrap_or(0) {
        9110..=9190 => Some(CONNECTICUT),
        _ if key.contains("Planning Region") => Some(CONNECTICUT),
        2063 | 2066 => {
            Some("Alaska split Valdez-Cordova (02261) into Chugach and Copper River in 2019")
        }
        2270 | 46113 => {
            Some("in 2015, Wade Hampton (02270) became 02158, and Shannon (46113) became 46102")
        }
        _ => None,
    }
}

const CONNECTICUT: &str =
    "Connecticut replaced its counties with planning regions, with new codes, in 2022";
