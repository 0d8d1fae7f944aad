//! What is drawn over a frame: paths, and the border and caption that mark a fault.

use font8x8::{BASIC_FONTS, GREEK_FONTS, LATIN_FONTS, UnicodeFonts};
use quadra_geometry::Vec2;
use quadra_render::Size;
use quadra_solid::Color;

/// The side of a letter, in the font's own dots.
const LETTER: usize = 8;
/// Marks are one pixel to the dot in a picture of this width, and grow with it.
const USUAL_WIDTH: usize = 480;

pub struct Canvas {
    pub size: Size,
    /// Row by row from the top.
    pub colors: Vec<Color>,
}

impl Canvas {
    fn dot(&self) -> usize {
        (self.size.width() / USUAL_WIDTH).max(1)
    }

    /// `cover` is from 0 to 1.
    fn blend(&mut self, x: usize, y: usize, color: Color, cover: f64) {
        if x >= self.size.width() || y >= self.size.height() || cover <= 0.0 {
            return;
        }
        let under = &mut self.colors[y * self.size.width() + x];
        let kept = f64::from(under[3]) / 255.0 * (1.0 - cover);
        for channel in 0..3 {
            let mixed = (f64::from(color[channel]) * cover + f64::from(under[channel]) * kept) / (cover + kept);
            under[channel] = mixed.round() as u8;
        }
        under[3] = (255.0 * (cover + kept)).round() as u8;
    }

    /// Makes all that is drawn pale.
    pub fn fade(&mut self) {
        for color in &mut self.colors {
            color[..3].iter_mut().for_each(|channel| *channel = 255 - (255 - *channel) / 3);
        }
    }

    /// With round ends, and `radius` dots to each side.
    pub fn line(&mut self, from: Vec2, to: Vec2, radius: f64, color: Color) {
        let (radius, way) = (radius * self.dot() as f64, to - from);
        let reach = |axis: usize, limit: usize| {
            let (low, high) = (from[axis].min(to[axis]) - radius - 1.0, from[axis].max(to[axis]) + radius + 2.0);
            low as usize..limit.min(high as usize)
        };
        for y in reach(1, self.size.height()) {
            for x in reach(0, self.size.width()) {
                let offset = Vec2::new(x as f64 + 0.5, y as f64 + 0.5) - from;
                let along = (offset.dot(&way) / way.norm_squared().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
                self.blend(x, y, color, (radius + 0.5 - (offset - way * along).norm()).min(1.0));
            }
        }
    }

    /// A border, with two lines of text along the top of it.
    pub fn alarm(&mut self, first: &str, second: &str, color: Color) {
        let (dot, size) = (self.dot(), self.size);
        let (border, pitch) = (3 * dot, (LETTER + 3) * dot);
        for (x, y) in size.pixels() {
            if y < border + 2 * pitch || x.min(size.width() - 1 - x).min(size.height() - 1 - y) < border {
                self.colors[y * size.width() + x] = color;
            }
        }
        self.write(first, 2 * border, border);
        self.write(second, 2 * border, border + pitch);
    }

    /// In white, for as far as there is room.
    fn write(&mut self, text: &str, left: usize, top: usize) {
        let dot = self.dot();
        let glyph =
            |letter| BASIC_FONTS.get(letter).or_else(|| LATIN_FONTS.get(letter)).or_else(|| GREEK_FONTS.get(letter));
        let glyphs =
            text.chars().filter(|&letter| letter != '`').filter_map(|letter| glyph(letter).or_else(|| glyph('?')));
        for (left, rows) in (left..self.size.width()).step_by(LETTER * dot).zip(glyphs) {
            for (x, y) in (0..LETTER * dot).flat_map(|y| (0..LETTER * dot).map(move |x| (x, y))) {
                self.blend(left + x, top + y, [255; 4], f64::from(rows[y / dot] >> (x / dot) & 1));
            }
        }
    }
}
