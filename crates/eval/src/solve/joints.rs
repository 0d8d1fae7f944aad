//! Joints between parts, and the couplings between joints.

use super::block::Open;
use super::constraints::stated;
use super::functions::Arguments;
use super::symbolic::{self, Form};
use crate::builtins::{Builtin, Call};
use crate::{Error, Result, Shape, Tag, Value, wording};
use quadra_geometry::tolerance::ANGULAR;
use quadra_geometry::{Motion, Vec3, reject};
use quadra_solver::{Expr, Mount, Relation};
use quadra_syntax::Name;

pub const ALL: &[Builtin] = &[
    Builtin {
        signature: "hinge(part, base, angle?, limits?, offset = 0)",
        doc: "Inside `solve`, lets a part only turn about the axis of `base`. Each is a face or a primitive, whose middles meet, or stand `offset` apart along the axis; `base` may also be a line or a point. `.angle` is from the x of `base` to that of `part`, and counts whole turns. `angle` drives it, and `limits = [least, most]` bound it.",
        example: "post = cylinder(2, 10); arm = block(30, 4, 2)\ngate = assembly(post, arm) where { solve arm { hinge(arm.bottom, post.top, angle = 90) } }\ncheck gate.arm.right.center == [0, 15, 11]",
        run: hinge,
    },
    Builtin {
        signature: "slider(part, base, travel?, limits?, angle = 0)",
        doc: "Inside `solve`, lets a part only slide along the axis or normal of `base`, turned about it by `angle`. `.travel` is from the middle of `base` to that of `part`. `travel` drives it, and `limits` bound it.",
        example: "rail = cylinder(2, 40); nut = block(6, 6, 4) at translate(0, 0, 90)\nstage = assembly(rail, nut) where { solve nut { slider(nut, rail, limits = [-18, 18]) } }\ncheck stage.nut.center == [0, 0, 38]",
        run: slider,
    },
    Builtin {
        signature: "ball_joint(part, base, angle?, limits?)",
        doc: "Inside `solve`, lets a part only turn about the middle of `base`. `.angle` is between their two axes. `angle` drives it, and `limits` bound it.",
        example: "seat = sphere(5); stick = cylinder(1, 20) at rotate(60, Y)\nlever = assembly(seat, stick) where { solve stick { ball_joint(stick.bottom, seat, limits = [0, 30]) } }\ncheck angle(lever.stick.axis, Z) == 30 within 1e-6",
        run: ball_joint,
    },
    Builtin {
        signature: "gear_coupling(driver, driven, ratio, inside = false, phase = 0, angle?, limits?)",
        doc: "States that one hinge makes `ratio` turns for each turn of another, however many that is. `ratio` may be their teeth, as `[20, 60]`. They turn opposite ways, or the same way with `inside`, as a ring gear or a belt does. `phase` is the angle of `driven` where that of `driver` is 0. `angle` and `limits` are for `driver`.",
        example: "pinion = cylinder(10, 4); wheel = block(9, 9, 4)\ntrain = assembly(pinion, wheel) where {\n  solve pinion, wheel { gear_coupling(hinge(pinion, [0, 0, 0]), hinge(wheel, [40, 0, 0]), [20, 80], angle = 360) }\n}\ncheck train.wheel.right.normal == -Y",
        run: gear_coupling,
    },
    Builtin {
        signature: "rack_coupling(pinion, rack, radius, phase = 0, travel?, limits?)",
        doc: "States that a slider rolls on a hinge's pitch circle of that `radius`, over any number of turns. Its way follows from the side of the pinion that it lies on. `phase` is its travel where the hinge's angle is 0. `travel` and `limits` are for the slider.",
        example: "pinion = cylinder(10, 4); bar = block(90, 4, 4)\ndrive = assembly(pinion, bar) where {\n  solve pinion, bar { rack_coupling(hinge(pinion, [0, 0, 0], angle = 720), slider(bar.left, line([0, -12], [1, -12])), 10) }\n}\ncheck drive.bar.left.center.x == 40 * pi",
        run: rack_coupling,
    },
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Hinge,
    Slider,
    Ball,
}

/// A joint that has been stated.
#[derive(Clone, Debug)]
pub(super) struct Joint {
    kind: Kind,
    /// Its angle or its travel.
    pub value: Expr,
    base: Mount,
}

impl Joint {
    /// The member that is its value.
    pub fn word(&self) -> &'static str {
        if self.kind == Kind::Slider { "travel" } else { "angle" }
    }
}

fn open<'a>(arguments: &'a mut Arguments) -> Result<&'a mut Open> {
    let name = format!("`{}`", arguments.call.function.name);
    let help = "list the parts that it moves in a step: `assembly(a, b) where { solve b { ... } }`";
    let open = arguments.call.ev.frame.solve.open.as_deref_mut();
    open.ok_or_else(|| Error::new(format!("{name} means something only inside `solve`")).help(help))
}

