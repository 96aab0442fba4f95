//! Resolves a changed style on another thread, without solving again.

use std::sync::Arc;

use bevy::prelude::*;
use bevy::tasks::{AsyncComputeTaskPool, Task, futures::check_ready};
use cartogram_core::internal::picture::ResolvedStyle;
use cartogram_core::{Result, Style};

use super::starting::Starting;
use super::{PreparedShow, Solving};
use crate::components::{CartogramStatus, CartogramStyle, Failures, ShownFrame};

/// The last style that was sent to be resolved, whether or not that has worked.
#[derive(Component)]
pub(super) struct RequestedStyle(pub Style);

#[derive(Component)]
pub(super) struct Restyling(Task<Result<ResolvedStyle>>);

/// A solver that is starting resolves the style itself.
type Idle = (Without<Starting>, Without<Restyling>);

pub(super) fn start(
    mut commands: Commands,
    mut cartograms: Query<
        (Entity, &CartogramStyle, &mut RequestedStyle, &Solving, &ShownFrame),
        Idle,
    >,
) {
    for (entity, style, mut requested, solving, shown) in &mut cartograms {
        let Some(earlier) = shown.resolved.as_ref().filter(|_| requested.0 != **style) else {
            continue;
        };
        requested.0 = (**style).clone();
        let work = resolve(requested.0.clone(), solving.prepared.clone(), earlier.clone());
        commands.entity(entity).insert(Restyling(AsyncComputeTaskPool::get().spawn(work)));
    }
}

async fn resolve(
    style: Style,
    prepared: Arc<PreparedShow>,
    earlier: Arc<ResolvedStyle>,
) -> Result<ResolvedStyle> {
    let geometry = earlier.geometry.clone();
    let resolved =
        ResolvedStyle::new(&style, &prepared.storyboard, &prepared.plain, geometry, Some(&earlier))
            .await?;
    resolved.draw_glyphs().await;
    Ok(resolved)
}

pub(super) fn finish(
    mut commands: Commands,
    mut cartograms: Query<(Entity, &mut Restyling, &mut ShownFrame, &mut CartogramStatus)>,
    mut failures: Failures,
) {
    for (entity, mut restyling, mut shown, mut status) in &mut cartograms {
        match check_ready(&mut restyling.0) {
            Some(Ok(resolved)) => {
                shown.resolved = Some(resolved.into());
                status.error = None;
            }
            Some(Err(error)) => failures.report(entity, error, &mut status),
            None => continue,
        }
        commands.entity(entity).remove::<Restyling>();
    }
}
