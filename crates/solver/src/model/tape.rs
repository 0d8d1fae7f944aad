//! A formula flattened for quick evaluation, with its gradient by reverse accumulation.

use smallvec::{SmallVec, smallvec};

use super::expr::{Expr, Node};
use super::op::{Op, with_zeros};
use super::table::Table;

/// The sign that each [`Op::Abs`] is held to, sorted by its key. One that is not listed takes the true absolute value.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sides(pub Vec<(u64, f64)>);

impl Sides {
    pub const TRUE: &'static Sides = &Sides(Vec::new());

    pub fn sign(&self, key: u64) -> Option<f64> {
        self.0.binary_search_by_key(&key, |side| side.0).ok().map(|found| self.0[found].1)
    }
}

/// Its arguments are the results of earlier instructions. The common operations carry theirs with them.
#[derive(Clone, Copy, Debug)]
enum Instruction {
    Known(f64),
    Variable(u32),
    Add([u32; 2]),
    Sub([u32; 2]),
    Mul([u32; 2]),
    Div([u32; 2]),
    /// A length in the plane.
    Hypot([u32; 2]),
    /// With the key that finds its side.
    Abs(u32, u64),
    /// With the start and end of its arguments among the tape's.
    Other(Op, u32, u32),
}

#[derive(Clone, Debug)]
pub(crate) struct Tape {
    code: Vec<Instruction>,
    arguments: Vec<u32>,
    /// In order.
    pub variables: SmallVec<[u32; 4]>,
    /// Whether it has an [`Op::Abs`].
    pub has_sides: bool,
}

/// The results of a tape that is no longer than this are kept on the stack.
const SHORT: usize = 64;

pub(crate) struct Gradient {
    pub value: f64,
    /// By each of the tape's variables.
    pub partials: SmallVec<[f64; 8]>,
    /// How far rounding may have moved the value.
    pub noise: f64,
    /// The largest number met on the way.
    pub magnitude: f64,
}

impl Tape {
    pub fn new(formula: &Expr) -> Tape {
        let code = Vec::with_capacity(formula.length());
        let mut tape = Tape { code, arguments: Vec::new(), variables: SmallVec::new(), has_sides: false };
        let slots = &mut Table::new();
        match formula.node() {
            None => tape.code.push(Instruction::Known(formula.guess())),
            Some(node) if node.is_shallow() => _ = tape.slot(node, slots),
            // From the bottom up, so that nothing recurses.
            Some(_) => formula.walk(|_| true, |node| _ = tape.slot(node, slots)),
        }
        tape.variables.sort_unstable();
        tape
    }

    /// Adds the node and all below it, unless they are there already.
    #[inline(always)]
    fn slot(&mut self, node: &Node, slots: &mut Table) -> u32 {
        slots.get(node.key).unwrap_or_else(|| self.add(node, slots))
    }

    #[inline(always)]
    fn argument(&mut self, arg: &Expr, slots: &mut Table) -> u32 {
        match arg.node() {
            Some(node) => self.slot(node, slots),
            None => self.push(Instruction::Known(arg.guess())),
        }
    }

    fn add(&mut self, node: &Node, slots: &mut Table) -> u32 {
        let instruction = match (node.op, &node.args[..]) {
            (Op::Variable(index), _) => {
                self.variables.push(index);
                Instruction::Variable(index)
            }
            (Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Norm, [a, b]) => {
                let args = [self.argument(a, slots), self.argument(b, slots)];
                match node.op {
                    Op::Add => Instruction::Add(args),
                    Op::Sub => Instruction::Sub(args),
                    Op::Mul => Instruction::Mul(args),
                    Op::Div => Instruction::Div(args),
                    _ => Instruction::Hypot(args),
                }
            }
            (Op::Abs, [a]) => {
                self.has_sides = true;
                Instruction::Abs(self.argument(a, slots), node.key)
            }
            (op, args) => {
                let args: SmallVec<[u32; 8]> = args.iter().map(|arg| self.argument(arg, slots)).collect();
                let start = self.arguments.len() as u32;
                self.arguments.extend_from_slice(&args);
                Instruction::Other(op, start, self.arguments.len() as u32)
            }
        };
        slots.insert(node.key, self.code.len() as u32);
        self.push(instruction)
    }

