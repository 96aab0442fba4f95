//! Turns a fitted label into marks.

use glam::vec2;

use super::Label;
use super::fitting::{FittedLabel, LEADING, LabelFitter, VALUE_SIZE};
use super::state::Wording;
use super::texts::LabelOwner;
use crate::picture::marks::CAPITALS;
use crate::picture::{Align, Marks, PlacedText, TextStyle};
use crate::show::Rgba;

const HALO_OPACITY: f32 = 0.85;
/// A leader's width and the gap at its end, in ems, and how much lighter than the text it is.
const LEADER_WIDTH: f32 = 0.07;
const LEADER_GAP: f32 = 0.12;
const LEADER_OPACITY: f32 = 0.75;

impl LabelFitter<'_> {
    pub fn write(&self, marks: &mut Marks, label: &Label, fitted: &FittedLabel, opacity: f32) {
        let (color, halo) = self.color_and_halo(label, fitted);
        let halo = halo.map(|halo| halo.faded(HALO_OPACITY * opacity));
        if let Some([from, to]) = fitted.leader {
            let line = vec![from, to.move_towards(from, LEADER_GAP * fitted.size)];
            marks.stroke(
                vec![line],
                LEADER_WIDTH * fitted.size,
                color.faded(LEADER_OPACITY * opacity),
            );
        }
        let name = fitted.name.iter().map(|line| (line, fitted.size, opacity));
        let value = fitted
            .value
            .iter()
            .map(|line| (line, fitted.size * VALUE_SIZE, opacity * fitted.value_opacity));
        let mut top = fitted.top;
        for (line, size, opacity) in name.chain(value) {
            // Capitals are centred in their line, and then raised a little for the descenders.
            let baseline = top - size * (LEADING + CAPITALS - 0.1) / 2.0;
            let style = TextStyle {
                halo,
                ..TextStyle::new(line.face, size, color.faded(opacity)).aligned(Align::Middle)
            };
            marks.texts.push(PlacedText {
                line: line.clone(),
                at: vec2(fitted.bounds.centre().x, baseline),
                style,
            });
            top -= LEADING * size;
        }
    }

    /// A label needs a halo unless it lies within a fill of ours, since anything else may be under it.
    /// One that juts out of its region takes that fill along as its halo.
    fn color_and_halo(&self, label: &Label, fitted: &FittedLabel) -> (Rgba, Option<Rgba>) {
        let colors = &self.posed.resolved.colors;
        let LabelOwner::Region(region) = label.owner else {
            return (colors.text, Some(colors.border));
        };
        let strength = 1.0 - self.posed.dimmed(region) / 2.0;
        let fill = self.posed.fills[region].color;
        let [.., fill_opacity] = fill.bytes();
        if self.floats || fitted.leader.is_some() || fill_opacity <= u8::MAX / 2 {
            return (colors.text.faded(strength), Some(colors.solid_paper()));
        }
        let may_jut_out = matches!(fitted.wording, Wording::Overhanging | Wording::Moved);
        let is_on_a_texture = self.posed.fills[region].texture > 0.0;
        (colors.on(fill).faded(strength), (may_jut_out || is_on_a_texture).then_some(fill))
    }
}
