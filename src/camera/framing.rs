//! Lays out a camera's page, and puts each map in its pane.

use std::sync::Arc;

use bevy::camera::visibility::RenderLayers;
use bevy::prelude::*;
use cartogram_core::internal::{Look, Moment, Page, Rect, Sheet, View, eased};

use super::CartogramCamera;
use crate::draw::{Canvas, Drawn, Part, Twin, color};
use crate::{Cartogram, ShownFrame};

/// The seconds that a flight lasts.
const FLIGHT: f32 = 1.2;
/// How far the page lies above the maps.
const HEIGHT: f32 = 10.0;

/// A camera's children, and what its page was laid out for.
#[derive(Component)]
pub(crate) struct Furniture {
    page: Entity,
    twin: Option<(Entity, Entity)>,
    logo: Option<Entity>,
    laid_out: Option<(Arc<Look>, Rect, bool)>,
    caption: (String, f32),
}

type Candidate<'a> = (Entity, &'a ShownFrame, &'a Visibility, Option<&'a RenderLayers>);

/// Gives each camera its cartogram, and a twin if that has one.
pub(crate) fn choose_subjects(
    mut commands: Commands,
    mut cameras: Query<(
        Entity,
        &mut CartogramCamera,
        Option<&RenderLayers>,
        Option<&mut Furniture>,
    )>,
    cartograms: Query<Candidate, With<Cartogram>>,
) {
    for (entity, mut camera, seen, mut furniture) in &mut cameras {
        let suits = |(own, _, visibility, layers): &Candidate| match camera.cartogram {
            Some(chosen) => chosen == *own,
            None => {
                **visibility != Visibility::Hidden
                    && seen.unwrap_or_default().intersects(layers.unwrap_or_default())
            }
        };
        let subject = cartograms
            .iter()
            .filter(suits)
            .min_by_key(|(own, ..)| (camera.shown != Some(*own), own.index_u32()));
        let shown = subject.map(|(own, ..)| own);
        if camera.shown != shown {
            (camera.shown, camera.pointed, camera.followed, camera.views) =
                (shown, None, Vec::new(), Vec::new());
        }
        let mut new = None;
        let furniture = furniture.as_deref_mut().unwrap_or_else(|| {
            let page = commands
                .spawn((Name::new("page"), Canvas::default(), Part(entity), ChildOf(entity)))
                .id();
            new.insert(Furniture {
                page,
                twin: None,
                logo: None,
                laid_out: None,
                caption: default(),
            })
        });
        let wanted = subject.filter(|(_, frame, ..)| frame.beside.is_some()).map(|(own, ..)| own);
        if furniture.twin.map(|(_, of)| of) != wanted {
            furniture
                .twin
                .take()
                .into_iter()
                .for_each(|(twin, _)| commands.entity(twin).try_despawn());
            furniture.twin = wanted.map(|of| {
                (
                    commands
                        .spawn((Name::new("twin"), Twin(of), Part(entity), ChildOf(entity)))
                        .id(),
                    of,
                )
            });
        }
        if shown.is_none() && furniture.laid_out.take().is_some() {
            // What a page holds of a cartogram that has gone would keep its memory in use.
            commands.entity(furniture.page).despawn();
            commands.entity(entity).remove::<Furniture>();
        }
        new.into_iter().for_each(|new| _ = commands.entity(entity).insert(new));
    }
}

impl CartogramCamera {
    /// The part of a viewport that the insets leave.
    fn clear_part(&self, scale: f32) -> Rect {
        let (start, end) = (self.inset.min_inset * scale, self.inset.max_inset * scale);
        Rect {
            min: Vec2::new(start.x, end.y).round(),
            max: (self.size - Vec2::new(end.x, start.y)).round(),
        }
    }

    fn view(&self, index: usize, sheet: &Sheet, shown: &ShownFrame) -> View {
        let (pane, ([before, now], along)) = (self.layout.panes[index], &shown.cue.focus);
        let fitted = match self.followed.is_empty() {
            true => View::of(sheet, pane, before).towards(View::of(sheet, pane, now), *along),
            false => View::of(sheet, pane, &self.followed),
        };
        let view = View {
            centre: fitted.centre + self.pan,
            scale: fitted.scale * self.zoom.max(1e-3),
            pane,
        };
        let flight =
            self.flight.as_ref().and_then(|(from, along)| Some((*from.get(index)?, *along)));
        flight.map_or(view, |(from, along)| from.towards(view, eased(along.into()) as f32))
    }
}

impl Furniture {
    fn place_logo(
        &mut self,
        commands: &mut Commands,
        camera: Entity,
        look: &Look,
        page: &Page,
        images: Option<&mut Assets<Image>>,
    ) {
        self.logo.take().into_iter().for_each(|logo| commands.entity(logo).try_despawn());
        let (Some(bytes), Some(within), Some(images)) = (look.logo(), page.logo, images) else {
            return;
        };
        match image::load_from_memory_with_format(bytes, image::ImageFormat::Png) {
            Ok(image) => {
                // Without smaller copies, a large picture would be shrunk by skipping pixels.
                let size = within.size().round().as_uvec2().max(UVec2::ONE);
                let fitted = if image.width() > size.x {
                    image.thumbnail_exact(size.x, size.y)
                } else {
                    image
                };
                // Bevy would take 16 bits a channel for linear light.
                let image = Image::from_dynamic(fitted.into_rgba8().into(), true, default());
                let sprite = Sprite {
                    image: images.add(image),
                    custom_size: Some(size.as_vec2()),
                    ..default()
                };
                let place = Transform::from_translation(
                    (within.min.round() + size.as_vec2() / 2.0).extend(0.0),
                );
                self.logo = Some(
                    commands
                        .spawn((Name::new("logo"), sprite, place, Part(camera), ChildOf(self.page)))
                        .id(),
                );
            }
            Err(cause) => warn!("the logo cannot be drawn: {cause}"),
        }
    }
}

