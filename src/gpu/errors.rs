//! Catches the errors of our own GPU work. Any that reached Bevy would end the app.

use bevy::tasks::block_on;
use wgpu::{Device, ErrorFilter};

/// Runs `work`, and fails with the first error that the device has about it.
pub(super) fn caught<T>(device: &Device, work: impl FnOnce() -> T) -> Result<T, String> {
    let scopes = [ErrorFilter::Validation, ErrorFilter::Internal, ErrorFilter::OutOfMemory]
        .map(|filter| device.push_error_scope(filter));
    let made = work();
    // A native device has its answers at once. The innermost comes first, since whatever was made
    // from a buffer that found no memory is invalid too.
    let errors: Vec<_> =
        scopes.into_iter().rev().filter_map(|scope| block_on(scope.pop())).collect();
    match errors.first() {
        Some(error) => Err(error.to_string().split_whitespace().collect::<Vec<_>>().join(" ")),
        None => Ok(made),
    }
}
