//! What a format cannot do of all that a show asks for.

use cartogram_core::{Backend, Diagnostic, DiagnosticKind, Message, Setting, Show};

use super::format::{FileKind, FilmFormat};

pub(super) fn without_effect(show: &Show, format: FilmFormat) -> Vec<Diagnostic> {
    let note = |cause: &str, setting: Setting, remedy: &str| {
        let message =
            Message::from(cause).and(", so ").and(setting).and(" has no effect").and(remedy);
        Diagnostic::new(DiagnosticKind::NoEffect, message)
    };
    let mut notes = Vec::new();
    let is_a_page = format.kind == FileKind::Html;
    if show.film.transparent && !format.is_transparent {
        let cause =
            if is_a_page { "a page cannot be transparent" } else { "an MP4 cannot be transparent" };
        notes.push(note(cause, Setting::Transparent, ". A .webm or a .mov can be"));
    }
    if show.film.audio.is_some() && !format.kind.is_a_video() && format.kind != FileKind::Still {
        notes.push(note("only an MP4, a WebM or a .mov has sound", Setting::Audio, ""));
    }
    if is_a_page && show.style.texture.is_some() {
        notes.push(note("a page shows the regions' fills", Setting::Texture, ""));
    }
    if is_a_page && show.solver.backend == Backend::Gpu {
        notes.push(note("a page is solved on the CPU", Setting::Backend, ""));
    }
    notes
}
