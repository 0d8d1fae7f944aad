//! The operations that expressions are made of: the value of each, and its derivatives.

use nalgebra::{Quaternion, UnitQuaternion};
use quadra_geometry::{Vec3, degrees};

use super::fit::Fitting;

/// A smooth function of one number. Angles are in degrees.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Function {
    Sqrt,
    Sin,
    Cos,
    Asin,
    Acos,
    Exp,
    Ln,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    Variable(u32),
    Add,
    Sub,
    Mul,
    Div,
    Pow,
    Floor,
    Apply(Function),
    /// The length of the vector of its arguments.
    Norm,
    /// The choice of a side: while solving, it keeps the sign that its argument has at the guess.
    Abs,
    /// Of y and x, in degrees.
    Atan2,
    /// Brings degrees within half a turn of zero.
    Wrap,
    /// The same, for an unknown angle that is to keep the whole turns of its guess.
    Winding,
    /// One coordinate of a vector (the last three arguments) turned by a quaternion (the first four).
    Rotated(u8),
    /// The second argument if the first is positive, else the third.
    Select,
    /// The first argument, a distance. It is one only where any others are zero, so equations that use it require that.
    Given,
    /// 1 if two faces stand as a joint asks, else 0.
    Fits(Fitting),
}

/// Calls `work` with so many zeros, which are on the stack if there are no more than `FEW`.
#[inline(always)]
pub(crate) fn with_zeros<const FEW: usize, T>(count: usize, work: impl FnOnce(&mut [f64]) -> T) -> T {
    let (mut few, mut many) = ([0.0; FEW], Vec::new());
    work(if count <= FEW {
        &mut few[..count]
    } else {
        many.resize(count, 0.0);
        &mut many
    })
}

impl Op {
    /// With `number` giving that of each argument.
    #[inline]
    pub fn value_of<T>(self, args: &[T], number: impl Fn(&T) -> f64) -> f64 {
        with_zeros::<8, _>(args.len(), |numbers| {
            numbers.iter_mut().zip(args).for_each(|(slot, arg)| *slot = number(arg));
            self.value(numbers)
        })
    }

    #[inline]
    pub fn value(self, args: &[f64]) -> f64 {
        match self {
            Op::Variable(_) | Op::Given => args[0],
            Op::Add => args[0] + args[1],
            Op::Sub => args[0] - args[1],
            Op::Mul => args[0] * args[1],
            Op::Div => args[0] / args[1],
            Op::Pow => args[0].powf(args[1]),
            Op::Floor => args[0].floor(),
            Op::Apply(function) => function.value(args[0]),
            Op::Norm => args.iter().map(|x| x * x).sum::<f64>().sqrt(),
            Op::Abs => args[0].abs(),
            // Two points in one place have no direction.
            Op::Atan2 if args[0] == 0.0 && args[1] == 0.0 => f64::NAN,
            Op::Atan2 => args[0].atan2(args[1]).to_degrees(),
            Op::Wrap | Op::Winding => args[0] - 360.0 * (args[0] / 360.0).round(),
            Op::Rotated(k) => (rotation(args) * Vec3::from_column_slice(&args[4..]))[k as usize],
            Op::Select => args[if args[0] > 0.0 { 1 } else { 2 }],
            Op::Fits(fitting) => f64::from(fitting.holds(args)),
        }
    }

    /// Fills `out`, which starts as zeros, with the derivative of `value` by each argument.
    pub fn partials(self, args: &[f64], value: f64, out: &mut [f64]) {
        match self {
            Op::Variable(_) | Op::Floor | Op::Fits(_) => {}
            Op::Given | Op::Wrap | Op::Winding => out[0] = 1.0,
            Op::Add => out.copy_from_slice(&[1.0, 1.0]),
            Op::Sub => out.copy_from_slice(&[1.0, -1.0]),
            Op::Mul => out.copy_from_slice(&[args[1], args[0]]),
            Op::Div => out.copy_from_slice(&[1.0 / args[1], -value / args[1]]),
            Op::Pow => {
                out[0] = args[1] * args[0].powf(args[1] - 1.0);
                out[1] = if args[0] > 0.0 { value * args[0].ln() } else { 0.0 };
            }
            Op::Apply(function) => out[0] = function.derivative(args[0], value),
            Op::Norm if value == 0.0 => {}
            Op::Norm => out.iter_mut().zip(args).for_each(|(partial, x)| *partial = x / value),
            Op::Abs => out[0] = if args[0] < 0.0 { -1.0 } else { 1.0 },
            Op::Atan2 => {
                let scale = (1.0 / (args[0] * args[0] + args[1] * args[1])).to_degrees();
                out.copy_from_slice(&[args[1] * scale, -args[0] * scale]);
            }
            Op::Rotated(k) => rotated_partials(args, Vec3::ith(k as usize, 1.0), out),
            Op::Select => out[if args[0] > 0.0 { 1 } else { 2 }] = 1.0,
        }
    }
}

/// The rotation of the quaternion `w, x, y, z` at the start of `values`, whatever its length.
pub(crate) fn rotation(values: &[f64]) -> UnitQuaternion<f64> {
    UnitQuaternion::from_quaternion(Quaternion::new(values[0], values[1], values[2], values[3]))
}

fn rotated_partials(args: &[f64], axis: Vec3, out: &mut [f64]) {
    let turn = rotation(args);
    let quaternion = Quaternion::new(args[0], args[1], args[2], args[3]);
    // A change dq turns the vector by the angle 2 dq q* / |q|².
    let torque = (turn * Vec3::from_column_slice(&args[4..])).cross(&axis);
    let by_quaternion = Quaternion::from_imag(torque) * quaternion * (2.0 / quaternion.norm_squared());
    out[0] = by_quaternion.w;
    out[1..4].copy_from_slice(by_quaternion.imag().as_slice());
    out[4..].copy_from_slice((turn.inverse() * axis).as_slice());
}

impl Function {
    fn value(self, x: f64) -> f64 {
        match self {
            Function::Sqrt => x.sqrt(),
            Function::Sin => degrees::sin_cos(x).0,
            Function::Cos => degrees::sin_cos(x).1,
            Function::Asin => x.asin().to_degrees(),
            Function::Acos => x.acos().to_degrees(),
            Function::Exp => x.exp(),
            Function::Ln => x.ln(),
        }
    }

    fn derivative(self, x: f64, value: f64) -> f64 {
        match self {
            Function::Sqrt if value == 0.0 => 0.0,
            Function::Sqrt => 0.5 / value,
            Function::Sin => degrees::sin_cos(x).1.to_radians(),
            Function::Cos => -degrees::sin_cos(x).0.to_radians(),
            Function::Asin => (1.0 / (1.0 - x * x).sqrt()).to_degrees(),
            Function::Acos => -(1.0 / (1.0 - x * x).sqrt()).to_degrees(),
            Function::Exp => value,
            Function::Ln => 1.0 / x,
        }
    }
}
