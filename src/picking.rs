//! Tells Bevy's picking which region lies under each pointer.

use bevy::camera::visibility::RenderLayers;
use bevy::picking::PickingSystems;
use bevy::picking::backend::prelude::*;
use bevy::prelude::*;

use crate::components::Solid;
use crate::draw::{Drawn, sees};
use crate::regions::RegionEntities;

pub(crate) struct RegionPickingPlugin;

impl Plugin for RegionPickingPlugin {
    fn build(&self, app: &mut App) {
        app.add_message::<PointerHits>()
            .add_systems(PreUpdate, hit_regions.in_set(PickingSystems::Backend));
    }
}

type FlatMap<'a> =
    (&'a Drawn, &'a GlobalTransform, &'a InheritedVisibility, Option<&'a RenderLayers>);

fn hit_regions(
    rays: If<Res<RayMap>>,
    cameras: Query<(&Camera, Option<&RenderLayers>)>,
    maps: Query<FlatMap, Without<Solid>>,
    regions: Query<&RegionEntities>,
    mut hits: MessageWriter<PointerHits>,
) {
    for (id, &ray) in rays.iter() {
        let Ok((camera, seen)) = cameras.get(id.camera) else { continue };
        let mut picks = Vec::new();
        for (drawn, transform, visibility, layers) in &maps {
            let is_seen = visibility.get() && sees(seen, layers);
            if is_seen
                && let Some((region, depth)) = region_on_a_ray(drawn, transform, ray)
                && let Ok(own) = regions.get(drawn.cartogram)
                && let Some(&entity) = own.entities.get(region)
            {
                picks.push((
                    entity,
                    HitData::new(
                        id.camera,
                        depth,
                        Some(ray.get_point(depth)),
                        Some(*transform.back()),
                    ),
                ));
            }
        }
        if !picks.is_empty() {
            hits.write(PointerHits::new(id.pointer, picks, camera.order as f32));
        }
    }
}

/// The region, and how far along the ray it is.
fn region_on_a_ray(drawn: &Drawn, map: &GlobalTransform, ray: Ray3d) -> Option<(usize, f32)> {
    let depth = ray.intersect_plane(map.translation(), InfinitePlane3d { normal: map.back() })?;
    let local = map.affine().inverse().transform_point3(ray.get_point(depth)).xy();
    if !drawn.viewport.clip.contains(local) {
        return None;
    }
    Some((drawn.posed.region_at(local)?, depth))
}
