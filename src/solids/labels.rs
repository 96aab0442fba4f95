//! Draws a solid's labels, which face the camera.

use bevy::prelude::*;
use cartogram_core::internal::picture::{FloatingLabel, GlyphQuad, Typesetter};

use super::ink::{InkEntity, InkVertices, Inker, SolidInk};
use super::relief::Relief;
use super::sight::Sight;
use crate::draw::{CORNERS, Drawn, TEXEL, TextMaterials};

/// A label comes towards the camera by this many times its reach from its place. It then clears its own
/// region, even when that is seen from 25° above.
const LIFT: f32 = 2.0;

#[derive(Component)]
pub(super) struct LabelInk {
    ink: InkEntity,
    /// The atlas that its material has, and the version of that.
    atlas: Option<(Handle<Image>, Option<usize>)>,
    is_fading: bool,
}

fn mesh_of(labels: &[FloatingLabel], relief: &Relief, fonts: &Typesetter) -> Option<Mesh> {
    let mut vertices = InkVertices::default();
    let mut texels = Vec::new();
    for FloatingLabel { place, region, texts } in labels {
        let position = relief.footing(*place).at(relief.height_of(*region));
        let reaches =
            texts.iter().map(|text| text.bounds().min.abs().max(text.bounds().max.abs()).length());
        let lift = LIFT * reaches.fold(0.0, f32::max);
        for quad in GlyphQuad::all(texts, fonts) {
            for corner in CORNERS {
                let pixels = quad.place.min + quad.place.size() * corner;
                vertices.push(position, quad.color, pixels.extend(quad.spread).extend(lift));
                texels.push(quad.texels.min + quad.texels.size() * corner);
            }
            vertices.add_square();
        }
    }
    Some(vertices.into_mesh()?.with_inserted_attribute(TEXEL, texels))
}

type LabelledSolid<'a> =
    (Entity, &'a mut Drawn, Ref<'a, Relief>, Ref<'a, Sight>, Option<&'a mut LabelInk>);

pub(super) fn write(
    mut cartograms: Query<LabelledSolid>,
    mut inker: Inker,
    mut glyphs: TextMaterials,
    time: Res<Time<Real>>,
) {
    glyphs.forget_unused_fonts();
    for (entity, mut drawn, relief, sight, labels) in &mut cartograms {
        let Some(mut labels) = labels else {
            let ink = inker.spawn(entity, "labels");
            inker.commands.entity(entity).try_insert(LabelInk {
                ink,
                atlas: None,
                is_fading: true,
            });
            continue;
        };
        if !(labels.is_fading || relief.is_changed() || sight.is_changed()) {
            continue;
        }
        // The first labels appear at once.
        let seconds = if labels.atlas.is_some() { time.delta_secs() } else { f32::INFINITY };
        let unit = drawn.viewport.unit;
        let sighting = |local: Vec2, region: Option<usize>| sight.of(&relief, local, region);
        let (floating, is_fading) = drawn.posed.floating_labels(sighting, unit, seconds);
        let fonts = &drawn.posed.resolved.fonts;
        inker.set_mesh(&labels.ink, mesh_of(&floating, &relief, fonts));
        let atlas = glyphs.atlas_of(fonts);
        if labels.atlas.as_ref() != Some(&atlas) {
            inker.set_material(&labels.ink, SolidInk::for_text(atlas.0.clone()));
        }
        labels.atlas = Some(atlas);
        labels.is_fading = is_fading;
    }
}