/// The part's and the base's.
fn mounts(arguments: &mut Arguments) -> Result<[Mount; 2]> {
    Ok([mount(arguments, 0)?, mount(arguments, 1)?])
}

fn mount(arguments: &mut Arguments, position: usize) -> Result<Mount> {
    let value = arguments.value(position).clone();
    let (origin, direction, placement) = match &value {
        Value::Shape(shape) => {
            let error = || arguments.mismatch(position, "a face or a primitive").help("name one, as in `link.bore`");
            let (center, placement) = primitive_frame(shape).ok_or_else(error)?;
            (center, None, placement)
        }
        _ if value.is_symbolic() => return Err(arguments.mismatch(position, "a face or a primitive")),
        _ => {
            let feature = crate::steps::feature(arguments.call, arguments.name(position))?;
            let along =
                feature.direction.map_or(Vec3::zeros(), |axis| axis * (feature.middle - feature.pivot).dot(&axis));
            let placement = if let Value::Face(face) = &value { face.placement() } else { Motion::IDENTITY };
            (feature.pivot + along, feature.direction, placement)
        }
    };
    let own = [Vec3::x(), Vec3::y(), Vec3::z()].map(|axis| placement.vector(axis).normalize());
    // Opposite faces of a primitive share its own axis, so that an angle has one sense on both.
    let is_along = |axis: &&Vec3| direction.is_none_or(|direction| direction.cross(axis).norm() < ANGULAR);
    let shared = own.iter().rev().find(is_along).filter(|_| direction.is_none() || matches!(value, Value::Face(_)));
    let axis = shared.copied().or(direction).unwrap_or(own[2]);
    let across = own.iter().find_map(|&own| reject(own, axis).try_normalize(1e-3)).unwrap_or(own[0]);
    Ok(Mount::new([origin, axis, across], open(arguments)?.carrier(&value)))
}

/// The middle of a primitive, and where its own axes stand.
fn primitive_frame(shape: &Shape) -> Option<(Vec3, Motion)> {
    let (primitive, solid) = (shape.primitive()?, Value::from(shape.clone()));
    // Only its faces show where it stands beneath the names that it was read through.
    let face = primitive.faces().iter().find_map(|face| match solid.member(Name::new(face.name.word)) {
        Ok(Some(Value::Face(face))) => Some(face),
        _ => None,
    })?;
    Some((face.placement().point(primitive.center().unwrap_or(primitive.bounds().center())), face.placement()))
}

fn number(arguments: &Arguments, name: &str) -> Result<Expr> {
    symbolic::number(arguments.call.value(name)).ok_or_else(|| arguments.call.mismatch(name, "a number"))
}

fn optional(arguments: &Arguments, name: &str) -> Result<Option<Expr>> {
    (!matches!(arguments.call.value(name), Value::Nil(_))).then(|| number(arguments, name)).transpose()
}

fn limits(arguments: &Arguments) -> Result<Option<[Expr; 2]>> {
    let value = arguments.call.value("limits");
    if matches!(value, Value::Nil(_)) {
        return Ok(None);
    }
    match symbolic::vector(value).as_ref().map(|ends| &ends.0[..]) {
        Some([least, most]) if least.known().zip(most.known()).is_some_and(|(least, most)| least > most) => {
            Err(arguments.call.error("limits", "these limits leave no room").help("write the smaller first"))
        }
        Some([least, most]) => Ok(Some([least.clone(), most.clone()])),
        _ => Err(arguments.call.mismatch("limits", "two numbers, the least and the most")),
    }
}

/// That `value`, which the argument `word` may drive, keeps within the call's limits.
fn limited(arguments: &Arguments, word: &str, value: &Expr) -> Result<Relation> {
    let Some([least, most]) = limits(arguments)? else { return Ok(Relation::default()) };
    let relation = Relation::at_most(&least, value).and(Relation::at_most(value, &most));
    if relation.holds() == Some(false) {
        let [value, least, most] = [value, &least, &most].map(|number| wording::number(number.guess()));
        return Err(arguments
            .call
            .error(word, format!("the {word} is {value}, outside its limits of {least} to {most}")));
    }
    Ok(relation)
}

/// That `measured` is what the argument `word` gives, if it is given, and keeps within the call's limits.
fn driven(arguments: &Arguments, word: &str, measured: &Expr) -> Result<Relation> {
    Ok(match optional(arguments, word)? {
        Some(value) => Relation::equal(measured, &value).and(limited(arguments, word, &value)?),
        None => limited(arguments, word, measured)?,
    })
}

/// The statement under way, or else the definition.
fn tag(arguments: &mut Arguments) -> Result<Tag> {
    let definition = Tag { label: arguments.call.ev.frame.owner, span: arguments.call.span };
    Ok(open(arguments)?.statement.unwrap_or(definition))
}

