//! The `robust-pack` command.

mod capacity;
mod check;
mod commands;
mod draft;
mod draw;
mod fleet;
mod input;
mod model;
mod names;
mod opening;
mod options;
mod output;
mod policy;
mod refusal;
mod saved;
mod session;
mod space;
mod terminal;
mod text;
mod units;

use clap::{CommandFactory, Parser, Subcommand};
use commands::check::Fault;
use std::io;
use std::process::ExitCode;

const EXIT_FAULT: u8 = 1;
const EXIT_BAD_INPUT: u8 = 2;

/// Keep items packed while they come and go, and move only as much as you can afford
#[derive(Parser)]
#[command(name = "robust-pack", bin_name = "robust-pack", version, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

const EXAMPLES: &str = "\
Examples:
  robust-pack replay sprites.csv --problem bin --capacity 256x256 --report run.html
  robust-pack compare cluster.csv --problem vector --capacity 32x128
  robust-pack compact hosts.csv --problem vector --capacity 32x128 --max-moves 10
  robust-pack compact pods.csv --bins nodes.csv
  
  robust-pack pack cartons.csv --problem bin --capacity 120x80x150 --upright --svg pallets.svg

Exit status: 0 on success, 1 when check finds a fault, 2 for bad input or usage.";

#[derive(Subcommand)]
enum Command {
    Replay(commands::replay::Replay),
    Pack(commands::pack::Pack),
    Compact(commands::compact::Compact),
    Compare(commands::compare::Compare),
    Check(commands::check::Check),
    /// Print a script that completes commands and options in a shell
    #[command(
        after_help = "Examples:\n  source <(robust-pack completions bash)\n  robust-pack completions fish > ~/.config/fish/completions/robust-pack.fish"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

fn main() -> ExitCode {
    let outcome = match Arguments::parse().command {
        Command::Replay(command) => command.run(),
        Command::Pack(command) => command.run(),
        Command::Compact(command) => command.run(),
        Command::Compare(command) => command.run(),
        Command::Check(command) => command.run(),
        Command::Completions { shell } => print_completions(shell),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) if is_closed_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            let (word, status) = if error.is::<Fault>() {
                ("fault", EXIT_FAULT)
            } else {
                ("error", EXIT_BAD_INPUT)
            };
            terminal::say(format_args!(
                "{word}: {}",
                text::printable(&format!("{error:#}"))
            ));
            ExitCode::from(status)
        }
    }
}

fn print_completions(shell: clap_complete::Shell) -> anyhow::Result<()> {
    // The generator panics if its writer fails, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "robust-pack", &mut script);
    output::print(|out| out.write_all(&script))
}

fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let mut causes = error
        .chain()
        .filter_map(|cause| cause.downcast_ref::<io::Error>());
    causes.any(|cause| cause.kind() == io::ErrorKind::BrokenPipe)
}

#[test]
fn the_options_are_consistent() {
    Arguments::command().debug_assert();
}
