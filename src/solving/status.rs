//! Keeps each cartogram's status up to date.

use bevy::prelude::*;
use cartogram_core::{Backend, Diagnostic};

use super::Solving;
use super::restyling::Restyling;
use super::starting::{Stale, Starting};
use crate::components::{CartogramStatus, LogSpelling, ShownFrame};

type Preparing = Or<(With<Stale>, With<Starting>, With<Restyling>)>;

pub(super) fn update(
    mut cartograms: Query<(Entity, Option<&Solving>, &ShownFrame, &mut CartogramStatus)>,
    preparing: Query<(), Preparing>,
    spelling: Res<LogSpelling>,
) {
    for (entity, solving, shown, mut status) in &mut cartograms {
        let mut now = solving.map_or_else(default, |solving| status_of(solving, shown));
        now.error = status.error.clone();
        now.is_preparing = preparing.contains(entity);
        for new in now.diagnostics.iter().filter(|note| !status.diagnostics.contains(note)) {
            warn!("{}", new.render(spelling.0));
        }
        status.set_if_neq(now);
    }
}

fn status_of(Solving { worker, prepared, .. }: &Solving, shown: &ShownFrame) -> CartogramStatus {
    let mut diagnostics = Vec::new();
    if let Some(resolved) = &shown.resolved {
        diagnostics.clone_from(&resolved.diagnostics);
        diagnostics.extend(resolved.fonts.atlas().overflow());
    }
    diagnostics.extend(worker.not_baked.clone());
    CartogramStatus {
        progress: prepared.progress(),
        backend: Some(if worker.adapter.is_some() { Backend::Gpu } else { Backend::Cpu }),
        adapter: worker.adapter.clone(),
        warnings: diagnostics.iter().map(Diagnostic::to_string).collect(),
        diagnostics,
        was_baked: prepared.was_baked,
        ..default()
    }
}
