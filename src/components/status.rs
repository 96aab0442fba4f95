//! How solving is going, and how a failure is told.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use cartogram_core::{Backend, Diagnostic, Error, Spelling};

/// How solving a [`Cartogram`](crate::Cartogram) is going.
#[derive(Component, Clone, Debug, Default, PartialEq)]
pub struct CartogramStatus {
    pub(crate) progress: f64,
    pub(crate) backend: Option<Backend>,
    pub(crate) adapter: Option<String>,
    pub(crate) error: Option<Error>,
    pub(crate) diagnostics: Vec<Diagnostic>,
    /// The diagnostics as text.
    pub(crate) warnings: Vec<String>,
    pub(crate) is_preparing: bool,
    pub(crate) was_baked: bool,
    pub(crate) has_caught_up: bool,
}

impl CartogramStatus {
    /// The share of the series that is solved and stored, from 0 to 1.
    pub fn progress(&self) -> f64 {
        self.progress
    }

    /// Whether the latest data, settings or style are still on their way to the screen.
    pub fn is_preparing(&self) -> bool {
        self.is_preparing
    }

    /// Whether the screen shows all that was asked: the latest data and style, and either the
    /// [`Playback`](crate::Playback)'s instant or the latest [`LiveValues`](crate::LiveValues), at rest.
    /// It is set in [`CartogramSystems::Solve`](crate::CartogramSystems::Solve). Refused values are never caught up with.
    pub fn has_caught_up(&self) -> bool {
        self.has_caught_up
    }

    /// Whether the frames came from the [`CartogramCache`](crate::CartogramCache) or from [`CartogramBaked`](crate::CartogramBaked).
    pub fn was_baked(&self) -> bool {
        self.was_baked
    }

    /// Which back end did the work, once any has: [`Backend::Cpu`] or [`Backend::Gpu`].
    pub fn backend(&self) -> Option<Backend> {
        self.backend
    }

    /// The name of the GPU adapter that did the work, if one did.
    pub fn adapter(&self) -> Option<&str> {
        self.adapter.as_deref()
    }

    /// Why the latest data, settings or style could not be used.
    pub fn error(&self) -> Option<&Error> {
        self.error.as_ref()
    }

    /// What could not be drawn or stored as asked. [The dataset](cartogram_core::Dataset::diagnostics) has its own.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// The [diagnostics](Self::diagnostics) as text, a line each.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

/// Says that a [`Cartogram`](crate::Cartogram) could not be loaded, solved or styled. It goes on
/// showing what it showed before.
#[derive(Message, Clone, Debug)]
#[non_exhaustive]
pub struct CartogramFailed {
    /// The cartogram.
    pub entity: Entity,
    /// The cause and the remedy.
    pub error: Error,
}

/// How settings are spelled in the log. The command sets it to flags.
#[derive(Resource, Clone, Copy)]
pub struct LogSpelling(pub Spelling);

impl Default for LogSpelling {
    fn default() -> Self {
        Self(Spelling::Fields)
    }
}

#[derive(SystemParam)]
pub(crate) struct Failures<'w> {
    messages: MessageWriter<'w, CartogramFailed>,
    spelling: Res<'w, LogSpelling>,
}

impl Failures<'_> {
    /// Tells of a failure in the log, in the status and as a message.
    pub fn report(&mut self, entity: Entity, error: Error, status: &mut CartogramStatus) {
        error!("{}", error.diagnostic().render(self.spelling.0));
        status.error = Some(error.clone());
        self.messages.write(CartogramFailed { entity, error });
    }
}
