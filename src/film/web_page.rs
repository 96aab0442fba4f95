//! Records a show as one interactive page.

use std::io::Write;
use std::ops::ControlFlow;
use std::path::Path;

use cartogram_core::internal::files::Output;
use cartogram_core::internal::picture::{HtmlPage, PageWatcher};
use cartogram_core::{Backend, Diagnostic, Frame, Result};

use super::{Progress, stopped};
use crate::components::CartogramStatus;

struct PageProgress<Watch> {
    watch: Watch,
    drawn: usize,
    status: CartogramStatus,
}

impl<Watch: FnMut(Progress) -> ControlFlow<()>> PageProgress<Watch> {
    fn tell(&mut self, frame: Option<&Frame>) -> Result<()> {
        let answer = (self.watch)(Progress { drawn: self.drawn, frame, status: &self.status });
        if answer.is_break() { Err(stopped()) } else { Ok(()) }
    }
}

impl<Watch: FnMut(Progress) -> ControlFlow<()>> PageWatcher for PageProgress<Watch> {
    fn solving(&mut self) -> Result<()> {
        self.tell(None)
    }

    fn composed(&mut self, frame: &Frame) -> Result<()> {
        self.drawn += 1;
        self.tell(Some(frame))
    }
}

pub(super) fn write(
    page: &HtmlPage,
    path: &Path,
    watch: impl FnMut(Progress) -> ControlFlow<()>,
) -> Result<()> {
    let output = Output::file(path)?;
    let status = CartogramStatus { backend: Some(Backend::Cpu), ..Default::default() };
    let mut progress = PageProgress { watch, drawn: 0, status };
    let (html, diagnostics) = page.make(&mut progress)?;
    progress.status.warnings = diagnostics.iter().map(Diagnostic::to_string).collect();
    progress.status.diagnostics = diagnostics;
    progress.tell(None)?;
    output.write(&output.path(), |mut file| file.write_all(html.as_bytes()))?;
    output.finish()
}
