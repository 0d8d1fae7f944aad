//! OpenSCAD's polygons: any number of paths, which may touch and cross, filled by the even-odd rule.

use super::Note;
use super::design::{Design, Form, Id};
use super::digits::Exact;
use super::flush::Geometry;
use super::loops::{self, Loop, Standing};
use super::parse::Value;
use super::profile::Flat;
use quadra_geometry::Vec2;
use quadra_solid::Operation::{self, Difference, Union};

pub fn read(design: &mut Design, points: Option<&Value>, paths: Option<&Value>) -> Result<Option<Id>, Note> {
    let Some(points) = points else { return Ok(None) };
    let place = design.place.clone();
    let error = |rest: &str| Note::new(&place, format!("`polygon` {rest}"));
    let printed =
        points.list(Value::numbers::<2>).ok_or_else(|| error("needs pairs of finite numbers for `points`"))?;
    let index = |value: &Value| value.number().map(|index| index as usize).filter(|&index| index < printed.len());
    let paths = match paths.filter(|paths| **paths != Value::List(Vec::new())) {
        None => vec![(0..printed.len()).collect()],
        Some(paths) => {
            paths.list(|path| path.list(index)).ok_or_else(|| error("has a path through a point that it lacks"))?
        }
    };
    // Among many points a few would lie on a circle by chance, so all must, or none.
    let guesser = &mut design.guesser;
    let on_circles: Option<Vec<_>> = printed.iter().map(|&point| guesser.polar(point)).collect();
    let exact = on_circles.unwrap_or_else(|| {
        guesser.changed.clear();
        printed.iter().map(|point| point.map(|coordinate| guesser.number(coordinate))).collect()
    });
    let mut points: Vec<Vec2> = exact.iter().map(|[x, y]| Vec2::new(x.value, y.value)).collect();
    let both_ways = |path: &Vec<usize>| path.iter().map(|&index| [printed[index].into(), points[index]]).collect();
    design.geometry = Geometry::Polygon(paths.iter().map(both_ways).collect());
    let loops = loops::simple(&mut points, paths).ok_or_else(|| error("is too large and tangled to be taken apart"))?;
    let outline = |design: &mut Design, simple: &Loop| {
        let corner = |&index: &usize| {
            let [x, y] =
                exact.get(index).cloned().unwrap_or_else(|| [points[index].x, points[index].y].map(Exact::plain));
            format!("[{x}, {y}]")
        };
        let flat = Flat::polygon(simple.corners.iter().map(|&index| points[index]).collect());
        Some(design.add(Form::Polygon(simple.corners.iter().map(corner).collect()), Some(flat)))
    };
    // The operands of the Boolean that is being built. Each loop flips what lies within it.
    let (mut operation, mut operands): (Operation, Vec<Option<Id>>) = (Union, Vec::new());
    for simple in &loops {
        let piece = outline(design, simple);
        let next = if simple.standing == Standing::InMaterial { Difference } else { Union };
        if simple.standing == Standing::Across {
            let all = design.boolean(operation, &operands);
            operands = [[all, piece], [piece, all]].iter().map(|pair| design.boolean(Difference, pair)).collect();
        } else {
            if next != operation {
                operands = vec![design.boolean(operation, &operands)];
            }
            operands.push(piece);
        }
        operation = next;
    }
    Ok(design.boolean(operation, &operands))
}
