//! The command line: a thin front over the library, with a file for each command.

mod allocate;
mod calibrate;
mod check;
mod compare;
mod completions;
mod estimate;
mod export;
mod fit;
mod import;
mod layers;
mod list;
mod new;
mod options;
mod progress;
mod regulate;
mod report;
mod run;
mod signals;
mod sweep;
mod terminal;

use std::ffi::OsString;

use clap::{Parser, Subcommand};

use crate::Error;
use terminal::Terminal;

const DONE: u8 = 0;
const FAILED: u8 = 1;
const BAD_INPUT: u8 = 2;
const GRIDLOCK: u8 = 3;

/// Simulates a day of expressway traffic, with and without regulation.
#[derive(Parser)]
#[command(name = "tollflow", version, after_help = "Start with: tollflow compare jilin")]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print one JSON document and nothing else on standard output
    #[arg(long, global = true)]
    json: bool,
}

#[derive(Subcommand)]
enum Command {
    Run(run::Args),
    Compare(compare::Args),
    Sweep(sweep::Args),
    Report(report::Args),
    Check(check::Args),
    New(new::Args),
    Import(Box<import::Args>),
    Export(export::Args),
    Fit(Box<fit::Args>),
    Estimate(estimate::Args),
    Calibrate(calibrate::Args),
    Layers(layers::Args),
    Allocate(allocate::Args),
    Regulate(regulate::Args),
    /// List the built-in scenarios, the regulators with their parameters, and the settings
    #[command(after_help = "Example: tollflow list --json")]
    List,
    Completions(completions::Args),
}

/// Runs a command line and returns its exit status.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let cli = match Cli::try_parse_from(arguments) {
        Ok(cli) => cli,
        Err(error) => {
            // A closed pipe is no reason to fail at printing help.
            let _ = error.print();
            return if error.use_stderr() { BAD_INPUT } else { DONE };
        }
    };
    signals::on_interruption(|| {
        terminal::note("error: interrupted; earlier results are as they were");
        tollflow_formats::abandon_output(FAILED.into())
    });
    let terminal = Terminal { is_json: cli.json };
    let outcome: Result<u8, Error> = match cli.command {
        Command::Run(args) => run::main(&args, terminal),
        Command::Compare(args) => compare::main(&args, terminal),
        Command::Sweep(args) => sweep::main(&args, terminal),
        Command::Report(args) => report::main(args, terminal),
        Command::Check(args) => check::main(&args, terminal),
        Command::New(args) => new::main(&args, terminal),
        Command::Import(args) => import::main(*args, terminal),
        Command::Export(args) => export::main(&args, terminal),
        Command::Fit(args) => fit::main(&args, terminal),
        Command::Estimate(args) => estimate::main(&args, terminal),
        Command::Calibrate(args) => calibrate::main(&args, terminal),
        Command::Layers(args) => layers::main(&args, terminal),
        Command::Allocate(args) => allocate::main(&args, terminal),
        Command::Regulate(args) => regulate::main(&args, terminal),
        Command::List => list::main(terminal),
        Command::Completions(args) => completions::main(&args, cli.json),
    };
    outcome.unwrap_or_else(|error| {
        terminal::note(&format!("error: {error}"));
        if error.is_bad_input() { BAD_INPUT } else { FAILED }
    })
}