    /// For each instruction but a known number: its operation, its arguments, and the key of its side if it has one.
    #[inline]
    pub fn operations(&self) -> impl ExactSizeIterator<Item = Option<(Op, &[u32], Option<u64>)>> {
        self.code.iter().map(|instruction| {
            Some(match instruction {
                Instruction::Known(_) => return None,
                Instruction::Variable(index) => (Op::Variable(*index), &[][..], None),
                Instruction::Add(args) => (Op::Add, &args[..], None),
                Instruction::Sub(args) => (Op::Sub, &args[..], None),
                Instruction::Mul(args) => (Op::Mul, &args[..], None),
                Instruction::Div(args) => (Op::Div, &args[..], None),
                Instruction::Hypot(args) => (Op::Norm, &args[..], None),
                Instruction::Abs(arg, key) => (Op::Abs, std::slice::from_ref(arg), Some(*key)),
                Instruction::Other(op, start, end) => (*op, &self.arguments[*start as usize..*end as usize], None),
            })
        })
    }

    #[inline]
    fn push(&mut self, instruction: Instruction) -> u32 {
        self.code.push(instruction);
        self.code.len() as u32 - 1
    }

    /// Calls `work` with the result of every instruction.
    #[inline(always)]
    pub fn run<T>(&self, values: &[f64], sides: &Sides, work: impl FnOnce(&[f64]) -> T) -> T {
        with_zeros::<SHORT, _>(self.code.len(), |slots| {
            self.fill(values, sides, slots);
            work(slots)
        })
    }

    fn fill(&self, values: &[f64], sides: &Sides, slots: &mut [f64]) {
        let slots = &mut slots[..self.code.len()];
        for (slot, instruction) in self.code.iter().enumerate() {
            let at = |slot: u32| slots[slot as usize];
            slots[slot] = match *instruction {
                Instruction::Known(value) => value,
                Instruction::Variable(index) => values[index as usize],
                Instruction::Add([a, b]) => at(a) + at(b),
                Instruction::Sub([a, b]) => at(a) - at(b),
                Instruction::Mul([a, b]) => at(a) * at(b),
                Instruction::Div([a, b]) => at(a) / at(b),
                Instruction::Hypot([a, b]) => (at(a) * at(a) + at(b) * at(b)).sqrt(),
                Instruction::Abs(a, key) => sides.sign(key).map_or(at(a).abs(), |sign| sign * at(a)),
                Instruction::Other(op, start, end) => {
                    op.value_of(&self.arguments[start as usize..end as usize], |&arg| at(arg))
                }
            };
        }
    }

    pub fn value(&self, values: &[f64], sides: &Sides) -> f64 {
        self.run(values, sides, |slots| slots[slots.len() - 1])
    }

    pub fn gradient(&self, values: &[f64], sides: &Sides) -> Gradient {
        with_zeros::<{ 2 * SHORT }, _>(2 * self.code.len(), |both| {
            let (slots, adjoints) = both.split_at_mut(self.code.len());
            self.fill(values, sides, slots);
            self.accumulate(sides, slots, adjoints)
        })
    }

    /// The gradient, unless the value is within so many times its noise.
    pub fn gradient_above_noise(&self, values: &[f64], sides: &Sides, times: f64) -> Option<Gradient> {
        with_zeros::<{ 2 * SHORT }, _>(2 * self.code.len(), |both| {
            let (slots, adjoints) = both.split_at_mut(self.code.len());
            self.fill(values, sides, slots);
            // The later term of a difference is part of the noise, and mostly settles the question by itself.
            let least = match self.code.last() {
                Some(&Instruction::Sub([a, b])) if a != b => slots[a.max(b) as usize].abs() * f64::EPSILON,
                _ => 0.0,
            };
            let value = slots[slots.len() - 1].abs();
            if value - times * least <= 0.0 {
                return None;
            }
            let gradient = self.accumulate(sides, slots, adjoints);
            if value - times * gradient.noise <= 0.0 { None } else { Some(gradient) }
        })
    }

