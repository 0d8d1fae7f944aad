//! Merged cells. A sheet keeps their value in the first, and people read it in all of them.

use super::Cell;
use calamine::Dimensions;
use std::ops::Range;

/// A value, and the columns of a row that it is merged over.
#[derive(Clone)]
pub struct Merged {
    /// Of the cell that holds the value, from 1.
    pub line: u64,
    pub columns: Range<usize>,
    cell: Cell,
}

/// Follows the merged ranges of a sheet as its rows go by.
pub struct Merges<'a> {
    /// Those not yet reached, from the top down.
    ahead: &'a [Dimensions],
    /// Each with its last row.
    open: Vec<(u32, Merged)>,
}

impl Merges<'_> {
    pub fn new(ranges: &[Dimensions]) -> Merges<'_> {
        Merges { ahead: ranges, open: Vec::new() }
    }

    /// What is merged over a row, which has these cells of its own.
    pub fn over(&mut self, row: u32, cells: &[Cell]) -> Vec<Merged> {
        let (reached, ahead) = self.ahead.split_at(self.ahead.partition_point(|range| range.start.0 <= row));
        self.ahead = ahead;
        self.open.retain(|open| open.0 >= row);
        for Dimensions { start, end } in reached.iter().filter(|range| range.start.0 == row) {
            if let Some(cell) = cells.get(start.1 as usize).filter(|cell| !cell.is_blank()) {
                let columns = start.1 as usize..end.1 as usize + 1;
                self.open.push((end.0, Merged { line: u64::from(row) + 1, columns, cell: cell.clone() }));
            }
        }
        self.open.iter().map(|open| open.1.clone()).collect()
    }
}

/// Puts merged values into the first `width` cells of a row.
pub fn fill(cells: &mut Vec<Cell>, merged: &[Merged], width: usize) {
    for Merged { columns, cell, .. } in merged.iter().filter(|merged| merged.columns.start < width) {
        let end = columns.end.min(width);
        cells.resize(cells.len().max(end), Cell::Empty);
        cells.get_mut(columns.start..end).into_iter().flatten().for_each(|covered| covered.clone_from(cell));
    }
}
