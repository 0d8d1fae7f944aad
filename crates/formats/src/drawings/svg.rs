//! SVG at true size, with a hairline path for each part.

use std::f64::consts::PI;
use std::io::{self, Write};

use quadra_geometry::{Aabb, Vec2};

use super::{Axes, Course, Drawing, Stroke, arc_point, number};
use crate::xml::escaped;

pub fn write(drawings: &[Drawing], axes: Axes, out: &mut dyn Write) -> io::Result<()> {
    let loops: Vec<Vec<Vec<Stroke>>> = drawings.iter().map(|drawing| axes.loops(drawing.section).collect()).collect();
    let bounds =
        Aabb::of_points(loops.iter().flatten().flatten().flat_map(Stroke::extremes).map(|point| point.push(0.0)));
    let bounds = if bounds.is_empty() { Aabb::of_points([Default::default()]) } else { bounds }.grown(1.0);
    let [left, top, width, height] = [bounds.low.x, -bounds.high.y, bounds.size().x, bounds.size().y].map(number);
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}mm" height="{height}mm" viewBox="{left} {top} {width} {height}">"#
    )?;
    for (drawing, loops) in drawings.iter().zip(&loops).filter(|drawing| !drawing.1.is_empty()) {
        write!(out, r#"<path fill="none" stroke="black" stroke-width="0.1" d=""#)?;
        for strokes in loops {
            write!(out, "M{}", pair(strokes[0].ends[0]))?;
            strokes.iter().try_for_each(|stroke| write_stroke(stroke, out))?;
            writeln!(out, " Z")?;
        }
        writeln!(out, r#""><title>{}</title></path>"#, escaped(drawing.name))?;
    }
    writeln!(out, "</svg>")
}

/// SVG's y points down.
fn pair(point: Vec2) -> String {
    format!("{},{}", number(point.x), number(-point.y))
}

fn write_stroke(stroke: &Stroke, out: &mut dyn Write) -> io::Result<()> {
    match stroke.course {
        Course::Line => write!(out, " L{}", pair(stroke.ends[1])),
        Course::Spline(ref spline) => spline
            .beziers()
            .try_for_each(|[_, b, c, d]| write!(out, " C{} {} {}", pair(b.xy()), pair(c.xy()), pair(d.xy()))),
        Course::Arc { center, major, ratio, angles: [from, to] } => {
            // An arc is given by its ends, which fix the centre badly near a half turn.
            let parts = ((to - from).abs() / (0.7 * PI)).ceil();
            let [long, short, tilt] =
                [major.norm(), major.norm() * ratio, -major.y.atan2(major.x).to_degrees()].map(number);
            (1..=parts as u32).map(f64::from).try_for_each(|part| {
                let end = if part == parts {
                    stroke.ends[1]
                } else {
                    arc_point(center, major, ratio, from + (to - from) * part / parts)
                };
                write!(
                    out,
                    " A{long},{short} {} 0 {} {}",
                    if ratio == 1.0 { 0.0 } else { tilt },
                    u8::from(to < from),
                    pair(end)
                )
            })
        }
    }
}
