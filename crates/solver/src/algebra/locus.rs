//! The locus of an equation: a polynomial in the unknowns that vanishes wherever the equation holds.
//!
//! Clearing roots and denominators may add points, so whatever is built from loci is checked afterwards.

use std::borrow::Cow;
use std::rc::Rc;
use std::sync::LazyLock;

use quadra_geometry::degrees;
use smallvec::SmallVec;

use super::poly::{Poly, VARIABLES, horner};
use crate::model::op::{Function, Op, rotation};
use crate::model::tape::{Sides, Tape};

#[derive(Clone)]
struct Ratio {
    top: Poly,
    bottom: Denominator,
}

/// `None` for 1, as most are.
#[derive(Clone, Default, PartialEq)]
struct Denominator(Option<Rc<Poly>>);

impl From<Poly> for Denominator {
    fn from(poly: Poly) -> Denominator {
        Denominator((!poly.is_one()).then(|| Rc::new(poly)))
    }
}

impl std::ops::Deref for Denominator {
    type Target = Poly;
    fn deref(&self) -> &Poly {
        static ONE: LazyLock<Poly> = LazyLock::new(|| Poly::constant(1.0));
        self.0.as_deref().unwrap_or_else(|| &ONE)
    }
}

impl Denominator {
    fn times(&self, other: &Denominator) -> Option<Denominator> {
        if other.0.is_none() { Some(self.clone()) } else { Poly::times(self, other).map(Denominator::from) }
    }
}

#[derive(Clone)]
enum Form {
    Ratio(Ratio),
    /// The angle of the point with this y and x, give or take a half turn.
    Angle(Box<(Poly, Poly)>),
    /// A multiple of such an angle, as the length of an arc is.
    Multiple(f64, Box<Form>),
    /// Has no such form, which matters only if it is used.
    Other,
}

/// `unknown` gives the polynomial that stands for a variable, if it is one of the `count` being solved for.
pub fn locus(
    tape: &Tape,
    values: &[f64],
    sides: &Sides,
    count: usize,
    unknown: impl Fn(u32) -> Option<Poly>,
) -> Option<Poly> {
    const KNOWN: u32 = u32::MAX;
    let mut expansion = Expansion { count, roots: SmallVec::new() };
    // For each instruction, its place among the forms.
    let mut places = match tape.operations().len() {
        length @ ..=32 => SmallVec::from_buf_and_len([KNOWN; 32], length),
        length => SmallVec::from_elem(KNOWN, length),
    };
    let (places, mut forms) = (&mut places[..], SmallVec::<[Form; 24]>::new());
    tape.run(values, sides, |numbers| {
        for (slot, operation) in tape.operations().enumerate() {
            let Some((op, args, key)) = operation else { continue };
            let form = if let Op::Variable(index) = op {
                let Some(poly) = unknown(index) else { continue };
                Form::Ratio(poly.into())
            } else if args.iter().all(|&arg| places[arg as usize] == KNOWN) {
                continue;
            } else {
                let arg =
                    |slot: u32| Arg { form: forms.get(places[slot as usize] as usize), number: numbers[slot as usize] };
                let form = match args[..] {
                    [a] => expansion.apply(op, &[arg(a)], key.and_then(|key| sides.sign(key))),
                    [a, b] => expansion.apply(op, &[arg(a), arg(b)], None),
                    _ => expansion.apply(op, &args.iter().copied().map(arg).collect::<SmallVec<[Arg; 8]>>(), None),
                };
                form.unwrap_or(Form::Other)
            };
            places[slot] = forms.len() as u32;
            forms.push(form);
        }
    });
    let form = match forms.pop().filter(|_| places.last() != Some(&KNOWN))? {
        Form::Multiple(_, angle) => *angle,
        form => form,
    };
    let poly = match form {
        Form::Ratio(ratio) => expansion.clear_roots(ratio.top)?,
        Form::Angle(point) => expansion.clear_roots(point.0)?,
        Form::Multiple(..) | Form::Other => return None,
    };
    poly.0.iter().all(|term| term.1.is_finite()).then_some(poly)
}

#[derive(Clone, Copy)]
struct Arg<'a> {
    form: Option<&'a Form>,
    number: f64,
}

