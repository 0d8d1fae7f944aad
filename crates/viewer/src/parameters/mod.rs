//! Parameters, as sliders and as things to take hold of on the model.

pub(crate) mod handles;
pub(crate) mod track;

use quadra_document::statements::quoted;
use quadra_eval::{Parameter, Program, Value, wording};
use quadra_syntax::Name;

#[derive(Clone, Debug)]
pub struct Control {
    pub name: Name,
    pub help: Option<String>,
    pub input: Input,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Input {
    Slider(Slider),
    Switch(bool),
    /// The value and the choices, as a script writes them.
    Choice(String, Vec<String>),
    /// The default, as it is written.
    Expression(String),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Slider {
    pub value: f64,
    pub range: [f64; 2],
    /// The script gives the range. If not, it is only a convenient stretch about the value.
    pub is_bounded: bool,
    /// What a drag rounds to.
    pub step: f64,
}

impl Control {
    pub(crate) fn new(parameter: &Parameter, program: &Program) -> Control {
        let written = |value: &Value| if let Value::Text(text) = value { quoted(text) } else { value.to_string() };
        let input = match (&parameter.value, &parameter.choices) {
            (value, Some(choices)) => Input::Choice(written(value), choices.iter().map(written).collect()),
            (&Value::Number(value), _) => Input::Slider(Slider::new(value, parameter.range)),
            (&Value::Bool(is_on), _) => Input::Switch(is_on),
            (value, _) => {
                let default = program.definition(parameter.name).and_then(|statement| statement.value());
                let source = default.and_then(|default| program.source(default.span));
                Input::Expression(source.map_or_else(|| written(value), String::from))
            }
        };
        Control { name: parameter.name, help: parameter.help(program).map(String::from), input }
    }

    pub fn slider(&self) -> Option<Slider> {
        if let Input::Slider(slider) = self.input { Some(slider) } else { None }
    }
}

impl Slider {
    fn new(value: f64, range: Option<(f64, f64)>) -> Slider {
        let about = if value == 0.0 { (-10.0, 10.0) } else { ((2.0 * value).min(0.0), (2.0 * value).max(0.0)) };
        let (low, high) = range.unwrap_or(about);
        let fine = 10f64.powf(((high - low).max(1e-30) / 40.0).log10().floor());
        // A count must stay whole, and nothing but its numbers says that a parameter is one.
        let is_whole = [value, low, high].iter().all(|number| number.fract() == 0.0) && high - low >= 2.0;
        let step = if is_whole { fine.max(1.0) } else { fine };
        Slider { value, range: [low, high.max(low)], is_bounded: range.is_some(), step }
    }

    /// The round value, within the range, that a drag to `value` gives.
    pub fn snapped(&self, value: f64) -> f64 {
        let round = (value / self.step).round() * self.step;
        let round = wording::number(round).parse().unwrap_or(round);
        if self.is_bounded { round.clamp(self.range[0], self.range[1]) } else { round }
    }
}
