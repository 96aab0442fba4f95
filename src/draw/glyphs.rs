//! Keeps the glyphs of each set of fonts on the GPU.

use std::sync::{Arc, Weak};

use bevy::asset::RenderAssetUsages;
use bevy::ecs::system::SystemParam;
use bevy::image::ImageSampler;
use bevy::prelude::*;
use bevy::render::render_resource::{Extent3d, TextureDimension, TextureFormat};
use cartogram_core::internal::picture::{Atlas, Typesetter};

use super::ink::Ink;

pub(crate) struct UploadedAtlas {
    fonts: Weak<Typesetter>,
    version: Option<usize>,
    image: Handle<Image>,
    material: Handle<Ink>,
}

#[derive(SystemParam)]
pub(crate) struct TextMaterials<'w, 's> {
    images: ResMut<'w, Assets<Image>>,
    inks: ResMut<'w, Assets<Ink>>,
    atlases: Local<'s, Vec<UploadedAtlas>>,
}

impl TextMaterials<'_, '_> {
    pub fn forget_unused_fonts(&mut self) {
        self.atlases.retain(|uploaded| uploaded.fonts.strong_count() > 0);
    }

    /// The material for text in some fonts, with every glyph that they have drawn.
    pub fn of(&mut self, fonts: &Arc<Typesetter>) -> Handle<Ink> {
        self.upload(fonts).material.clone()
    }

    /// The atlas of those glyphs, and its version. A material that uses it must be made again for a new one.
    #[cfg(feature = "3d")]
    pub fn atlas_of(&mut self, fonts: &Arc<Typesetter>) -> (Handle<Image>, Option<usize>) {
        let uploaded = self.upload(fonts);
        (uploaded.image.clone(), uploaded.version)
    }

    fn upload(&mut self, fonts: &Arc<Typesetter>) -> &UploadedAtlas {
        let index = self.index_of(fonts);
        let uploaded = &mut self.atlases[index];
        let atlas = fonts.atlas();
        if uploaded.version != Some(atlas.version()) {
            uploaded.version = Some(atlas.version());
            // Inserting fails only for a handle that has been dropped.
            _ = self.images.insert(&uploaded.image, image_of(&atlas));
            _ = self.inks.insert(&uploaded.material, Ink::for_text(uploaded.image.clone()));
        }
        uploaded
    }

    fn index_of(&mut self, fonts: &Arc<Typesetter>) -> usize {
        if let Some(index) =
            self.atlases.iter().position(|uploaded| uploaded.fonts.as_ptr() == Arc::as_ptr(fonts))
        {
            return index;
        }
        let image = self.images.reserve_handle();
        let material = self.inks.reserve_handle();
        self.atlases.push(UploadedAtlas {
            fonts: Arc::downgrade(fonts),
            version: None,
            image,
            material,
        });
        self.atlases.len() - 1
    }
}

fn image_of(atlas: &Atlas) -> Image {
    // A texture needs at least one row.
    let texels = if atlas.texels().is_empty() { &[0; Atlas::WIDTH] } else { atlas.texels() };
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
    Image { sampler: ImageSampler::linear(), ..image }
}
