//! A formula flattened for quick evaluation, with its gradient by reverse accumulation.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::expr::{Expr, Term};
use super::op::Op;

/// The sign that each [`Op::Abs`] is held to, sorted by its key. One that is not listed takes the true absolute value.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sides(pub Vec<(u64, f64)>);

impl Sides {
    pub const TRUE: &'static Sides = &Sides(Vec::new());

    pub fn sign(&self, key: u64) -> Option<f64> {
        self.0.binary_search_by_key(&key, |side| side.0).ok().map(|found| self.0[found].1)
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Instruction {
    Known(f64),
    /// Its arguments are the results of earlier instructions.
    Apply {
        op: Op,
        args: SmallVec<[u32; 4]>,
        key: u64,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct Tape {
    pub code: Vec<Instruction>,
    /// In order.
    pub variables: SmallVec<[u32; 4]>,
}

pub(crate) type Slots = SmallVec<[f64; 64]>;

pub(crate) struct Gradient {
    pub value: f64,
    /// By each of the tape's variables.
    pub partials: SmallVec<[f64; 16]>,
    /// How far rounding may have moved the value.
    pub noise: f64,
    /// The largest number met on the way.
    pub magnitude: f64,
}

impl Tape {
    pub fn new(formula: &Expr) -> Tape {
        let mut code = Vec::with_capacity(10);
        code.extend(formula.known().map(Instruction::Known));
        let mut variables = SmallVec::<[u32; 4]>::new();
        let mut far: FxHashMap<u64, u32> = FxHashMap::default();
        const NEAR: usize = 48;
        formula.walk(
            |_| true,
            |node| {
                let slot = |arg: &Expr| match &arg.0 {
                    Term::Known(value) => {
                        code.push(Instruction::Known(*value));
                        code.len() as u32 - 1
                    }
                    Term::Node(arg) => {
                        let is_arg =
                            |step: &Instruction| matches!(step, Instruction::Apply { key, .. } if *key == arg.key);
                        code.iter().take(NEAR).position(is_arg).map_or_else(|| far[&arg.key], |slot| slot as u32)
                    }
                };
                let args = node.args.iter().map(slot).collect();
                if let Op::Variable(index) = node.op {
                    variables.push(index);
                }
                if code.len() >= NEAR {
                    far.insert(node.key, code.len() as u32);
                }
                code.push(Instruction::Apply { op: node.op, args, key: node.key });
            },
        );
        variables.sort_unstable();
        Tape { code, variables }
    }

    /// The result of every instruction.
    pub fn run(&self, values: &[f64], sides: &Sides) -> Slots {
        let mut slots = Slots::with_capacity(self.code.len());
        for instruction in &self.code {
            slots.push(match instruction {
                Instruction::Known(value) => *value,
                Instruction::Apply { op, args, key } => {
                    let arg = |i: usize| slots[args[i] as usize];
                    match op {
                        Op::Variable(index) => values[*index as usize],
                        Op::Add => arg(0) + arg(1),
                        Op::Sub => arg(0) - arg(1),
                        Op::Mul => arg(0) * arg(1),
                        Op::Abs => sides.sign(*key).map_or(arg(0).abs(), |sign| sign * arg(0)),
                        _ => op.value(&gather(&slots, args)),
                    }
                }
            });
        }
        slots
    }

    pub fn value(&self, values: &[f64], sides: &Sides) -> f64 {
        self.run(values, sides)[self.code.len() - 1]
    }

    pub fn gradient(&self, values: &[f64], sides: &Sides) -> Gradient {
        let slots = self.run(values, sides);
        let mut adjoints: Slots = smallvec![0.0; slots.len()];
        adjoints[slots.len() - 1] = 1.0;
        let partials = smallvec![0.0; self.variables.len()];
        let mut gradient = Gradient { value: slots[slots.len() - 1], partials, noise: 0.0, magnitude: 0.0 };
        for (slot, instruction) in self.code.iter().enumerate().rev() {
            let adjoint = adjoints[slot];
            if adjoint == 0.0 {
                continue;
            }
            gradient.noise += (adjoint * slots[slot]).abs() * f64::EPSILON;
            gradient.magnitude = gradient.magnitude.max(slots[slot].abs());
            let Instruction::Apply { op, args, key } = instruction else { continue };
            if let Op::Variable(index) = op {
                gradient.partials[self.variables.partition_point(|other| other < index)] = adjoint;
                continue;
            }
            let mut partials: SmallVec<[f64; 8]> = smallvec![0.0; args.len()];
            match sides.sign(*key) {
                Some(sign) => partials[0] = sign,
                None => op.partials(&gather(&slots, args), slots[slot], &mut partials),
            }
            args.iter().zip(partials).for_each(|(&arg, partial)| adjoints[arg as usize] += adjoint * partial);
        }
        gradient
    }

    /// Adds the side that each [`Op::Abs`] shows at `values`.
    pub fn read_sides(&self, values: &[f64], sides: &mut Vec<(u64, f64)>) {
        let mut slots = None;
        for instruction in &self.code {
            if let Instruction::Apply { op: Op::Abs, args, key } = instruction {
                let shown = slots.get_or_insert_with(|| self.run(values, Sides::TRUE))[args[0] as usize];
                sides.push((*key, if shown < 0.0 { -1.0 } else { 1.0 }));
            }
        }
    }

    /// Whether the formula is of the first degree in the variables that `unknown` picks.
    pub fn is_linear(&self, unknown: impl Fn(u32) -> bool) -> bool {
        let mut degrees = SmallVec::<[u8; 64]>::new();
        for instruction in &self.code {
            let degree = match instruction {
                Instruction::Known(_) => 0,
                Instruction::Apply { op, args, .. } => {
                    let most = |args: &[u32]| args.iter().map(|&arg| degrees[arg as usize]).max().unwrap_or(0);
                    match op {
                        Op::Variable(index) => u8::from(unknown(*index)),
                        Op::Add | Op::Sub | Op::Abs | Op::Wrap | Op::Winding => most(args),
                        Op::Given => most(&args[..1]),
                        Op::Mul => most(&args[..1]) + most(&args[1..]),
                        Op::Div => most(&args[..1]) + 2 * most(&args[1..]),
                        Op::Rotated(_) => 2 * most(&args[..4]) + most(&args[4..]),
                        _ => 2 * most(args),
                    }
                }
            };
            degrees.push(degree.min(2));
        }
        degrees[degrees.len() - 1] <= 1
    }
}

fn gather(slots: &[f64], args: &[u32]) -> SmallVec<[f64; 8]> {
    args.iter().map(|&arg| slots[arg as usize]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::op::Function;
    use crate::numeric::scatter;
    use crate::{Line, System, Vector, distance};
    use quadra_geometry::Vec3;

    /// Between them they use every operation.
    fn formulas(system: &mut System, seed: usize, scale: f64) -> Vec<Expr> {
        let random = scatter(seed, 30);
        let vector = |i: usize| Vec3::from_column_slice(&random[3 * i..3 * i + 3]) * scale;
        let [p, q, r] = [0, 1, 2].map(|i| system.point(vector(i).as_slice()));
        let (line, plane) = (system.line(vector(3), vector(4), 3), system.plane(vector(5), vector(6).normalize()));
        let (body, x) = (system.body(vector(7), scale), system.number(0.5 + 0.3 * random[29]));
        let flat = |v: &Vector| v.0[..2].iter().collect::<Vector>();
        let functions =
            [Function::Sqrt, Function::Sin, Function::Cos, Function::Asin, Function::Acos, Function::Exp, Function::Ln];
        let mut formulas = vec![
            distance(&p, &body.point(&q)),
            p.minus(&q).angle_to(&body.direction(&r)),
            flat(&p).angle_to(&flat(&q)),
            line.distance_to_line(&Line::through(p.clone(), q.clone())),
            plane.distance_to_line(&line),
            x.pow(&(&x * 3.0)) / x.max(&0.6.into()),
            Expr::new(Op::Wrap, [&x * 1000.0]) + (&x * 0.1).floor(),
        ];
        formulas.extend(functions.map(|function| x.apply(function)));
        formulas
    }

    #[test]
    fn gradients_agree_with_finite_differences_at_any_scale() {
        for (seed, scale) in (0..60).zip([1e-3, 1.0, 1e5].into_iter().cycle()) {
            let mut system = System::default();
            let formulas = formulas(&mut system, seed, scale);
            let is_length = |v: &crate::model::system::Variable| v.lever == 0.0 && v.object < 6;
            let units: Vec<f64> = system.variables.iter().map(|v| if is_length(v) { scale } else { 1.0 }).collect();
            let shake = scatter(seed + 100, units.len());
            let values: Vec<f64> =
                (0..units.len()).map(|i| system.variables[i].guess + 0.1 * shake[i] * units[i]).collect();
            for (which, tape) in formulas.iter().map(Tape::new).enumerate() {
                let gradient = tape.gradient(&values, Sides::TRUE);
                for (&variable, partial) in tape.variables.iter().zip(&gradient.partials) {
                    let unit = units[variable as usize];
                    let at = |change: f64| {
                        let mut values = values.clone();
                        values[variable as usize] += change * unit;
                        tape.value(&values, Sides::TRUE)
                    };
                    let difference = (at(1e-6) - at(-1e-6)) / 2e-6;
                    let allowed = 1e-6 * (difference.abs() + gradient.magnitude);
                    assert!((partial * unit - difference).abs() < allowed, "seed {seed}, formula {which}");
                }
            }
        }
    }
}