impl<'a> Arg<'a> {
    fn known(self) -> Option<f64> {
        self.form.is_none().then_some(self.number)
    }

    fn form(self) -> Form {
        self.form.cloned().unwrap_or_else(|| Form::Ratio(Poly::constant(self.number).into()))
    }

    #[inline]
    fn ratio(self) -> Option<Cow<'a, Ratio>> {
        match self.form {
            Some(Form::Ratio(ratio)) => Some(Cow::Borrowed(ratio)),
            None => Some(Cow::Owned(Poly::constant(self.number).into())),
            _ => None,
        }
    }

    fn is_angle(self) -> bool {
        matches!(self.form, Some(Form::Angle(_)))
    }

    /// As (y, x).
    fn angle(self) -> Option<(Poly, Poly)> {
        match self.form {
            Some(Form::Angle(point)) => Some((**point).clone()),
            None => {
                let (sin, cos) = degrees::sin_cos(self.number);
                Some((Poly::constant(sin), Poly::constant(cos)))
            }
            _ => None,
        }
    }
}

impl From<Poly> for Ratio {
    fn from(top: Poly) -> Ratio {
        Ratio { top, bottom: Denominator::default() }
    }
}

impl Ratio {
    fn plus(&self, factor: f64, other: &Ratio) -> Option<Ratio> {
        if self.bottom == other.bottom {
            return Some(Ratio { top: self.top.plus(factor, &other.top), bottom: self.bottom.clone() });
        }
        let top = self.top.times(&other.bottom)?.plus(factor, &other.top.times(&self.bottom)?);
        Some(Ratio { top, bottom: self.bottom.times(&other.bottom)? })
    }

    fn times(&self, other: &Ratio) -> Option<Ratio> {
        Some(Ratio { top: self.top.times(&other.top)?, bottom: self.bottom.times(&other.bottom)? })
    }
}

/// Square roots become further variables, after the `count` unknowns.
struct Expansion {
    count: usize,
    /// What is under each root.
    roots: SmallVec<[Poly; 2]>,
}

impl Expansion {
    fn apply(&mut self, op: Op, args: &[Arg], side: Option<f64>) -> Option<Form> {
        let ratio = match op {
            Op::Given | Op::Wrap => return Some(args[0].form()),
            Op::Winding => args[0].ratio()?.plus(-360.0, &Poly::constant((args[0].number / 360.0).round()).into())?,
            Op::Select => return Some(args[if args[0].known()? > 0.0 { 1 } else { 2 }].form()),
            Op::Abs => return scaled(args[0], side?),
            Op::Mul if args[0].known().is_some() => return scaled(args[1], args[0].number),
            Op::Mul if args[1].known().is_some() => return scaled(args[0], args[1].number),
            Op::Div if args[1].known().is_some() => return scaled(args[0], 1.0 / args[1].number),
            Op::Add | Op::Sub => {
                let sign = if op == Op::Add { 1.0 } else { -1.0 };
                if let (Some(Form::Multiple(factor, angle)), Some(known)) = (args[0].form, args[1].known()) {
                    let parts = [Arg { form: Some(angle), ..args[0] }, Arg { form: None, number: known / factor }];
                    return Some(Form::Multiple(*factor, Box::new(self.apply(op, &parts, None)?)));
                }
                if args[0].is_angle() || args[1].is_angle() {
                    let (y, x) = args[1].angle()?;
                    return turned(args[0].angle()?, &(y.scaled(sign), x));
                }
                match (args[0].form, args[1].form) {
                    (Some(Form::Ratio(ratio)), None) if ratio.bottom.0.is_none() => {
                        ratio.top.plus(sign, &Poly::constant(args[1].number)).into()
                    }
                    _ => args[0].ratio()?.plus(sign, &*args[1].ratio()?)?,
                }
            }
            Op::Mul => args[0].ratio()?.times(&*args[1].ratio()?)?,
            Op::Div => {
                let (ratio, by) = (args[0].ratio()?, args[1].ratio()?);
                Ratio { top: ratio.top.times(&by.bottom)?, bottom: Poly::times(&ratio.bottom, &by.top)?.into() }
            }
            Op::Pow => power(&*args[0].ratio()?, args[1].known()?)?,
            Op::Atan2 => {
                let (y, x) = (args[0].ratio()?, args[1].ratio()?);
                return Some(match y.bottom == x.bottom {
                    true => Form::Angle(Box::new((y.top.clone(), x.top.clone()))),
                    false => Form::Angle(Box::new((y.top.times(&x.bottom)?, x.top.times(&y.bottom)?))),
                });
            }
            Op::Norm => self.norm(args)?,
            Op::Apply(Function::Sqrt) => {
                let Ratio { top, bottom } = args[0].ratio()?.into_owned();
                Ratio { top: self.root(top.times(&bottom)?)?, bottom }
            }
            Op::Rotated(k) => {
                let quaternion: Option<SmallVec<[f64; 4]>> = args[..4].iter().map(|arg| arg.known()).collect();
                let matrix = rotation(&quaternion?).to_rotation_matrix();
                let add = |sum: Ratio, i: usize| sum.plus(matrix[(k as usize, i)], &*args[4 + i].ratio()?);
                (0..3).try_fold(Poly::default().into(), add)?
            }
            Op::Variable(_) | Op::Floor | Op::Apply(_) | Op::Fits(_) => return None,
        };
        Some(Form::Ratio(ratio))
    }

