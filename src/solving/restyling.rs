//! Resolves a changed style, or a story that needs no other frames, on another thread and without solving again.

use std::sync::Arc;

use bevy::ecs::query::QueryData;
use bevy::prelude::*;
use bevy::tasks::{AsyncComputeTaskPool, Task, futures::check_ready};
use cartogram_core::internal::picture::ResolvedStyle;
use cartogram_core::{Result, Style, Timing};

use super::starting::{Stale, Starting};
use super::{PreparedShow, Solving};
use crate::components::{
    CartogramStatus, CartogramStory, CartogramStyle, Failures, Playback, ShownFrame,
};

/// The last style and story that were sent to be resolved, whether or not that has worked.
#[derive(Component, Clone)]
pub(super) struct RequestedLook {
    pub style: Style,
    pub story: CartogramStory,
}

pub(super) struct NewLook {
    prepared: Arc<PreparedShow>,
    resolved: ResolvedStyle,
}

/// It gives `None` if the story needs other frames.
#[derive(Component)]
pub(super) struct Restyling(Task<Result<Option<NewLook>>>);

/// A solver that is starting resolves both itself.
type Idle = (Without<Stale>, Without<Starting>, Without<Restyling>);

#[derive(QueryData)]
#[query_data(mutable)]
pub(super) struct Restyled {
    entity: Entity,
    style: &'static CartogramStyle,
    story: &'static CartogramStory,
    requested: &'static mut RequestedLook,
    playback: &'static Playback,
    solving: &'static Solving,
    shown: &'static ShownFrame,
}

pub(super) fn start(mut commands: Commands, mut cartograms: Query<Restyled, Idle>) {
    for mut cartogram in &mut cartograms {
        let RestyledItem { style, story, requested, .. } = &mut cartogram;
        let has_changed = requested.style != ***style || requested.story != **story;
        let Some(earlier) = cartogram.shown.resolved.clone().filter(|_| has_changed) else {
            continue;
        };
        let look =
            RequestedLook { style: (**cartogram.style).clone(), story: cartogram.story.clone() };
        *cartogram.requested = look.clone();
        let work =
            resolve(look, cartogram.playback.timing, cartogram.solving.prepared.clone(), earlier);
        commands
            .entity(cartogram.entity)
            .insert(Restyling(AsyncComputeTaskPool::get().spawn(work)));
    }
}

async fn resolve(
    RequestedLook { style, story }: RequestedLook,
    timing: Timing,
    mut prepared: Arc<PreparedShow>,
    earlier: Arc<ResolvedStyle>,
) -> Result<Option<NewLook>> {
    if story != prepared.story {
        let Some(storyboard) = prepared.storyboard.retold(story.outline(&timing))? else {
            return Ok(None);
        };
        prepared = Arc::new(PreparedShow { story, storyboard, ..PreparedShow::clone(&prepared) });
    }
    let geometry = earlier.geometry.clone();
    let resolved =
        ResolvedStyle::new(&style, &prepared.storyboard, &prepared.plain, geometry, Some(&earlier))
            .await?;
    resolved.draw_glyphs().await;
    Ok(Some(NewLook { prepared, resolved }))
}

pub(super) fn finish(
    mut commands: Commands,
    mut cartograms: Query<(
        Entity,
        &mut Restyling,
        &mut Solving,
        &mut ShownFrame,
        &mut CartogramStatus,
    )>,
    mut failures: Failures,
) {
    for (entity, mut restyling, mut solving, mut shown, mut status) in &mut cartograms {
        match check_ready(&mut restyling.0) {
            Some(Ok(Some(NewLook { prepared, resolved }))) => {
                solving.prepared = prepared;
                shown.resolved = Some(resolved.into());
                status.error = None;
            }
            Some(Ok(None)) => _ = commands.entity(entity).insert(Stale),
            Some(Err(error)) => failures.report(entity, error, &mut status),
            None => continue,
        }
        commands.entity(entity).remove::<Restyling>();
    }
}
