//! `--pick`: the faces under a pixel of the picture, as paths.

use super::{Options, Shot, options};
use crate::Report;
use crate::report::json::numbers;
use quadra_eval::{Error, Result, Value};
use quadra_geometry::{Vec2, Vec3};
use serde_json::{Value as Json, json};

#[derive(clap::Args)]
#[group(id = "picking")]
#[command(next_help_heading = "Pictures")]
pub struct Arguments {
    /// List the faces under this pixel, nearest first; 0,0 is the top left
    #[arg(long, value_name = "X,Y", value_parser = pixel, allow_hyphen_values = true)]
    pick: Option<[usize; 2]>,
    /// With --pick, also list the primitives' faces that are no part of the solid's boundary there
    #[arg(long, requires = "pick")]
    pick_hidden: bool,
}

fn pixel(text: &str) -> std::result::Result<[usize; 2], &'static str> {
    options::pair(text, &[',']).ok_or("give a pixel's column and row, as in 512,384")
}

pub struct Picked {
    path: Option<String>,
    primitive: &'static str,
    face: String,
    point: Vec3,
    is_active: bool,
}

impl Arguments {
    /// Fails if the pixel is not in the picture.
    pub fn check(&self, options: &Options) -> Result<()> {
        let (width, height) = (options.size().width(), options.size().height());
        match self.pick {
            Some([x, y]) if x >= width || y >= height => {
                Err(Error::new(format!("the pixel {x},{y} is outside a picture of {width}x{height}"))
                    .help("columns and rows count from 0, and `--size` sets how many there are"))
            }
            _ => Ok(()),
        }
    }

    /// `None` if no pixel is asked for, or the outputs cannot be drawn.
    pub fn pick(&self, report: &mut Report, options: &Options) -> Option<Vec<Picked>> {
        let pixel = Vec2::from(self.pick?.map(|whole| whole as f64 + 0.5));
        let picked = Shot::new(&report.outputs, options, &report.cancel).map(|shot| {
            let describe = |pick: quadra_render::Pick| {
                let (instance, face) = shot.face(pick.face);
                let (path, primitive) = (shot.path(pick.face), instance.primitive.kind());
                Picked { path, primitive, face: face.name.to_string(), point: pick.point, is_active: pick.is_active }
            };
            shot.scene.pick(&shot.viewport, pixel, self.pick_hidden).into_iter().map(describe).collect()
        });
        report.note(picked)
    }
}

pub fn json(picks: &[Picked]) -> Json {
    let object = |Picked { path, primitive, face, point, is_active }: &Picked| json!({"path": path, "primitive": primitive, "face": face, "point": numbers(point.as_slice()), "active": is_active});
    picks.iter().map(object).collect()
}

pub fn rows(picks: &[Picked]) -> Vec<(&'static str, String)> {
    let row = |Picked { path, primitive, face, point, is_active }: &Picked| {
        let name = path.clone().unwrap_or_else(|| format!("the {face} of an unnamed {primitive}"));
        let point = Value::from(point.map(|x| (x * 1e3).round() / 1e3 + 0.0));
        ("pick", format!("{name} at {point}{}", if *is_active { "" } else { " (hidden)" }))
    };
    if picks.is_empty() {
        vec![("pick", "nothing is under that pixel".into())]
    } else {
        picks.iter().map(row).collect()
    }
}
