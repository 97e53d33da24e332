//! The `tollflow` command.

fn main() -> std::process::ExitCode {
    tollflow_cli::main(std::env::args_os()).into()
}