    fn accumulate(&self, sides: &Sides, slots: &[f64], adjoints: &mut [f64]) -> Gradient {
        adjoints[slots.len() - 1] = 1.0;
        let mut partials: SmallVec<[f64; 8]> = match self.variables.len() {
            count @ ..=8 => SmallVec::from_buf_and_len([0.0; 8], count),
            count => smallvec![0.0; count],
        };
        let (variables, by_variable) = (&self.variables[..], &mut partials[..]);
        let (mut noise, mut magnitude) = (0.0, 0.0);
        for (slot, (instruction, &value)) in self.code.iter().zip(slots).enumerate().rev() {
            let adjoint = adjoints[slot];
            if adjoint == 0.0 {
                continue;
            }
            noise += (adjoint * value).abs();
            if value.abs() > magnitude {
                magnitude = value.abs();
            }
            let at = |slot: u32| slots[slot as usize];
            let mut pass = |arg: u32, partial: f64| adjoints[arg as usize] += adjoint * partial;
            match *instruction {
                Instruction::Known(_) => {}
                Instruction::Variable(index) => by_variable[variables.partition_point(|&v| v < index)] = adjoint,
                Instruction::Add([a, b]) => _ = (pass(a, 1.0), pass(b, 1.0)),
                Instruction::Sub([a, b]) => _ = (pass(a, 1.0), pass(b, -1.0)),
                Instruction::Mul([a, b]) => _ = (pass(a, at(b)), pass(b, at(a))),
                Instruction::Div([a, b]) => _ = (pass(a, 1.0 / at(b)), pass(b, -value / at(b))),
                Instruction::Hypot([a, b]) if value == 0.0 => _ = (pass(a, 0.0), pass(b, 0.0)),
                Instruction::Hypot([a, b]) => _ = (pass(a, at(a) / value), pass(b, at(b) / value)),
                Instruction::Abs(a, key) => pass(a, sides.sign(key).unwrap_or(if at(a) < 0.0 { -1.0 } else { 1.0 })),
                Instruction::Other(op, start, end) => with_zeros::<16, _>(2 * (end - start) as usize, |both| {
                    let args = &self.arguments[start as usize..end as usize];
                    let (numbers, partials) = both.split_at_mut(args.len());
                    numbers.iter_mut().zip(args).for_each(|(number, &arg)| *number = at(arg));
                    op.partials(numbers, value, partials);
                    args.iter().zip(partials).for_each(|(&arg, partial)| pass(arg, *partial));
                }),
            }
        }
        Gradient { value: slots[slots.len() - 1], partials, noise: noise * f64::EPSILON, magnitude }
    }

    /// Calls `each` with the key of each [`Op::Abs`], and what is under it at `values`.
    pub fn read_sides(&self, values: &[f64], mut each: impl FnMut(u64, f64)) {
        if !self.has_sides {
            return;
        }
        self.run(values, Sides::TRUE, |slots| {
            for instruction in &self.code {
                if let Instruction::Abs(arg, key) = *instruction {
                    each(key, slots[arg as usize]);
                }
            }
        });
    }

    /// Whether the formula is of the first degree in the variables that `unknown` picks.
    pub fn is_linear(&self, unknown: impl Fn(u32) -> bool) -> bool {
        let mut degrees = SmallVec::<[u8; 64]>::new();
        for operation in self.operations() {
            let degree = match operation {
                None => 0,
                Some((op, args, _)) => {
                    let most = |args: &[u32]| args.iter().map(|&arg| degrees[arg as usize]).max().unwrap_or(0);
                    match op {
                        Op::Variable(index) => u8::from(unknown(index)),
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
