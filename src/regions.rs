//! Spawns an entity for each region, and moves what rides the deformation.

use bevy::prelude::*;

use crate::components::{CartogramPlace, CartogramRegion, RegionMesh, ShownFrame, Solid};
use crate::draw::{Drawn, PartOf, heights};
use crate::schedule::DeformSystems;
use crate::solving::Solving;

pub(crate) struct RegionsPlugin;

impl Plugin for RegionsPlugin {
    fn build(&self, app: &mut App) {
        let following = (
            follow_regions,
            hide_the_absent,
            follow_places.run_if(any_with_component::<CartogramPlace>),
        );
        app.add_observer(spawn_regions)
            .add_systems(Update, following.chain().in_set(DeformSystems::Follow));
    }
}

/// A cartogram's regions, in the order of its dataset.
#[derive(Component, Default)]
pub(crate) struct RegionEntities {
    pub entities: Vec<Entity>,
    keys: Vec<String>,
}

/// Gives a new solver's regions their entities, unless they have the keys of the last one's.
fn spawn_regions(
    inserted: On<Insert, Solving>,
    mut commands: Commands,
    cartograms: Query<(&Solving, &ShownFrame, Option<&RegionEntities>)>,
) {
    let cartogram = inserted.entity;
    let Ok((solving, shown, old)) = cartograms.get(cartogram) else { return };
    let regions = solving.prepared.plain.dataset().regions();
    let keys: Vec<String> = regions.iter().map(|region| region.key().to_owned()).collect();
    if let Some(old) = old {
        if old.keys == keys {
            return;
        }
        for &entity in &old.entities {
            commands.entity(entity).try_despawn();
        }
    }
    let mut entities = Vec::new();
    for (index, region) in regions.iter().enumerate() {
        let name = shown.resolved.as_ref().map_or(region.name(), |resolved| resolved.name(index));
        let bundle = (
            CartogramRegion { index },
            Name::new(name.to_owned()),
            PartOf(cartogram),
            ChildOf(cartogram),
        );
        entities.push(commands.spawn(bundle).id());
    }
    commands.entity(cartogram).insert(RegionEntities { entities, keys });
}

fn follow_regions(
    cartograms: Query<(&Drawn, &RegionEntities), Without<Solid>>,
    mut regions: Query<(&mut Transform, Has<RegionMesh>), With<CartogramRegion>>,
) {
    for (drawn, own) in cartograms.iter().filter(|(drawn, _)| drawn.has_moved) {
        for (&entity, anchor) in own.entities.iter().zip(&drawn.posed.anchors) {
            if let Ok((mut transform, draws_itself)) = regions.get_mut(entity) {
                let height = if draws_itself { heights::REGION_MESHES } else { heights::REGIONS };
                transform.translation = anchor.extend(height);
            }
        }
    }
}

/// Marks a region that does not exist now, with the visibility that it gets back when it does.
#[derive(Component)]
struct WhileAbsent(Visibility);

fn hide_the_absent(
    mut commands: Commands,
    cartograms: Query<(&Drawn, &RegionEntities)>,
    mut regions: Query<(&mut Visibility, Option<&WhileAbsent>)>,
) {
    for (drawn, own) in cartograms.iter().filter(|(drawn, _)| drawn.has_moved) {
        for (region, &entity) in own.entities.iter().enumerate() {
            let Ok((mut visibility, absence)) = regions.get_mut(entity) else { continue };
            match (drawn.posed.parcels_of(region).is_empty(), absence) {
                (true, None) => {
                    commands.entity(entity).try_insert(WhileAbsent(*visibility));
                    *visibility = Visibility::Hidden;
                }
                (false, Some(WhileAbsent(earlier))) => {
                    commands.entity(entity).try_remove::<WhileAbsent>();
                    *visibility = *earlier;
                }
                _ => {}
            }
        }
    }
}

fn follow_places(
    cartograms: Query<Ref<ShownFrame>>,
    mut places: Query<(Ref<CartogramPlace>, Ref<ChildOf>, &mut Transform)>,
) {
    for (place, parent, mut transform) in &mut places {
        let Ok(shown) = cartograms.get(parent.parent()) else { continue };
        let may_have_moved = shown.is_changed() || place.is_changed() || parent.is_changed();
        if may_have_moved && let Some(local) = shown.to_local(place.place) {
            transform.translation = local.extend(transform.translation.z);
        }
    }
}
