//! `--pick`: the faces under a pixel of the picture, as paths.

use super::{Options, Shot, options};
use crate::Report;
use crate::report::json::numbers;
use quadra_eval::shape::{face_meant, is_trim, unnamed_face};
use quadra_eval::{Error, Result, Value};
use quadra_geometry::{Vec2, Vec3};
use quadra_render::Pick;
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
    /// Its path, or else words for it.
    name: String,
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
            let describe = |pick: Pick| {
                let (instance, face) = shot.face(pick.face);
                let (path, primitive) = (shot.path(pick.face), instance.primitive.kind());
                let name =
                    path.clone().unwrap_or_else(|| unnamed_face(&instance.primitive, pick.face.patch.face as usize));
                Picked {
                    path,
                    primitive,
                    face: face.name.to_string(),
                    name,
                    point: pick.point,
                    is_active: pick.is_active,
                }
            };
            let mut picks = Vec::<Pick>::new();
            for mut pick in shot.scene.pick(&shot.viewport, pixel, self.pick_hidden) {
                let model = shot.scene.parts[pick.face.part as usize].model();
                let is_trim = is_trim(model, pick.face.patch);
                pick.face.patch = face_meant(model, pick.face.patch);
                let is_listed = |other: &Pick| {
                    other.face == pick.face && (other.depth - pick.depth).abs() <= model.tolerance().length
                };
                if (pick.is_active || !is_trim) && !picks.iter().any(is_listed) {
                    picks.push(pick);
                }
            }
            picks.into_iter().map(describe).collect()
        });
        report.note(picked)
    }
}

pub fn json(picks: &[Picked]) -> Json {
    let object = |Picked { path, primitive, face, point, is_active, .. }: &Picked| json!({"path": path, "primitive": primitive, "face": face, "point": numbers(point.as_slice()), "active": is_active});
    picks.iter().map(object).collect()
}

pub fn rows(picks: &[Picked]) -> Vec<(&'static str, String)> {
    let row = |Picked { name, point, is_active, .. }: &Picked| {
        let point = Value::from(point.map(|x| (x * 1e3).round() / 1e3 + 0.0));
        ("pick", format!("{name} at {point}{}", if *is_active { "" } else { " (hidden)" }))
    };
    if picks.is_empty() {
        vec![("pick", "nothing is under that pixel".into())]
    } else {
        picks.iter().map(row).collect()
    }
}
