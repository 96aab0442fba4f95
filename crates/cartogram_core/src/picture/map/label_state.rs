//! How a label fades from one wording to another, so that it never flickers.

/// Turning from one value to another takes this many fades, since one goes out before the other comes in.
const FADES_TO_TURN: f32 = 1.6;

/// What a label says, from the fullest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Wording {
    WithUnit,
    WithValue,
    Name,
    Short,
}

impl Wording {
    pub const ALL: [Self; 4] = [Self::WithUnit, Self::WithValue, Self::Name, Self::Short];

    pub fn has_value(self) -> bool {
        matches!(self, Self::WithUnit | Self::WithValue)
    }

    fn has_full_name(self) -> bool {
        self != Self::Short
    }
}

/// What a label shows now, and how strongly.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct LabelState {
    pub wording: Option<Wording>,
    pub opacity: f32,
    pub leaving: Option<Leaving>,
}

/// The wording that a label is turning from while its name stays.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Leaving {
    pub wording: Wording,
    /// From 1 down to 0.
    pub left: f32,
}

impl LabelState {
    /// Goes so many `fades` towards a wording. While only the value comes or goes, the name stays.
    pub fn fade_towards(&mut self, wanted: Option<Wording>, mut fades: f32) {
        let keeps_name = wanted.is_some_and(Wording::has_full_name)
            && self.wording.is_some_and(Wording::has_full_name);
        if self.wording != wanted {
            if keeps_name && self.leaving.is_none() {
                self.leaving = self.wording.map(|wording| Leaving { wording, left: 1.0 });
                self.wording = wanted;
            } else if !keeps_name && self.opacity <= fades {
                // It has faded out, and the rest of the time goes to fading in.
                fades -= self.opacity;
                *self = Self { wording: wanted, ..Self::default() };
            }
        }
        if let Some(leaving) = &mut self.leaving {
            leaving.left -= fades / FADES_TO_TURN;
        }
        self.leaving = self.leaving.filter(|leaving| leaving.left > 0.0);
        let is_coming = self.wording == wanted || keeps_name;
        self.opacity = (self.opacity + if is_coming { fades } else { -fades }).clamp(0.0, 1.0);
    }
}
