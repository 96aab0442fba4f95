//! Draws a list of marks: each shape with lyon, and all the text as one mesh.

use std::sync::{Arc, Weak};

use bevy::asset::RenderAssetUsages;
use bevy::camera::visibility::NoFrustumCulling;
use bevy::ecs::system::SystemParam;
use bevy::image::ImageSampler;
use bevy::prelude::*;
use bevy::render::render_resource::{Extent3d, TextureDimension, TextureFormat};
use bevy_prototype_lyon::prelude::tess::path::{Path, Polygon};
use bevy_prototype_lyon::prelude::{
    Fill, FillOptions, LineCap, LineJoin, Shape, Stroke, StrokeOptions, tess::math::point,
};
use cartogram_core::internal::{Atlas, Look, Mark, Marks, Rect, Typesetter, Vertices};

use super::ink::{self, Ink, TEXEL};
use super::{Part, color};

/// How far each shape lies above the one before, and the text above them all.
const STEP: f32 = 0.001;
const TEXT: f32 = 0.4;

/// Marks to draw, in the entity's own units.
#[derive(Component, Default)]
#[require(Transform, Visibility, Painted)]
pub struct Canvas {
    marks: Marks,
    fonts: Option<Arc<Typesetter>>,
}

impl Canvas {
    pub(crate) fn new(marks: Marks, look: &Look) -> Self {
        Self { marks, fonts: Some(look.fonts.clone()) }
    }

    /// What it draws.
    pub fn marks(&self) -> &Marks {
        &self.marks
    }
}

impl PartialEq for Canvas {
    fn eq(&self, other: &Self) -> bool {
        self.fonts.as_ref().map(Arc::as_ptr) == other.fonts.as_ref().map(Arc::as_ptr)
            && self.marks == other.marks
    }
}

/// The entities that draw a canvas.
#[derive(Component, Default)]
pub(crate) struct Painted {
    shapes: Vec<(Entity, Mark)>,
    text: Option<(Entity, Handle<Mesh>)>,
}

/// The glyphs of one set of fonts, on the GPU.
pub(crate) struct Glyphs {
    fonts: Weak<Typesetter>,
    version: Option<usize>,
    image: Handle<Image>,
    material: Handle<Ink>,
}

#[derive(SystemParam)]
pub(crate) struct Stores<'w, 's> {
    meshes: ResMut<'w, Assets<Mesh>>,
    images: ResMut<'w, Assets<Image>>,
    inks: ResMut<'w, Assets<Ink>>,
    colors: ResMut<'w, Assets<ColorMaterial>>,
    glyphs: Local<'s, Vec<Glyphs>>,
    /// Lyon's own material is opaque.
    blended: Local<'s, Option<Handle<ColorMaterial>>>,
}

impl Stores<'_, '_> {
    /// The material for text in some fonts, with every glyph that they have drawn.
    fn material(&mut self, fonts: &Arc<Typesetter>) -> Handle<Ink> {
        let index = self
            .glyphs
            .iter()
            .position(|glyphs| glyphs.fonts.as_ptr() == Arc::as_ptr(fonts))
            .unwrap_or_else(|| {
                let (image, material) = (self.images.reserve_handle(), self.inks.reserve_handle());
                self.glyphs.push(Glyphs {
                    fonts: Arc::downgrade(fonts),
                    version: None,
                    image,
                    material,
                });
                self.glyphs.len() - 1
            });
        let (glyphs, atlas) = (&mut self.glyphs[index], fonts.atlas());
        if glyphs.version.replace(atlas.version()) != Some(atlas.version()) {
            let texels =
                if atlas.texels().is_empty() { &[0; Atlas::WIDTH] } else { atlas.texels() };
            let size = Extent3d {
                width: Atlas::WIDTH as u32,
                height: (texels.len() / Atlas::WIDTH) as u32,
                ..default()
            };
            let image = Image::new(
                size,
                TextureDimension::D2,
                texels.to_vec(),
                TextureFormat::R8Unorm,
                RenderAssetUsages::default(),
            );
            _ = self
                .images
                .insert(&glyphs.image, Image { sampler: ImageSampler::linear(), ..image });
            _ = self
                .inks
                .insert(&glyphs.material, Ink::new(Rect::ALL, 10.0, Some(glyphs.image.clone())));
        }
        glyphs.material.clone()
    }
}

