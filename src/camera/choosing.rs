//! Which cartogram each camera shows.

use bevy::camera::visibility::RenderLayers;
use bevy::prelude::*;

use super::CartogramCamera;
use crate::components::{Cartogram, Pointed, Solid};
use crate::draw::sees;

type IsFlat = (With<Cartogram>, Without<Solid>);

pub(super) fn choose_cartograms(
    mut cameras: Query<(&mut CartogramCamera, Option<&RenderLayers>)>,
    cartograms: Query<(Entity, &Visibility, Option<&RenderLayers>), IsFlat>,
) {
    for (mut camera, seen) in &mut cameras {
        let chosen = match camera.cartogram {
            Some(named) => cartograms.contains(named).then_some(named),
            // It stays with the one that it has, and otherwise takes the oldest.
            None => cartograms
                .iter()
                .filter(|(_, visibility, _)| **visibility != Visibility::Hidden)
                .filter(|(.., layers)| sees(seen, *layers))
                .map(|(entity, ..)| entity)
                .min_by_key(|&entity| (camera.shown != Some(entity), entity.index_u32())),
        };
        if camera.shown != chosen {
            camera.shown = chosen;
            camera.pointed = None;
            camera.followed.clear();
            camera.maps.clear();
        }
    }
}

pub(super) fn share_pointed_regions(
    cameras: Query<&CartogramCamera>,
    mut cartograms: Query<(Entity, &mut Pointed)>,
) {
    for (entity, mut pointed) in &mut cartograms {
        let showing_it = cameras.iter().filter(|camera| camera.shown == Some(entity));
        pointed.set_if_neq(Pointed(showing_it.filter_map(CartogramCamera::pointed).collect()));
    }
}
