//! A table with a row and a column for each city.

use std::ops::{Index, IndexMut};

/// A square matrix, indexed by `(row, column)`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Matrix {
    size: usize,
    /// The cells, row by row.
    pub cells: Vec<f64>,
}

impl Matrix {
    /// A matrix with one value everywhere.
    pub fn filled(size: usize, value: f64) -> Self {
        Self {
            size,
            cells: vec![value; size * size],
        }
    }

    /// A matrix whose cells `cell` gives by their place in [`Self::cells`].
    pub fn from_cells(size: usize, cell: impl FnMut(usize) -> f64) -> Self {
        Self {
            size,
            cells: (0..size * size).map(cell).collect(),
        }
    }

    /// The number of rows, and of columns.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The row and column of a place in [`Self::cells`].
    pub fn place_of(&self, cell: usize) -> (usize, usize) {
        (cell / self.size, cell % self.size)
    }

    /// The rows.
    pub fn rows(&self) -> impl Iterator<Item = &[f64]> {
        self.cells.chunks(self.size.max(1))
    }

    /// The sum of all cells.
    pub fn sum(&self) -> f64 {
        self.cells.iter().sum()
    }

    /// Each row's sum.
    pub fn row_sums(&self) -> Vec<f64> {
        self.rows().map(|row| row.iter().sum()).collect()
    }

    /// Each column's sum.
    pub fn column_sums(&self) -> Vec<f64> {
        let mut sums = vec![0.0; self.size];
        self.rows().for_each(|row| {
            sums.iter_mut()
                .zip(row)
                .for_each(|(sum, cell)| *sum += cell)
        });
        sums
    }

    /// Each city's outbound plus inbound volume, over twice `total`.
    pub fn intensities(&self, total: f64) -> Vec<f64> {
        self.row_sums()
            .into_iter()
            .zip(self.column_sums())
            .map(|(outbound, inbound)| (outbound + inbound) / (2.0 * total))
            .collect()
    }

    /// Every cell changed alike.
    pub fn map(&self, change: impl Fn(f64) -> f64) -> Self {
        Self::from_cells(self.size, |cell| change(self.cells[cell]))
    }

    /// The matrix product.
    pub fn times(&self, other: &Self) -> Self {
        let mut product = Self::filled(self.size, 0.0);
        for (sums, row) in product.cells.chunks_mut(self.size.max(1)).zip(self.rows()) {
            for (factor, other_row) in row.iter().zip(other.rows()) {
                sums.iter_mut()
                    .zip(other_row)
                    .for_each(|(sum, cell)| *sum += factor * cell);
            }
        }
        product
    }
}

impl Index<(usize, usize)> for Matrix {
    type Output = f64;
    fn index(&self, (row, column): (usize, usize)) -> &f64 {
        &self.cells[row * self.size + column]
    }
}

impl IndexMut<(usize, usize)> for Matrix {
    fn index_mut(&mut self, (row, column): (usize, usize)) -> &mut f64 {
        &mut self.cells[row * self.size + column]
    }
}
