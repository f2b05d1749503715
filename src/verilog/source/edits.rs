//! Changes to tokens. Each line keeps its number, so that Yosys's messages can be traced back.

use rustc_hash::FxHashMap;

use super::tokens::{Span, Tokens};

#[derive(Default)]
struct Edit {
    before: String,
    /// The end of the span that starts here, and its new text.
    replacement: Option<(usize, String)>,
    after: String,
}

/// A replaced span hides the edits inside it, so inner ones come first, and reach the outer text
/// through [`Edits::render`].
pub(super) struct Edits<'a> {
    tokens: &'a Tokens,
    by_token: FxHashMap<usize, Edit>,
}

impl<'a> Edits<'a> {
    pub(super) fn new(tokens: &'a Tokens) -> Edits<'a> {
        Edits {
            tokens,
            by_token: FxHashMap::default(),
        }
    }

    pub(super) fn replace(&mut self, span: Span, text: impl Into<String>) {
        debug_assert!(!span.is_empty());
        self.by_token.entry(span.start).or_default().replacement = Some((span.end, text.into()));
    }

    pub(super) fn remove(&mut self, span: Span) {
        self.replace(span, "");
    }

    /// Later text goes before earlier text.
    pub(super) fn insert_before(&mut self, at: usize, text: &str) {
        self.by_token
            .entry(at)
            .or_default()
            .before
            .insert_str(0, &format!(" {text} "));
    }

    /// Later text goes after earlier text.
    pub(super) fn insert_after(&mut self, at: usize, text: &str) {
        self.by_token.entry(at).or_default().after += &format!(" {text} ");
    }

    /// The edited text of `span`, on one line.
    pub(super) fn render(&self, span: Span) -> String {
        self.write(span, false)
    }

    pub(super) fn finish(&self) -> String {
        self.write(0..self.tokens.len(), true) + "\n"
    }

    fn write(&self, span: Span, keeps_lines: bool) -> String {
        let (tokens, mut text) = (self.tokens, String::new());
        let (mut at, mut line) = (span.start, 0);
        while at < span.end {
            if keeps_lines && tokens.line(at) > line {
                text.extend(std::iter::repeat_n('\n', tokens.line(at) - line));
                line = tokens.line(at);
            } else if at > span.start && !tokens.is_attached(at) {
                text.push(' ');
            }
            let edit = self.by_token.get(&at);
            text += edit.map_or("", |edit| &edit.before);
            match edit.and_then(|edit| edit.replacement.as_ref()) {
                Some((end, replacement)) if *end <= span.end => {
                    text.extend([" ", replacement, " "]);
                    at = *end;
                }
                _ => {
                    text += tokens.text(at);
                    // Only white space ends an escaped name.
                    text.extend(tokens.text(at).starts_with('\\').then_some(' '));
                    at += 1;
                }
            }
            text += self.by_token.get(&(at - 1)).map_or("", |edit| &edit.after);
        }
        text
    }
}
