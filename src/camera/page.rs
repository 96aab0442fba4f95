//! The page around a camera's maps: its entities, its layout and its marks.

use std::sync::Arc;

use bevy::prelude::*;
use cartogram_core::internal::picture::{Box2, Page, PageContent, PaneContent, ResolvedStyle};
use cartogram_core::internal::story::Caption;

use super::CartogramCamera;
use super::logo::ScaledLogo;
use crate::components::ShownFrame;
use crate::draw::{Canvas, Drawn, PartOf, SecondMapOf, color};

/// A camera has this for as long as it shows a cartogram.
#[derive(Component)]
pub(crate) struct CameraPage {
    pub canvas: Entity,
    pub second_map: Option<Entity>,
    logo: Option<Entity>,
    cartogram: Entity,
    laid_out_for: Option<LayoutKey>,
    caption: Caption,
    /// Whether anything that the marks show has changed since they were drawn.
    pub is_stale: bool,
}

/// All that a layout depends on.
struct LayoutKey {
    resolved: Arc<ResolvedStyle>,
    within: Box2,
    has_page: bool,
    text_size: f32,
}

impl PartialEq for LayoutKey {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.resolved, &other.resolved)
            && self.within == other.within
            && self.has_page == other.has_page
            && self.text_size == other.text_size
    }
}

impl LayoutKey {
    fn lay_out(&self) -> Page {
        let unit = self.text_size * Page::unit_for(self.within.size());
        if self.has_page {
            Page::new(&self.resolved, self.within, unit)
        } else {
            Page::bare(&self.resolved, self.within, unit)
        }
    }
}

impl CameraPage {
    fn spawn(commands: &mut Commands, camera: Entity, cartogram: Entity) -> Self {
        let canvas = commands
            .spawn((Name::new("page"), Canvas::default(), PartOf(camera), ChildOf(camera)))
            .id();
        Self {
            canvas,
            second_map: None,
            logo: None,
            cartogram,
            laid_out_for: None,
            caption: default(),
            is_stale: true,
        }
    }

    fn remove_second_map(&mut self, commands: &mut Commands) {
        if let Some(map) = self.second_map.take() {
            commands.entity(map).try_despawn();
        }
    }

    fn follow(
        &mut self,
        commands: &mut Commands,
        camera: Entity,
        cartogram: Entity,
        has_second_map: bool,
    ) {
        if self.cartogram != cartogram || !has_second_map {
            self.remove_second_map(commands);
        }
        self.cartogram = cartogram;
        if has_second_map && self.second_map.is_none() {
            let map =
                (Name::new("second map"), SecondMapOf(cartogram), PartOf(camera), ChildOf(camera));
            self.second_map = Some(commands.spawn(map).id());
        }
    }

    fn replace_logo(&mut self, commands: &mut Commands, camera: Entity, logo: Option<impl Bundle>) {
        if let Some(old) = self.logo.take() {
            commands.entity(old).try_despawn();
        }
        if let Some(logo) = logo {
            self.logo = Some(
                commands
                    .spawn((Name::new("logo"), logo, PartOf(camera), ChildOf(self.canvas)))
                    .id(),
            );
        }
    }
}

/// Gives each camera that shows a cartogram a page, and a second map if the cartogram has one.
pub(super) fn keep_pages(
    mut commands: Commands,
    mut cameras: Query<(Entity, &CartogramCamera, Option<&mut CameraPage>)>,
    cartograms: Query<&ShownFrame>,
) {
    for (entity, camera, page) in &mut cameras {
        let has_second_map =
            |cartogram: Entity| cartograms.get(cartogram).is_ok_and(|shown| shown.beside.is_some());
        match (camera.shown, page) {
            (Some(cartogram), Some(mut page)) => {
                page.follow(&mut commands, entity, cartogram, has_second_map(cartogram))
            }
            (Some(cartogram), None) => {
                let mut page = CameraPage::spawn(&mut commands, entity, cartogram);
                page.follow(&mut commands, entity, cartogram, has_second_map(cartogram));
                commands.entity(entity).insert(page);
            }
            // What a page holds of a cartogram that has gone would keep its memory in use.
            (None, Some(mut page)) => {
                page.remove_second_map(&mut commands);
                commands.entity(page.canvas).despawn();
                commands.entity(entity).remove::<CameraPage>();
            }
            (None, None) => {}
        }
    }
}

