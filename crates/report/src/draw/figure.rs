//! A finished figure, with the data that it shows.

use plotters::prelude::DrawingAreaErrorKind;
use tollflow_model::Time;

/// A figure could not be drawn.
#[derive(Debug, thiserror::Error)]
#[error("a figure could not be drawn: {0}; the tables can be had with --no-plots")]
pub struct DrawError(String);

impl DrawError {
    pub(crate) fn of(cause: impl ToString) -> Self {
        Self(cause.to_string())
    }
}

impl From<DrawingAreaErrorKind<std::io::Error>> for DrawError {
    fn from(error: DrawingAreaErrorKind<std::io::Error>) -> Self {
        Self::of(error)
    }
}

pub type Drawn<T = ()> = Result<T, DrawError>;

/// A cell of a figure's data.
#[derive(Clone, Debug)]
pub enum Datum {
    /// A name or a clock time.
    Text(String),
    /// A number; NaN where there is none.
    Number(f64),
}

impl From<&str> for Datum {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<Time> for Datum {
    fn from(time: Time) -> Self {
        Self::Text(time.to_string())
    }
}

impl From<f64> for Datum {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<Option<f64>> for Datum {
    fn from(number: Option<f64>) -> Self {
        Self::Number(number.unwrap_or(f64::NAN))
    }
}

macro_rules! row {
    ($($value:expr),* $(,)?) => { vec![$($crate::draw::figure::Datum::from($value)),*] };
}
pub(crate) use row;

/// A finished figure.
#[derive(Clone, Debug)]
pub struct Figure {
    /// Its file name, without an extension.
    pub name: &'static str,
    /// Its title, which is also in the picture.
    pub title: String,
    /// How to read it.
    pub caption: String,
    /// The picture.
    pub svg: String,
    /// Whether there was nothing to show, so that its title is all that it has.
    pub is_sentence: bool,
    /// The names of its data's columns; none if its command writes that data as tables anyway.
    pub columns: Vec<String>,
    /// Its data.
    pub rows: Vec<Vec<Datum>>,
}

impl Figure {
    /// With this data, whose column names are separated by commas.
    pub(crate) fn showing(self, columns: &str, rows: impl IntoIterator<Item = Vec<Datum>>) -> Self {
        Self {
            columns: columns.split(',').map(String::from).collect(),
            rows: rows.into_iter().collect(),
            ..self
        }
    }

    /// With a fragment of SVG under all but the white background.
    pub(crate) fn over(mut self, fragment: &str) -> Self {
        self.svg
            .insert_str(self.svg.find("/>").map_or(0, |end| end + 2), fragment);
        self
    }
}
