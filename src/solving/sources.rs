//! Turns whatever a cartogram was made from into its dataset.

use std::sync::Arc;

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use cartogram_core::internal::slicing::BoxedWork;
use cartogram_core::internal::solving::BakedFrames;
use cartogram_core::{Dataset, Reading, Result};

use crate::assets::{self, BakedAsset, MapAsset, TableAsset};
use crate::components::{Cartogram, CartogramBaked, CartogramData};

/// Reading and joining take too long for one frame, so they are left to the solver's worker.
pub(super) type MakeDataset = BoxedWork<'static, Result<Dataset>>;

#[derive(SystemParam)]
pub(super) struct LoadedFiles<'w> {
    server: Res<'w, AssetServer>,
    maps: Res<'w, Assets<MapAsset>>,
    tables: Res<'w, Assets<TableAsset>>,
    baked: Res<'w, Assets<BakedAsset>>,
}

impl LoadedFiles<'_> {
    /// `None` while the cartogram's assets load.
    pub fn dataset_of(&self, cartogram: &Cartogram) -> Option<MakeDataset> {
        let reading = cartogram.reading.clone();
        Some(match cartogram.data.clone() {
            CartogramData::Awaited => return None,
            CartogramData::Assets(map, table) => self.dataset_of_assets(&map, &table, reading)?,
            CartogramData::InMemory(data) => Box::pin(async move {
                let (map, table) = &*data;
                Dataset::joining(map.clone(), Some(table), &reading).await
            }),
            CartogramData::Joined(dataset) => Box::pin(async { Ok(dataset) }),
            CartogramData::Files { map, table } => Box::pin(async move {
                Dataset::from_sources(map.as_ref(), table.as_ref(), &reading).await
            }),
        })
    }

    /// `None` while they load.
    pub fn frames_of(&self, baked: &CartogramBaked) -> Option<Result<Arc<BakedFrames>>> {
        match self.baked.get(&**baked) {
            Some(BakedAsset(frames)) => Some(Ok(frames.clone())),
            None => assets::failure(&self.server, baked.id().untyped()).map(Err),
        }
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
            return Some(Box::pin(
                async move { Dataset::joining(map, Some(&table), &reading).await },
            ));
        }
        let ids = [map.id().untyped(), table.id().untyped()];
        let error = ids.into_iter().find_map(|id| assets::failure(&self.server, id))?;
        Some(Box::pin(async { Err(error) }))
    }
}