    fn norm(&mut self, args: &[Arg]) -> Option<Ratio> {
        let (mut squares, mut bottom) = (Poly::default(), None);
        for arg in args.iter().filter(|arg| arg.known() != Some(0.0)) {
            let ratio = arg.ratio()?;
            if *bottom.get_or_insert_with(|| ratio.bottom.clone()) != ratio.bottom {
                return None;
            }
            let square = ratio.top.times(&ratio.top)?;
            squares = if squares.is_zero() { square } else { squares.plus(1.0, &square) };
        }
        Some(Ratio { top: self.root(squares)?, bottom: bottom? })
    }

    fn root(&mut self, square: Poly) -> Option<Poly> {
        let index = self.roots.iter().position(|other| *other == square).unwrap_or_else(|| {
            self.roots.push(square);
            self.roots.len() - 1
        });
        (self.count + index < VARIABLES).then(|| Poly::variable(self.count + index))
    }

    /// Where `a + b √r` vanishes, so does `a² - b² r`.
    fn clear_roots(&self, mut poly: Poly) -> Option<Poly> {
        for (index, square) in self.roots.iter().enumerate().rev() {
            if !poly.has(self.count + index) {
                continue;
            }
            let powers = poly.by_powers(self.count + index);
            let (even, odd) =
                (horner(powers.iter().step_by(2), square)?, horner(powers.iter().skip(1).step_by(2), square)?);
            poly = match (even.is_zero(), odd.is_zero()) {
                (_, true) => even,
                (true, false) if odd.degree() == 0 => square.clone(),
                (true, false) => odd,
                (false, false) => even.times(&even)?.plus(-1.0, &square.times(&odd.times(&odd)?)?),
            };
        }
        Some(poly)
    }
}

fn scaled(arg: Arg, factor: f64) -> Option<Form> {
    if !arg.is_angle() {
        let ratio = arg.ratio()?;
        return Some(Form::Ratio(Ratio { top: ratio.top.scaled(factor), bottom: ratio.bottom.clone() }));
    }
    let (y, x) = arg.angle()?;
    let once = (y.scaled(factor.signum()), x);
    match factor.abs() {
        1.0 => Some(Form::Angle(Box::new(once))),
        2.0 => turned(once.clone(), &once),
        _ => Some(Form::Multiple(factor, Box::new(arg.form()))),
    }
}

/// The sum of two angles.
fn turned((y, x): (Poly, Poly), (v, u): &(Poly, Poly)) -> Option<Form> {
    Some(Form::Angle(Box::new((y.times(u)?.plus(1.0, &x.times(v)?), x.times(u)?.plus(-1.0, &y.times(v)?)))))
}

fn power(base: &Ratio, exponent: f64) -> Option<Ratio> {
    if exponent.fract() != 0.0 || exponent.abs() > 4.0 {
        return None;
    }
    let raised = (0..exponent.abs() as u32).try_fold(Ratio::from(Poly::constant(1.0)), |power, _| power.times(base))?;
    Some(if exponent < 0.0 { Ratio { top: (*raised.bottom).clone(), bottom: raised.top.into() } } else { raised })
}
