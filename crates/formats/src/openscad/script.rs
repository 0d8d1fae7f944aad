//! Writing a design as a script: a named definition for each distinct primitive and Boolean, inner ones first.

use super::design::{Design, Form, Id};
use super::{Note, Translation};
use quadra_solid::Operation;
use rustc_hash::FxHashMap;

const WIDTH: usize = 100;
const NO_SOLID: &str = "in a script of Quadra's own, solids are combined by `a + b`, `a - b` and `a * b`";

/// Functions for the shapes that OpenSCAD makes with a low `$fn`. A script gets those that it calls.
const HELPERS: [(&str, &str); 3] = [
    (
        "regular",
        "# A regular polygon, with a corner towards +x.
fn regular(sides, r) = polygon([r * [cos(360 * i / sides), sin(360 * i / sides)] for i in range(sides)])
",
    ),
    (
        "pyramid",
        "# A regular prism that tapers from `r1` to `r2`.
fn pyramid(sides, r1, r2, h, center = false) {
  flat = cos(180 / sides)
  foot = [r1 * flat, 0, if center { -h / 2 } else { 0 }]
  wall = halfspace(plane(foot, [h, 0, (r1 - r2) * flat]))
  walls = intersection([wall at rotate(360 * (i + 0.5) / sides) for i in range(sides)])
  return prism(sides, 2 * max(r1, r2), h, center) * walls
}
",
    ),
    (
        "faceted",
        "# A profile taken round z in straight, mitred pieces.
fn faceted(profile, pieces, angle = 360) {
  half = angle / pieces / 2
  bar = extrude(profile at scale([cos(half), 1]), 2 * bounds(profile)[1].x, center = true) at rotate(90, X)
  mitres = [halfspace(plane([0, 0, 0], [-sin(half), side * cos(half), 0])) for side in [-1, 1]]
  return union([(bar * mitres[0] * mitres[1]) at rotate((2 * i + 1) * half) for i in range(pieces)])
}
",
    ),
];

pub fn write(design: Design, model: Option<Id>) -> Translation {
    let mut writer = Writer { design: &design, names: FxHashMap::default(), out: Translation::default() };
    writer.out.warnings = design.warnings.clone();
    let Some(model) = model else {
        writer.out.warnings.push(Note::new(&(0..0), "this OpenSCAD file holds no solid").help(NO_SOLID));
        return Translation { script: "model = union([])\noutput model\n".into(), ..writer.out };
    };
    let order = inner_first(&design, model);
    for (name, text) in HELPERS {
        let calls = |id: &&Id| matches!(design.pieces[**id].form, Form::Call(function, ..) if function == name);
        if let Some(&caller) = order.iter().find(calls) {
            writer.push(caller, &format!("{text}\n"));
        }
    }
    let mut counts: FxHashMap<&str, usize> = FxHashMap::default();
    for id in order.into_iter().filter(|&id| id != model) {
        if let Some(stem) = stem(&design.pieces[id].form) {
            let name = format!("{stem}{}", counts.entry(stem).and_modify(|count| *count += 1).or_insert(1));
            writer.define(&name, id);
            writer.names.insert(id, name);
        }
    }
    writer.define("model", model);
    writer.push(model, "output model\n");
    writer.out
}

/// The pieces that the model needs, each after its operands.
pub(super) fn inner_first(design: &Design, model: Id) -> Vec<Id> {
    let (mut order, mut seen) = (Vec::new(), vec![false; design.pieces.len()]);
    let mut pending = vec![(model, false)];
    while let Some((id, is_ready)) = pending.pop() {
        if is_ready {
            order.push(id);
        } else if !std::mem::replace(&mut seen[id], true) {
            pending.push((id, true));
            pending.extend(design.pieces[id].form.operands().iter().rev().map(|&operand| (operand, false)));
        }
    }
    order
}

/// What its name starts with. A moved piece has no name, and is written where it is used.
fn stem(form: &Form) -> Option<&'static str> {
    Some(match form {
        Form::Call("color", ..) => "painted",
        Form::Call("extrude", ..) => "extrusion",
        Form::Call("revolve" | "faceted", ..) => "revolution",
        Form::Call("regular", ..) | Form::Polygon(_) => "polygon",
        Form::Call(function, ..) => function,
        Form::Boolean(Operation::Union, _) => "group",
        Form::Boolean(Operation::Difference, _) => "cut",
        Form::Boolean(Operation::Intersection, _) => "common",
        Form::Moved(..) => return None,
    })
}

struct Writer<'a> {
    design: &'a Design,
    names: FxHashMap<Id, String>,
    out: Translation,
}

impl Writer<'_> {
    fn push(&mut self, origin: Id, text: &str) {
        self.out.origins.push((self.out.script.len(), self.design.pieces[origin].place.clone()));
        self.out.script.push_str(text);
    }

    /// A name, with the motions that take it to this piece.
    fn operand(&self, mut id: Id) -> String {
        let mut words = Vec::new();
        while let Form::Moved(inner, motion) = &self.design.pieces[id].form {
            words.push(motion.as_str());
            id = *inner;
        }
        words.push(&self.names[&id]);
        words.reverse();
        words.join(" at ")
    }

    fn define(&mut self, name: &str, id: Id) {
        self.push(id, &format!("{name} = "));
        match &self.design.pieces[id].form {
            Form::Call(function, subject, rest) => {
                let subject = subject.map(|subject| self.operand(subject));
                let arguments = super::digits::listed(subject.iter().chain([rest]).filter(|text| !text.is_empty()));
                self.push(id, &format!("{function}({arguments})\n"));
            }
            Form::Polygon(points) => self.push(id, &polygon(points)),
            Form::Moved(..) => self.push(id, &format!("{}\n", self.operand(id))),
            Form::Boolean(operation, operands) => self.boolean(*operation, operands),
        }
    }

    fn boolean(&mut self, operation: Operation, operands: &[Id]) {
        let mut texts: Vec<String> = operands.iter().map(|&id| self.operand(id)).collect();
        let sign = match operation {
            Operation::Union => '+',
            Operation::Difference => '-',
            Operation::Intersection => '*',
        };
        if operation == Operation::Intersection {
            // Right after a motion, `*` would be taken for a product of motions.
            texts.iter_mut().filter(|text| text.contains(' ')).for_each(|text| *text = format!("({text})"));
        }
        let is_short = texts.iter().map(|text| text.len() + 3).sum::<usize>() < WIDTH - 10;
        let between = if is_short { format!(" {sign} ") } else { format!("\n  {sign} ") };
        for (index, (&id, text)) in operands.iter().zip(&texts).enumerate() {
            self.push(id, &format!("{}{text}", if index == 0 { "" } else { &between }));
        }
        self.out.script.push_str(if is_short { "\n" } else { "\n\n" });
    }
}

fn polygon(points: &[String]) -> String {
    let mut lines: Vec<String> = Vec::new();
    for point in points {
        match lines.last_mut().filter(|line| line.len() + point.len() < WIDTH - 6) {
            Some(line) => *line += &format!(", {point}"),
            None => lines.push(point.clone()),
        }
    }
    match &lines[..] {
        [line] if line.len() < WIDTH - 24 => format!("polygon([{line}])\n"),
        _ => format!("polygon([\n  {},\n])\n", lines.join(",\n  ")),
    }
}
