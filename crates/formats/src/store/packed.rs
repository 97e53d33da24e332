//! Results as MessagePack, behind a line that names the format and a checksum that finds damage.
//!
//! What users keep goes through the types of `version_1`. Only what passes between two processes of
//! one release is packed as it is.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use serde::Serialize;
use serde::de::DeserializeOwned;
use tollflow_model::results::{RESULTS_VERSION, Trial};
use tollflow_model::stored::Stored;
use tollflow_model::{Place, Problem};
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use super::version_1;

const MARK: &str = "tollflow results ";

/// The file of a results folder that `tollflow report` draws from.
pub const ARCHIVE: &str = "results.tollflow";

/// Passes bytes on, and sums them up.
struct Summing<W>(W, Xxh3);

impl<W: Write> Write for Summing<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0
            .write(bytes)
            .inspect(|&written| self.1.update(&bytes[..written]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// Writes a value.
pub fn pack(value: &impl Serialize, out: impl Write) -> io::Result<()> {
    let mut buffered = BufWriter::with_capacity(1 << 16, Summing(out, Xxh3::new()));
    writeln!(buffered, "{MARK}{RESULTS_VERSION}")?;
    rmp_serde::encode::write(&mut buffered, value).map_err(|error| match error {
        rmp_serde::encode::Error::InvalidValueWrite(failure) => failure.into(),
        other => io::Error::other(other),
    })?;
    let Summing(mut out, sum) = buffered
        .into_inner()
        .map_err(io::IntoInnerError::into_error)?;
    out.write_all(&sum.digest().to_le_bytes())
}

/// Writes the archive of a results folder.
pub fn write_archive(stored: &Stored, out: impl Write) -> io::Result<()> {
    pack(&version_1::Archive::of(stored), out)
}

/// Writes what a comparison needs of one run.
pub fn pack_trial(trial: &Trial, out: impl Write) -> io::Result<()> {
    pack(&version_1::Trial::of(trial), out)
}

/// The trial that [`pack_trial`] made these bytes of.
#[inline] // So that it is compiled only where it is used.
pub fn unpack_trial(bytes: &[u8]) -> Result<Trial, String> {
    unpack(bytes).map(version_1::Trial::restore)
}

/// Reads the archive of a results folder.
#[inline] // So that it is compiled only where it is used.
pub fn read_archive(folder: &Path) -> Result<Stored, Problem> {
    let path = folder.join(ARCHIVE);
    let unreadable = |error| {
        format!(
            "cannot be read: {error}; name a folder that `tollflow run`, `compare` or `sweep` wrote"
        )
    };
    std::fs::read(&path)
        .map_err(unreadable)
        .and_then(|bytes| unpack(&bytes))
        .map(version_1::Archive::restore)
        .map_err(|fault| Place::new(path.display()).problem(fault))
}

/// The value that [`pack`] made these bytes of.
pub fn unpack<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, String> {
    const DAMAGED: &str =
        "this file is damaged or was not written by Tollflow; copy it again, or simulate again";
    let (contents, checksum) = bytes.split_last_chunk().ok_or(DAMAGED)?;
    let line_end = contents
        .iter()
        .take(64)
        .position(|&byte| byte == b'\n')
        .ok_or(DAMAGED)?;
    let version = str::from_utf8(&contents[..line_end])
        .ok()
        .and_then(|line| line.strip_prefix(MARK)?.parse().ok());
    match version {
        Some(RESULTS_VERSION) if xxh3_64(contents) == u64::from_le_bytes(*checksum) => {
            rmp_serde::from_slice(&contents[line_end + 1..]).map_err(|_| DAMAGED.into())
        }
        Some(version) if version > RESULTS_VERSION => Err(format!(
            "these results are of version {version} and this release reads version \
             {RESULTS_VERSION}; update Tollflow"
        )),
        _ => Err(DAMAGED.into()),
    }
}
