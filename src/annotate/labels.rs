//! Names that follow their regions and grow with them.

use bevy::prelude::*;
use cartogram_core::internal::{label_height, label_lines};

use super::{Fonts, font, resize};
use crate::draw::Drawn;
use crate::{CartogramCamera, CartogramRegion, CartogramStyle};

/// A label fades in between these heights, in logical pixels.
const FADE: (f32, f32) = (7.0, 8.5);
/// The tallest label, as a share of the view's longer side.
const TALLEST: f32 = 0.018;

/// A region's label.
#[derive(Component)]
pub(crate) struct Labelled(Entity);

#[derive(Component)]
pub(crate) struct Label;

pub(crate) fn spawn_labels(
    mut commands: Commands,
    regions: Query<(Entity, &Name), Added<CartogramRegion>>,
    fonts: Res<Fonts>,
) {
    for (region, name) in &regions {
        let text = (
            Text2d::new(label_lines(name).join("\n")),
            TextLayout::justify(Justify::Center),
            font(&fonts.regular, 8.0),
            Visibility::Hidden,
        );
        let label = commands.spawn((Label, text, ChildOf(region))).id();
        commands.entity(region).insert(Labelled(label));
    }
}

type Ours = (With<CartogramCamera>, Without<Label>);
type Parts<'a> =
    (&'a Text2d, &'a mut TextFont, &'a mut TextColor, &'a mut Transform, &'a mut Visibility);

pub(crate) fn size_labels(
    cartograms: Query<(&Drawn, &CartogramStyle, &GlobalTransform)>,
    cameras: Query<(&Camera, &Transform), Ours>,
    regions: Query<&Labelled>,
    mut labels: Query<Parts, With<Label>>,
) {
    // Any other camera is taken to be Bevy's default one, with a pixel to a unit.
    let view = cameras
        .iter()
        .find_map(|(camera, at)| Some((camera.logical_viewport_size()?.max_element(), at.scale.x)));
    let (view, units_per_pixel) = view.unwrap_or((1280.0, 1.0));
    for (drawn, style, transform) in &cartograms {
        let pixels = transform.scale().x.abs() / units_per_pixel;
        for (&region, area) in drawn.regions.iter().zip(&drawn.areas) {
            let Ok((text, font, mut color, mut transform, mut visibility)) =
                regions.get(region).and_then(|label| labels.get_mut(label.0))
            else {
                continue;
            };
            let height = (label_height(f64::from(*area), text.lines()) as f32 * pixels)
                .min((TALLEST * view).max(FADE.1));
            let opacity =
                if style.labels { ((height - FADE.0) / (FADE.1 - FADE.0)).min(1.0) } else { 0.0 };
            visibility.set_if_neq(if opacity > 0.0 {
                Visibility::Inherited
            } else {
                Visibility::Hidden
            });
            if opacity > 0.0 {
                // Each size of type has an atlas of its own, so there are few, and the rest is scaling.
                let size = (1.4 * height).log(1.3).ceil();
                let size = 1.3f32.powf(size).round();
                resize(font, size);
                transform.set_if_neq(Transform::from_scale(
                    Vec2::splat(height / size / pixels).extend(1.0),
                ));
                color.set_if_neq(TextColor(
                    style.label_color.with_alpha(style.label_color.alpha() * opacity),
                ));
            }
        }
    }
}
