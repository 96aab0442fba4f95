//! The `cartogram` command. Each of its commands has a file of its own.

mod accuracy;
mod args;
mod benchmark;
mod check;
mod kiosk;
mod maps;
mod progress;
mod project;
mod record;
mod signals;
mod solve;
mod studio;
mod time_left;
mod window;

use std::process::ExitCode;

use cartogram_core::{ErrorKind, Result};
use clap::Parser;

use args::{Arguments, Command, PlayArguments};

/// A small solve lasts tens of milliseconds, of which the system's allocator would spend a third on page faults.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The exit status for bad input or usage, which is clap's too.
const BAD_INPUT: u8 = 2;

fn main() -> ExitCode {
    // Without this, Mesa prints "error: ..." at every start on a machine with no desktop session.
    #[cfg(target_os = "linux")]
    #[expect(unsafe_code, reason = "there is no safe way to set a variable")]
    if std::env::var_os("XDG_RUNTIME_DIR").is_none() {
        // SAFETY: no other thread has been started.
        unsafe { std::env::set_var("XDG_RUNTIME_DIR", std::env::temp_dir()) };
    }
    signals::handle();
    run(Arguments::parse()).unwrap_or_else(|error| {
        signals::unless_interrupted();
        progress::say(format_args!("error: {}", progress::with_flags(error.diagnostic())));
        if error.kind() == ErrorKind::Input { ExitCode::from(BAD_INPUT) } else { ExitCode::FAILURE }
    })
}

fn run(arguments: Arguments) -> Result<ExitCode> {
    match arguments.command.unwrap_or_else(|| Command::Play(PlayArguments::parse_from(["play"]))) {
        Command::Play(arguments) => studio::run(&arguments),
        Command::Kiosk(arguments) => kiosk::run(&arguments),
        Command::Exhibit(arguments) => kiosk::exhibit(&arguments),
        Command::Bake(arguments) => kiosk::bake(&arguments),
        Command::Save(arguments) => check::save(&arguments),
        Command::Record(arguments) => record::run(&arguments),
        Command::Solve(arguments) => solve::run(&arguments),
        Command::Project(arguments) => project::run(&arguments),
        Command::Check(arguments) => check::run(&arguments),
        Command::Maps(arguments) => maps::run(&arguments),
        Command::Benchmark(arguments) => benchmark::run(&arguments),
    }
}
