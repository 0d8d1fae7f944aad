//! A table by the keys of formulas. Most formulas are tiny, so the first entries need no allocation.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

const FEW: usize = 64;
/// Half of them stay empty, so that a search soon ends.
const CELLS: usize = 2 * FEW;

pub(crate) struct Table {
    /// One more than a place in `few`, or 0. Keys are hashes already, so their low bits pick the cell.
    cells: [u8; CELLS],
    few: SmallVec<[(u64, u32); FEW]>,
    many: FxHashMap<u64, u32>,
}

impl Table {
    #[inline(always)]
    pub fn new() -> Table {
        Table { cells: [0; CELLS], few: SmallVec::new(), many: FxHashMap::default() }
    }

    /// What the key has, or else the empty cell that it would take.
    #[inline]
    fn search(&self, key: u64) -> Result<u32, usize> {
        let mut cell = key as usize % CELLS;
        while let Some(place) = self.cells[cell].checked_sub(1) {
            let (other, value) = self.few[usize::from(place)];
            if other == key {
                return Ok(value);
            }
            cell = (cell + 1) % CELLS;
        }
        self.many.get(&key).copied().ok_or(cell)
    }

    #[inline]
    pub fn get(&self, key: u64) -> Option<u32> {
        self.search(key).ok()
    }

    /// Returns whether the key is new. If it is not, it keeps what it has.
    #[inline]
    pub fn insert(&mut self, key: u64, value: u32) -> bool {
        let Err(cell) = self.search(key) else { return false };
        if self.few.len() < FEW {
            self.few.push((key, value));
            self.cells[cell] = self.few.len() as u8;
        } else {
            self.many.insert(key, value);
        }
        true
    }
}
