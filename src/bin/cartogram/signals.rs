//! Ends the command cleanly when it is interrupted.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use cartogram_core::internal::files::Output;

use crate::progress;

/// Whoever holds this says the command's last words, and ends it.
static LAST_WORDS: Mutex<()> = Mutex::new(());

/// Whether the command runs until it is stopped, so that being stopped is no failure.
static IS_ENDLESS: AtomicBool = AtomicBool::new(false);

pub fn expect_to_be_stopped() {
    IS_ENDLESS.store(true, Ordering::Relaxed);
}

/// It must be called before any other thread is started.
pub fn handle() {
    let outlives_its_terminal = ignore_hangups();
    // If no handler can be set, an interruption leaves a hidden folder, which the next run removes.
    _ = ctrlc::set_handler(interrupted);
    if outlives_its_terminal {
        ignore_hangups();
    }
}

/// An interruption removes the output under the writer's hands. The writer's failure is then no
/// news, so this never returns once an interruption is being handled.
pub fn unless_interrupted() {
    drop(LAST_WORDS.lock());
}

fn interrupted() {
    let _speaking = LAST_WORDS.lock();
    Output::abandon_all();
    if IS_ENDLESS.load(Ordering::Relaxed) {
        exit_at_once(0);
    }
    progress::say("error: interrupted. Nothing was written.");
    exit_at_once(1);
}

/// The usual exit runs the graphics driver's destructors, and a thread that still uses it then crashes.
#[cfg(unix)]
#[expect(unsafe_code, reason = "there is no safe way to exit without running destructors")]
fn exit_at_once(status: i32) -> ! {
    // SAFETY: it takes no pointer, and no code of this process runs after it.
    unsafe { libc::_exit(status) }
}

#[cfg(not(unix))]
fn exit_at_once(status: i32) -> ! {
    std::process::exit(status)
}

/// Returns whether they were ignored before, as `nohup` arranges. ctrlc would undo that.
#[cfg(unix)]
#[expect(unsafe_code, reason = "there is no safe way to ask how a signal is handled")]
fn ignore_hangups() -> bool {
    // SAFETY: ignoring a signal installs no code.
    unsafe { libc::signal(libc::SIGHUP, libc::SIG_IGN) == libc::SIG_IGN }
}

#[cfg(not(unix))]
fn ignore_hangups() -> bool {
    false
}
