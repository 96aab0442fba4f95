//! Keeps each map's sheet at the shown frame, and its labels and outlines up to date.

use std::sync::Arc;

use bevy::camera::visibility::RenderLayers;
use bevy::prelude::*;
use cartogram_core::internal::{Emphasis, Page, Rect, Sheet, Sight};

use super::{Canvas, Part};
use crate::solving::{Ready, Solving};
use crate::{CartogramCamera, CartogramRegion, Highlight, RegionColor, RegionMesh, ShownFrame};

/// The second of a film that is being drawn. While it is there, labels fade by it, and no stand-in is drawn.
#[derive(Resource)]
pub(crate) struct FilmClock(pub f64);

/// The second map of a cartogram. A camera spawns it.
#[derive(Component)]
#[require(Transform, Visibility)]
pub(crate) struct Twin(pub Entity);

/// A map on the screen: a cartogram, or its twin.
#[derive(Component)]
pub(crate) struct Drawn {
    /// The cartogram.
    pub owner: Entity,
    pub ready: Arc<Ready>,
    pub sheet: Sheet,
    pub sight: Sight,
    /// Whether the sheet has changed in this frame.
    pub has_moved: bool,
    /// Whether a [`CartogramCamera`] has set the sight in this frame.
    pub is_framed: bool,
    /// The sight and the second for which the marks were made, and whether they are still fading.
    marked: Option<(Sight, f64, bool)>,
    canvas: Entity,
}

type Sheets<'a> = (Entity, Option<&'a Twin>, Option<&'a mut Drawn>);
type OwnFills<'a> = (&'a CartogramRegion, &'a ChildOf, Option<&'a RegionColor>);
type HasOwnFill = Or<(With<RegionColor>, With<RegionMesh>)>;
type IsMap = Or<(With<Solving>, With<Twin>)>;

pub(crate) fn pose(
    mut commands: Commands,
    mut sheets: Query<Sheets, IsMap>,
    cartograms: Query<(&Solving, Ref<ShownFrame>, &Highlight)>,
    (cameras, own_fills): (Query<&CartogramCamera>, Query<OwnFills, HasOwnFill>),
    (parts, film): (Query<&Part>, Option<Res<FilmClock>>),
) {
    for (entity, twin, mut drawn) in &mut sheets {
        let owner = twin.map_or(entity, |twin| twin.0);
        drawn.iter_mut().for_each(|drawn| drawn.bypass_change_detection().has_moved = false);
        let Ok((solving, shown, highlight)) = cartograms.get(owner) else { continue };
        let frame = if twin.is_some() { &shown.beside } else { &shown.frame };
        let (Some(frame), Some(look), true) =
            (frame, &shown.look, shown.is_current || film.is_none())
        else {
            continue;
        };
        let pointed = cameras
            .iter()
            .filter(|camera| camera.shown() == Some(owner))
            .filter_map(CartogramCamera::pointed);
        let own = |(region, _, color): OwnFills| {
            (region.index(), color.map_or([0; 4], |color| color.to_srgba().to_u8_array()).into())
        };
        let emphasis = Emphasis {
            told: shown.cue.highlight.clone(),
            outlined: highlight.iter().copied().chain(pointed).collect(),
            colors: own_fills
                .iter()
                .filter(|(_, parent, _)| parent.parent() == owner)
                .map(own)
                .collect(),
        };
        let new_sheet = || {
            let mut sheet = Sheet::new(
                look.clone(),
                frame,
                twin.is_some() && solving.ready.plot.beside == Some(None),
            );
            sheet.show(frame, emphasis.clone(), shown.is_current);
            sheet
        };
        match &mut drawn {
            Some(drawn) if !Arc::ptr_eq(&drawn.sheet.look, look) => {
                (drawn.sheet, drawn.ready, drawn.marked, drawn.has_moved) =
                    (new_sheet(), solving.ready.clone(), None, true);
            }
            Some(drawn) if shown.is_changed() || *drawn.sheet.emphasis() != emphasis => {
                drawn.sheet.show(frame, emphasis, shown.is_current);
                drawn.has_moved = true;
            }
            Some(_) => {}
            None => {
                let layers = Part(parts.get(entity).map_or(entity, |part| part.0));
                let canvas = commands
                    .spawn((
                        Name::new("labels"),
                        Canvas::default(),
                        Transform::from_xyz(0.0, 0.0, 0.3),
                        layers,
                        ChildOf(entity),
                    ))
                    .id();
                let (ready, sight) =
                    (solving.ready.clone(), Sight { scale: 1.0, unit: 10.0, clip: Rect::ALL });
                commands.entity(entity).insert(Drawn {
                    owner,
                    ready,
                    sheet: new_sheet(),
                    sight,
                    has_moved: true,
                    is_framed: false,
                    marked: None,
                    canvas,
                });
            }
        }
    }
}

/// A map that no [`CartogramCamera`] frames is drawn for the first other camera that sees it.
pub(crate) fn find_sights(
    mut sheets: Query<(&mut Drawn, &GlobalTransform, Option<&RenderLayers>)>,
    cameras: Query<(&Camera, &GlobalTransform, Option<&RenderLayers>), With<Camera2d>>,
) {
    for (mut drawn, transform, layers) in &mut sheets {
        if std::mem::take(&mut drawn.bypass_change_detection().is_framed) {
            continue;
        }
        let sight = |(camera, at, seen): (&Camera, &GlobalTransform, Option<&RenderLayers>)| {
            let on_screen =
                |x: f32| camera.world_to_viewport(at, transform.transform_point(Vec3::X * x)).ok();
            let scale = on_screen(0.0)?.distance(on_screen(1000.0)?) / 1000.0
                * camera.target_scaling_factor()?;
            let is_seen = camera.is_active
                && scale > 0.0
                && seen.unwrap_or_default().intersects(layers.unwrap_or_default());
            is_seen.then_some(Sight {
                scale,
                unit: Page::unit_for(camera.physical_viewport_size()?.as_vec2()),
                clip: Rect::ALL,
            })
        };
        if let Some(sight) = cameras.iter().find_map(sight).filter(|sight| *sight != drawn.sight) {
            drawn.sight = sight;
        }
    }
}

pub(crate) fn annotate(
    mut sheets: Query<&mut Drawn>,
    mut canvases: Query<&mut Canvas>,
    time: Res<Time<Real>>,
    film: Option<Res<FilmClock>>,
) {
    let now = film.as_ref().map_or(time.elapsed_secs_f64(), |clock| clock.0);
    for mut drawn in &mut sheets {
        let seconds = match drawn.marked {
            None => f32::INFINITY,
            Some((_, then, _)) if film.is_some() => (now - then) as f32,
            Some((sight, _, false)) if sight == drawn.sight && !drawn.has_moved => continue,
            Some(_) => time.delta_secs(),
        };
        // A film's frame is marked once, however long it waited.
        let (Ok(mut canvas), true) = (
            canvases.get_mut(drawn.canvas),
            seconds > 0.0
                || drawn.marked.is_some_and(|(sight, ..)| film.is_none() || sight != drawn.sight),
        ) else {
            continue;
        };
        let sight = drawn.sight;
        let (marks, is_fading) = drawn.sheet.marks(sight, seconds);
        canvas.set_if_neq(Canvas::new(marks, &drawn.sheet.look));
        drawn.marked = Some((sight, now, is_fading));
    }
}