/// A joint holds wherever it is made, so that it can be given a name or passed to a coupling.
fn state(arguments: &mut Arguments, relation: Relation, joint: Joint) -> Result<Value> {
    let (constraint, tag) = (stated(arguments, relation), tag(arguments)?);
    open(arguments)?.add(&constraint, tag)?;
    Ok(Form::Joint(Box::new(joint)).value(arguments.home))
}

fn hinge(call: &mut Call) -> Result<Value> {
    let arguments = &mut Arguments::new(call)?;
    let [part, base] = mounts(arguments)?;
    let angle = match optional(arguments, "angle")? {
        Some(angle) => angle,
        // An unknown of its own, which can pass a half turn.
        None => {
            let shown = Some(part.angle_on(&base).guess()).filter(|angle| angle.is_finite()).unwrap_or(0.0);
            let middle = limits(arguments)?.map_or(shown, |[least, most]| (least + most).guess() / 2.0);
            let (tag, open) = (tag(arguments)?, open(arguments)?);
            let angle = open.unknown_number(shown + 360.0 * ((middle - shown) / 360.0).round());
            open.hinges.push((angle.clone(), tag));
            angle
        }
    };
    open(arguments)?.tracker.turns.push(angle.clone());
    let pinned = Relation::hinge(&part, &base, &number(arguments, "offset")?);
    let relation = pinned.and(Relation::turned(&part, &base, &angle)).and(limited(arguments, "angle", &angle)?);
    state(arguments, relation, Joint { kind: Kind::Hinge, value: angle, base })
}

fn slider(call: &mut Call) -> Result<Value> {
    let arguments = &mut Arguments::new(call)?;
    let [part, base] = mounts(arguments)?;
    let (guided, travel) = (Relation::slider(&part, &base, &number(arguments, "angle")?), part.travel_on(&base));
    let relation = guided.and(driven(arguments, "travel", &travel)?);
    let value = optional(arguments, "travel")?.unwrap_or(travel);
    state(arguments, relation, Joint { kind: Kind::Slider, value, base })
}

fn ball_joint(call: &mut Call) -> Result<Value> {
    let arguments = &mut Arguments::new(call)?;
    let [part, base] = mounts(arguments)?;
    let angle = part.axis.angle_to(&base.axis);
    let relation = Relation::ball_joint(&part, &base).and(driven(arguments, "angle", &angle)?);
    state(arguments, relation, Joint { kind: Kind::Ball, value: angle, base })
}

fn joint(arguments: &Arguments, position: usize, kind: Kind) -> Result<Joint> {
    match Form::of(arguments.value(position)) {
        Some(Form::Joint(joint)) if joint.kind == kind => Ok((**joint).clone()),
        _ => Err(arguments.mismatch(position, if kind == Kind::Hinge { "a `hinge`" } else { "a `slider`" })),
    }
}

fn gear_coupling(call: &mut Call) -> Result<Value> {
    let arguments = &mut Arguments::new(call)?;
    let (driver, follower) = (joint(arguments, 0, Kind::Hinge)?, joint(arguments, 1, Kind::Hinge)?);
    let ratio = match symbolic::vector(arguments.value(2)).as_ref().map(|teeth| &teeth.0[..]) {
        Some([own, other]) => other / own,
        _ => number(arguments, "ratio")?,
    };
    if !(ratio.guess() > 0.0 && ratio.guess().is_finite()) {
        let error = arguments.call.error("ratio", "the ratio of two gears must be more than 0");
        return Err(error.help("for gears that turn the same way, add `inside = true`"));
    }
    let is_opposed = driver.base.axis.guess().dot(&follower.base.axis.guess()) < -ANGULAR;
    let sense = if arguments.call.get::<bool>("inside")? == is_opposed { -1.0 } else { 1.0 };
    let meshed = Relation::equal(&follower.value, &(&driver.value * sense / ratio + number(arguments, "phase")?));
    Ok(stated(arguments, meshed.and(driven(arguments, "angle", &driver.value)?)))
}

fn rack_coupling(call: &mut Call) -> Result<Value> {
    let arguments = &mut Arguments::new(call)?;
    let (pinion, rack) = (joint(arguments, 0, Kind::Hinge)?, joint(arguments, 1, Kind::Slider)?);
    let radius = number(arguments, "radius")?;
    if radius.guess() <= 0.0 {
        return Err(arguments.call.error("radius", "a pitch radius must be more than 0"));
    }
    let outward = rack.base.origin.guess() - pinion.base.origin.guess();
    let way = pinion.base.axis.guess().cross(&outward).dot(&rack.base.axis.guess());
    let per_degree = radius * if way < -ANGULAR * outward.norm() { -1.0_f64 } else { 1.0 }.to_radians();
    let rolled = Relation::equal(&rack.value, &(&pinion.value * per_degree + number(arguments, "phase")?));
    Ok(stated(arguments, rolled.and(driven(arguments, "travel", &rack.value)?)))
}
