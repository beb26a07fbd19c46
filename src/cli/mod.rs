//! The command line: a thin user of the library.

mod arguments;
mod bench;
mod closing;
mod import;
mod look;
mod progress;

mod run;
mod show;
mod signals;
mod sweep;
mod validate;

use std::io::Write;
use std::process::ExitCode;

use clap::Parser;
use throng::{Error, ErrorKind, Result, Scenario};

use arguments::{Arguments, Command};

const FAILURE: u8 = 1;
const BAD_INPUT: u8 = 2;
const INTERRUPTED: u8 = 130;

pub fn main() -> ExitCode {
    let outcome = std::panic::catch_unwind(|| perform(Arguments::parse().command));
    outcome.unwrap_or_else(|panic| Err(Error::from_panic(&*panic))).unwrap_or_else(|error| {
        say(&format!("error: {error}"));
        ExitCode::from(if error.kind() == ErrorKind::Input { BAD_INPUT } else { FAILURE })
    })
}

fn perform(command: Command) -> Result<ExitCode> {
    match command {
        Command::Run(arguments) => run::run(&arguments),
        Command::Resume(arguments) => run::resume(&arguments),
        Command::Sweep(arguments) => sweep::sweep(&arguments),
        Command::Report { folder } => {
            throng::report(folder).map(|file| print(&format!("{}\n", file.display())))
        }
        Command::Example { name } => example(name.as_deref()),
        Command::Check(arguments) => arguments.read().and_then(|scenario| check(&scenario)),
        Command::Import(arguments) => import::import(arguments),
        Command::View(arguments) => show::view(&arguments),
        Command::Render(arguments) => show::render(&arguments),
        Command::Validate(arguments) => validate::validate(&arguments),
        Command::Bench(arguments) => bench::bench(&arguments),
        Command::Devices => Ok(print(&throng::describe_devices())),
        Command::Schema => Ok(print(&Scenario::schema())),
    }
}

fn check(scenario: &Scenario) -> Result<ExitCode> {
    let overview = scenario.check()?;
    warn(overview.warnings());
    Ok(print(&overview.to_string()))
}

fn example(name: Option<&str>) -> Result<ExitCode> {
    let list =
        || throng::examples().iter().map(|(name, shows)| format!("{name:<10}{shows}\n")).collect();
    name.map_or_else(|| Ok(list()), throng::example).map(|text| print(&text.replace('\r', "")))
}

/// Text from a scenario must not drive the terminal.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', "\u{fffd}")
}

/// Writes a command's result to standard output.
fn print(text: &str) -> ExitCode {
    match std::io::stdout().write_all(printable(text).as_bytes()) {
        // A reader such as `head` may well have seen enough.
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            say(&format!("error: cannot write to standard output: {error}"));
            ExitCode::from(FAILURE)
        }
        _ => ExitCode::SUCCESS,
    }
}

/// Writes a line to standard error, if anyone is listening.
fn say(message: &str) {
    _ = writeln!(std::io::stderr(), "{}", printable(message));
}

fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| say(&format!("warning: {warning}")));
}
