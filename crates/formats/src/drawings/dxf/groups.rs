//! A DXF file is a list of groups: a code on one line, and its value on the next.

use super::number;
use quadra_geometry::Vec2;
use std::fmt::{self, Display, Write};

/// What each record is known by. 0 stands for none.
#[derive(Clone, Copy, Default)]
pub struct Handle(u32);

impl Display for Handle {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:X}", self.0)
    }
}

#[derive(Default)]
pub struct Groups {
    pub text: String,
    last: Handle,
    /// The block record that owns the entities being written.
    pub space: Handle,
}

impl Groups {
    pub fn add(&mut self, code: u32, value: impl Display) -> &mut Groups {
        let _ = write!(self.text, "{code}\n{value}\n");
        self
    }

    pub fn add_all(&mut self, groups: &[(u32, f64)]) -> &mut Groups {
        groups.iter().fold(self, |file, &(code, value)| file.add(code, value))
    }

    pub fn pair(&mut self, code: u32, point: Vec2) -> &mut Groups {
        self.add(code, number(point.x)).add(code + 10, number(point.y))
    }

    pub fn point(&mut self, code: u32, point: Vec2) -> &mut Groups {
        self.pair(code, point).add(code + 20, 0)
    }

    pub fn new_handle(&mut self) -> Handle {
        self.last.0 += 1;
        self.last
    }

    /// Starts a record, an object or an entity.
    pub fn start(&mut self, kind: &str, handle: Handle, owner: Handle) -> &mut Groups {
        // In a dimension style, group 5 means something else.
        self.add(0, kind).add(if kind == "DIMSTYLE" { 105 } else { 5 }, handle).add(330, owner)
    }

    pub fn entity(&mut self, kind: &str, layer: &str, class: &str) -> &mut Groups {
        let handle = self.new_handle();
        self.start(kind, handle, self.space).add(100, "AcDbEntity").add(8, layer).add(100, class)
    }

    pub fn section(&mut self, name: &str, fill: impl FnOnce(&mut Groups)) {
        fill(self.add(0, "SECTION").add(2, name));
        self.add(0, "ENDSEC");
    }
}
