//! Takes what a camera has composed, and has the core draw it on the CPU.

use std::sync::Arc;

use bevy::camera::{RenderTarget, RenderTargetInfo};
use bevy::ecs::system::RunSystemOnce;
use bevy::prelude::*;
use cartogram_core::Result;
use cartogram_core::internal::picture::{MapPicture, PagePicture, Rasteriser};
use image::RgbaImage;

use super::pixels::PendingPixels;
use super::{FilmFormat, renderer};
use crate::camera::{CameraPage, CartogramCamera, ScaledLogo};
use crate::draw::{Canvas, Drawn};

pub(super) struct CpuPainter {
    format: FilmFormat,
    rasteriser: Arc<Rasteriser>,
    /// Known from the first picture on.
    logo: Option<Arc<Option<ScaledLogo>>>,
}

impl CpuPainter {
    pub fn new(format: FilmFormat) -> Self {
        Self { format, rasteriser: default(), logo: None }
    }

    /// A camera that has the film's size, and draws on nothing.
    pub fn camera(&self) -> impl Bundle {
        let size = self.format.size;
        let mut camera = Camera { is_active: false, ..default() };
        // With no renderer, nothing else would tell it.
        camera.computed.target_info =
            Some(RenderTargetInfo { physical_size: size, scale_factor: 1.0 });
        (camera, RenderTarget::None { size })
    }

    /// Starts to draw the world's picture on a thread of its own.
    pub fn paint(&mut self, world: &mut World) -> Result<PendingPixels> {
        let picture =
            world.run_system_once(compose).ok().flatten().ok_or_else(renderer::failure)?;
        let logo = self.logo.get_or_insert_with(|| {
            Arc::new(ScaledLogo::new(&picture.maps[0].resolved, &picture.layout))
        });
        let logo = logo.clone();
        let rasteriser = self.rasteriser.clone();
        let size = self.format.size;
        PendingPixels::drawn_by(move || {
            let pixels = rasteriser.draw(&picture, size);
            match &*logo {
                Some(logo) => with_logo(pixels, size, logo),
                None => pixels,
            }
        })
    }
}

/// `None` until the camera has framed a map.
fn compose(
    camera: Single<(&CartogramCamera, &CameraPage)>,
    maps: Query<&Drawn>,
    canvases: Query<&Canvas>,
) -> Option<PagePicture> {
    let (camera, page) = *camera;
    let mut pictures = Vec::new();
    for framed in &camera.maps {
        let drawn = maps.get(framed.entity).ok()?;
        let marks = canvases.get(drawn.label_canvas).ok()?.marks().clone();
        pictures.push(MapPicture::new(&drawn.posed, framed.view, marks));
    }
    let paper = pictures.first()?.resolved.colors.paper;
    Some(PagePicture {
        layout: camera.layout.clone(),
        background: (!camera.transparent).then_some(paper),
        maps: pictures,
        marks: canvases.get(page.canvas).ok()?.marks().clone(),
    })
}

fn with_logo(pixels: Vec<u8>, size: UVec2, logo: &ScaledLogo) -> Vec<u8> {
    let Some(mut page) = RgbaImage::from_raw(size.x, size.y, pixels) else { return Vec::new() };
    let top = i64::from(size.y) - logo.corner.y as i64 - i64::from(logo.picture.height());
    image::imageops::overlay(&mut page, &logo.picture, logo.corner.x as i64, top);
    page.into_raw()
}
