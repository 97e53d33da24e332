//! Writes CSV in which users' text stays text.

use std::io::{self, Write};

use super::digits::{put_fraction, put_whole};

/// Rows are passed on once they take this many bytes.
const BUFFER: usize = 1 << 16;

/// Where a long table goes. Code that is not generic in it is compiled in this crate, which is
/// optimised in full.
pub type Destination<'a> = Box<dyn Write + Send + 'a>;

/// A CSV table being written, row by row. Numbers never need quotes, so they go straight into the
/// buffer.
pub struct Sheet<W: Write> {
    out: W,
    /// Each cell is followed by a comma, the last of which the end of the row replaces.
    buffer: Vec<u8>,
    /// The first error, kept so that cells can be chained.
    outcome: io::Result<()>,
}

impl<W: Write> Sheet<W> {
    /// Starts a table with this header.
    pub fn new(out: W, header: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let mut sheet = Self {
            out,
            buffer: Vec::new(),
            outcome: Ok(()),
        };
        for name in header {
            sheet.text(name.as_ref());
        }
        sheet.end_row();
        sheet
    }

    #[inline]
    fn put_cell(&mut self) -> &mut Self {
        self.buffer.push(b',');
        self
    }

    /// Adds text. What a spreadsheet would run as a formula gets an apostrophe in front.
    #[inline]
    pub fn text(&mut self, text: &str) -> &mut Self {
        if text.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
            self.buffer.extend_from_slice(text.as_bytes());
            return self.put_cell();
        }

        let is_formula = text.trim_start().starts_with(['=', '+', '-', '@'])
            && !text.parse().is_ok_and(f64::is_finite);
        // A spreadsheet may split at semicolons or tabs, and would then find a formula in the
        // middle of a name.
        if is_formula
            || text
                .bytes()
                .any(|byte| matches!(byte, b',' | b';' | b'"' | b'\t' | b'\n' | b'\r'))
        {
            self.buffer.extend(
                format!(
                    "\"{}{}\"",
                    if is_formula { "'" } else { "" },
                    text.replace('"', "\"\"")
                )
                .bytes(),
            );
        } else {
            self.buffer.extend_from_slice(text.as_bytes());
        }
        self.put_cell()
    }

    /// Adds a whole number.
    #[inline(always)]
    pub fn count(&mut self, count: impl TryInto<u64> + ToString + Copy) -> &mut Self {
        match count.try_into() {
            Ok(count) => put_whole(&mut self.buffer, count),
            Err(_) => self.buffer.extend(count.to_string().bytes()),
        }
        self.put_cell()
    }

    /// Adds a number rounded to at most `decimals` places.
    #[inline(always)] // So that `decimals` is a constant to divide by.
    pub fn number(&mut self, value: f64, decimals: u32) -> &mut Self {
        let unit = 10_u64.pow(decimals);
        let scaled = value.abs() * unit as f64 + 0.5;
        if scaled.is_nan() || scaled >= 1e18 {
            return self.exact(value);
        }

        // A signed conversion takes one instruction.
        let units = (scaled as i64).unsigned_abs();
        let whole = units / unit;
        let fraction = units % unit;
        if value < 0.0 && scaled >= 1.0 {
            self.buffer.push(b'-');
        }

        put_whole(&mut self.buffer, whole);
        put_fraction(&mut self.buffer, fraction, decimals);
        self.put_cell()
    }

    /// Adds a number with every digit, or an empty cell for none.
    pub fn exact(&mut self, value: impl Into<Option<f64>>) -> &mut Self {
        if let Some(value) = value.into().filter(|value| value.is_finite()) {
            self.buffer
                .extend_from_slice((value + 0.0).to_string().as_bytes());
        }
        self.put_cell()
    }

    /// Ends the row.
    #[inline]
    pub fn end_row(&mut self) {
        self.buffer.pop();
        self.buffer.push(b'\n');
        if self.buffer.len() >= BUFFER {
            self.pass_on();
        }
    }

    fn pass_on(&mut self) {
        if self.outcome.is_ok() {
            self.outcome = self.out.write_all(&self.buffer);
        }
        self.buffer.clear();
    }

    /// Whether a write has failed.
    pub fn has_failed(&self) -> bool {
        self.outcome.is_err()
    }

    /// Flushes the table, and reports the first write that failed.
    pub fn finish(mut self) -> io::Result<()> {
        self.pass_on();
        self.outcome.and_then(|()| self.out.flush())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_are_defused_and_numbers_are_short() {
        let mut out = Vec::new();
        let mut sheet = Sheet::new(&mut out, ["a", "b", "c", "d", "e", "f"]);
        sheet
            .text("=1+1")
            .text("-7")
            .text("长春, \"x\"")
            .number(-0.0504, 3)
            .number(-0.0001, 3)
            .number(12.0, 2)
            .end_row();
        sheet.finish().unwrap();
        assert_eq!(
            String::from_utf8(out).unwrap(),
            "a,b,c,d,e,f\n\"'=1+1\",-7,\"长春, \"\"x\"\"\",-0.05,0,12\n"
        );
    }
}
