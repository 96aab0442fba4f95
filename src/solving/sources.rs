//! Turns whatever a cartogram was made from into its dataset.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use cartogram_core::{Dataset, Reading, Result};

use crate::assets::{self, MapAsset, TableAsset};
use crate::components::{Cartogram, CartogramData};

/// Reading and joining take too long for the main thread, so the solver's thread calls this.
pub(super) type MakeDataset = Box<dyn FnOnce() -> Result<Dataset> + Send>;

#[derive(SystemParam)]
pub(super) struct LoadedFiles<'w> {
    server: Res<'w, AssetServer>,
    maps: Res<'w, Assets<MapAsset>>,
    tables: Res<'w, Assets<TableAsset>>,
}

impl LoadedFiles<'_> {
    /// `None` while the cartogram's assets load.
    pub fn dataset_of(&self, cartogram: &Cartogram) -> Option<MakeDataset> {
        let reading = cartogram.reading.clone();
        Some(match cartogram.data.clone() {
            CartogramData::Awaited => return None,
            CartogramData::Assets(map, table) => self.dataset_of_assets(&map, &table, reading)?,
            CartogramData::InMemory(data) => Box::new(move || {
                let (map, table) = &*data;
                Dataset::new(map.clone(), Some(table), &reading)
            }),
            CartogramData::Joined(dataset) => Box::new(|| Ok(dataset)),
            CartogramData::Files { map, table } => {
                Box::new(move || Dataset::from_sources(map.as_ref(), table.as_ref(), &reading))
            }
        })
    }

    fn dataset_of_assets(
        &self,
        map: &Handle<MapAsset>,
        table: &Handle<TableAsset>,
        reading: Reading,
    ) -> Option<MakeDataset> {
        if let (Some(map), Some(table)) = (self.maps.get(map), self.tables.get(table)) {
            let map = (**map).clone();
            let table = (**table).clone();
            return Some(Box::new(move || Dataset::new(map, Some(&table), &reading)));
        }
        let ids = [map.id().untyped(), table.id().untyped()];
        let error = ids.into_iter().find_map(|id| assets::failure(&self.server, id))?;
        Some(Box::new(|| Err(error)))
    }
}
