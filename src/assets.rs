//! Maps, tables, shows and baked frames as assets.

use std::sync::Arc;

use bevy::asset::io::Reader;
use bevy::asset::{AssetLoadError, AssetLoader, AssetPath, LoadContext, LoadState, UntypedAssetId};
use bevy::prelude::*;
use bevy::tasks::futures::now_or_never;
use cartogram_core::internal::files::{companion_paths, decode};
use cartogram_core::internal::solving::BakedFrames;
use cartogram_core::{Error, Map, Reading, Show, Source, Table};

pub(crate) struct AssetsPlugin;

impl Plugin for AssetsPlugin {
    fn build(&self, app: &mut App) {
        let server = app.world().resource::<AssetServer>();
        let of_maps = unclaimed(&["geojson", "topojson", "shp", "gpkg", "kml", "kmz"], server);
        let of_tables = unclaimed(&["csv", "tsv", "xlsx", "ods"], server);
        let of_baked_frames = unclaimed(&["baked"], server);
        app.init_asset::<MapAsset>()
            .init_asset::<TableAsset>()
            .init_asset::<ShowAsset>()
            .init_asset::<BakedAsset>()
            .register_asset_loader(MapLoader { extensions: of_maps })
            .register_asset_loader(TableLoader { extensions: of_tables })
            .register_asset_loader(BakedLoader { extensions: of_baked_frames })
            .init_asset_loader::<ShowLoader>();
    }
}

/// Those of some extensions that the app has no loader for. Bevy gives an extension to the loader that
/// comes last, and finds ours by its type in any case.
fn unclaimed(extensions: &[&'static str], server: &AssetServer) -> Vec<&'static str> {
    // The answer is not there yet if a loader has only been announced.
    let is_free = |extension: &&str| {
        matches!(now_or_never(server.get_asset_loader_with_extension(extension)), Some(Err(_)))
    };
    extensions.iter().copied().filter(is_free).collect()
}

/// A GeoJSON or TopoJSON file or a shapefile, loaded through the [`AssetServer`].
#[derive(Asset, TypePath, Clone, Debug, Deref)]
pub struct MapAsset(Map);

/// A CSV or TSV file or a spreadsheet, loaded through the [`AssetServer`].
#[derive(Asset, TypePath, Clone, Debug, Deref)]
pub struct TableAsset(Table);

/// A show file with all the files that it names, loaded through the [`AssetServer`].
#[derive(Asset, TypePath, Clone, Debug, Deref)]
pub struct ShowAsset(Show);

/// A file that `cartogram bake` wrote, loaded through the [`AssetServer`] for [`CartogramBaked`](crate::CartogramBaked).
#[derive(Asset, TypePath, Clone)]
pub struct BakedAsset(pub(crate) Arc<BakedFrames>);

impl From<Show> for ShowAsset {
    fn from(show: Show) -> Self {
        Self(show)
    }
}

impl From<Map> for MapAsset {
    fn from(map: Map) -> Self {
        Self(map)
    }
}

impl From<Table> for TableAsset {
    fn from(table: Table) -> Self {
        Self(table)
    }
}

#[derive(TypePath)]
struct MapLoader {
    extensions: Vec<&'static str>,
}

#[derive(TypePath)]
struct TableLoader {
    extensions: Vec<&'static str>,
}

#[derive(TypePath)]
struct BakedLoader {
    extensions: Vec<&'static str>,
}

impl AssetLoader for MapLoader {
    type Asset = MapAsset;
    type Settings = ();
    type Error = Error;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        (): &(),
        context: &mut LoadContext<'_>,
    ) -> Result<MapAsset, Error> {
        let bytes = read(reader, context).await?;
        let path = context.path().clone();
        let source = with_companions(context, &path, bytes).await;
        Map::from_source(&source, &Reading::default()).map(MapAsset)
    }

    fn extensions(&self) -> &[&str] {
        &self.extensions
    }
}

impl AssetLoader for TableLoader {
    type Asset = TableAsset;
    type Settings = ();
    type Error = Error;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        (): &(),
        context: &mut LoadContext<'_>,
    ) -> Result<TableAsset, Error> {
        let bytes = read(reader, context).await?;
        Table::from_bytes(&context.path().to_string(), &bytes).map(TableAsset)
    }

    fn extensions(&self) -> &[&str] {
        &self.extensions
    }
}

impl AssetLoader for BakedLoader {
    type Asset = BakedAsset;
    type Settings = ();
    type Error = Error;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        (): &(),
        context: &mut LoadContext<'_>,
    ) -> Result<BakedAsset, Error> {
        let bytes = read(reader, context).await?;
        Ok(BakedAsset(BakedFrames::from_bytes(&context.path().to_string(), &bytes)?.into()))
    }

    fn extensions(&self) -> &[&str] {
        &self.extensions
    }
}

#[derive(Default, TypePath)]
struct ShowLoader;

impl AssetLoader for ShowLoader {
    type Asset = ShowAsset;
    type Settings = ();
    type Error = Error;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        (): &(),
        context: &mut LoadContext<'_>,
    ) -> Result<ShowAsset, Error> {
        let bytes = read(reader, context).await?;
        let mut show = Show::from_toml(&context.path().to_string(), &decode(&bytes, None))?;
        for file in show.files_mut() {
            *file = read_named_file(context, &file.path().to_string_lossy()).await?;
        }
        Ok(ShowAsset(show))
    }

    fn extensions(&self) -> &[&str] {
        &["show.toml"]
    }
}

/// Reads a file that a show names, in such a way that a change of the file reloads the show.
async fn read_named_file(context: &mut LoadContext<'_>, name: &str) -> Result<Source, Error> {
    let missing = |cause: String| {
        Error::input(cause, "Check the path, which starts in the show's folder.").in_file(name)
    };
    let path =
        context.path().resolve_embed_str(name).map_err(|cause| missing(cause.to_string()))?;
    let bytes =
        context.read_asset_bytes(&path).await.map_err(|cause| missing(cause.to_string()))?;
    Ok(with_companions(context, &path, bytes).await)
}

/// A file, and for a shapefile also those of its companions that are there.
async fn with_companions(
    context: &mut LoadContext<'_>,
    path: &AssetPath<'static>,
    bytes: Vec<u8>,
) -> Source {
    let mut source = Source::from_bytes(path.path(), bytes);
    for companion in companion_paths(path.path()) {
        let beside = AssetPath::from(companion.clone()).with_source(path.source().clone_owned());
        if let Ok(bytes) = context.read_asset_bytes(beside).await {
            source.add_companion(&companion, bytes);
        }
    }
    source
}

/// Why an asset could not be loaded, if it could not.
pub(crate) fn failure(server: &AssetServer, id: UntypedAssetId) -> Option<Error> {
    let LoadState::Failed(cause) = server.load_state(id) else { return None };
    let own = match &*cause {
        AssetLoadError::AssetLoaderError(error) => error.error().downcast_ref::<Error>().cloned(),
        _ => None,
    };
    Some(own.unwrap_or_else(|| {
        Error::input(cause.to_string(), "Check the path, which starts in the assets folder.")
    }))
}

async fn read(reader: &mut dyn Reader, context: &mut LoadContext<'_>) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    reader.read_to_end(&mut bytes).await.map_err(|cause| {
        Error::input(format!("cannot read it: {cause}"), "Check the file.")
            .in_file(context.path().to_string())
    })?;
    Ok(bytes)
}
