//! Tells Bevy's picking which region lies under each pointer.

use bevy::camera::visibility::RenderLayers;
use bevy::picking::backend::prelude::*;
use bevy::prelude::*;

use crate::draw::Drawn;
use crate::regions::Regions;

type Sheets<'a> =
    (&'a Drawn, &'a GlobalTransform, &'a InheritedVisibility, Option<&'a RenderLayers>);

pub(crate) fn hit_regions(
    rays: If<Res<RayMap>>,
    cameras: Query<(&Camera, Option<&RenderLayers>)>,
    sheets: Query<Sheets>,
    regions: Query<&Regions>,
    mut hits: MessageWriter<PointerHits>,
) {
    for (id, ray) in rays.iter() {
        let Ok((camera, seen)) = cameras.get(id.camera) else { continue };
        let hit = |(drawn, transform, visibility, layers): Sheets| {
            let is_seen =
                visibility.get() && seen.unwrap_or_default().intersects(layers.unwrap_or_default());
            let depth = ray
                .intersect_plane(
                    transform.translation(),
                    InfinitePlane3d { normal: transform.back() },
                )
                .filter(|_| is_seen)?;
            let local = transform.affine().inverse().transform_point3(ray.get_point(depth)).xy();
            let region =
                drawn.sight.clip.contains(local).then(|| drawn.sheet.region_at(local))??;
            let (entity, _) = regions.get(drawn.owner).ok()?.get(region)?;
            Some((
                *entity,
                HitData::new(id.camera, depth, Some(ray.get_point(depth)), Some(*transform.back())),
            ))
        };
        let picks: Vec<_> = sheets.iter().filter_map(hit).collect();
        if !picks.is_empty() {
            hits.write(PointerHits::new(id.pointer, picks, camera.order as f32));
        }
    }
}
