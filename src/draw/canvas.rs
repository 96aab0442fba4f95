//! Draws a list of marks: each shape with lyon, and all the text as one mesh.

use std::sync::Arc;

use bevy::camera::visibility::NoFrustumCulling;
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy_prototype_lyon::prelude::tess::path::{Path, Polygon};
use bevy_prototype_lyon::prelude::{
    Fill, FillOptions, LineCap, LineJoin, Shape, Stroke, StrokeOptions, tess::math::point,
};
use cartogram_core::internal::picture::{
    GlyphQuad, Marks, PlacedText, ResolvedStyle, ShapeMark, Typesetter,
};

use super::glyphs::TextMaterials;
use super::{PartOf, color, vertices};

/// How far each shape lies above the one before.
const SHAPE_SPACING: f32 = 0.001;
/// The text lies above 400 shapes, which is more than any page has.
const TEXT_HEIGHT: f32 = 0.4;

/// Marks to draw, in the entity's own units.
#[derive(Component, Default)]
#[require(Transform, Visibility, Painted)]
pub struct Canvas {
    marks: Marks,
    fonts: Option<Arc<Typesetter>>,
}

impl Canvas {
    pub(crate) fn new(marks: Marks, resolved: &ResolvedStyle) -> Self {
        Self::in_fonts(marks, &resolved.fonts)
    }

    pub(crate) fn in_fonts(marks: Marks, fonts: &Arc<Typesetter>) -> Self {
        Self { marks, fonts: Some(fonts.clone()) }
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
pub(super) struct Painted {
    shapes: Vec<(Entity, ShapeMark)>,
    text: Option<(Entity, Handle<Mesh>)>,
}

/// Lyon makes no mesh that Bevy can upload from a shape that covers nothing.
fn covers_something(mark: &ShapeMark) -> bool {
    let spreads = |path: &Vec<Vec2>| match mark.stroke {
        Some(width) => width > 0.0 && path.len() > 1,
        None => has_area(path),
    };
    mark.paths.iter().any(spreads) && mark.paths.iter().flatten().all(|point| point.is_finite())
}

fn has_area(ring: &[Vec2]) -> bool {
    let twice: f32 =
        ring.windows(2).map(|side| (side[0] - ring[0]).perp_dot(side[1] - ring[0])).sum();
    twice.abs() > 1e-9
}

fn shape(mark: &ShapeMark) -> Shape {
    let mut shape = Shape::default();
    let mut path = Path::builder();
    for points in &mark.paths {
        let points: Vec<_> = points.iter().map(|at| point(at.x, at.y)).collect();
        path.add_polygon(Polygon { points: &points, closed: mark.stroke.is_none() });
    }
    shape.path = path.build();
    match mark.stroke {
        Some(width) => {
            // A round end then has about six sides, which look smooth at the width of a line.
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

#[derive(SystemParam)]
pub(super) struct Painter<'w, 's> {
    commands: Commands<'w, 's>,
    meshes: ResMut<'w, Assets<Mesh>>,
    colors: ResMut<'w, Assets<ColorMaterial>>,
    text_materials: TextMaterials<'w, 's>,
    /// Lyon's own material is opaque.
    blended: Local<'s, Option<Handle<ColorMaterial>>>,
}

/// Where a canvas's shapes and text are spawned.
#[derive(Clone, Copy)]
struct CanvasRoot {
    entity: Entity,
    part: PartOf,
}

impl CanvasRoot {
    fn child(self, height: f32) -> impl Bundle {
        (
            Transform::from_xyz(0.0, 0.0, height),
            NoFrustumCulling,
            Pickable::IGNORE,
            self.part,
            ChildOf(self.entity),
        )
    }
}

impl Painter<'_, '_> {
    /// Tessellates only the shapes that differ from those drawn before.
    fn paint_shapes(
        &mut self,
        root: CanvasRoot,
        marks: &[ShapeMark],
        drawn: &mut Vec<(Entity, ShapeMark)>,
    ) {
        let mut count = 0;
        for mark in marks.iter().filter(|mark| covers_something(mark)) {
            match drawn.get_mut(count) {
                Some((_, old)) if old == mark => {}
                Some((entity, old)) => {
                    self.commands.entity(*entity).try_insert(shape(mark));
                    old.clone_from(mark);
                }
                None => drawn.push((
                    self.spawn_shape(root, mark, SHAPE_SPACING * count as f32),
                    mark.clone(),
                )),
            }
            count += 1;
        }
        for (entity, _) in drawn.drain(count..) {
            self.commands.entity(entity).try_despawn();
        }
    }

    fn spawn_shape(&mut self, root: CanvasRoot, mark: &ShapeMark, height: f32) -> Entity {
        let material =
            self.blended.get_or_insert_with(|| self.colors.add(ColorMaterial::default()));
        self.commands
            .spawn((shape(mark), MeshMaterial2d(material.clone()), root.child(height)))
            .id()
    }

    fn paint_text(
        &mut self,
        root: CanvasRoot,
        texts: &[PlacedText],
        fonts: &Arc<Typesetter>,
        painted: &mut Painted,
    ) {
        let mesh = vertices::text(&GlyphQuad::all(texts, fonts));
        let (entity, handle) = painted.text.get_or_insert_with(|| {
            let handle = self.meshes.reserve_handle();
            (self.commands.spawn((Mesh2d(handle.clone()), root.child(TEXT_HEIGHT))).id(), handle)
        });
        _ = self.meshes.insert(&*handle, mesh);
        self.commands.entity(*entity).try_insert(MeshMaterial2d(self.text_materials.of(fonts)));
    }
}

pub(super) fn paint(
    mut canvases: Query<(Entity, &Canvas, &PartOf, &mut Painted), Changed<Canvas>>,
    mut painter: Painter,
) {
    painter.text_materials.forget_unused_fonts();
    for (entity, Canvas { marks, fonts }, &part, mut painted) in &mut canvases {
        let Some(fonts) = fonts else { continue };
        let root = CanvasRoot { entity, part };
        painter.paint_shapes(root, &marks.shapes, &mut painted.shapes);
        painter.paint_text(root, &marks.texts, fonts, &mut painted);
    }
}
