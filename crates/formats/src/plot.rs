//! Plots as SVG: panels one above another, each with its axes, and with lines, bars and limits on them.

use crate::xml::escaped;
use rustc_hash::FxHashSet;
use std::fmt::Write;

const WIDTH: f64 = 760.0;
const HEIGHT: f64 = 320.0;
/// Of the area within the axes, in a panel. The legend stands to its right.
const LEFT: f64 = 84.0;
const RIGHT: f64 = 560.0;
const TOP: f64 = 44.0;
const BOTTOM: f64 = 268.0;
/// Okabe and Ito's colours, which the colour-blind can tell apart, without the red that marks a failure.
const COLORS: [&str; 6] = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#000000"];
const FAILURE: &str = "#d55e00";
const MOST_IN_LEGEND: usize = 12;
/// A line with more points than this is drawn without dots.
const MOST_DOTS: usize = 60;

#[derive(Default)]
pub struct Panel {
    pub title: String,
    pub x_label: String,
    pub y_label: String,
    pub series: Vec<Series>,
    /// Each from one x to another, with its height.
    pub bars: Vec<([f64; 2], f64)>,
    pub marks: Vec<Mark>,
    /// Points to cross out, as having failed a check.
    pub failures: Vec<[f64; 2]>,
}

pub struct Series {
    /// Empty for one that needs no legend.
    pub name: String,
    /// One with no y breaks the line.
    pub points: Vec<(f64, Option<f64>)>,
    pub is_joined: bool,
}

/// An upright line.
pub struct Mark {
    pub name: String,
    pub x: f64,
    /// It is what a check allows.
    pub is_limit: bool,
}

pub fn svg(panels: &[Panel]) -> String {
    let height = HEIGHT * panels.len() as f64;
    let mut out = format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" font-family="sans-serif" font-size="12">
<rect width="{WIDTH}" height="{height}" fill="white"/>
"#
    );
    for (index, panel) in panels.iter().enumerate() {
        let _ = writeln!(out, "<g transform=\"translate(0 {})\">\n{}</g>", HEIGHT * index as f64, Canvas::draw(panel));
    }
    out + "</svg>\n"
}

/// From values to places along one side of a panel.
struct Axis {
    range: [f64; 2],
    places: [f64; 2],
    /// Between ticks: 1, 2 or 5 times a power of ten.
    step: f64,
}

impl Axis {
    fn over(values: impl Iterator<Item = f64>, places: [f64; 2]) -> Axis {
        let [low, high] = values.fold([f64::MAX, f64::MIN], |[low, high], value| [low.min(value), high.max(value)]);
        let [low, high] = if low <= high && (high - low).is_finite() { [low, high] } else { [0.0, 1.0] };
        // Values that differ only by rounding are shown as level.
        let spare = if high - low > 1e-9 * low.abs().max(1e-3) { 0.0 } else { (0.1 * low.abs()).max(1e-3) };
        let rough = (high - low + 2.0 * spare) / 7.0;
        let power = 10f64.powf(rough.log10().floor());
        let step = power * [1.0, 2.0, 5.0].into_iter().find(|factor| factor * power >= rough).unwrap_or(10.0);
        Axis { range: [((low - spare) / step).floor() * step, ((high + spare) / step).ceil() * step], places, step }
    }

    /// To a tenth of a pixel.
    fn place(&self, value: f64) -> f64 {
        let share = (value - self.range[0]) / (self.range[1] - self.range[0]);
        (10.0 * (self.places[0] + share * (self.places[1] - self.places[0]))).round() / 10.0
    }

    /// The place and the text of each.
    fn ticks(&self) -> impl Iterator<Item = (f64, String)> {
        let [first, last] = self.range.map(|end| (end / self.step).round() as i64);
        let decimals = (-self.step.log10().floor()).max(0.0) as usize;
        (first..=last).map(|count| count as f64 * self.step).map(move |value| {
            (self.place(value), if value.abs() < 1e9 { format!("{value:.decimals$}") } else { format!("{value:.3e}") })
        })
    }
}

struct Canvas {
    out: String,
    x: Axis,
    y: Axis,
    legend: Vec<(String, String)>,
}

impl Canvas {
    fn draw(panel: &Panel) -> String {
        let points = || panel.series.iter().flat_map(|series| &series.points);
        let xs = points().map(|point| point.0).chain(panel.bars.iter().flat_map(|bar| bar.0));
        let ys = points().filter_map(|point| point.1).chain(panel.bars.iter().flat_map(|bar| [0.0, bar.1]));
        let x = Axis::over(xs.chain(panel.marks.iter().map(|mark| mark.x)), [LEFT, RIGHT]);
        let mut canvas = Canvas { out: String::new(), x, y: Axis::over(ys, [BOTTOM, TOP]), legend: Vec::new() };
        canvas.frame(panel);
        panel.bars.iter().for_each(|&(ends, height)| canvas.bar(ends, height));
        panel.series.iter().zip(COLORS.iter().cycle()).for_each(|(series, color)| canvas.series(series, color));
        panel.marks.iter().for_each(|mark| canvas.mark(mark));
        canvas.failures(&panel.failures);
        canvas.legend();
        canvas.out
    }

