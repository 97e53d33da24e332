//! The one place where a user's file becomes text, however it was saved.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, GBK, UTF_8, UTF_16BE, UTF_16LE};
use tollflow_model::{Place, limits};

use crate::text::confinement;
use crate::text::log::Log;

/// A file's text, with every line ending in a line feed.
pub fn read_text(path: &Path, log: &Log) -> Option<String> {
    let place = Place::new(path.display());
    log.note_file(path);
    let unreadable = |error: io::Error| match error.kind() {
        io::ErrorKind::FileTooLarge => {
            format!("{error}; keep only the rows and columns that are needed")
        }
        _ => format!("cannot be read: {error}; check the path, and that the file is whole"),
    };
    let bytes = log.keep(&place, read_bytes(path).map_err(unreadable))?;
    let (text, guessed) = log.keep(&place, decode(bytes))?;
    if let Some(encoding) = guessed {
        let name = encoding.name();
        log.assume(
            &place,
            format!("not UTF-8, so read as {name}; if names look wrong, save it as UTF-8"),
        );
    }
    Some(text)
}

fn is_gzip(path: &Path) -> io::Result<bool> {
    let mut start = Vec::new();
    File::open(path)?.take(2).read_to_end(&mut start)?;
    Ok(start == [0x1f, 0x8b])
}

/// A file's bytes as a stream, unzipped if it is gzipped.
pub fn open(path: &Path) -> io::Result<Box<dyn Read + Send>> {
    confinement::check(path)?;
    let file = File::open(path)?;
    Ok(if is_gzip(path)? {
        Box::new(flate2::read::MultiGzDecoder::new(file))
    } else {
        Box::new(file)
    })
}

fn read_bytes(path: &Path) -> io::Result<Vec<u8>> {
    let too_large = || {
        io::Error::new(
            io::ErrorKind::FileTooLarge,
            format!("it is past the limit of {} MB", limits::FILE_BYTES >> 20),
        )
    };
    confinement::check(path)?;
    let metadata = path.metadata()?;
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a plain file"));
    }
    if metadata.len() > limits::FILE_BYTES {
        return Err(too_large());
    }

    let mut size = metadata.len();
    if is_gzip(path)? {
        // Counting first refuses a file that unzips past the limit without holding it in memory.
        size = io::copy(
            &mut open(path)?.take(limits::FILE_BYTES + 1),
            &mut io::sink(),
        )?;
        if size > limits::FILE_BYTES {
            return Err(too_large());
        }
    }

    let mut file = open(path)?;
    let mut bytes = Vec::new();
    // A look at the start refuses a large binary file without reading it all.
    file.by_ref().take(4096).read_to_end(&mut bytes)?;
    if !is_binary(&bytes) {
        bytes.try_reserve_exact(size as usize)?;
        file.take(limits::FILE_BYTES).read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}

fn is_binary(start: &[u8]) -> bool {
    start.starts_with(b"PK\x03\x04")
        || start.starts_with(&[0x1f, 0x8b])
        || start.windows(4).any(|four| four == [0; 4])
}

/// The text, and the code page if it had to be guessed.
fn decode(bytes: Vec<u8>) -> Result<(String, Option<&'static Encoding>), String> {
    const NOT_TEXT: &str =
        "this is not a text file; unpack it, or save it from its program as CSV or UTF-8 text";
    if is_binary(&bytes[..bytes.len().min(4096)]) {
        return Err(NOT_TEXT.into());
    }

    let (text, guessed) = match Encoding::for_bom(&bytes)
        .map(|(marked, _)| marked)
        .or_else(|| unmarked_utf16(&bytes))
    {
        Some(encoding) => (decode_as(encoding, &bytes)?, None),
        None => match String::from_utf8(bytes) {
            Ok(text) => (text, None),
            Err(error) => {
                let encoding = code_page(error.as_bytes());
                (decode_as(encoding, error.as_bytes())?, Some(encoding))
            }
        },
    };
    if text.contains('\0') {
        return Err(NOT_TEXT.into());
    }

    let mut text = if text.contains('\r') {
        text.replace("\r\r\n", "\n")
            .replace("\r\n", "\n")
            .replace('\r', "\n")
    } else {
        text
    };
    // DOS programs end a file with Ctrl-Z, and saving twice can leave a second byte-order mark.
    text.truncate(text.trim_end_matches('\x1a').len());
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    Ok((text, guessed))
}

/// The likeliest legacy encoding.
fn code_page(bytes: &[u8]) -> &'static Encoding {
    // A few place names are too little for the detector, which takes them for Korean or Cyrillic.
    let is_common_hanzi = |run: &[u8]| {
        run.chunks(2)
            .all(|two| matches!(two, [0xb0..=0xd7, 0xa1..=0xfe]))
    };
    if bytes.split(u8::is_ascii).all(is_common_hanzi) {
        return GBK;
    }

    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    detector.guess(None, Utf8Detection::Deny)
}

fn decode_as(encoding: &'static Encoding, bytes: &[u8]) -> Result<String, String> {
    let (text, had_errors) = encoding.decode_with_bom_removal(bytes);
    if had_errors {
        let line = text
            .split('\u{fffd}')
            .next()
            .unwrap_or_default()
            .matches('\n')
            .count()
            + 1;
        let name = if encoding == UTF_8 {
            "UTF-8, as its first bytes claim"
        } else {
            encoding.name()
        };
        return Err(format!(
            "line {line} is not valid {name}; save the file again as UTF-8"
        ));
    }
    Ok(text.into_owned())
}

/// UTF-16 without a byte-order mark shows in the zero half of every digit and separator.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = &bytes[..bytes.len().min(1024)];
    let zeros = |parity: usize| {
        start
            .iter()
            .skip(parity)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
    };
    let even = zeros(0);
    let odd = zeros(1);
    (even.max(odd) * 8 > start.len()).then_some(if odd > even { UTF_16LE } else { UTF_16BE })
}
