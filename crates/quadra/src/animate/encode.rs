//! Packs a film as a GIF or an animated PNG. Both loop for ever.

use super::Film;
use color_quant::NeuQuant;
use quadra_eval::{Error, Result};
use quadra_solid::Color;
use rayon::prelude::*;
use std::collections::HashMap;
use std::path::Path;

/// The palette's entry for a pixel that shows what is beneath it.
const CLEAR: u8 = 0;
/// A GIF has no partial opacity: a pixel below this is clear.
const HALF_OPAQUE: u8 = 128;
/// The palette is learned from about so many pixels.
const SAMPLE: usize = 200_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Gif,
    Png,
}

impl Format {
    pub fn of(path: &Path) -> Result<Format> {
        match path.extension().and_then(|extension| extension.to_str()).map(str::to_ascii_lowercase).as_deref() {
            Some("gif") => Ok(Format::Gif),
            Some("png" | "apng") => Ok(Format::Png),
            _ => Err(Error::new(format!("cannot write an animation to {}", path.display()))
                .help("end the file's name with `.gif`, `.png` or `.apng`")),
        }
    }
}

type Packed<T> = std::result::Result<T, Box<dyn std::error::Error>>;

impl Film<'_> {
    pub fn encode(&self, format: Format, fps: u16) -> Result<Vec<u8>> {
        let packed = if format == Format::Gif { self.gif(fps) } else { self.png(fps) };
        packed.map_err(|error| Error::new(format!("cannot make the animation: {error}")))
    }

    /// Each frame in order, converted. Only a few for each thread are held at once.
    fn frames<T: Send>(&self, convert: impl Fn(Vec<Color>) -> T + Sync) -> impl Iterator<Item = T> {
        let batch = 2 * rayon::current_num_threads();
        (0..self.len()).step_by(batch).flat_map(move |first| {
            let indices = (first..self.len().min(first + batch)).into_par_iter();
            indices.map(|index| convert(self.draw(index))).inspect(|_| self.progress.inc(1)).collect::<Vec<T>>()
        })
    }

    fn png(&self, fps: u16) -> Packed<Vec<u8>> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.size().width() as u32, self.size().height() as u32);
        encoder.set_color(png::ColorType::Rgba);
        encoder.set_filter(png::Filter::Up);
        encoder.set_animated(self.len() as u32, 0)?;
        encoder.set_frame_delay(1, fps)?;
        let mut writer = encoder.write_header()?;
        self.frames(|colors| colors).try_for_each(|colors| writer.write_image_data(colors.as_flattened()))?;
        writer.finish()?;
        Ok(bytes)
    }

    fn gif(&self, fps: u16) -> Packed<Vec<u8>> {
        let (width, height) = (u16::try_from(self.size().width())?, u16::try_from(self.size().height())?);
        let palette = Palette::new(self);
        let mut encoder = gif::Encoder::new(Vec::new(), width, height, &palette.bytes())?;
        encoder.set_repeat(gif::Repeat::Infinite)?;
        // On an opaque background, a frame need only paint what has changed.
        let is_opaque = palette.flat[0][3] >= HALF_OPAQUE;
        let dispose = if is_opaque { gif::DisposalMethod::Keep } else { gif::DisposalMethod::Background };
        // Delays are whole hundredths of a second, so each makes up for the rounding of those before it.
        let time = |frame: usize| (100 * frame + usize::from(fps / 2)) / usize::from(fps);
        let mut last = Vec::new();
        for (index, whole) in self.frames(|colors| palette.indices(&colors)).enumerate() {
            let mut changes = whole.clone();
            changes
                .iter_mut()
                .zip(&last)
                .filter(|(new, old)| is_opaque && *new == *old)
                .for_each(|(new, _)| *new = CLEAR);
            let frame = gif::Frame::from_indexed_pixels(width, height, changes, Some(CLEAR));
            encoder.write_frame(&gif::Frame { delay: (time(index + 1) - time(index)) as u16, dispose, ..frame })?;
            last = whole;
        }
        Ok(encoder.into_inner()?)
    }
}

/// One for all frames, so that what stands still does not flicker: the clear entry, the flat colours, then the shades.
struct Palette {
    flat: Vec<Color>,
    shades: NeuQuant,
}

fn opaque([red, green, blue, _]: Color) -> Color {
    [red, green, blue, 255]
}

impl Palette {
    fn new(film: &Film) -> Palette {
        let flat = film.flat_colors();
        let is_shade = |color: &Color| color[3] >= HALF_OPAQUE && !flat.contains(color);
        let shades = |index| film.draw(index).into_iter().filter(is_shade).map(opaque).collect::<Vec<_>>();
        let mut seen: Vec<Color> = film.samples().into_par_iter().flat_map(shades).collect();
        seen.extend(flat.iter().copied().map(opaque));
        // A small picture is gone through several times, since the network learns only so much from each pixel.
        let sample: Vec<Color> =
            seen.iter().step_by(seen.len().div_ceil(SAMPLE)).copied().cycle().take(SAMPLE).collect();
        Palette { shades: NeuQuant::new(1, 255 - flat.len(), sample.as_flattened()), flat }
    }

    fn bytes(&self) -> Vec<u8> {
        let flat = self.flat[..1].iter().chain(&self.flat).flat_map(|color| &color[..3]).copied();
        flat.chain(self.shades.color_map_rgb()).collect()
    }

    fn indices(&self, colors: &[Color]) -> Vec<u8> {
        let mut known: HashMap<Color, u8> = self.flat.iter().copied().map(opaque).zip(1..).collect();
        let shade = |color: &Color| (1 + self.flat.len() + self.shades.index_of(color)) as u8;
        let mut indices = Vec::with_capacity(colors.len());
        for run in colors.chunk_by(|a, b| a == b) {
            let index =
                if run[0][3] < HALF_OPAQUE { CLEAR } else { *known.entry(opaque(run[0])).or_insert_with_key(shade) };
            indices.resize(indices.len() + run.len(), index);
        }
        indices
    }
}
