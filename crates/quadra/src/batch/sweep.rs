//! The values that `--sweep` gives a parameter.

use quadra_formats::tables::{Cell, Decimal, Notation};
use std::str::FromStr;

#[derive(Clone, Debug)]
pub struct Sweep {
    pub name: String,
    values: Values,
}

#[derive(Clone, Debug)]
enum Values {
    Spaced { first: f64, last: f64, count: u64 },
    Listed(Vec<Cell>),
}

impl FromStr for Sweep {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Sweep, &'static str> {
        const FORM: &str = "write it as NAME=FIRST..LAST:COUNT, or as NAME=A,B,C";
        let (name, values) = text.split_once('=').filter(|(name, _)| !name.trim().is_empty()).ok_or(FORM)?;
        let values = match values.split_once("..") {
            Some((first, rest)) => {
                let (last, count) = rest.split_once(':').ok_or(FORM)?;
                let number = |text| Sweep::notation().read(text, 1.0).or(Err("the ends of a sweep must be numbers"));
                let count = count.trim().parse().ok().filter(|&count| count > 0);
                let count = count.ok_or("the count must be a whole number above 0")?;
                Values::Spaced { first: number(first)?, last: number(last)?, count }
            }
            None if values.trim().is_empty() => return Err(FORM),
            None => Values::Listed(values.split(',').map(Cell::text).collect()),
        };
        Ok(Sweep { name: name.trim().into(), values })
    }
}

impl Sweep {
    pub fn notation() -> Notation {
        Notation::new(Some(Decimal::Point), false)
    }

    pub fn count(&self) -> u64 {
        match &self.values {
            Values::Spaced { count, .. } => *count,
            Values::Listed(cells) => cells.len() as u64,
        }
    }

    pub fn cell(&self, index: u64) -> Cell {
        match self.values {
            Values::Listed(ref cells) => cells[index as usize].clone(),
            Values::Spaced { first, .. } if index == 0 => Cell::Number(first),
            Values::Spaced { last, count, .. } if index == count - 1 => Cell::Number(last),
            Values::Spaced { first, last, count } => {
                let share = index as f64 / (count - 1) as f64;
                let value = first * (1.0 - share) + last * share;
                // Rounded, so that the steps from 0 to 1 in tenths include 0.3, and those from -1 to 1 include 0.
                let decimals = (13.0 - first.abs().max(last.abs()).log10().floor()).clamp(0.0, 300.0) as usize;
                Cell::Number(format!("{value:.decimals$}").parse().unwrap_or(value) + 0.0)
            }
        }
    }
}
