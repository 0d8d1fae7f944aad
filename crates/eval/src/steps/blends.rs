//! `fillet` and `chamfer`: steps that move nothing, and are made when all the motions have ended.

use super::{Run, Status};
use crate::builtins::{Builtin, Call};
use crate::interpreter::Env;
use crate::shape::blends::{BlendStep, Faces};
use crate::{Error, Evaluator, Result, Shape, Tag, Value, wording};
use quadra_blend::{Convexity, Size};
use quadra_geometry::{Line, Vec3};
use quadra_syntax::ast::{Block, Expr, ExprKind, StmtKind};
use quadra_syntax::{Name, Span};
use std::sync::Arc;

pub const ALL: &[Builtin] = &[
    Builtin {
        signature: "fillet(r, a?, b?, along?, only?, near?)",
        doc: "A step that rounds the sharp edges between `a` and `b` with a ball of radius `r`. Each of those is a face, an operand, an earlier blend's label, or a list of them; left out, it is any face. `along` keeps the straight edges in that direction, `only` is \"convex\" or \"concave\", and `near` keeps the one edge nearest to a point.",
        example: "b = block(30, 20, 10)\npart = b where { fillet(4, b.top, b.front) }\ncheck abs(volume(part) - (6000 - 30 * 16 * (1 - pi / 4))) < 1e-6",
        run: |call| blend(call, Size::Fillet(call.positive("r")?)),
    },
    Builtin {
        signature: "chamfer(size, a?, b?, along?, only?, near?)",
        doc: "A step that bevels the sharp edges between `a` and `b`, meeting each face at `size` from the edge. `[s, t]` gives `s` on `a` and `t` on `b`. The edges are chosen as for `fillet`.",
        example: "b = block(30, 20, 10)\npart = b where { chamfer([6, 2], b.top, b.front) }\ncheck volume(part) == 5820",
        run: |call| blend(call, Size::Chamfer(sizes(call)?)),
    },
];

/// Work counted for one blend.
const WORK: usize = 1000;

/// What a call of `fillet` or `chamfer` asks for. A step's label stands for the faces that it makes.
#[derive(Debug)]
pub enum Blend {
    Wanted {
        size: Size,
        sides: [Option<(Value, Span)>; 2],
        along: Option<Vec3>,
        only: Option<Convexity>,
        near: Option<Vec3>,
    },
    Label(Name),
}

impl Blend {
    /// For an error where it is taken for something else.
    pub(crate) fn usage(&self) -> String {
        match self {
            Blend::Wanted { .. } => crate::builtins::BLEND_IS_A_STEP.into(),
            Blend::Label(label) => format!(
                "among its own steps, `{label}` serves only as a side of a later blend; its faces are `{label}[0]` and so on of the finished solid"
            ),
        }
    }
}

/// A blend's step, waiting for the motions to end.
pub(super) struct Waiting {
    record: usize,
    env: Env,
    value: Value,
}

fn sizes(call: &Call) -> Result<[f64; 2]> {
    let Value::List(list) = call.value("size") else { return Ok([call.positive("size")?; 2]) };
    let sizes = list.numbers().and_then(|numbers| <[f64; 2]>::try_from(&numbers[..]).ok());
    match sizes.ok_or_else(|| call.mismatch("size", "a number, or a list of two"))? {
        sizes if sizes.iter().all(|&size| size > 0.0) => Ok(sizes),
        sizes => {
            Err(call.error("size", format!("both sizes must be more than 0, but they are {}", wording::vector(&sizes))))
        }
    }
}

fn blend(call: &mut Call, size: Size) -> Result<Value> {
    let side = |name: &str| call.is_given(name).then(|| (call.value(name).clone(), call.span_of(name)));
    if matches!(size, Size::Chamfer([s, t]) if s != t) && !call.is_given("a") && !call.is_given("b") {
        let help = "name the face that takes the first, as in `chamfer([6, 2], part.top)`";
        return Err(call.error("size", "nothing says which face takes which of these sizes").help(help));
    }
    let only = match call.value("only") {
        Value::Nil(None) => None,
        Value::Text(word) if **word == "convex" => Some(Convexity::Convex),
        Value::Text(word) if **word == "concave" => Some(Convexity::Concave),
        _ => return Err(call.mismatch("only", "\"convex\" or \"concave\"")),
    };
    let (along, near) = (call.optional::<Line>("along")?.map(|line| line.direction), call.optional("near")?);
    Ok(Value::Blend(Arc::new(Blend::Wanted { size, sides: [side("a"), side("b")], along, only, near })))
}

