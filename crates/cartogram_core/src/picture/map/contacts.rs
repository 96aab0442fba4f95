//! What kind of line lies between two parcels, which depends on who holds them.

use rustc_hash::FxHashMap;

use super::borders::{APART, SEA};
use super::strata::Stratum;
use crate::dataset::Era;

/// The kinds of line, in the order of drawing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LineKind {
    /// Between two regions of one group.
    Border,
    /// Between two groups.
    GroupBorder,
    /// Between a region and the sea, or land that nobody holds.
    Coast,
}

/// How strongly a contact is drawn as each [`LineKind`], from 0 to 255.
pub type LineStrengths = [u8; 3];

/// Each pair of a parcel and what it borders on: a later parcel, `SEA` or `APART`. The first are each
/// parcel in turn with the sea, whether or not it has a coast.
pub(crate) struct Contacts(Vec<[u32; 2]>);

impl Contacts {
    /// Gives each of the strata's borders its contact.
    pub(super) fn number(strata: &mut [Stratum], parcels: usize) -> Self {
        let mut pairs: Vec<[u32; 2]> = (0..parcels as u32).map(|parcel| [parcel, SEA]).collect();
        let mut index_of_pair: FxHashMap<[u32; 2], usize> =
            pairs.iter().copied().zip(0..).collect();
        for border in strata.iter_mut().flat_map(|stratum| &mut stratum.borders) {
            border.contact =
                *index_of_pair.entry([border.parcel, border.other]).or_insert_with_key(|&pair| {
                    pairs.push(pair);
                    pairs.len() - 1
                });
        }
        Self(pairs)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// The regions on a contact's two hands in an era.
    pub fn regions(&self, contact: usize, era: &Era) -> [Option<usize>; 2] {
        self.0[contact]
            .map(|parcel| if parcel < APART { era.region_of(parcel as usize) } else { None })
    }

    /// The line on a contact in an era, while the regions are in these `groups`. There may be no groups.
    pub fn kind(&self, contact: usize, era: &Era, groups: &[u32]) -> Option<LineKind> {
        match self.regions(contact, era) {
            [None, None] => None,
            [_, None] if self.0[contact][1] == APART => Some(LineKind::Border),
            [_, None] | [None, _] => Some(LineKind::Coast),
            [Some(a), Some(b)] if a == b => None,
            [Some(a), Some(b)] if groups.get(a) == groups.get(b) => Some(LineKind::Border),
            _ => Some(LineKind::GroupBorder),
        }
    }

    /// Whether held land ends at a contact.
    pub fn is_an_edge(&self, contact: usize, era: &Era) -> bool {
        let [left, right] = self.regions(contact, era);
        left.is_some() != right.is_some()
    }
}
