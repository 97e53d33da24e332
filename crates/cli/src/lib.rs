//! The command line: it parses flags, calls one function of `tollflow::commands`, and prints the
//! answer.
//!
//! It depends on no other crate of ours but the workbench's server, so all that it can do, a
//! program can.

mod arguments;
mod progress;
mod signals;
mod terminal;

use std::ffi::OsString;

use clap::{CommandFactory, Parser, Subcommand};
use clap_complete::Shell;
use tollflow::Progress;

use arguments::{
    allocate, calibrate, check, compare, estimate, export, fit, import, layers, new, regulate,
    report, run, serve, sweep, tune,
};
use progress::Console;

const DONE: u8 = 0;
const FAILED: u8 = 1;
const BAD_INPUT: u8 = 2;
const GRIDLOCK: u8 = 3;

/// Simulates a day of expressway traffic, with and without regulation.
#[derive(Parser)]
#[command(
    name = "tollflow",
    version,
    after_help = "Start with: tollflow compare jilin-holiday"
)]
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
    Tune(tune::Args),
    Serve(serve::Args),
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
    /// Print the script by which a shell completes commands and flags
    #[command(after_help = "Example: tollflow completions bash > \
        ~/.local/share/bash-completion/completions/tollflow")]
    Completions {
        /// The shell
        shell: Shell,
    },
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
    // The workbench ends in its own way.
    if !matches!(cli.command, Command::Serve(_)) {
        signals::on_interruption(|| {
            terminal::note("error: interrupted; earlier results are as they were");
            tollflow::commands::abandon_output(FAILED.into())
        });
    }

    let console = Console::default();
    let outcome = match cli.command {
        Command::Run(args) => args.perform(&console),
        Command::Compare(args) => args.perform(&console),
        Command::Sweep(args) => args.perform(&console),
        Command::Tune(args) => args.perform(&console),
        Command::Serve(args) => match args.perform(cli.json) {
            Ok(()) => return DONE,
            Err(error) => Err(error),
        },
        Command::Report(args) => args.perform(&console),
        Command::Check(args) => args.perform(&console),
        Command::New(args) => args.perform(&console),
        Command::Import(args) => args.perform(&console),
        Command::Export(args) => args.perform(&console),
        Command::Fit(args) => args.perform(&console),
        Command::Estimate(args) => args.perform(&console),
        Command::Calibrate(args) => args.perform(&console),
        Command::Layers(args) => args.perform(&console),
        Command::Allocate(args) => args.perform(&console),
        Command::Regulate(args) => args.perform(&console),
        Command::List => tollflow::commands::list(),
        Command::Completions { shell } => return print(&completions(shell, cli.json), DONE),
    };
    match outcome {
        Ok(answer) => {
            if let Some(caveat) = answer.caveat().filter(|_| cli.json) {
                console.warn(caveat);
            }
            let status = if answer.has_gridlock() {
                GRIDLOCK
            } else {
                DONE
            };
            print(
                if cli.json {
                    answer.json()
                } else {
                    answer.text()
                },
                status,
            )
        }
        Err(error) => {
            terminal::note(&format!("error: {error}"));
            if error.is_bad_input() {
                BAD_INPUT
            } else {
                FAILED
            }
        }
    }
}

/// Prints a result, and returns `status` if that worked.
fn print(text: &str, status: u8) -> u8 {
    let Err(error) = terminal::print(text) else {
        return status;
    };
    terminal::note(&format!(
        "error: standard output cannot be written: {error}"
    ));
    FAILED
}

fn completions(shell: Shell, is_json: bool) -> String {
    // The generator panics if it cannot write, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "tollflow", &mut script);
    let script = String::from_utf8_lossy(&script);
    if is_json {
        serde_json::json!({ "script": script }).to_string()
    } else {
        script.trim_end().to_owned()
    }
}