/// Whether a step's value is a blend, or a list of them, which may be nested or empty.
pub(super) fn is_blend(value: &Value) -> bool {
    items(value).first().is_none_or(|first| matches!(first, Value::Blend(_)))
}

/// The value itself or, of a list, all that is in it at any depth.
fn items(value: &Value) -> Vec<&Value> {
    match value.as_list() {
        Some(list) => list.iter().flat_map(|item| crate::with_stack(|| items(item))).collect(),
        None => vec![value],
    }
}

/// The expression of the step with this span, in a block or in its loops and conditions.
fn call_at(block: &Block, span: Span) -> Option<&Expr> {
    block.statements.iter().find_map(|statement| match &statement.kind {
        StmtKind::For { body, .. } => crate::with_stack(|| call_at(body, span)),
        StmtKind::Expr(Expr { kind: ExprKind::If(branches, otherwise), .. }) => branches
            .iter()
            .map(|branch| &branch.1)
            .chain(otherwise)
            .find_map(|body| crate::with_stack(|| call_at(body, span))),
        StmtKind::Expr(call) => (statement.span == span).then_some(call),
        _ => None,
    })
}

impl Run {
    pub(super) fn defer(&mut self, value: Value, tag: Tag, env: &Env) {
        self.blends.push(Waiting { record: self.records.len(), env: env.clone(), value });
        self.labels.declare(tag.label);
    }

    /// The finished solid with its blends made, and any within it that these steps have moved made again.
    /// `before` is the solid as it stood before the steps.
    pub(super) fn blended(&mut self, ev: &mut Evaluator, solid: Shape, before: &Shape) -> Result<Shape> {
        if self.first_failure.is_some() {
            self.blends.iter().for_each(|waiting| self.records[waiting.record].status = Status::Failed);
            return Ok(solid);
        }
        if let Some(fault) = solid.remake_blends(&ev.cancel) {
            ev.pause(self.block.span)?;
            return Err(Error::from(fault).label(self.block.span, "after these steps have moved its faces"));
        }
        let (mut steps, mut records) = (Vec::new(), Vec::new());
        self.labels.forget();
        for waiting in std::mem::take(&mut self.blends) {
            ev.spend(WORK, self.records[waiting.record].tag.span)?;
            match self.steps_of(ev, &waiting, before) {
                Ok(own) => {
                    records.extend(own.iter().map(|_| waiting.record));
                    steps.extend(own);
                }
                Err(error) => self.fail(ev, waiting.record, error)?,
            }
            self.labels.declare(self.records[waiting.record].tag.label);
        }
        if steps.is_empty() || self.first_failure.is_some() {
            return Ok(solid);
        }
        let (blended, faults) = solid.with_blends(steps, &ev.cancel).map_err(|error| error.at(self.block.span))?;
        ev.pause(self.block.span)?;
        for step in blended.makers() {
            *self.records[records[step]].faces.get_or_insert(0) += 1;
        }
        faults.into_iter().try_for_each(|(step, error)| self.fail(ev, records[step], error))?;
        Ok(blended)
    }

    fn fail(&mut self, ev: &mut Evaluator, record: usize, error: Error) -> Result<()> {
        let span = self.records[record].tag.span;
        (self.records[record].status, self.first_failure) = (Status::Failed, self.first_failure.or(Some(span)));
        match error.at(span) {
            Error::Fault(fault) => ev.report(*fault),
            Error::Halted => return Err(Error::Halted),
            Error::Reported => {}
        }
        Ok(())
    }