pub(super) fn lay_out_pages(
    mut commands: Commands,
    mut cameras: Query<(Entity, &mut CartogramCamera, &mut Camera, &mut CameraPage)>,
    maps: Query<&Drawn>,
    mut images: Option<ResMut<Assets<Image>>>,
) {
    for (entity, mut settings, mut camera, mut page) in &mut cameras {
        let settings = settings.bypass_change_detection();
        let Ok(drawn) = maps.get(page.cartogram) else { continue };
        let Some(size) = camera.physical_viewport_size() else { continue };
        let Some(scale_factor) = camera.target_scaling_factor() else { continue };
        let resolved = &drawn.posed.resolved;
        settings.size = size.as_vec2();
        let within = settings.clear_part(scale_factor);
        let key = LayoutKey {
            resolved: resolved.clone(),
            within,
            has_page: settings.page,
            text_size: settings.text_size,
        };
        if page.laid_out_for.as_ref() != Some(&key) {
            settings.layout = key.lay_out();
            page.laid_out_for = Some(key);
            page.is_stale = true;
            let logo = images.as_deref_mut().and_then(|images| {
                Some(ScaledLogo::new(resolved, &settings.layout)?.into_sprite(images))
            });
            page.replace_logo(&mut commands, entity, logo);
        }
        let paper = if settings.transparent { Color::NONE } else { color(resolved.colors.paper) };
        if !matches!(camera.clear_color, ClearColorConfig::Custom(now) if now == paper) {
            camera.clear_color = paper.into();
        }
    }
}

impl CartogramCamera {
    /// The part of the viewport that the insets leave.
    fn clear_part(&self, scale_factor: f32) -> Box2 {
        let top_left = self.inset.min_inset * scale_factor;
        let bottom_right = self.inset.max_inset * scale_factor;
        Box2 {
            min: Vec2::new(top_left.x, bottom_right.y).round(),
            max: (self.size - Vec2::new(bottom_right.x, top_left.y)).round(),
        }
    }
}

pub(super) fn draw_pages(
    mut cameras: Query<(&CartogramCamera, &mut CameraPage)>,
    cartograms: Query<&ShownFrame>,
    mut maps: Query<(Entity, &mut Drawn)>,
    mut canvases: Query<&mut Canvas>,
) {
    for (camera, mut page) in &mut cameras {
        let Ok(shown) = cartograms.get(page.cartogram) else { continue };
        let Ok(mut canvas) = canvases.get_mut(page.canvas) else { continue };
        let caption = &shown.moment.caption;
        // A map's labels move its ranking on, too.
        let was_labelled = maps.get_mut(page.cartogram).is_ok_and(|(_, drawn)| drawn.is_changed());
        if (page.is_stale || was_labelled || page.caption != *caption)
            && let Some(drawn) = draw_page(camera, caption, &mut maps)
        {
            canvas.set_if_neq(drawn);
            page.caption.clone_from(caption);
            page.is_stale = false;
        }
    }
}

/// `None` until the camera has framed a map.
fn draw_page(
    camera: &CartogramCamera,
    caption: &Caption,
    all_maps: &mut Query<(Entity, &mut Drawn)>,
) -> Option<Canvas> {
    let pane_of = |entity: Entity| camera.maps.iter().position(|map| map.entity == entity);
    let mut own: Vec<_> =
        all_maps.iter_mut().filter_map(|(entity, drawn)| Some((pane_of(entity)?, drawn))).collect();
    own.sort_by_key(|(pane, _)| *pane);
    let mut maps = Vec::new();
    for (pane, drawn) in &mut own {
        // Drawing a page changes only the legend's value, which no vertex depends on.
        let posed = &mut drawn.bypass_change_detection().posed;
        maps.push(PaneContent { posed, view: camera.maps[*pane].view });
    }
    let resolved = maps.first()?.posed.resolved.clone();
    Some(Canvas::new(camera.layout.draw(PageContent { maps, caption }), &resolved))
}
