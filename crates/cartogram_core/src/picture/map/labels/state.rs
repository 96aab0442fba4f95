//! How a label fades from one wording to another, so that it never flickers.

use super::callouts::{Callout, Slot};

/// Turning from one value to another takes this many fades, since one goes out before the other comes in.
const FADES_TO_TURN: f32 = 1.6;

/// What a label says, and where.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Wording {
    WithUnit,
    WithValue,
    Name,
    Short,
    /// The name on its region, though it juts out over the border.
    Overhanging,
    /// The name beside its region, with a leader line.
    Beside(Slot),
    /// The name where the style has moved it.
    Moved,
}

impl Wording {
    /// Those with the whole name inside the region, from the fullest.
    pub const INSIDE: [Self; 3] = [Self::WithUnit, Self::WithValue, Self::Name];

    pub fn has_value(self) -> bool {
        matches!(self, Self::WithUnit | Self::WithValue)
    }

    fn is_the_name_on_its_anchor(self) -> bool {
        Self::INSIDE.contains(&self) || self == Self::Overhanging
    }
}

/// What a label shows now, and how strongly.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(in crate::picture::map) struct LabelState {
    pub(super) wording: Option<Wording>,
    pub(super) opacity: f32,
    pub(super) leaving: Option<Leaving>,
    /// Whether its wording has begun to fade out.
    pub(super) is_fading_out: bool,
    /// Whether its region was one of the largest in the last pass.
    pub(super) is_major: bool,
    /// The place beside its region that it has, or is fading towards.
    pub(super) callout: Option<Callout>,
    /// The seconds until such a place is sought again, after none was found.
    pub(super) wait: f32,
}

/// The wording that a label is turning from while its name stays.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Leaving {
    pub wording: Wording,
    /// From 1 down to 0.
    pub left: f32,
}

impl LabelState {
    /// The wording that is kept on easier terms than a new one needs. One that has begun to fade out is not,
    /// or it would flutter at that limit.
    pub(super) fn held(&self) -> Option<Wording> {
        self.wording.filter(|_| !self.is_fading_out)
    }

    /// Goes so many `fades` towards a wording. While only the value comes or goes, the name stays.
    pub(super) fn fade_towards(&mut self, wanted: Option<Wording>, mut fades: f32) {
        let keeps_name = wanted.is_some_and(Wording::is_the_name_on_its_anchor)
            && self.wording.is_some_and(Wording::is_the_name_on_its_anchor);
        if self.wording != wanted {
            if keeps_name && self.leaving.is_none() {
                self.leaving = self.wording.map(|wording| Leaving { wording, left: 1.0 });
                self.wording = wanted;
            } else if !keeps_name && self.opacity <= fades {
                // It has faded out, and the rest of the time goes to fading in.
                fades -= self.opacity;
                *self = Self { wording: wanted, opacity: 0.0, leaving: None, ..*self };
            }
        }
        if let Some(leaving) = &mut self.leaving {
            leaving.left -= fades / FADES_TO_TURN;
        }
        self.leaving = self.leaving.filter(|leaving| leaving.left > 0.0);
        let is_coming = self.wording == wanted || keeps_name;
        self.is_fading_out = !is_coming;
        self.opacity = (self.opacity + if is_coming { fades } else { -fades }).clamp(0.0, 1.0);
    }
}