type Cameras<'a> = (Entity, &'a mut CartogramCamera, &'a mut Camera, &'a mut Furniture);

pub(crate) fn frame_the_maps(
    mut commands: Commands,
    mut cameras: Query<Cameras>,
    cartograms: Query<(&ShownFrame, &GlobalTransform)>,
    (mut sheets, mut canvases, mut transforms): (
        Query<(Entity, &mut Drawn)>,
        Query<&mut Canvas>,
        Query<&mut Transform>,
    ),
    (time, mut images): (Res<Time<Real>>, Option<ResMut<Assets<Image>>>),
) {
    for (entity, mut settings, mut camera, mut furniture) in &mut cameras {
        let settings = settings.bypass_change_detection();
        let (Some(owner), Some(size), Some(factor)) =
            (settings.shown, camera.physical_viewport_size(), camera.target_scaling_factor())
        else {
            continue;
        };
        let mut maps: Vec<_> = sheets
            .iter_mut()
            .filter(|(own, _)| {
                *own == owner || furniture.twin.is_some_and(|(twin, _)| twin == *own)
            })
            .collect();
        maps.sort_by_key(|(own, _)| *own != owner);
        let (Ok((shown, origin)), Some((_, first))) =
            (cartograms.get(owner), maps.first().filter(|(own, _)| *own == owner))
        else {
            continue;
        };
        settings.size = size.as_vec2();
        let (look, within) = (first.sheet.look.clone(), settings.clear_part(factor));
        let is_laid_out = |(old, rect, page): &(Arc<Look>, Rect, bool)| {
            Arc::ptr_eq(old, &look) && (*rect, *page) == (within, settings.page)
        };
        let mut is_stale = !furniture.laid_out.as_ref().is_some_and(is_laid_out);
        if is_stale {
            settings.layout = if settings.page { Page::new } else { Page::bare }(
                &look,
                within,
                Page::unit_for(within.size()),
            );
            furniture.laid_out = Some((look.clone(), within, settings.page));
            furniture.place_logo(
                &mut commands,
                entity,
                &look,
                &settings.layout,
                images.as_deref_mut(),
            );
        }
        let paper = if settings.transparent { Color::NONE } else { color(look.colors.paper) };
        if !matches!(camera.clear_color, ClearColorConfig::Custom(now) if now == paper) {
            camera.clear_color = paper.into();
        }
        maps.truncate(settings.layout.panes.len());
        settings.flight = settings
            .flight
            .take()
            .map(|(from, along)| (from, along + time.delta_secs() / FLIGHT))
            .filter(|(_, along)| *along < 1.0);
        let views: Vec<_> = maps
            .iter()
            .enumerate()
            .map(|(index, (own, drawn))| (*own, settings.view(index, &drawn.sheet, shown)))
            .collect();
        is_stale |= views != settings.views || furniture.caption != shown.cue.caption;
        let mut place = |entity: Entity, transform: Transform| {
            _ = transforms.get_mut(entity).map(|mut own| own.set_if_neq(transform))
        };
        // From the page's pixels to the camera's own space, in which a unit is a logical pixel.
        let on_page = |at: Vec2, height: f32, scale: f32| {
            Transform::from_translation(((at - size.as_vec2() / 2.0) / factor).extend(height))
                .with_scale(Vec2::splat(scale / factor).extend(1.0))
        };
        place(furniture.page, on_page(Vec2::ZERO, HEIGHT, 1.0));
        for ((own, drawn), (_, view)) in maps.iter_mut().zip(&views) {
            let (map, sight) = (
                on_page(view.to_page(Vec2::ZERO), 0.0, view.scale),
                view.sight(settings.layout.unit),
            );
            match *own == owner {
                true => place(
                    entity,
                    GlobalTransform::from(origin.affine() * map.compute_affine().inverse())
                        .compute_transform(),
                ),
                false => place(*own, map),
            }
            drawn.bypass_change_detection().is_framed = true;
            is_stale |= drawn.has_moved;
            drawn.reborrow().map_unchanged(|drawn| &mut drawn.sight).set_if_neq(sight);
        }
        if let (Ok(mut canvas), true) = (canvases.get_mut(furniture.page), is_stale) {
            let sheets = maps
                .iter_mut()
                .zip(&views)
                .map(|((_, drawn), (_, view))| (&mut drawn.bypass_change_detection().sheet, *view))
                .collect();
            furniture.caption.clone_from(&shown.cue.caption);
            canvas.set_if_neq(Canvas::new(
                settings
                    .layout
                    .draw(Moment { sheets, caption: (&shown.cue.caption.0, shown.cue.caption.1) }),
                &look,
            ));
        }
        settings.views = views;
    }
}
