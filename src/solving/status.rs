//! Keeps each cartogram's status up to date.

use bevy::prelude::*;
use cartogram_core::{Backend, Diagnostic};

use super::restyling::Restyling;
use super::starting::{Stale, Starting};
use super::{PlayMode, Solving};
use crate::components::{CartogramStatus, LogSpelling, Playback, ShownFrame};

type Preparing = Or<(With<Stale>, With<Starting>, With<Restyling>)>;

pub(super) fn update(
    mut cartograms: Query<(Entity, Option<&Solving>, &ShownFrame, &Playback, &mut CartogramStatus)>,
    preparing: Query<(), Preparing>,
    spelling: Res<LogSpelling>,
) {
    for (entity, solving, shown, playback, mut status) in &mut cartograms {
        let mut now = solving.map_or_else(default, |solving| status_of(solving, shown));
        now.error = status.error.clone();
        now.is_preparing = preparing.contains(entity);
        now.has_caught_up =
            !now.is_preparing && solving.is_some_and(|solving| has_caught_up(solving, playback));
        for new in now.diagnostics.iter().filter(|note| !status.diagnostics.contains(note)) {
            warn!("{}", new.render(spelling.0));
        }
        status.set_if_neq(now);
    }
}

fn has_caught_up(Solving { mode, prepared, .. }: &Solving, playback: &Playback) -> bool {
    match mode {
        PlayMode::Live(live) => live.has_caught_up(),
        mode => mode.is_showing(&playback.moment(&prepared.storyboard)),
    }
}

fn status_of(Solving { worker, prepared, .. }: &Solving, shown: &ShownFrame) -> CartogramStatus {
    let mut diagnostics = Vec::new();
    if let Some(resolved) = &shown.resolved {
        diagnostics.clone_from(&resolved.diagnostics);
        diagnostics.extend(resolved.fonts.atlas().overflow());
    }
    diagnostics.extend(worker.not_baked.clone());
    diagnostics.extend(prepared.unused_frames.clone());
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
