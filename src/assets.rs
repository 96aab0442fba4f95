//! Maps and tables as assets.

use bevy::asset::io::Reader;
use bevy::asset::{AssetLoader, LoadContext};
use bevy::prelude::*;
use cartogram_core::{Error, Map, Table};

/// A GeoJSON or TopoJSON file, loaded through the [`AssetServer`].
#[derive(Asset, TypePath, Clone, Debug, Deref)]
pub struct MapAsset(Map);

/// A CSV or TSV file, loaded through the [`AssetServer`].
#[derive(Asset, TypePath, Clone, Debug, Deref)]
pub struct TableAsset(Table);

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
        parse(reader, context, Map::from_bytes).await.map(MapAsset)
    }

    fn extensions(&self) -> &[&str] {
        &["geojson", "topojson"]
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
        parse(reader, context, Table::from_bytes).await.map(TableAsset)
    }

    fn extensions(&self) -> &[&str] {
        &["csv", "tsv"]
    }
}

async fn parse<T>(
    reader: &mut dyn Reader,
    context: &mut LoadContext<'_>,
    from_bytes: fn(&str, &[u8]) -> Result<T, Error>,
) -> Result<T, Error> {
    let (name, mut bytes) = (context.path().to_string(), Vec::new());
    match reader.read_to_end(&mut bytes).await {
        Ok(_) => from_bytes(&name, &bytes),
        Err(cause) => {
            Err(Error::input(format!("cannot read it: {cause}"), "Check the file.").in_file(name))
        }
    }
}
