//! Keeps each map in the shape of the shown frame.

use std::sync::Arc;

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use cartogram_core::internal::picture::{
    Emphasis, MapViewport, OwnOutline, PosedMap, ResolvedStyle,
};
use cartogram_core::internal::story::SecondMap;
use cartogram_core::{Frame, Rgba};

use super::{Canvas, PartOf, heights};
use crate::components::{
    CartogramRegion, Highlight, Pointed, RegionColor, RegionGroup, RegionLabel, RegionMesh,
    RegionOutline, ShownFrame,
};
use crate::solving::{PreparedShow, Solving};

/// How a map appears until a camera has seen it: a pixel for each unit, on a page 1080 pixels high.
const UNSEEN: MapViewport = MapViewport::boundless(1.0, 10.0);

/// The second of a film that is being drawn. While it is there, labels fade by it, and no stand-in is drawn.
#[derive(Resource)]
pub(crate) struct FilmClock(pub f64);

/// The second map of this cartogram. A camera spawns it.
#[derive(Component)]
#[require(Transform, Visibility)]
pub(crate) struct SecondMapOf(pub Entity);

/// A map on the screen: a cartogram, or its second map.
#[derive(Component)]
pub(crate) struct Drawn {
    pub cartogram: Entity,
    pub prepared: Arc<PreparedShow>,
    pub posed: PosedMap,
    pub viewport: MapViewport,
    /// Whether it has changed its shape or its colours in this frame.
    pub has_moved: bool,
    /// Whether a [`CartogramCamera`](crate::CartogramCamera) has set the viewport in this frame.
    pub is_framed: bool,
    /// What its labels were last set for.
    pub(super) labelled: Option<Labelled>,
    pub label_canvas: Entity,
}

#[derive(Clone, Copy)]
pub(super) struct Labelled {
    pub viewport: MapViewport,
    pub second: f64,
    pub is_fading: bool,
}

/// What a map should show in this frame.
struct Pose<'a> {
    cartogram: Entity,
    prepared: &'a Arc<PreparedShow>,
    resolved: &'a Arc<ResolvedStyle>,
    frame: &'a Frame,
    emphasis: Emphasis,
    is_plain: bool,
    is_current: bool,
    /// Whether the frame or the style may differ from the last one.
    is_new: bool,
}

impl Pose<'_> {
    fn apply(&self, posed: &mut PosedMap) {
        posed.show(self.frame, self.emphasis.clone());
        if self.is_current {
            posed.widen_view();
        }
    }

    fn new_map(&self) -> PosedMap {
        let mut posed = PosedMap::new(self.resolved.clone(), self.frame, self.is_plain);
        self.apply(&mut posed);
        posed
    }

    fn update(&self, drawn: &mut Mut<Drawn>) {
        if !Arc::ptr_eq(&drawn.posed.resolved, self.resolved) {
            drawn.posed = self.new_map();
            drawn.prepared = self.prepared.clone();
            drawn.labelled = None;
            drawn.has_moved = true;
        } else if self.is_new || *drawn.posed.emphasis() != self.emphasis {
            self.apply(&mut drawn.posed);
            drawn.has_moved = true;
        }
    }

    fn start_drawing(&self, commands: &mut Commands, map: Entity, part: PartOf) {
        let height = Transform::from_xyz(0.0, 0.0, heights::LABELS);
        let label_canvas = commands
            .spawn((Name::new("labels"), Canvas::default(), height, part, ChildOf(map)))
            .id();
        commands.entity(map).insert(Drawn {
            cartogram: self.cartogram,
            prepared: self.prepared.clone(),
            posed: self.new_map(),
            viewport: UNSEEN,
            has_moved: true,
            is_framed: false,
            labelled: None,
            label_canvas,
        });
    }
}

