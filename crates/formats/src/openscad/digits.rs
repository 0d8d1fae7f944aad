//! OpenSCAD prints six digits. These functions find the simplest exact value that would have been printed so.
//!
//! Each family of candidates is kept so sparse that a number seldom matches by chance. A guess that parts two faces
//! all the same is found by [`super::flush`], and withdrawn.

use quadra_geometry::degrees::sin_cos;
use rustc_hash::{FxHashMap, FxHashSet};
use std::fmt;

/// A number, with the expression that a script computes it by.
#[derive(Clone, Debug, PartialEq)]
pub struct Exact {
    pub value: f64,
    text: String,
}

impl Exact {
    pub fn plain(value: f64) -> Exact {
        let is_modest = value == 0.0 || (1e-5..1e15).contains(&value.abs());
        Exact { value, text: if is_modest { (value + 0.0).to_string() } else { format!("{value:e}") } }
    }

    fn times(factor: f64, name: &str, value: f64) -> Exact {
        let text = match factor {
            1.0 => name.to_owned(),
            -1.0 => format!("-{name}"),
            _ => format!("{} * {name}", Exact::plain(factor)),
        };
        Exact { value: factor * value, text }
    }
}

impl fmt::Display for Exact {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// "a, b, c"
pub fn listed(items: impl IntoIterator<Item = impl ToString>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

fn digits(number: f64) -> i32 {
    format!("{number:e}").bytes().take_while(|&byte| byte != b'e').filter(u8::is_ascii_digit).count() as i32
}

pub fn to_digits(number: f64, digits: usize) -> f64 {
    format!("{number:.*e}", digits - 1).parse().unwrap_or(number)
}

/// How far the true value may be from one that was printed.
pub fn slack(printed: f64) -> f64 {
    let last_place = printed.abs().log10().floor() + 1.0 - f64::from(digits(printed).max(6));
    0.5001 * 10f64.powf(last_place) + 1e-15 * printed.abs()
}

/// Guesses at the numbers of one file.
#[derive(Default)]
pub struct Guesser {
    /// Five digits are mostly typed. They are taken for six that end in 0 only in a file that has others of six.
    has_six_digits: bool,
    /// The sizes, as bits, that must stay as they are printed.
    withdrawn: FxHashSet<u64>,
    is_off: bool,
    known: FxHashMap<u64, Exact>,
    /// The printed numbers that it has changed, since this was last emptied.
    pub changed: Vec<f64>,
}

impl Guesser {
    pub fn for_file(text: &str) -> Guesser {
        let mut runs =
            text.as_bytes().split(|byte| !byte.is_ascii_digit() && *byte != b'.').filter(|run| run.len() >= 6);
        let is_six =
            |run: &[u8]| str::from_utf8(run).ok().and_then(|run| run.parse().ok()).is_some_and(|x| digits(x) == 6);
        Guesser { has_six_digits: runs.any(is_six), ..Guesser::default() }
    }

    pub fn withdraw(&mut self, printed: &[f64]) {
        self.withdrawn.extend(printed.iter().map(|number| number.abs().to_bits()));
        self.known.clear();
    }

    pub fn withdraw_all(&mut self) {
        self.is_off = true;
        self.known.clear();
    }

    /// A number of up to four digits was surely typed, and one of over six was not printed by OpenSCAD.
    fn may_be_rounded(&self, printed: f64) -> bool {
        let fewest = if self.has_six_digits { 5 } else { 6 };
        printed.fract() != 0.0 && !self.is_fixed(printed) && (fewest..=6).contains(&digits(printed))
    }

    fn is_fixed(&self, printed: f64) -> bool {
        self.is_off || self.withdrawn.contains(&printed.abs().to_bits())
    }

    /// A fraction, a multiple of √2 or √3, or else the number as it stands.
    pub fn number(&mut self, printed: f64) -> Exact {
        let exact = self.known.get(&printed.to_bits()).cloned().unwrap_or_else(|| {
            let simpler = self.may_be_rounded(printed).then(|| fraction(printed).or_else(|| surd(printed)));
            let exact =
                simpler.flatten().filter(|exact| exact.value != printed).unwrap_or_else(|| Exact::plain(printed));
            self.known.insert(printed.to_bits(), exact.clone());
            exact
        });
        self.changed.extend((exact.value != printed).then_some(printed));
        exact
    }

    /// A point that was placed by a radius and an angle. `None` if it has rounded coordinates, but is no such point.
    pub fn polar(&mut self, [x, y]: [f64; 2]) -> Option<[Exact; 2]> {
        // Two coordinates that fit one radius and angle are evidence enough, even with five digits.
        let is_long = |printed: f64| printed.fract() != 0.0 && (5..=6).contains(&digits(printed));
        if x == 0.0 || y == 0.0 || self.is_fixed(x) || self.is_fixed(y) || !is_long(x) && !is_long(y) {
            return Some([x, y].map(|printed| self.number(printed)));
        }
        polar(x, y).inspect(|_| self.changed.extend([x, y]))
    }
}

/// The denominators up to 1024 that halving and dividing by three give.
const HALVES_AND_THIRDS: [u32; 41] = [
    1, 2, 3, 4, 6, 8, 9, 12, 16, 18, 24, 27, 32, 36, 48, 54, 64, 72, 81, 96, 108, 128, 144, 162, 192, 216, 243, 256,
    288, 324, 384, 432, 486, 512, 576, 648, 729, 768, 864, 972, 1024,
];

fn fraction(printed: f64) -> Option<Exact> {
    let (slack, is_short) = (slack(printed), digits(printed) == 5);
    // Five digits may well have been typed, so they need better evidence.
    let width = slack * if is_short { 20.0 } else { 2.0 };
    let small = (1..=if is_short { 9 } else { 1024 }).take_while(|&below| f64::from(below * below) * width < 0.03);
    let halves_and_thirds = if is_short { &[1, 3, 9, 27, 81][..] } else { &HALVES_AND_THIRDS };
    let larger = halves_and_thirds.iter().copied().take_while(|&below| f64::from(below) * width < 0.011);
    let last = small.clone().last().unwrap_or(0);
    let below = small.chain(larger.filter(|&below| below > last));
    below.map(f64::from).find_map(|below| {
        let above = (printed * below).round();
        ((above / below - printed).abs() <= slack)
            .then(|| Exact { value: above / below, text: format!("{above} / {below}") })
    })
}

/// The factor is a size that one would type: of one digit if the evidence is five, and else like 17 or 12.5.
fn surd(printed: f64) -> Option<Exact> {
    let is_simple = |factor: f64| match digits(printed) {
        5 => digits(factor) == 1,
        _ => digits(factor) <= 2 || digits(to_digits(2.0 * factor, 4)) <= 2,
    };
    let slack = slack(printed);
    [2.0_f64, 3.0].into_iter().find_map(|square| {
        // Nearly all fail by far, which shows without printing anything.
        let (raw, unit) = (printed / square.sqrt(), 10f64.powf((printed / square.sqrt()).abs().log10().floor() - 2.0));
        (((raw / unit).round() * unit - raw).abs() <= slack).then_some(())?;
        let factor = to_digits(raw, 3);
        ((factor * square.sqrt() - printed).abs() <= slack && is_simple(factor))
            .then(|| Exact::times(factor, &format!("sqrt({square})"), square.sqrt()))
    })
}

/// The angles in degrees, simplest first, that the direction to a point of printed coordinates could have.
pub fn angles(y: f64, x: f64) -> Vec<Exact> {
    let raw = (y + 0.0).atan2(x).to_degrees();
    let window = 6e-4 * sin_cos(2.0 * raw).0.abs() / 2.0 + 1e-9;
    let fits = |angle: f64| (angle - raw).abs() <= window;
    let decimal = |steps: f64| Some((raw * steps).round() / steps).filter(|&angle| fits(angle)).map(Exact::plain);
    if let Some(whole) = [1.0, 4.0, 10.0].into_iter().find_map(decimal) {
        return vec![whole];
    }
    let share = (7..=200).map(f64::from).find_map(|parts| {
        let count = (raw * parts / 360.0).round();
        let value = 360.0 * count / parts;
        fits(value).then(|| match digits(value) {
            ..=6 => Exact::plain(value),
            _ if count.abs() == 1.0 => Exact { value, text: format!("{} / {parts}", 360.0 * count) },
            _ => Exact { value, text: format!("360 * {count} / {parts}") },
        })
    });
    let sides = || (1..=5).map(|side| Exact::plain(side.into())).chain([Exact::times(1.0, "sqrt(2)", 2f64.sqrt())]);
    let slope = sides().flat_map(|rise| sides().map(move |run| (rise.clone(), run))).find_map(|(rise, run)| {
        let value = rise.value.copysign(y).atan2(run.value.copysign(x)).to_degrees();
        let sign = |of: f64| if of < 0.0 { "-" } else { "" };
        fits(value).then(|| Exact { value, text: format!("atan2({}{rise}, {}{run})", sign(y), sign(x)) })
    });
    [share, slope, decimal(100.0)].into_iter().flatten().collect()
}

fn polar(x: f64, y: f64) -> Option<[Exact; 2]> {
    let radius = to_digits(x.hypot(y), 4);
    angles(y, x).into_iter().find_map(|angle| {
        let (sin, cos) = sin_cos(angle.value);
        let coordinate = |printed: f64, name: &str, share: f64| {
            let exact = Exact::times(radius, &format!("{name}({angle})"), share);
            let miss = (exact.value - printed).abs();
            (miss <= slack(printed)).then(|| if miss < 1e-14 * radius { Exact::plain(printed) } else { exact })
        };
        Some([coordinate(x, "cos", cos)?, coordinate(y, "sin", sin)?])
    })
}