    fn steps_of(&self, ev: &mut Evaluator, waiting: &Waiting, before: &Shape) -> Result<Vec<BlendStep>> {
        // Its arguments may read places, which count as the last motion leaves them.
        let is_stale = self.records[waiting.record..].iter().any(|record| !record.moved.is_empty());
        let tag = self.records[waiting.record].tag;
        let call = is_stale.then(|| call_at(&self.block, tag.span)).flatten();
        let value = call.map_or_else(|| Ok(waiting.value.clone()), |call| ev.eval(call, &waiting.env))?;
        let step = |value: &Value| {
            let Value::Blend(blend) = value else {
                return Err(value.mismatch("a list of blends can hold only blends"));
            };
            let Blend::Wanted { size, sides, along, only, near } = &**blend else {
                return Err(
                    Error::new("a blend's label only names its faces").help("write `fillet` or `chamfer` again")
                );
            };
            let [a, b] = sides.each_ref().map(|side| {
                let Some((value, span)) = side else { return Ok(None) };
                let mut faces = Vec::new();
                self.gather_faces(value, before, &mut faces).map_err(|error| error.at(*span))?;
                Ok::<_, Error>(Some((faces, ev.quote(*span))))
            });
            Ok(BlendStep { tag, size: *size, sides: [a?, b?], along: *along, only: *only, near: *near })
        };
        items(&value).into_iter().map(step).collect()
    }

    fn gather_faces(&self, value: &Value, before: &Shape, faces: &mut Vec<Faces>) -> Result<()> {
        let routes = |shape: &Shape| {
            let own = shape.live().filter(|instance| self.owner.is_related(instance));
            let routes = own.map_or_else(|| before.routes_to(shape), |instance| vec![instance.route()]);
            let help = || match wording::listed(&self.operands, "and") {
                names if names.is_empty() => "give the solids before `where` names of their own".into(),
                names => format!("its operands are {names}"),
            };
            (!routes.is_empty())
                .then_some(routes)
                .ok_or_else(|| Error::new("this is not part of the solid that is blended").help(help()))
        };
        match value {
            Value::Face(face) => {
                faces.extend(routes(face.shape())?.into_iter().map(|route| Faces::One(route, face.index())))
            }
            Value::Shape(shape) => faces.extend(routes(shape)?.into_iter().map(Faces::Under)),
            Value::Blend(blend) if let Blend::Label(label) = **blend => faces.push(Faces::MadeBy(label)),
            // A list of faces holds nil where a corner has none.
            Value::List(list) if list.is_empty() || list.numbers().is_none() => {
                let mut items = list.iter().filter(|item| !matches!(item, Value::Nil(None)));
                items.try_for_each(|item| crate::with_stack(|| self.gather_faces(item, before, faces)))?;
            }
            _ => {
                let error =
                    value.mismatch("a blend needs a face, an operand, an earlier blend's label or a list of those");
                return Err(match value {
                    Value::List(_) => {
                        error.help("a direction is given as `along = Z`, and a point as `near = [1, 2, 3]`")
                    }
                    Value::Text(_) => {
                        error.help("a face is a path, as in `part.top`, and a kind of edge is `only = \"convex\"`")
                    }
                    _ => error,
                });
            }
        }
        Ok(())
    }
}

/// The labels that the steps of one solid may read.
#[derive(Clone, Default)]
pub(crate) struct Labels {
    /// Those of the steps so far, each with whether it is that of a blend.
    declared: Arc<std::sync::Mutex<Vec<(Name, bool)>>>,
    pub(super) steps: Option<Arc<Block>>,
}

impl Labels {
    fn all(&self) -> std::sync::MutexGuard<'_, Vec<(Name, bool)>> {
        self.declared.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
    }

    fn declare(&self, label: Option<Name>) {
        self.note(label, true);
    }

    /// One whose step is off or has failed. That may be no blend, so it hides no other name.
    pub(super) fn declare_idle(&self, label: Option<Name>) {
        self.note(label, false);
    }

    fn note(&self, label: Option<Name>, is_blend: bool) {
        let mut all = self.all();
        let new = label.map(|label| (label, is_blend)).filter(|own| !all.contains(own));
        all.extend(new);
    }

    fn forget(&self) {
        self.all().retain(|own| !own.1);
    }

    /// Whether a step has it, reached or not.
    pub fn is_written(&self, name: Name) -> bool {
        self.steps.iter().flat_map(|steps| &steps.statements).any(|step| step.label.is_some_and(|own| own.name == name))
    }

    pub fn of_blends(&self) -> Vec<Name> {
        self.all().iter().filter(|own| own.1).map(|own| own.0).collect()
    }

    pub fn value(&self, name: Name, is_blend: bool) -> Option<Value> {
        self.all().contains(&(name, is_blend)).then(|| Value::Blend(Arc::new(Blend::Label(name))))
    }
}
