//! Stands the entities of regions, and those that ride a place, on a map in 3D.

use bevy::prelude::*;

use super::relief::Relief;
use crate::components::{CartogramPlace, CartogramRegion, ShownFrame};
use crate::draw::Drawn;
use crate::regions::RegionEntities;

pub(super) fn stand_regions(
    cartograms: Query<(&Drawn, &Relief, &RegionEntities), Changed<Relief>>,
    mut regions: Query<&mut Transform, With<CartogramRegion>>,
) {
    for (drawn, relief, own) in &cartograms {
        for (region, (&entity, &anchor)) in
            own.entities.iter().zip(&drawn.posed.anchors).enumerate()
        {
            if let Ok(mut transform) = regions.get_mut(entity) {
                let stand = relief.stand(anchor, Some(region));
                transform.translation = stand.translation.into();
                transform.rotation = stand.rotation;
            }
        }
    }
}

/// On a flat map, their x and y have been set as in 2D, and their height is the app's.
pub(super) fn stand_places(
    cartograms: Query<(Ref<Relief>, &ShownFrame)>,
    mut places: Query<(&CartogramPlace, &ChildOf, &mut Transform)>,
) {
    for (place, parent, mut transform) in &mut places {
        if let Ok((relief, shown)) = cartograms.get(parent.parent())
            && relief.is_a_globe()
            && (relief.is_changed() || transform.is_changed())
            && let Some(local) = shown.to_local(place.place)
        {
            transform.translation = relief.stand(local, shown.region_at(local)).translation.into();
        }
    }
}
