//! Who holds the land in a posed map, and how that fades from one step to the next.
//!
//! Between two steps the land moves all the time. The fills, the borders and the labels are handed
//! over in the middle of that time, so that each step's are seen whole.

use super::contacts::{Contacts, LineStrengths};
use crate::dataset::{Borders, Era};
use crate::picture::Fill;
use crate::show::eased;

/// The share of a step, at either end, in which nothing is handed over.
const REST: f64 = 0.15;

/// The borders and the groups of one step.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct StepHolding {
    pub era: usize,
    /// Each region's group. It is empty if there are no groups.
    pub groups: Vec<u32>,
}

/// The steps on either side of a moment.
#[derive(Clone, Copy)]
pub(super) struct Handover<'a> {
    pub borders: &'a Borders,
    pub ends: &'a [StepHolding; 2],
    /// From 0 to 1.
    pub along: f32,
}

/// How far the handover has got, so far along a step.
pub(super) fn handed_over(along: f64) -> f32 {
    eased(((along - REST) / (1.0 - 2.0 * REST)).clamp(0.0, 1.0)) as f32
}

impl<'a> Handover<'a> {
    pub fn eras(self) -> [&'a Era; 2] {
        self.ends.each_ref().map(|end| &self.borders.eras[end.era])
    }

    /// The index of the nearer end.
    pub fn nearer(self) -> usize {
        usize::from(self.along >= 0.5)
    }

    /// Each era with how much it counts, unless that is nothing.
    pub fn weighted_eras(self) -> impl Iterator<Item = (&'a Era, f32)> {
        let along = if self.ends[0].era == self.ends[1].era { 0.0 } else { self.along };
        self.eras().into_iter().zip([1.0 - along, along]).filter(|(_, weight)| *weight > 0.0)
    }

    /// A region's territory at either end. One that begins or ends has its one territory at both.
    pub fn territories(self, region: usize) -> Option<[usize; 2]> {
        at_both_ends(self.eras().map(|era| era.territory_of(region)))
    }

    /// How far a parcel is there, from 0 to 1.
    pub fn presence(self, parcel: usize) -> f32 {
        let held = self.weighted_eras().filter(|(era, _)| era.region_of(parcel).is_some());
        held.fold(0.0, |sum, (_, weight)| sum + weight)
    }

    /// A parcel's fill, while the regions have these.
    pub fn fill(self, parcel: usize, of_regions: &[Fill]) -> Fill {
        let holders = at_both_ends(self.eras().map(|era| era.region_of(parcel)));
        let Some([before, after]) = holders else { return Fill::default() };
        let fill = of_regions[before].mixed(of_regions[after], self.along);
        Fill { color: fill.color.faded(self.presence(parcel)), ..fill }
    }

    /// One for each contact.
    pub fn line_strengths(self, contacts: &Contacts) -> Vec<LineStrengths> {
        let later = (255.0 * self.along).round() as u8;
        let mut strengths = vec![LineStrengths::default(); contacts.len()];
        for ((end, era), strength) in
            self.ends.iter().zip(self.eras()).zip([u8::MAX - later, later])
        {
            for (contact, strengths) in strengths.iter_mut().enumerate().filter(|_| strength > 0) {
                if let Some(kind) = contacts.kind(contact, era, &end.groups) {
                    strengths[kind as usize] += strength;
                }
            }
        }
        strengths
    }
}

/// What only one end has serves for the other too.
pub(super) fn at_both_ends<T: Copy>([before, after]: [Option<T>; 2]) -> Option<[T; 2]> {
    Some([before.or(after)?, after.or(before)?])
}
