//! Runs a kiosk for many frames while its data changes, and counts what it holds.

use bevy::prelude::*;
use bevy::render::RenderApp;
use bevy::render::mesh::RenderMesh;
use bevy::render::render_asset::RenderAssets;
use bevy::render::texture::GpuImage;

use crate::exhibit::{Exhibit, write_show};

/// What could leak.
pub const COUNTED: [&str; 7] =
    ["entities", "meshes", "images", "materials", "render entities", "GPU meshes", "GPU images"];

pub fn counts(app: &App) -> [usize; 7] {
    let main = app.world();
    let render = app.sub_app(RenderApp).world();
    [
        main.entities().count_spawned() as usize,
        main.resource::<Assets<Mesh>>().len(),
        main.resource::<Assets<Image>>().len(),
        main.resource::<Assets<ColorMaterial>>().len(),
        render.entities().count_spawned() as usize,
        render.resource::<RenderAssets<RenderMesh>>().iter().count(),
        render.resource::<RenderAssets<GpuImage>>().iter().count(),
    ]
}

/// The most that was held during one part of a soak, and how far it had got by its end.
#[derive(Clone, Copy, Debug, Default)]
pub struct Part {
    pub frames: usize,
    pub reloads: usize,
    pub changes: usize,
    pub counts: [usize; 7],
}

/// Goes on until there have been so many frames, and so many reloads and changes of show each.
pub fn soak(frames: usize, reloads: usize, parts: usize, mut each: impl FnMut(Part)) {
    let folder = tempfile::tempdir().unwrap();
    let mut exhibit = Exhibit::new(folder.path(), &[3, 4], |_, kiosk| {
        kiosk.cache = Some(folder.path().join("cache"));
        kiosk.heartbeat = Some(folder.path().join("alive"));
    });
    exhibit.draw_at(UVec2::new(160, 90));
    let mut part = Part::default();
    let mut on = 0;
    let mut known = [None; 2];
    for number in 1..=parts {
        part.counts = [0; 7];
        while part.frames * parts < frames * number
            || part.reloads.min(part.changes) * parts < reloads * number
        {
            exhibit.update();
            part.frames += 1;
            assert!(part.frames < 1000 * frames, "it has stopped taking up new data");
            for (most, count) in part.counts.iter_mut().zip(counts(&exhibit.app)) {
                *most = count.max(*most);
            }
            let Some((regions, value)) = exhibit.showing() else { continue };
            part.changes += usize::from(std::mem::replace(&mut on, regions) != regions);
            if known[regions / 2 - 3].replace(value) != Some(value) {
                part.reloads += 1;
                write_show(folder.path(), regions / 2, part.reloads as u64);
            }
        }
        each(part);
    }
}
