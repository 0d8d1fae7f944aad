//! The clear-text encoding of STEP (ISO 10303-21).

use std::fmt::{self, Display, Write};

use quadra_geometry::{Motion, Vec3};

#[derive(Clone, Copy, Debug)]
pub(super) struct Id(usize);

impl Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "#{}", self.0)
    }
}

#[derive(Default)]
pub(super) struct Entities {
    lines: String,
    count: usize,
}

impl Entities {
    pub fn add(&mut self, entity: impl Display) -> Id {
        self.count += 1;
        // Writing to a string cannot fail.
        let _ = writeln!(self.lines, "#{}={entity};", self.count);
        Id(self.count)
    }

    pub fn lines(&self) -> &str {
        &self.lines
    }

    pub fn point(&mut self, point: &[f64]) -> Id {
        self.add(format_args!("CARTESIAN_POINT('',{})", list(point.iter().copied().map(real))))
    }

    pub fn direction(&mut self, vector: Vec3) -> Id {
        self.add(format_args!("DIRECTION('',{})", list(vector.normalize().iter().copied().map(real))))
    }

    /// The place of `frame`'s origin, with its z and x.
    pub fn frame(&mut self, frame: &Motion) -> Id {
        self.placement(frame.shift, frame.vector(Vec3::z()), frame.vector(Vec3::x()))
    }

    pub fn placement(&mut self, origin: Vec3, axis: Vec3, reference: Vec3) -> Id {
        let (origin, axis, reference) =
            (self.point(origin.as_slice()), self.direction(axis), self.direction(reference));
        self.add(format_args!("AXIS2_PLACEMENT_3D('',{origin},{axis},{reference})"))
    }
}

/// With all its digits, and the decimal point that the format demands.
pub(super) fn real(value: f64) -> String {
    let written = if value == 0.0 || (1e-4..1e12).contains(&value.abs()) {
        format!("{}", value + 0.0)
    } else {
        format!("{value:E}")
    };
    let end = written.find('E').unwrap_or(written.len());
    if written.contains('.') { written } else { format!("{}.{}", &written[..end], &written[end..]) }
}

pub(super) fn boolean(value: bool) -> &'static str {
    if value { ".T." } else { ".F." }
}

/// Long lists are broken into lines, since some readers limit those.
pub(super) fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    let separator = |index: usize| {
        if index == 0 {
            ""
        } else if index.is_multiple_of(10) {
            ",\n"
        } else {
            ","
        }
    };
    let items: String =
        items.into_iter().enumerate().map(|(index, item)| format!("{}{item}", separator(index))).collect();
    format!("({items})")
}

/// A quoted string. Quotes and backslashes are written by their codes, like all that is not plain ASCII, because
/// readers disagree about where a string ends when they are doubled.
pub(super) fn text(text: &str) -> String {
    let encoded = |character: char| match (character, u32::from(character)) {
        (' '..='~', _) if !matches!(character, '\'' | '\\') => character.to_string(),
        (_, code @ ..=0xffff) => format!("\\X2\\{code:04X}\\X0\\"),
        (_, code) => format!("\\X4\\{code:08X}\\X0\\"),
    };
    format!("'{}'", text.chars().map(encoded).collect::<String>())
}
