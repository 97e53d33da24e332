//! What the commands print: results on standard output, everything else on standard error.

use std::io::{self, Write};

/// Prints a result. A reader that has gone away, as `head` does, is no failure.
pub fn print(text: &str) -> io::Result<()> {
    match writeln!(io::stdout(), "{text}") {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        printed => printed,
    }
}

/// Prints a line on standard error, if that can still be written.
pub fn note(line: &str) {
    let _ = writeln!(io::stderr(), "{line}");
}
