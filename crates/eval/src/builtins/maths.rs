//! Functions of numbers. Angles are in degrees.

use super::{Builtin, Call};
use crate::value::{Coordinates, List, compare};
use crate::{Error, Result, Value};
use quadra_geometry::degrees::sin_cos;

macro_rules! of_one_number {
    ($signature:literal, $doc:literal, $example:literal, $function:expr) => {
        Builtin { signature: $signature, doc: $doc, example: $example, run: |call| of_number(call, $function) }
    };
}

pub const ALL: &[Builtin] = &[
    of_one_number!("sin(angle)", "The sine.", "check sin(30) == 0.5", |x| sin_cos(x).0),
    of_one_number!("cos(angle)", "The cosine.", "check cos(90) == 0", |x| sin_cos(x).1),
    of_one_number!("tan(angle)", "The tangent.", "check tan(45) == 1", |x| sin_cos(x).0 / sin_cos(x).1),
    of_one_number!("asin(x)", "The angle from -90 to 90 whose sine is `x`.", "check asin(0.5) == 30", |x| degrees(
        within_one(x).asin()
    )),
    of_one_number!("acos(x)", "The angle from 0 to 180 whose cosine is `x`.", "check acos(-1) == 180", |x| degrees(
        within_one(x).acos()
    )),
    of_one_number!("atan(x)", "The angle from -90 to 90 whose tangent is `x`.", "check atan(1) == 45", |x| degrees(
        x.atan()
    )),
    Builtin {
        signature: "atan2(y, x)",
        doc: "The angle from +x to the point `[x, y]`, from -180 to 180.",
        example: "check atan2(1, -1) == 135",
        run: |call| Ok(degrees(call.get::<f64>("y")?.atan2(call.get("x")?)).into()),
    },
    of_one_number!("sqrt(x)", "The square root.", "check sqrt(16) == 4", f64::sqrt),
    of_one_number!("cbrt(x)", "The cube root.", "check cbrt(-27) == -3", f64::cbrt),
    Builtin {
        signature: "hypot(x, y)",
        doc: "The hypotenuse of a right triangle with these legs.",
        example: "check hypot(3, 4) == 5",
        run: |call| Ok(call.get::<f64>("x")?.hypot(call.get("y")?).into()),
    },
    of_one_number!("exp(x)", "e to the power `x`.", "check exp(0) == 1", f64::exp),
    of_one_number!("ln(x)", "The natural logarithm.", "check ln(exp(2)) == 2", f64::ln),
    of_one_number!("log10(x)", "The logarithm to base 10.", "check log10(1000) == 3", f64::log10),
    Builtin {
        signature: "log(x, base?)",
        doc: "The logarithm to `base`. Without one, the natural logarithm.",
        example: "check log(8, 2) == 3",
        run: |call| Ok((call.get::<f64>("x")?.ln() / call.optional("base")?.map_or(1.0, f64::ln)).into()),
    },
    of_one_number!("abs(x)", "The number without its sign.", "check abs(-2) == 2", f64::abs),
    of_one_number!("sign(x)", "-1, 0 or 1, as `x` is negative, zero or positive.", "check sign(-2) == -1", |x| if x
        == 0.0
    {
        x
    } else {
        x.signum()
    }),
    of_one_number!("floor(x)", "The greatest whole number that is not above `x`.", "check floor(-1.5) == -2", |x| {
        nearly_whole(x).floor()
    }),
    of_one_number!("ceil(x)", "The least whole number that is not below `x`.", "check ceil(1.2) == 2", |x| {
        nearly_whole(x).ceil()
    }),
    Builtin {
        signature: "round(x, digits = 0)",
        doc: "`x` to this many decimal places. A half rounds away from zero.",
        example: "check round(2.5) == 3 and round(pi, 2) == 3.14",
        run: |call| {
            let scale = 10f64.powf(call.get::<f64>("digits")?.round());
            Ok(((call.get::<f64>("x")? * scale).round() / scale).into())
        },
    },
    Builtin {
        signature: "min(...numbers)",
        doc: "The least of several numbers, or of one list of them.",
        example: "check min(3, 1, 2) == 1",
        run: |call| extreme(call, f64::min),
    },
    Builtin {
        signature: "max(...numbers)",
        doc: "The greatest of several numbers, or of one list of them.",
        example: "check max([3, 1, 2]) == 3",
        run: |call| extreme(call, f64::max),
    },
    Builtin {
        signature: "clamp(x, low, high)",
        doc: "The number from `low` to `high` that is nearest to `x`.",
        example: "check clamp(12, 0, 10) == 10",
        run: |call| match (call.get("low")?, call.get("high")?) {
            (low, high) if low <= high => Ok(call.get::<f64>("x")?.clamp(low, high).into()),
            _ => Err(call.error("high", "`high` cannot be less than `low`")),
        },
    },
];

fn of_number(call: &Call, function: fn(f64) -> f64) -> Result<Value> {
    Ok(function(call.get(&call.function.parameters[0].name)?).into())
}

/// Exact where the angle is a whole number of degrees but for rounding.
pub fn degrees(radians: f64) -> f64 {
    let angle = radians.to_degrees();
    if (angle - angle.round()).abs() <= 4.0 * f64::EPSILON * angle.abs() { angle.round() } else { angle }
}

/// So that the cosine between two parallel unit vectors still has an angle.
fn within_one(x: f64) -> f64 {
    if compare(x.abs(), 1.0).is_eq() { x.clamp(-1.0, 1.0) } else { x }
}

/// So that `floor` and `ceil` agree with comparisons.
fn nearly_whole(x: f64) -> f64 {
    if compare(x, x.round()).is_eq() { x.round() } else { x }
}

fn extreme(call: &mut Call, choose: fn(f64, f64) -> f64) -> Result<Value> {
    let arguments: List = call.get("numbers")?;
    let numbers: Option<Coordinates> = match &arguments[..] {
        [Value::List(list)] => list.numbers(),
        _ => arguments.numbers(),
    };
    let numbers =
        numbers.ok_or_else(|| Error::new(format!("`{}` needs numbers, or one list of numbers", call.function.name)))?;
    call.spend(numbers.len() / 4)?;
    numbers
        .into_iter()
        .reduce(choose)
        .map(Value::from)
        .ok_or_else(|| Error::new(format!("`{}` needs at least one number", call.function.name)))
}
