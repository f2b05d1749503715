//! Text macros: their definitions, their arguments and their expansion.

use super::lexeme::{self, comment_length, first_letter_length, string_length};

#[derive(Clone, Default)]
pub(super) struct Macro {
    /// Each with its default. `None` for a macro without parentheses.
    pub(super) formals: Option<Vec<(String, Option<String>)>>,
    pub(super) body: String,
}

impl Macro {
    /// Reads what follows the name in a `define`, and returns its length too.
    pub(super) fn parse(text: &str) -> Result<(Macro, usize), &'static str> {
        let (line, length) = logical_line(text)?;
        if !line.starts_with('(') {
            let body = line.trim_start().to_owned();
            return Ok((
                Macro {
                    formals: None,
                    body,
                },
                length,
            ));
        }
        let (list, end) = arguments(&line)?;
        let formal = |text: &String| match text.split_once('=') {
            Some((name, default)) => (name.trim().to_owned(), Some(default.trim().to_owned())),
            None => (text.trim().to_owned(), None),
        };
        let definition = Macro {
            formals: Some(list.iter().map(formal).collect()),
            body: line[end..].trim_start().to_owned(),
        };
        Ok((definition, length))
    }

    /// The text of a use whose name `after` follows, and how much of `after` the arguments take.
    pub(super) fn expand(&self, after: &str) -> Result<(String, usize), &'static str> {
        let Some(formals) = &self.formals else {
            return Ok((self.substituted(&[]), 0));
        };
        let list = after.trim_start();
        if !list.starts_with('(') {
            return Err("its arguments are missing");
        }
        let (actuals, length) = arguments(list)?;
        if actuals.len() > formals.len() {
            return Err("it has too many arguments");
        }
        let mut bindings: Vec<(&str, &str)> = Vec::new();
        for (position, (name, default)) in formals.iter().enumerate() {
            let actual = actuals.get(position).map(String::as_str);
            let text = (actual.filter(|text| !text.is_empty()))
                .or(default.as_deref())
                .or(actual);
            bindings.push((name, text.ok_or("it has too few arguments")?));
        }
        Ok((
            self.substituted(&bindings),
            after.len() - list.len() + length,
        ))
    }

    fn substituted(&self, bindings: &[(&str, &str)]) -> String {
        let (mut text, mut rest) = (String::new(), self.body.trim_end());
        while !rest.is_empty() {
            let length = match rest.as_bytes() {
                [b'`', b'`', ..] => {
                    rest = &rest[2..];
                    continue;
                }
                [b'`', b'\\', b'`', b'"', ..] => 4,
                [b'`', b'"', ..] => 2,
                [b'"', ..] => string_length(rest).unwrap_or(1),
                _ => lexeme::name(rest).len().max(first_letter_length(rest)),
            };
            let piece = &rest[..length];
            let bound = bindings.iter().find(|(name, _)| *name == piece);
            text += bound.map_or(piece, |(_, actual)| actual);
            rest = &rest[length..];
        }
        // Only white space ends an escaped name.
        if ends_in_escaped_name(&text) {
            text.push(' ');
        }
        text
    }
}

fn ends_in_escaped_name(text: &str) -> bool {
    let last = text.rsplit(char::is_whitespace).next().unwrap_or_default();
    last.contains('\\') && !last.contains('"')
}

/// The text up to the first line break that no backslash precedes, without comments, and its length.
fn logical_line(text: &str) -> Result<(String, usize), &'static str> {
    let (mut line, mut rest) = (String::new(), text);
    while !rest.is_empty() && !rest.starts_with('\n') {
        let comment = comment_length(rest)?;
        let length = match rest.as_bytes() {
            _ if let Some(length) = comment => {
                let continues = rest.starts_with("//") && rest[..length].trim_end().ends_with('\\');
                line.push(if continues { '\n' } else { ' ' });
                (length + usize::from(continues)).min(rest.len())
            }
            [b'\\', ..] if rest[1..lexeme::line_length(rest)].trim().is_empty() => {
                line.push('\n');
                (lexeme::line_length(rest) + 1).min(rest.len())
            }
            bytes => {
                let length = match bytes {
                    [b'`', b'"', ..] => 2,
                    [b'"', ..] => string_length(rest).unwrap_or(1),
                    _ => first_letter_length(rest),
                };
                line += &rest[..length];
                length
            }
        };
        rest = &rest[length..];
    }
    Ok((line, text.len() - rest.len()))
}

/// Splits the list in parentheses with which `text` starts, and returns its length too.
fn arguments(text: &str) -> Result<(Vec<String>, usize), &'static str> {
    let (mut list, mut current): (Vec<String>, String) = Default::default();
    let (mut rest, mut depth) = (&text[1..], 0usize);
    loop {
        if let Some(length) = comment_length(rest)? {
            current.push(' ');
            rest = &rest[length..];
            continue;
        }
        let length = match rest.as_bytes() {
            [] => return Err("the list of arguments has no end"),
            [end @ (b',' | b')'), ..] if depth == 0 => {
                let mut argument = current.trim().to_owned();
                argument.extend(ends_in_escaped_name(&argument).then_some(' '));
                list.push(argument);
                current.clear();
                rest = &rest[1..];
                if *end == b')' {
                    return Ok((list, text.len() - rest.len()));
                }
                continue;
            }
            [b'`', b'"', ..] => 2,
            [b'"', ..] => string_length(rest).unwrap_or(1),
            [b'\\', ..] => lexeme::escaped_name_length(rest),
            [b'(' | b'[' | b'{', ..] => {
                depth += 1;
                1
            }
            [b')' | b']' | b'}', ..] => {
                depth = depth.saturating_sub(1);
                1
            }
            _ => first_letter_length(rest),
        };
        current += &rest[..length];
        rest = &rest[length..];
    }
}
