//! A hash table in a temporary file, so that knowing something of every row takes no memory.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

const SLOT: u64 = 24;

/// From hashes to numbers. It must never be given more entries than it was made for.
pub struct Index {
    file: File,
    slots: u64,
}

impl Index {
    pub fn new(entries: u64) -> io::Result<Index> {
        let (file, slots) = (tempfile::tempfile()?, entries.saturating_mul(2).saturating_add(1));
        file.set_len(slots.saturating_mul(SLOT))?;
        Ok(Index { file, slots })
    }

    /// The place of the key's slot, and the value if it has one.
    fn find(&mut self, key: u128) -> io::Result<(u64, Option<u64>)> {
        let first = key as u64 % self.slots;
        for place in (first..self.slots).chain(0..first).map(|slot| slot * SLOT) {
            let mut slot = [0; SLOT as usize];
            self.file.seek(SeekFrom::Start(place))?;
            self.file.read_exact(&mut slot)?;
            // Values are stored plus one, so that zeros are an empty slot.
            let value = slot.last_chunk().and_then(|bytes| u64::from_le_bytes(*bytes).checked_sub(1));
            if value.is_none() || slot.starts_with(&key.to_le_bytes()) {
                return Ok((place, value));
            }
        }
        Err(io::Error::other("there are more rows than were counted"))
    }

    pub fn get(&mut self, key: u128) -> io::Result<Option<u64>> {
        Ok(self.find(key)?.1)
    }

    pub fn insert(&mut self, key: u128, value: u64) -> io::Result<()> {
        let (place, _) = self.find(key)?;
        self.file.seek(SeekFrom::Start(place))?;
        self.file.write_all(&[&key.to_le_bytes()[..], &(value + 1).to_le_bytes()].concat())
    }
}
