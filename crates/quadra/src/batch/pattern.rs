//! The names of the files that rows are written to.

use super::cells::quoted;
use crate::export;
use quadra_eval::{Error, Result};
use std::path::{Path, PathBuf, is_separator};

/// What some file system or other would take for more than part of a name.
const SPECIAL: [char; 9] = ['/', '\\', ':', '*', '?', '"', '<', '>', '|'];
/// On Windows these are devices, in every folder and with any extension. So are `COM` and `LPT` with a digit.
const DEVICES: [&str; 6] = ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"];
const WIDEST: usize = 32;

/// A path with `{field}`s in it.
#[derive(Clone, Debug)]
pub struct Pattern {
    text: String,
    /// What comes before each field, and after the last.
    fixed: Vec<String>,
    pub fields: Vec<Field>,
}

#[derive(Clone, Debug)]
pub struct Field {
    pub name: String,
    /// Zeros fill it out to this.
    width: usize,
}

impl Pattern {
    pub fn new(text: &str) -> Result<Pattern> {
        let wrong = |why: &str| {
            Error::new(format!("the pattern `{text}` {why}"))
                .help("a field is written `{name}` or `{row:04}`, and a brace twice")
        };
        let (mut fixed, mut fields, mut literal, mut rest) = (Vec::new(), Vec::new(), String::new(), text);
        while let Some(brace) = rest.find(['{', '}']) {
            literal += &rest[..brace];
            rest = &rest[brace..];
            if rest.starts_with("{{") || rest.starts_with("}}") {
                literal += &rest[..1];
                rest = &rest[2..];
                continue;
            }
            let field = rest.strip_prefix('{').and_then(|rest| rest.split_once('}'));
            let (field, after) = field.ok_or_else(|| wrong("has a brace without its partner"))?;
            let (name, width) = field.rsplit_once(":0").unwrap_or((field, "0"));
            let width =
                width.parse().ok().filter(|&width| width <= WIDEST).ok_or_else(|| wrong("has a wrong width"))?;
            fields.push(Field { name: name.trim().into(), width });
            fixed.push(std::mem::take(&mut literal));
            rest = after;
        }
        fixed.push(literal + rest);
        export::check_format(Path::new(text))?;
        Ok(Pattern { text: text.into(), fixed, fields })
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The deepest folder that is the same for all rows.
    pub fn folder(&self) -> &Path {
        Path::new(&self.fixed[0][..self.fixed[0].rfind(is_separator).map_or(0, |end| end + 1)])
    }

    /// With a text for each field. Says in `remarks` what had to be respelled, and fails rather than leave the folder.
    pub fn fill(&self, texts: &[String], remarks: &mut Vec<String>) -> std::result::Result<PathBuf, String> {
        let mut path = self.fixed[0].clone();
        for ((text, field), after) in texts.iter().zip(&self.fields).zip(&self.fixed[1..]) {
            if text.starts_with(['/', '\\']) || text.split(['/', '\\']).any(|part| part == "..") {
                return Err(format!("the {} {} would lead out of the output folder", field.name, quoted(text)));
            }
            let mut safe = text.replace(|c: char| c.is_control() || SPECIAL.contains(&c), "_");
            if safe.starts_with('.') {
                safe.replace_range(..1, "_");
            }
            let remark = format!("in the file's name, {} is spelled {}", quoted(text), quoted(&safe));
            remarks.extend((safe != *text && !remarks.contains(&remark)).then_some(remark));
            path += &format!("{safe:0>width$}{after}", width = field.width);
        }
        let (folder, own) = path.split_at(self.fixed[0].rfind(is_separator).map_or(0, |end| end + 1));
        let mut path = folder.to_owned();
        for part in own.split_inclusive(is_separator) {
            let name = part.trim_end_matches(is_separator);
            let safe = if self.fields.is_empty() { name.to_owned() } else { fit_for_windows(name) };
            remarks.extend(
                (safe != name).then(|| format!("Windows allows no {}, so it is {}", quoted(name), quoted(&safe))),
            );
            path += &(safe + &part[name.len()..]);
        }
        let path = PathBuf::from(path);
        let own = path.ancestors().take_while(|part| *part != self.folder() && !self.fields.is_empty());
        match own.into_iter().find(|part| part.is_symlink()) {
            Some(link) => Err(format!("{} is a link, which could lead out of the output folder", link.display())),
            None => Ok(path),
        }
    }
}

/// The name of one file or folder. It is the same on every system, since parts are copied from one to another.
fn fit_for_windows(name: &str) -> String {
    let (stem, rest) = name.split_at(name.find('.').unwrap_or(name.len()));
    let word = stem.trim_end().to_ascii_uppercase();
    let number = word.strip_prefix("COM").or_else(|| word.strip_prefix("LPT"));
    let is_port = number.is_some_and(|number| number.chars().count() == 1 && "0123456789¹²³".contains(number));
    let name = if is_port || DEVICES.contains(&word.as_str()) { format!("{stem}_{rest}") } else { name.to_owned() };
    // Windows drops a last dot or space, so that two names would become one.
    match name.strip_suffix(['.', ' ']).filter(|_| name != "." && name != "..") {
        Some(start) => format!("{start}_"),
        None => name,
    }
}