/// Lyon makes no mesh that Bevy can upload from a shape that covers nothing.
fn covers_something(mark: &&Mark) -> bool {
    let spreads = |path: &Vec<Vec2>| match mark.stroke {
        Some(width) => width > 0.0 && path.len() > 1,
        None => {
            path.windows(2)
                .map(|side| (side[0] - path[0]).perp_dot(side[1] - path[0]))
                .sum::<f32>()
                .abs()
                > 1e-9
        }
    };
    mark.paths.iter().any(spreads) && mark.paths.iter().flatten().all(|point| point.is_finite())
}

fn shape(mark: &Mark) -> Shape {
    let (mut shape, mut path) = (Shape::default(), Path::builder());
    for points in &mark.paths {
        let points: Vec<_> = points.iter().map(|at| point(at.x, at.y)).collect();
        path.add_polygon(Polygon { points: &points, closed: mark.stroke.is_none() });
    }
    shape.path = path.build();
    match mark.stroke {
        Some(width) => {
            let options = StrokeOptions::tolerance(width / 16.0)
                .with_line_width(width)
                .with_line_cap(LineCap::Round)
                .with_line_join(LineJoin::Bevel);
            shape.stroke = Some(Stroke { options, color: color(mark.color) });
        }
        None => {
            shape.fill = Some(Fill {
                options: FillOptions::non_zero().with_tolerance(1e-4),
                color: color(mark.color),
            })
        }
    }
    shape
}

pub(crate) fn paint(
    mut commands: Commands,
    mut canvases: Query<(Entity, &Canvas, &Part, &mut Painted), Changed<Canvas>>,
    mut stores: Stores,
) {
    stores.glyphs.retain(|glyphs| glyphs.fonts.strong_count() > 0);
    for (entity, Canvas { marks, fonts }, Part(owner), mut painted) in &mut canvases {
        let Some(fonts) = fonts else { continue };
        let part = |height: f32| {
            (
                Transform::from_xyz(0.0, 0.0, height),
                NoFrustumCulling,
                Pickable::IGNORE,
                Part(*owner),
                ChildOf(entity),
            )
        };
        let mut count = 0;
        for mark in marks.shapes.iter().filter(covers_something) {
            match painted.shapes.get_mut(count) {
                Some((_, old)) if old == mark => {}
                Some((entity, old)) => {
                    commands.entity(*entity).try_insert(shape(mark));
                    old.clone_from(mark);
                }
                None => {
                    let blended = stores
                        .blended
                        .get_or_insert_with(|| stores.colors.add(ColorMaterial::default()))
                        .clone();
                    painted.shapes.push((
                        commands
                            .spawn((
                                shape(mark),
                                MeshMaterial2d(blended),
                                part(STEP * count as f32),
                            ))
                            .id(),
                        mark.clone(),
                    ));
                }
            }
            count += 1;
        }
        painted.shapes.drain(count..).for_each(|(entity, _)| commands.entity(entity).try_despawn());
        let mut mesh = ink::empty_mesh();
        ink::rewrite(&mut mesh, Some(TEXEL), |vertices| {
            *vertices = Vertices::texts(&marks.texts, fonts)
        });
        let (text, handle) = painted.text.get_or_insert_with(|| {
            let handle = stores.meshes.reserve_handle();
            (commands.spawn((Mesh2d(handle.clone()), part(TEXT))).id(), handle)
        });
        _ = stores.meshes.insert(&*handle, mesh);
        commands.entity(*text).try_insert(MeshMaterial2d(stores.material(fonts)));
    }
}
