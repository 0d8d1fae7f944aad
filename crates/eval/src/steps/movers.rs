//! Which instances a step moves.

use super::Run;
use crate::interpreter::Env;
use crate::shape::Instance;
use crate::{Error, Evaluator, Result, Value, wording};
use quadra_syntax::ast::{BinaryOp, Expr, ExprKind};
use quadra_syntax::{Name, Span};

impl Run {
    /// The instances listed after `move` or `solve`.
    pub(super) fn targets(&self, ev: &mut Evaluator, targets: &[Expr], env: &Env) -> Result<Vec<Instance>> {
        let mut instances = Vec::new();
        for target in targets {
            let value = ev.eval_all(target, env)?;
            ev.spend(2 * value.size(), target.span)?;
            self.gather(ev, &value, target.span, &mut instances)?;
        }
        Ok(instances)
    }

    /// The operand that a method called alone moves: the one that its handle's path starts with.
    pub(super) fn handle_operand(&self, ev: &mut Evaluator, step: &Expr, env: &Env) -> Result<Vec<Instance>> {
        let path = handle(ev, step, env)?.ok_or_else(nothing_to_move)?;
        let mut start = start_of_path(path, None).ok_or_else(nothing_to_move)?;
        let mut value = ev.eval(start, env)?;
        // A path may go through the solid's own name, as those that the REPL prints do.
        if matches!(&value, Value::Shape(shape) if shape.live() == Some(&self.owner)) {
            start = start_of_path(path, Some(start)).ok_or_else(nothing_to_move)?;
            value = ev.eval(start, env)?;
        }
        let mut instances = Vec::new();
        match value {
            Value::Face(face) => match face.instance().filter(|instance| self.owns(instance)) {
                Some(instance) => instances.push(instance.operand()),
                None => return Err(self.not_an_operand(ev, start.span)),
            },
            value if value.has_shapes() => self.gather(ev, &value, start.span, &mut instances)?,
            _ => return Err(nothing_to_move()),
        }
        Ok(instances)
    }

    fn gather(&self, ev: &Evaluator, value: &Value, span: Span, instances: &mut Vec<Instance>) -> Result<()> {
        match value {
            Value::Shape(shape) => match shape.live().filter(|instance| self.owns(instance)) {
                Some(instance) => instances.push(instance.clone()),
                None => return Err(self.not_an_operand(ev, span)),
            },
            Value::List(list) if list.has_shapes() || list.is_empty() => {
                list.iter().try_for_each(|item| crate::with_stack(|| self.gather(ev, item, span, instances)))?;
            }
            Value::Face(_) => {
                return Err(Error::new("a face cannot move alone").at(span).help("move the solid that it belongs to"));
            }
            _ => return Err(value.mismatch("only solids can be moved").at(span)),
        }
        Ok(())
    }

    fn owns(&self, instance: &Instance) -> bool {
        self.owner.is_related(instance)
    }

    /// The path to an operand's own operand of this name.
    fn deeper_path(&self, name: Name) -> Option<String> {
        let owner = self.owner.shape();
        let holds = |operand: &&Name| matches!(owner.member(**operand), Ok(Some(Value::Shape(shape))) if shape.operand_names().contains(&name));
        self.operands.iter().find(holds).map(|operand| format!("{operand}.{name}"))
    }

    fn not_an_operand(&self, ev: &Evaluator, span: Span) -> Error {
        let owner = ev.frame.owner.map_or("this solid".into(), |name| format!("`{name}`"));
        let error =
            Error::new(format!("{} is not an operand of {owner}, so these steps cannot move it", ev.quote(span)))
                .at(span);
        if let Some(path) = ev.program.source(span).and_then(|word| self.deeper_path(Name::new(word))) {
            return error.help(format!("reach it through the operand that holds it, as `{path}`"));
        }
        match wording::listed(&self.operands, "and") {
            names if names.is_empty() => error.help("only a solid that is named before `where` can move"),
            names => error
                .help(format!("what can move is {names}, and what is in them; any other solid can only be a target")),
        }
    }
}

/// Whether a step calls a method.
pub(super) fn is_method(step: &Expr) -> bool {
    let ExprKind::Call(callee, _) = &step.ungrouped().kind else { return false };
    let is_named = |name: &str| super::METHODS.iter().any(|method| method.signature.split('(').next() == Some(name));
    matches!(callee.kind, ExprKind::Name(name) if is_named(&name))
}

fn nothing_to_move() -> Error {
    Error::new("this step does not say what to move")
        .help("write `move part by ...`; only a method whose first argument is a path from an operand can stand alone")
}

/// The argument for the first parameter of the call that a step is, or that comes before its `or`.
fn handle<'a>(ev: &mut Evaluator, step: &'a Expr, env: &Env) -> Result<Option<&'a Expr>> {
    match &step.ungrouped().kind {
        ExprKind::Chain(first, links) if links[0].op == BinaryOp::Or => handle(ev, first, env),
        ExprKind::Call(callee, arguments) => {
            let first = match ev.function(callee, env)? {
                Value::Function(closure) => closure.definition.parameters.first().map(|(ident, _)| ident.name),
                // These take a place or a plane, not a handle.
                Value::Builtin(function) if matches!(&*function.name, "translate" | "rotate" | "mirror" | "scale") => {
                    return Ok(None);
                }
                Value::Builtin(function) => function.parameters.first().map(|parameter| parameter.name),
                _ => None,
            };
            Ok(arguments
                .iter()
                .find(|argument| argument.name.is_none_or(|name| Some(name.name) == first))
                .map(|argument| &argument.value))
        }
        _ => Ok(None),
    }
}

/// The name that a path starts with, or else the word after `skipped`; and any indices straight after it.
fn start_of_path<'a>(path: &'a Expr, skipped: Option<&Expr>) -> Option<&'a Expr> {
    let path = path.ungrouped();
    match &path.kind {
        ExprKind::Name(_) => Some(path),
        ExprKind::Member(base, _) if skipped.is_some_and(|skipped| std::ptr::eq(skipped, base.ungrouped())) => {
            Some(path)
        }
        ExprKind::Member(base, _) => start_of_path(base, skipped),
        ExprKind::Chain(base, links) if links[0].op == BinaryOp::At => start_of_path(base, skipped),
        ExprKind::Index(base, _) => {
            start_of_path(base, skipped).map(|start| if std::ptr::eq(start, base.ungrouped()) { path } else { start })
        }
        _ => None,
    }
}
