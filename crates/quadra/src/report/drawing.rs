//! Diagnostics as miette draws them.

use super::diagnostic::{Diagnostic, Place};
use crate::console::Style;
use miette::{
    GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteError, MietteSpanContents, SourceCode, SourceSpan,
    SpanContents,
};
use quadra_eval::wording;
use quadra_syntax::Severity;
use std::fmt;
use std::ops::Range;

impl Diagnostic {
    pub(super) fn render(&self, style: Style) -> String {
        let mut theme =
            if style == Style::Colored { GraphicalTheme::unicode() } else { GraphicalTheme::unicode_nocolor() };
        (theme.characters.error, theme.characters.warning) = ("error:".into(), "warning:".into());
        theme.characters.advice = "note:".into();
        let handler =
            GraphicalReportHandler::new_themed(theme).with_context_lines(0).with_links(false).with_wrap_lines(false);
        let mut text = String::new();
        let drawing = Drawing { diagnostic: self, excerpt: self.place.as_deref().map(Excerpt::new) };
        match handler.render_report(&mut text, &drawing) {
            Ok(()) => text.trim_start().to_owned(),
            Err(_) => format!("{}\n", self.message()),
        }
    }
}

/// More than this would scroll the first, which matter most, out of sight.
const MOST_SHOWN: usize = 20;

pub fn render_all(diagnostics: &[Diagnostic], style: Style) -> String {
    let mut shown: Vec<&Diagnostic> = diagnostics.iter().collect();
    if shown.len() > MOST_SHOWN {
        shown.sort_by_key(|diagnostic| !diagnostic.is_error());
    }
    let mut texts: Vec<String> = shown.iter().take(MOST_SHOWN).map(|diagnostic| diagnostic.render(style)).collect();
    if shown.len() > MOST_SHOWN {
        texts.push(format!(
            "{} not shown; `--json` lists all\n",
            wording::count(shown.len() - MOST_SHOWN, "more message")
        ));
    }
    texts.join("\n")
}

/// The lines of a script that a diagnostic points into, each cut down to what fits a screen.
#[derive(Debug)]
struct Excerpt {
    name: String,
    text: String,
    /// Each line's place in `text`, its number from 0, and the column of the first thing marked in it.
    lines: Vec<(Range<usize>, usize, usize)>,
    labels: Vec<LabeledSpan>,
}

impl Excerpt {
    /// Bytes of a long line that are kept on each side of a mark.
    const MARGIN: usize = 100;

    fn new(place: &Place) -> Excerpt {
        let source = place.script.text();
        let mut marks: Vec<(&Range<usize>, Option<&String>)> = vec![(&place.range, None)];
        for (range, text) in place.labels.iter().take(12) {
            if *range == place.range { marks[0].1 = Some(text) } else { marks.push((range, Some(text))) }
        }
        marks.sort_by_key(|mark| mark.0.start);
        let mut excerpt = Excerpt {
            name: place.path.display().to_string(),
            text: String::new(),
            lines: Vec::new(),
            labels: Vec::new(),
        };
        let (mut shown, mut shown_at) = (0..0, 0);
        for (range, text) in marks {
            if excerpt.lines.is_empty() || range.start > shown.end {
                let before = source.floor_char_boundary(range.start.saturating_sub(Excerpt::MARGIN));
                let after = source.floor_char_boundary(range.start + 2 * Excerpt::MARGIN);
                let start = source[before..range.start].rfind(['\n', '\r']).map_or(before, |found| before + found + 1);
                shown = start..source[range.start..after].find(['\n', '\r']).map_or(after, |found| range.start + found);
                shown_at = excerpt.text.len();
                // A control character would act on the terminal. Its stand-in has as many bytes.
                let visible =
                    |c: char| if c.is_control() && c != '\t' { if c.is_ascii() { '?' } else { '¿' } } else { c };
                excerpt.text.extend(source[shown.clone()].chars().map(visible).chain(['\n']));
                let position = place.script.position(range.start);
                excerpt.lines.push((shown_at..excerpt.text.len(), position.line - 1, position.column - 1));
            }
            let span = SourceSpan::from((shown_at + range.start - shown.start, range.end.min(shown.end) - range.start));
            let label =
                if *range == place.range { LabeledSpan::new_primary_with_span } else { LabeledSpan::new_with_span };
            excerpt.labels.push(label(text.cloned(), span));
        }
        excerpt
    }
}

impl SourceCode for Excerpt {
    /// Gives one line, and refuses a span over several, so that miette draws each apart under its own number.
    fn read_span<'a>(
        &'a self,
        span: &SourceSpan,
        _: usize,
        _: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        let holds = |line: &&(Range<usize>, usize, usize)| {
            line.0.start <= span.offset() && span.offset() + span.len() < line.0.end
        };
        let (range, line, column) = self.lines.iter().find(holds).ok_or(MietteError::OutOfBounds)?.clone();
        let data = self.text[range.clone()].as_bytes();
        Ok(Box::new(MietteSpanContents::new_named(
            self.name.clone(),
            data,
            (range.start..range.end - 1).into(),
            line,
            column,
            1,
        )))
    }
}

#[derive(Debug)]
struct Drawing<'a> {
    diagnostic: &'a Diagnostic,
    excerpt: Option<Excerpt>,
}

impl fmt::Display for Drawing<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.diagnostic.message().replace(|c: char| c.is_control() && c != '\n', " "))
    }
}

impl std::error::Error for Drawing<'_> {}

impl miette::Diagnostic for Drawing<'_> {
    fn severity(&self) -> Option<miette::Severity> {
        Some(match self.diagnostic.severity {
            Severity::Error => miette::Severity::Error,
            Severity::Warning => miette::Severity::Warning,
            Severity::Note => miette::Severity::Advice,
        })
    }

    fn help<'a>(&'a self) -> Option<Box<dyn fmt::Display + 'a>> {
        Some(Box::new(self.diagnostic.help()?))
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        Some(self.excerpt.as_ref()?)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        Some(Box::new(self.excerpt.as_ref()?.labels.iter().cloned()))
    }
}
