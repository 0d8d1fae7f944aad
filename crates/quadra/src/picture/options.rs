//! The flags that set up a picture.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use quadra_eval::Error;
use quadra_eval::builtins::parse_color;
use quadra_geometry::{Aabb, Vec3};
use quadra_render::{Camera, Projection, Scene, Section, Size, Style, View, ViewError, Viewport};
use quadra_solid::Color;

type Parsed<T> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

#[derive(clap::Args, Clone, Debug, Default)]
#[group(id = "picture")]
#[command(next_help_heading = "Pictures")]
pub struct Options {
    /// The picture's width and height in pixels [default: 1024x768]
    #[arg(long, value_name = "WxH", value_parser = size, allow_hyphen_values = true)]
    size: Option<Size>,
    /// Look from this side, with the solid fitted to the picture [default: iso]
    #[arg(long, value_parser = views(), conflicts_with = "camera")]
    view: Option<View>,
    /// Look from an eye towards a centre
    #[arg(long, value_name = "EX,EY,EZ,CX,CY,CZ", value_parser = camera, allow_hyphen_values = true)]
    camera: Option<Camera>,
    /// Use no perspective, and show this many millimetres from top to bottom, or `fit`
    #[arg(long, value_name = "HEIGHT_MM", value_parser = ortho, allow_negative_numbers = true)]
    ortho: Option<Ortho>,
    /// A colour's name, `#rrggbb` or `transparent` [default: white]
    #[arg(long, value_name = "COLOR", value_parser = color)]
    background: Option<Color>,
    /// Cut the solid open, or choose the plane of an SVG or DXF: at `y=12`, through the middle of `y`, or at a point and a normal `px,py,pz,nx,ny,nz`
    #[arg(long, value_name = "PLANE", value_parser = cut, allow_hyphen_values = true)]
    section: Option<Cut>,
}

#[derive(Clone, Copy, Debug)]
enum Ortho {
    Fit,
    Height(f64),
}

#[derive(Clone, Copy, Debug)]
enum Cut {
    /// Square to an axis, at a coordinate or else in the middle. The side towards the camera goes.
    Across(usize, Option<f64>),
    Plane(Section),
}

impl Options {
    pub fn size(&self) -> Size {
        self.size.unwrap_or_default()
    }

    pub fn background(&self) -> Color {
        self.background.unwrap_or(Style::default().background)
    }

    /// A point and the normal of the plane for a flat drawing. It faces the top, the front or the right.
    pub fn drawing_plane(&self, bounds: &Aabb) -> (Vec3, Vec3) {
        let middle = if bounds.is_empty() { Vec3::zeros() } else { bounds.center() };
        match self.section.unwrap_or(Cut::Across(2, None)) {
            Cut::Across(axis, at) => {
                (at.map_or(middle, |at| Vec3::ith(axis, at)), [Vec3::x(), -Vec3::y(), Vec3::z()][axis])
            }
            Cut::Plane(section) => (section.point, section.normal()),
        }
    }

    /// Cuts the scene, and places the camera.
    pub(crate) fn pose(&self, scene: &mut Scene) -> Result<Viewport, ViewError> {
        let view = self.view.unwrap_or_default();
        let mut camera = self.camera.unwrap_or_else(|| Camera::new(view));
        if self.ortho.is_some() || view != View::Iso {
            camera.projection = Projection::Orthographic;
        }
        scene.section = match self.section.filter(|_| !scene.bounds().is_empty()) {
            Some(Cut::Across(axis, at)) => {
                let point = at.map_or(scene.bounds().center(), |at| Vec3::ith(axis, at));
                let towards_eye = if camera.axes()[2][axis] > 0.0 { -1.0 } else { 1.0 };
                Some(Section::new(point, Vec3::ith(axis, towards_eye))?)
            }
            Some(Cut::Plane(section)) => Some(section),
            None => None,
        };
        if self.camera.is_none() || matches!(self.ortho, Some(Ortho::Fit)) {
            camera = scene.fit(camera, self.size());
        }
        if let Some(Ortho::Height(height)) = self.ortho {
            camera = camera.with_height(height)?;
        }
        Ok(Viewport::new(camera, self.size()))
    }
}

/// Two whole numbers. One too large to hold counts as the largest.
pub(super) fn pair(text: &str, separators: &[char]) -> Option<[usize; 2]> {
    let whole = |text: &str| {
        let digits =
            Some(text.trim()).filter(|text| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit()));
        digits.map(|digits| digits.parse().unwrap_or(usize::MAX))
    };
    let (first, second) = text.split_once(separators)?;
    Some([whole(first)?, whole(second)?])
}

fn two_vectors(text: &str) -> Option<[Vec3; 2]> {
    let numbers: Vec<f64> = text.split(',').map(|number| number.trim().parse().ok()).collect::<Option<_>>()?;
    (numbers.len() == 6).then(|| [0, 3].map(|first| Vec3::from_row_slice(&numbers[first..first + 3])))
}

fn size(text: &str) -> Parsed<Size> {
    let [width, height] = pair(text, &['x', 'X', '×']).ok_or("give the width and height in pixels, as in 1024x768")?;
    Ok(Size::new(width, height)?)
}

fn views() -> impl TypedValueParser<Value = View> {
    let named = |name: String| View::ALL.into_iter().find(|view| view.name() == name).unwrap_or_default();
    PossibleValuesParser::new(View::ALL.map(View::name)).map(named)
}

fn camera(text: &str) -> Parsed<Camera> {
    let [eye, center] = two_vectors(text).ok_or("give six numbers: the eye, then the point that it looks at")?;
    Ok(Camera::looking(eye, center)?)
}

fn ortho(text: &str) -> Parsed<Ortho> {
    if text == "fit" {
        return Ok(Ortho::Fit);
    }
    let height = text.parse().map_err(|_| "give the height of the view in millimetres, or `fit`")?;
    Ok(Ortho::Height(Camera::new(View::Iso).with_height(height)?.height()))
}

fn color(text: &str) -> Parsed<Color> {
    parse_color(text).map_err(|error| match error {
        Error::Fault(fault) => format!("{}: {}", fault.message, fault.help.unwrap_or_default()).into(),
        Error::Reported | Error::Halted => "it is not a colour".into(),
    })
}

fn cut(text: &str) -> Parsed<Cut> {
    const FORMS: &str =
        "give an axis as in `y` or `y=12`, or six numbers: a point, then the normal of the side to remove";
    if let Some([point, normal]) = two_vectors(text) {
        return Ok(Cut::Plane(Section::new(point, normal)?));
    }
    let (name, at) = text.split_once('=').map_or((text, None), |(name, at)| (name, Some(at)));
    let axis = ["x", "y", "z"].iter().position(|axis| axis.eq_ignore_ascii_case(name.trim())).ok_or(FORMS)?;
    let at: Option<f64> = at.map(|at| at.trim().parse()).transpose().map_err(|_| FORMS)?;
    Section::new(Vec3::ith(axis, at.unwrap_or(0.0)), Vec3::ith(axis, 1.0))?;
    Ok(Cut::Across(axis, at))
}
