//! A camera that shows a cartogram on a page, and can pan, zoom and fly.

mod choosing;
mod fingers;
mod framing;
mod gestures;
mod logo;
mod page;

use bevy::prelude::*;
use bevy::window::WindowEvent;
use cartogram_core::internal::picture::{Box2, Page, View};

use crate::schedule::{AnnotateSystems, DeformSystems};
pub(crate) use fingers::Fingers;
#[cfg(feature = "kiosk")]
pub(crate) use fingers::{FingerEvent, FingerPhase};
use framing::{Flight, FramedMap};
#[cfg(feature = "kiosk")]
pub(crate) use gestures::HeldFingers;
#[cfg(feature = "film")]
pub(crate) use {logo::ScaledLogo, page::CameraPage};

pub(crate) struct PageCameraPlugin;

impl Plugin for PageCameraPlugin {
    fn build(&self, app: &mut App) {
        let choosing =
            (choosing::choose_cartograms, page::keep_pages, choosing::share_pointed_regions);
        let framing = (page::lay_out_pages, framing::frame_the_maps);
        app.add_message::<CartogramTapped>()
            .add_message::<WindowEvent>()
            .add_systems(PreUpdate, (fingers::read_fingers, gestures::steer).chain())
            .add_systems(Update, choosing.chain().in_set(DeformSystems::ChooseCartograms))
            .add_systems(Update, framing.chain().in_set(DeformSystems::Frame))
            .add_systems(Update, page::draw_pages.in_set(AnnotateSystems::Pages));
    }
}

/// A 2D camera that shows a [`Cartogram`](crate::Cartogram) on a page, with its title, date,
/// legend, timeline and source.
///
/// It frames the whole series and not each frame, so the view does not breathe. It sets its own
/// [`Transform`] and background.
#[derive(Component, Clone, Debug)]
#[require(Camera2d, Visibility, Fingers, gestures::HeldFingers)]
#[non_exhaustive]
pub struct CartogramCamera {
    /// The cartogram to show. Unset, it is a visible one on the camera's render layers.
    pub cartogram: Option<Entity>,
    /// Whether there is a page around the map.
    pub page: bool,
    /// Whether the background is left transparent.
    pub transparent: bool,
    /// Whether it takes input: dragging pans, the wheel and pinching zoom, and pointing outlines a region.
    pub interactive: bool,
    /// How many times closer it is than the view that fits.
    pub zoom: f32,
    /// How far it is from the middle of that view, in the cartogram's own units.
    pub pan: Vec2,
    /// The logical pixels along each edge to keep clear, for the app's own controls.
    pub inset: BorderRect,
    /// How many times as large as usual the page's text and the labels are.
    pub(crate) text_size: f32,
    /// Whether the mouse can be seen, and so points at regions.
    pub(crate) has_a_pointer: bool,
    /// What lies over the maps and takes the touches there, in the page's pixels.
    pub(crate) covered: Vec<Box2>,
    followed: Vec<usize>,
    flight: Option<Flight>,
    pointed: Option<usize>,
    shown: Option<Entity>,
    /// The size of the viewport, in physical pixels like the page and the views.
    pub(crate) size: Vec2,
    pub(crate) layout: Page,
    /// The cartogram, and then its second map if it has one.
    pub(crate) maps: Vec<FramedMap>,
}

impl Default for CartogramCamera {
    fn default() -> Self {
        Self {
            cartogram: None,
            page: true,
            transparent: false,
            interactive: true,
            zoom: 1.0,
            pan: Vec2::ZERO,
            inset: BorderRect::ZERO,
            text_size: 1.0,
            has_a_pointer: true,
            covered: Vec::new(),
            followed: Vec::new(),
            flight: None,
            pointed: None,
            shown: None,
            size: Vec2::ZERO,
            layout: default(),
            maps: Vec::new(),
        }
    }
}

impl CartogramCamera {
    /// Flies to some regions, by their [index](crate::CartogramRegion::index), and follows them.
    /// With none, it flies back to the whole map, or to wherever the story looks.
    pub fn fly_to(&mut self, regions: impl IntoIterator<Item = usize>) {
        let views: Vec<View> = self.maps.iter().map(|map| map.view).collect();
        self.flight = Some(Flight::starting_from(views));
        self.followed = regions.into_iter().collect();
        self.zoom = 1.0;
        self.pan = Vec2::ZERO;
    }

    /// The regions that it follows.
    pub fn followed(&self) -> &[usize] {
        &self.followed
    }

    /// The region under the mouse.
    pub fn pointed(&self) -> Option<usize> {
        self.pointed
    }

    /// The cartogram that it shows.
    pub fn shown(&self) -> Option<Entity> {
        self.shown
    }
}

/// Says that a click or a tap on an [interactive](CartogramCamera::interactive) camera's map did not become a drag.
#[derive(Message, Clone, Debug)]
#[non_exhaustive]
pub struct CartogramTapped {
    /// The camera.
    pub camera: Entity,
    /// The region, or `None` for the sea.
    pub region: Option<usize>,
    /// Where it was, in the cartogram's own units, if it was on a map.
    pub local: Option<Vec2>,
    /// In physical pixels from the viewport's lower left corner.
    #[cfg_attr(not(feature = "kiosk"), expect(dead_code, reason = "only the kiosk reads it"))]
    pub(crate) at: Vec2,
}
