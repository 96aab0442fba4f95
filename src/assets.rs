//! Maps, tables and shows as assets.

use bevy::asset::io::Reader;
use bevy::asset::{AssetLoadError, AssetLoader, AssetPath, LoadContext, LoadState, UntypedAssetId};
use bevy::prelude::*;
use cartogram_core::internal::{companions, pack};
use cartogram_core::{Error, Map, Show, Source, Table};

/// A GeoJSON or TopoJSON file or a shapefile, loaded through the [`AssetServer`].
#[derive(Asset, TypePath, Clone, Debug, Deref)]
pub struct MapAsset(Map);

/// A CSV or TSV file or a spreadsheet, loaded through the [`AssetServer`].
#[derive(Asset, TypePath, Clone, Debug, Deref)]
pub struct TableAsset(Table);

/// A show file with all the files that it names, loaded through the [`AssetServer`].
#[derive(Asset, TypePath, Clone, Debug, Deref)]
pub struct ShowAsset(Show);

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

#[derive(Default, TypePath)]
pub(crate) struct MapLoader;

#[derive(Default, TypePath)]
pub(crate) struct TableLoader;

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
        let (bytes, path) = (read(reader, context).await?, context.path().clone());
        Map::from_bytes(&path.to_string(), &with_companions(context, &path, bytes).await)
            .map(MapAsset)
    }

    fn extensions(&self) -> &[&str] {
        &["geojson", "topojson", "shp"]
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
        &["csv", "tsv", "xlsx", "ods"]
    }
}

#[derive(Default, TypePath)]
pub(crate) struct ShowLoader;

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
        let mut show =
            Show::from_toml(&context.path().to_string(), &String::from_utf8_lossy(&bytes))?;
        for file in show.files_mut() {
            let written = file.path().to_string_lossy().into_owned();
            let missing = |cause: String| {
                Error::input(cause, "Check the path, which starts in the show's folder.")
                    .in_file(&written)
            };
            let path = context
                .path()
                .resolve_embed_str(&written)
                .map_err(|cause| missing(cause.to_string()))?;
            // Reading it this way makes a change of the file reload the show.
            let bytes = context
                .read_asset_bytes(&path)
                .await
                .map_err(|cause| missing(cause.to_string()))?;
            *file = Source::from_bytes(path.path(), with_companions(context, &path, bytes).await);
        }
        Ok(ShowAsset(show))
    }

    fn extensions(&self) -> &[&str] {
        &["show.toml"]
    }
}

/// A shapefile as one archive with those of its companions that are there. Any other file stays as it is.
async fn with_companions(
    context: &mut LoadContext<'_>,
    path: &AssetPath<'static>,
    bytes: Vec<u8>,
) -> Vec<u8> {
    let mut files = vec![(path.path().to_owned(), bytes)];
    for file in companions(path.path()) {
        let beside = AssetPath::from(file.clone()).with_source(path.source().clone_owned());
        files.extend(context.read_asset_bytes(beside).await.map(|bytes| (file, bytes)));
    }
    if files.len() > 1 { pack(files) } else { files.remove(0).1 }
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