    fn text(&mut self, [x, y]: [f64; 2], attributes: &str, text: &str) {
        let _ = writeln!(self.out, r#"<text x="{x}" y="{y}" {attributes}>{}</text>"#, escaped(text));
    }

    fn path(&mut self, course: &str, attributes: &str) {
        let _ = writeln!(self.out, r#"<path d="{course}" fill="none" {attributes}/>"#);
    }

    fn frame(&mut self, panel: &Panel) {
        const MIDDLE: &str = r#"text-anchor="middle""#;
        let (xs, ys): (Vec<_>, Vec<_>) = (self.x.ticks().collect(), self.y.ticks().collect());
        let across = ys.iter().map(|(y, _)| format!("M{LEFT} {y}H{RIGHT}"));
        let grid: String = xs.iter().map(|(x, _)| format!("M{x} {TOP}V{BOTTOM}")).chain(across).collect();
        self.path(&grid, r##"stroke="#e3e3e3""##);
        self.path(&format!("M{LEFT} {TOP}V{BOTTOM}H{RIGHT}"), r##"stroke="#555""##);
        xs.iter().for_each(|(x, text)| self.text([*x, BOTTOM + 17.0], MIDDLE, text));
        ys.iter().for_each(|(y, text)| self.text([LEFT - 7.0, y + 4.0], r#"text-anchor="end""#, text));
        self.text([LEFT, TOP - 16.0], r#"font-size="15" font-weight="bold""#, &panel.title);
        self.text([(LEFT + RIGHT) / 2.0, BOTTOM + 38.0], MIDDLE, &panel.x_label);
        self.text([-(TOP + BOTTOM) / 2.0, 18.0], &format!(r#"{MIDDLE} transform="rotate(-90)""#), &panel.y_label);
    }

    fn bar(&mut self, ends: [f64; 2], height: f64) {
        let ([from, to], top, foot) = (ends.map(|end| self.x.place(end)), self.y.place(height), self.y.place(0.0));
        let (width, height) = ((to - from - 0.5).max(2.0), foot - top);
        let look = format!(r#"fill="{}""#, COLORS[4]);
        let _ = writeln!(self.out, r#"<rect x="{from}" y="{top}" width="{width:.1}" height="{height:.1}" {look}/>"#);
    }

    fn series(&mut self, series: &Series, color: &str) {
        let mut places: Vec<Option<[f64; 2]>> =
            series.points.iter().map(|&(x, y)| Some([self.x.place(x), self.y.place(y?)])).collect();
        places.dedup();
        let stroke = format!(r#"stroke="{color}" stroke-width="2""#);
        if series.is_joined {
            let line = |run: &[Option<[f64; 2]>]| -> String {
                let commands = std::iter::once('M').chain(std::iter::repeat('L'));
                run.iter().flatten().zip(commands).map(|([x, y], command)| format!("{command}{x} {y}")).collect()
            };
            self.path(&places.split(Option::is_none).map(line).collect::<String>(), &stroke);
        }
        if !series.is_joined || places.len() <= MOST_DOTS {
            for [x, y] in apart(places.into_iter().flatten()) {
                let _ = writeln!(self.out, r#"<circle cx="{x}" cy="{y}" r="3" fill="{color}"/>"#);
            }
        }
        self.legend.extend((!series.name.is_empty()).then(|| (stroke, series.name.clone())));
    }

    fn mark(&mut self, mark: &Mark) {
        let stroke = match (mark.is_limit, self.legend.is_empty()) {
            (true, _) => format!(r#"stroke="{FAILURE}" stroke-width="2""#),
            (false, true) => r#"stroke="black""#.into(),
            (false, false) => r#"stroke="black" stroke-dasharray="5 3""#.into(),
        };
        self.path(&format!("M{} {TOP}V{BOTTOM}", self.x.place(mark.x)), &stroke);
        self.legend.push((stroke, mark.name.clone()));
    }

    fn failures(&mut self, points: &[[f64; 2]]) {
        let places = apart(points.iter().map(|&[x, y]| [self.x.place(x), self.y.place(y)]));
        if !places.is_empty() {
            let crosses: String = places.iter().map(|[x, y]| format!("M{x} {y}m-5 -5l10 10m-10 0l10 -10")).collect();
            self.path(&crosses, &format!(r#"stroke="{FAILURE}" stroke-width="2""#));
            self.text([RIGHT, TOP - 16.0], &format!(r#"text-anchor="end" fill="{FAILURE}""#), "× fails a check");
        }
    }

    fn legend(&mut self) {
        const MOST_CHARACTERS: usize = 24;
        let entries = std::mem::take(&mut self.legend);
        let row = |index: usize| TOP + 6.0 + 17.0 * index as f64;
        for (index, (stroke, name)) in entries.iter().take(MOST_IN_LEGEND).enumerate() {
            let cut = name.char_indices().nth(MOST_CHARACTERS).map(|(end, _)| format!("{}…", &name[..end]));
            self.path(&format!("M{} {}h18", RIGHT + 12.0, row(index)), stroke);
            self.text([RIGHT + 36.0, row(index) + 4.0], "", cut.as_ref().unwrap_or(name));
        }
        if let Some(more @ 1..) = entries.len().checked_sub(MOST_IN_LEGEND) {
            self.text([RIGHT + 36.0, row(MOST_IN_LEGEND) + 4.0], "", &format!("and {more} more"));
        }
    }
}

/// One for each pixel, so that a million rows make no larger a file than can be seen.
fn apart(places: impl Iterator<Item = [f64; 2]>) -> Vec<[f64; 2]> {
    let mut seen = FxHashSet::default();
    places.filter(|place| seen.insert(place.map(|coordinate| coordinate as i32))).collect()
}
