//! Fillets and chamfers, as terms of a solid's formula.
//!
//! A fillet is the track of a ball that rolls along an edge, touching both faces. What lies between that track and the
//! faces is the *filler*. It is subtracted at a convex edge and added at a concave one, as in Rossignac and Requicha's
//! constant-radius blending. The two cases are one if we speak of the *stock*: the material at a convex edge, and the air
//! at a concave one. A filler always takes from the stock.
//!
//! 1. **Choose** the edges from the topology, and run on along those that continue them smoothly (`choice`, `chains`).
//! 2. **Order** them into passes. An edge that others must roll round comes first (`passes`).
//! 3. **Follow** each stretch between the same two surfaces (`course`). If the two share an axis or a direction, one
//!    section in closed form gives a plane, cylinder, cone, sphere or torus. Otherwise the ball is marched along, and a
//!    track is fitted to it. Past a face that falls away smoothly, it rolls on the next (`roll`).
//! 4. **Join** the stretches where the ball changes faces (`joints`), and put a ball in each corner (`corners`).
//! 5. **Close** every other end, on the face there or in a mitre (`ends`).
//! 6. **Trim** each filler where a face of the solid gives out under it (`trim`), and spare any stock that it only
//!    happens to reach (`strays`).
//!
//! # What holds
//!
//! No topology is edited, so a face may be used up, and other features cut a blend as they would any operand. Every end
//! of a filler is checked to lie where it changes nothing. If one cannot, or if the ball fits nowhere along an edge, the
//! result is an error that names the edge.
//!
//! ```
//! use quadra_blend::{Choice, Size};
//! use quadra_geometry::Vec3;
//! use quadra_solid::{Blend, Model, Primitive, Solid};
//!
//! let cube = Solid::primitive(Primitive::block(Vec3::repeat(2.0), false, Blend::Sharp)?);
//! let ball = quadra_blend::blend(&cube, &Choice::default(), Size::Fillet(1.0), &Default::default())?;
//! assert!((Model::new(&ball.solid)?.measures()?.volume - 4.0 / 3.0 * std::f64::consts::PI).abs() < 1e-9);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Internal to Quadra: only the `quadra` crate has a stable API.

mod chains;
mod choice;
mod corners;
mod course;
mod draft;
mod ends;
mod error;
mod joints;
mod passes;
mod plan;
mod region;
mod roll;
mod site;
mod strays;
mod trim;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use quadra_solid::{Model, Primitive, Solid};
use quadra_topology::Topology;

pub use choice::{Choice, Convexity, SharpEdge, sharp_edges};
pub use error::{BlendError, Fault};

/// The largest size that works is sought no further down than this share of the one that failed, or of the solid's size,
const LEAST_SHARE: f64 = 1.0 / 1024.0;
/// and is given to this many digits.
const DIGITS: i32 = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Size {
    /// The ball's radius.
    Fillet(f64),
    /// How far from the edge it meets the first face, and the second.
    Chamfer([f64; 2]),
}

impl Size {
    pub fn times(self, factor: f64) -> Size {
        match self {
            Size::Fillet(radius) => Size::Fillet(radius * factor),
            Size::Chamfer(sizes) => Size::Chamfer(sizes.map(|size| size * factor)),
        }
    }

    /// The radius, or the greater of a chamfer's sizes.
    pub fn most(self) -> f64 {
        match self {
            Size::Fillet(radius) => radius,
            Size::Chamfer([a, b]) => a.max(b),
        }
    }

    /// The name of the built-in that makes it.
    pub fn kind(self) -> &'static str {
        if let Size::Fillet(_) = self { "fillet" } else { "chamfer" }
    }
}

pub struct Blended {
    pub solid: Solid,
    /// The primitives that it has after those of the solid that was blended, in order. Each one's first face is new.
    /// With each comes whether it is subtracted.
    pub fillers: Vec<(Arc<Primitive>, bool)>,
}

/// Work ends with an error once `cancel` is set.
pub fn blend(solid: &Solid, choice: &Choice, size: Size, cancel: &Arc<AtomicBool>) -> Result<Blended, BlendError> {
    let topology = topology_of(solid, cancel)?;
    let chosen = choice.among(&site::Site::new(&topology))?;
    let attempt = |size: Size| passes::run(solid, &topology, &chosen, size, cancel);
    attempt(size).map_err(|mut error| {
        if let BlendError::Edge { largest, fault, .. } = &mut error
            && !matches!(fault, Fault::Cusp | Fault::Flattens)
        {
            let works = |most: f64| attempt(size.times(most / size.most())).is_ok();
            *largest = largest_below(size.most().min(topology.model().tolerance().size), works)
                .map(|most| size.times(most / size.most()));
        }
        error
    })
}

fn topology_of(solid: &Solid, cancel: &Arc<AtomicBool>) -> Result<Topology, BlendError> {
    Ok(Topology::of(Arc::new(Model::new(solid)?.with_cancel(cancel.clone())))?)
}

/// By bisection, rounded to a size that works.
fn largest_below(failed: f64, works: impl Fn(f64) -> bool) -> Option<f64> {
    let halves = std::iter::successors(Some(failed / 2.0), |size| Some(size / 2.0));
    let first = halves.take_while(|&size| size >= LEAST_SHARE * failed).find(|&size| works(size))?;
    let per_unit = 10f64.powi(DIGITS - 1 - first.log10().floor() as i32);
    let (mut good, mut bad) = ((first * per_unit).floor(), (2.0 * first * per_unit).ceil());
    while bad - good > 1.0 {
        let middle = ((good + bad) / 2.0).floor();
        if works(middle / per_unit) { good = middle } else { bad = middle }
    }
    Some(good / per_unit)
}
