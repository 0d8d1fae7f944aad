//! Numbers as people type them: with either decimal mark, grouped digits, fractions and units.

/// The names of each unit, and its size in millimetres or degrees.
const UNITS: &[(&[&str], f64)] = &[
    (&["mm", "millimeter", "millimeters", "millimetre", "millimetres"], 1.0),
    (&["cm", "centimeter", "centimeters", "centimetre", "centimetres"], 10.0),
    (&["m", "meter", "meters", "metre", "metres"], 1000.0),
    (&["um", "µm", "μm"], 0.001),
    (&["in", "inch", "inches", "\"", "″", "”", "''"], 25.4),
    (&["thou"], 0.0254),
    (&["ft", "foot", "feet"], 304.8),
    (&["deg", "degree", "degrees", "°", "º"], 1.0),
    (&["rad", "radian", "radians"], 180.0 / std::f64::consts::PI),
];
/// Besides the point and the comma, these may part digits into threes.
const SPACERS: [char; 7] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’', '_'];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decimal {
    Point,
    Comma,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NumberError {
    NotANumber,
    /// Like `1,250`, in a table that does not settle what its mark means.
    Ambiguous,
}

/// What is known of how a table writes its numbers.
#[derive(Clone, Copy, Debug, Default)]
pub struct Notation {
    stated: Option<Decimal>,
    /// Spreadsheets part cells by semicolons where the comma is the decimal mark.
    has_semicolons: bool,
    /// Whether some number can only be read with a decimal point; likewise with a comma.
    shows: [bool; 2],
    /// Whether one of those groups its thousands by the other mark.
    groups: [bool; 2],
}

/// The size of a unit in millimetres or degrees.
pub fn unit(name: &str) -> Option<f64> {
    let name = name.trim().trim_end_matches('.').to_lowercase();
    UNITS.iter().find(|unit| unit.0.contains(&name.as_str())).map(|unit| unit.1)
}

pub(super) fn is_number(text: &str) -> bool {
    Notation::default().read(text, 1.0) != Err(NumberError::NotANumber)
}

impl Notation {
    pub fn new(stated: Option<Decimal>, has_semicolons: bool) -> Notation {
        Notation { stated, has_semicolons, ..Notation::default() }
    }

    pub(super) fn observe(&mut self, text: &str) {
        let (mark, other) = match text.contains(['.', ',']).then(|| readings(text)).flatten() {
            Some(([Some(_), None], _)) => (0, ','),
            Some(([None, Some(_)], _)) => (1, '.'),
            _ => return,
        };
        self.shows[mark] = true;
        self.groups[mark] |= text.contains(other);
    }

    /// In millimetres or degrees. `bare_unit` is the size of the unit that is meant if the text names none.
    pub fn read(&self, text: &str, bare_unit: f64) -> Result<f64, NumberError> {
        let (readings, unit) = readings(text).ok_or(NumberError::NotANumber)?;
        let number = match (readings, self.stated) {
            ([Some(with_point), Some(with_comma)], None) if with_point != with_comma => {
                match (text.contains([',', '，']), self.shows) {
                    (false, [_, false]) => Some(with_point),
                    (true, [false, shown]) if shown || self.has_semicolons => Some(with_comma),
                    (true, [true, false]) if self.groups[0] => Some(with_point),
                    (false, [false, true]) if self.groups[1] => Some(with_comma),
                    _ => return Err(NumberError::Ambiguous),
                }
            }
            ([with_point, with_comma], Some(Decimal::Comma)) => with_comma.or(with_point),
            ([with_point, with_comma], _) => with_point.or(with_comma),
        };
        number
            .map(|number| number * unit.unwrap_or(bare_unit))
            .filter(|number| number.is_finite())
            .ok_or(NumberError::NotANumber)
    }
}

/// The number if its decimal mark is the point, and if it is the comma; and its unit.
fn readings(text: &str) -> Option<([Option<f64>; 2], Option<f64>)> {
    // A spreadsheet marks a number that it keeps as text with an apostrophe.
    let text = text.trim().trim_start_matches('\'').chars().map(narrow).collect::<String>();
    let digits_end = text.rfind(|c: char| c.is_ascii_digit())? + 1;
    let (digits, name) = text.split_at(digits_end + usize::from(text[digits_end..].starts_with('.')));
    let unit = if name.is_empty() { None } else { Some(unit(name)?) };
    let (sign, digits) = match digits.strip_prefix('-') {
        Some(digits) => (-1.0, digits),
        None => (1.0, digits.strip_prefix('+').unwrap_or(digits)),
    };
    let read = |mark| fraction(digits).or_else(|| decimal(digits.trim_start(), mark)).map(|size| sign * size + 0.0);
    Some((['.', ','].map(read), unit))
}

/// Typographic minus signs and full-width characters, as their plain forms.
fn narrow(c: char) -> char {
    match c {
        '\u{2212}' | '\u{2013}' => '-',
        '\u{ff01}'..='\u{ff5e}' => char::from((u32::from(c) - 0xfee0) as u8),
        _ => c,
    }
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// `3/8`, `1 3/8` or `1-3/8`.
fn fraction(text: &str) -> Option<f64> {
    let (before, below) = text.split_once('/')?;
    let (whole, above) = before.split_once([' ', '-']).unwrap_or(("0", before));
    let [whole, above, below] = [whole, above, below].map(|part| part.parse::<f64>().ok().filter(|_| is_digits(part)));
    Some(whole? + above? / below?)
}

fn decimal(text: &str, mark: char) -> Option<f64> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, decimals) = mantissa.split_once(mark).unwrap_or((mantissa, ""));
    let groups: Vec<&str> = whole.split(|c| matches!(c, '.' | ',') || SPACERS.contains(&c)).collect();
    let is_grouped = (1..=3).contains(&groups[0].len())
        && !groups[0].starts_with('0')
        && groups[1..].iter().all(|group| group.len() == 3)
        && mantissa == text;
    let whole = groups.concat();
    let is_sound = (groups.len() == 1 || is_grouped) && is_digits(&whole) && is_digits(decimals);
    is_sound.then(|| format!("{whole}.{decimals}e{exponent}").parse().ok())?
}
