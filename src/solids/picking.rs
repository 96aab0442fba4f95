//! Tells Bevy's picking which region's solid lies under each pointer.

use bevy::camera::visibility::RenderLayers;
use bevy::picking::backend::prelude::*;
use bevy::prelude::*;

use super::ink::SolidInk;
use crate::components::CartogramRegion;
use crate::draw::{PartOf, sees};

/// A region, or the sea, which hides the far side of a globe.
type Tangible = (With<PartOf>, With<Mesh3d>, Without<MeshMaterial3d<SolidInk>>);

pub(super) fn hit_solids(
    rays: If<Res<RayMap>>,
    cameras: Query<(&Camera, Option<&RenderLayers>), With<Camera3d>>,
    solids: Query<(Has<CartogramRegion>, Option<&RenderLayers>), Tangible>,
    mut caster: MeshRayCast,
    mut hits: MessageWriter<PointerHits>,
) {
    for (id, &ray) in rays.iter() {
        let Ok((camera, seen)) = cameras.get(id.camera) else { continue };
        let is_seen =
            |entity: Entity| solids.get(entity).is_ok_and(|(_, layers)| sees(seen, layers));
        let settings = MeshRayCastSettings::default().with_filter(&is_seen);
        if let Some((entity, hit)) = caster.cast_ray(ray, &settings).first()
            && solids.get(*entity).is_ok_and(|(is_a_region, _)| is_a_region)
        {
            let facts = HitData::new(id.camera, hit.distance, Some(hit.point), Some(hit.normal));
            hits.write(PointerHits::new(id.pointer, vec![(*entity, facts)], camera.order as f32));
        }
    }
}