type Shown<'a> = (&'a Solving, Ref<'a, ShownFrame>, &'a Highlight, &'a Pointed);
type OwnFill<'a> = (&'a CartogramRegion, &'a ChildOf, Option<&'a RegionColor>);
type OfRegions<'w, 's, C> = Query<'w, 's, (&'static CartogramRegion, &'static ChildOf, &'static C)>;
type HasOwnFill = Or<(With<RegionColor>, With<RegionMesh>)>;

/// All that a map's pose depends on.
#[derive(SystemParam)]
pub(super) struct Poses<'w, 's> {
    cartograms: Query<'w, 's, Shown<'static>>,
    own_fills: Query<'w, 's, OwnFill<'static>, HasOwnFill>,
    own_groups: OfRegions<'w, 's, RegionGroup>,
    own_labels: OfRegions<'w, 's, RegionLabel>,
    own_outlines: OfRegions<'w, 's, RegionOutline>,
    film: Option<Res<'w, FilmClock>>,
}

impl Poses<'_, '_> {
    fn of(&self, map: Entity, second: Option<&SecondMapOf>) -> Option<Pose<'_>> {
        let cartogram = second.map_or(map, |of| of.0);
        let (solving, shown, highlight, pointed) = self.cartograms.get(cartogram).ok()?;
        let is_new = shown.is_changed();
        let shown = shown.into_inner();
        if self.film.is_some() && !shown.is_current {
            return None;
        }
        let labels = of_regions(&self.own_labels, cartogram);
        let outlines = of_regions(&self.own_outlines, cartogram);
        let groups = of_regions(&self.own_groups, cartogram);
        let emphasis = Emphasis {
            outlined: highlight.iter().chain(&pointed.0).copied().collect(),
            colors: self.own_colors(cartogram),
            groups: groups.map(|(region, group)| (region, group.to_string())).collect(),
            labels: labels.map(|(region, label)| (region, label.as_drawn())).collect(),
            outlines: outlines.map(|(region, outline)| (region, as_drawn(outline))).collect(),
            ..Emphasis::of(&shown.moment)
        };
        Some(Pose {
            cartogram,
            prepared: &solving.prepared,
            resolved: shown.resolved.as_ref()?,
            frame: if second.is_some() { shown.beside.as_ref()? } else { shown.frame.as_ref()? },
            emphasis,
            is_plain: second.is_some()
                && solving.prepared.storyboard.beside == Some(SecondMap::Plain),
            is_current: shown.is_current,
            is_new,
        })
    }

    /// The fills that the app has set. A region with a mesh of its own gets a clear one.
    fn own_colors(&self, cartogram: Entity) -> Vec<(usize, Rgba)> {
        let mut colors = Vec::new();
        for (region, parent, color) in &self.own_fills {
            if parent.parent() == cartogram {
                let bytes = color.map_or([0; 4], |color| color.to_srgba().to_u8_array());
                colors.push((region.index(), bytes.into()));
            }
        }
        colors
    }
}

/// The indices of a cartogram's regions that have a component, with that.
fn of_regions<'a, C: Component>(
    all: &'a OfRegions<C>,
    cartogram: Entity,
) -> impl Iterator<Item = (usize, &'a C)> {
    let own = all.iter().filter(move |(_, parent, _)| parent.parent() == cartogram);
    own.map(|(region, _, component)| (region.index(), component))
}

fn as_drawn(RegionOutline { color, width }: &RegionOutline) -> OwnOutline {
    OwnOutline::new(color.to_srgba().to_u8_array().into(), *width)
}

type AnyMap<'a> = (Entity, Option<&'a SecondMapOf>, Option<&'a PartOf>, Option<&'a mut Drawn>);
type IsMap = Or<(With<Solving>, With<SecondMapOf>)>;

pub(super) fn pose(mut commands: Commands, mut maps: Query<AnyMap, IsMap>, poses: Poses) {
    for (entity, second, part, mut drawn) in &mut maps {
        if let Some(drawn) = &mut drawn {
            drawn.bypass_change_detection().has_moved = false;
        }
        let Some(pose) = poses.of(entity, second) else { continue };
        match &mut drawn {
            Some(drawn) => pose.update(drawn),
            None => {
                pose.start_drawing(&mut commands, entity, part.copied().unwrap_or(PartOf(entity)))
            }
        }
    }
}
