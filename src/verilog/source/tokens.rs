//! Preprocessed text as tokens, with matched brackets.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::lexeme::{self, first_letter_length, is_in_name, starts_name};
use super::preprocess::Origins;
use crate::error::Error;

/// Positions of tokens.
pub(super) type Span = Range<usize>;

/// The longest first. The others have one letter.
const LONG_SYMBOLS: [&str; 31] = [
    "<<<=", ">>>=", "|->", "|=>", "#-#", "#=#", "===", "!==", "==?", "!=?", "<<=", ">>=", "<->",
    "##", "::", "==", "!=", "<=", ">=", "->", "++", "--", "+=", "-=", "*=", "/=", "%=", "&=", "|=",
    "^=", "<<",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// An identifier or a keyword.
    Name,
    /// Such as `$past`.
    System,
    Number,
    String,
    Symbol,
    /// The one directive that the preprocessor leaves in.
    NetType,
}

struct Token {
    kind: Kind,
    bytes: Range<u32>,
    line: u32,
    /// The other bracket of a pair, or else the token itself.
    partner: u32,
}

/// A part of text that the sources do not have as it stands.
#[derive(Clone)]
pub(super) enum Piece {
    Copy(usize),
    /// Tokens with a space after each but the last.
    Text(String),
}

pub(super) struct Tokens {
    code: String,
    /// Those of the sources, and then the appended ones.
    list: Vec<Token>,
    source_length: usize,
    /// By the token that they precede. They are no tokens, so a reader sees only those that we repeat.
    pub(super) attributes: FxHashMap<usize, Vec<String>>,
    pub(super) origins: Origins,
}

impl Tokens {
    pub(super) fn new(code: String, origins: Origins) -> Result<Tokens, Error> {
        let mut list: Vec<Token> = Vec::with_capacity(code.len() / 4);
        let mut attributes: FxHashMap<usize, Vec<String>> = FxHashMap::default();
        let (mut open, mut at, mut line): (Vec<usize>, usize, usize) = Default::default();
        while let Some(&first) = code.as_bytes().get(at) {
            let rest = &code[at..];
            if first.is_ascii_whitespace() {
                line += usize::from(first == b'\n');
                at += 1;
                continue;
            }
            if rest.starts_with("(*") && !rest[2..].trim_start().starts_with(')') {
                let end = rest[2..]
                    .find("*)")
                    .ok_or_else(|| origins.error(line, "this attribute has no end"))?;
                let inside = &rest[2..2 + end];
                let each = inside.split(',').map(|one| one.trim().replace('\n', " "));
                attributes.entry(list.len()).or_default().extend(each);
                line += inside.matches('\n').count();
                at += end + 4;
                continue;
            }
            let (kind, length) = measure(rest);
            let mut partner = list.len();
            match first {
                b'(' | b'[' | b'{' => open.push(list.len()),
                b')' | b']' | b'}' => {
                    let opener = |&own: &usize| code.as_bytes()[list[own].bytes.start as usize];
                    let fits = |own: &usize| matches!(&[opener(own), first], b"()" | b"[]" | b"{}");
                    partner = open.pop().filter(fits).ok_or_else(|| {
                        origins.error(
                            line,
                            format_args!(
                                "syntax error: this `{}` closes no bracket",
                                char::from(first)
                            ),
                        )
                    })?;
                    list[partner].partner = list.len() as u32;
                }
                _ => {}
            }
            list.push(Token {
                kind,
                bytes: at as u32..(at + length) as u32,
                line: line as u32,
                partner: partner as u32,
            });
            at += length;
        }
        match open.last() {
            Some(&own) => Err(origins.error(
                list[own].line as usize,
                "syntax error: a bracket here is never closed",
            )),
            None => Ok(Tokens {
                code,
                source_length: list.len(),
                list,
                attributes,
                origins,
            }),
        }
    }

    /// Without the appended ones.
    pub(super) fn len(&self) -> usize {
        self.source_length
    }

    pub(super) fn len_with_appended(&self) -> usize {
        self.list.len()
    }

    /// Adds text after the sources' own, between empty tokens. None if its brackets do not match.
    pub(super) fn append(&mut self, pieces: &[Piece], line: usize) -> Option<Span> {
        let mut is_balanced = true;
        let mut open: Vec<usize> = Vec::new();
        let mut push = |tokens: &mut Tokens, kind: Kind, bytes: Range<u32>| {
            let at = tokens.list.len();
            tokens.list.push(Token {
                kind,
                bytes,
                line: line as u32,
                partner: at as u32,
            });
            match tokens.text(at) {
                "(" | "[" | "{" => open.push(at),
                ")" | "]" | "}" => {
                    is_balanced &= !open.is_empty();
                    let opener = open.pop().unwrap_or(at);
                    tokens.list[opener].partner = at as u32;
                    tokens.list[at].partner = opener as u32;
                }
                _ => {}
            }
        };
        push(self, Kind::Symbol, 0..0);
        let start = self.list.len();
        for piece in pieces {
            match piece {
                &Piece::Copy(at) => push(self, self.list[at].kind, self.list[at].bytes.clone()),
                Piece::Text(text) => {
                    for word in text.split(' ') {
                        self.code.extend([" ", word]);
                        let end = self.code.len() as u32;
                        push(self, measure(word).0, end - word.len() as u32..end);
                    }
                }
            }
        }
        let end = self.list.len();
        push(self, Kind::Symbol, 0..0);
        (is_balanced && open.is_empty()).then_some(start..end)
    }

    /// Empty beyond the end, so that looking ahead needs no test.
    pub(super) fn text(&self, at: usize) -> &str {
        self.list.get(at).map_or("", |token| {
            &self.code[token.bytes.start as usize..token.bytes.end as usize]
        })
    }

    /// Quicker than [`Tokens::text`] for a pass over all tokens, since most differ in length.
    pub(super) fn is(&self, at: usize, text: &str) -> bool {
        self.list
            .get(at)
            .is_some_and(|token| token.bytes.len() == text.len())
            && self.text(at) == text
    }

    pub(super) fn before(&self, at: usize) -> &str {
        self.text(at.wrapping_sub(1))
    }

    pub(super) fn kind(&self, at: usize) -> Kind {
        self.list.get(at).map_or(Kind::Symbol, |token| token.kind)
    }

    pub(super) fn is_name(&self, at: usize) -> bool {
        self.kind(at) == Kind::Name
    }

    pub(super) fn line(&self, at: usize) -> usize {
        self.list
            .get(at)
            .or(self.list.last())
            .map_or(0, |token| token.line as usize)
    }

    /// Whether nothing stands between the token and the one before.
    pub(super) fn is_attached(&self, at: usize) -> bool {
        at > 0 && self.list[at - 1].bytes.end == self.list[at].bytes.start
    }

    /// The position after the token, or after the brackets that it opens.
    pub(super) fn after(&self, at: usize) -> usize {
        self.list
            .get(at)
            .map_or(at, |token| at.max(token.partner as usize))
            + 1
    }

    pub(super) fn opener(&self, closer: usize) -> usize {
        self.list[closer].partner as usize
    }

    /// What stands in the brackets that open at `at`.
    pub(super) fn inside(&self, at: usize) -> Span {
        at + 1..(self.after(at) - 1).max(at + 1)
    }

    /// The tokens of `span` that no bracket in it encloses.
    pub(super) fn outermost(&self, span: Span) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(span.start), |&at| Some(self.after(at)))
            .take_while(move |&at| at < span.end)
    }

    pub(super) fn find(&self, span: Span, texts: &[&str]) -> Option<usize> {
        self.outermost(span)
            .find(|&at| texts.iter().any(|text| self.is(at, text)))
    }

    /// The parts of `span` between its outermost `separators`.
    pub(super) fn split(&self, span: Span, separators: &[&str]) -> Vec<Span> {
        let (mut parts, mut start) = (Vec::new(), span.start);
        while let Some(end) = self.find(start..span.end, separators) {
            parts.push(start..end);
            start = end + 1;
        }
        parts.push(start..span.end);
        parts
    }

    /// `span` without the parentheses around all of it.
    pub(super) fn bare(&self, mut span: Span) -> Span {
        while self.text(span.start) == "(" && self.after(span.start) == span.end {
            span = self.inside(span.start);
        }
        span
    }

    /// The colon of a range such as `1 : a ? b : c`.
    pub(super) fn range_colon(&self, span: Span) -> Option<usize> {
        let mut choices = 0;
        self.outermost(span).find(|&at| {
            choices += i32::from(self.is(at, "?")) - i32::from(self.is(at, ":"));
            choices < 0
        })
    }

    pub(super) fn texts(&self, span: Span) -> impl Iterator<Item = &str> + Clone {
        span.map(|at| self.text(at))
    }

    /// The names in `span`, apart from those of members.
    pub(super) fn names(&self, span: Span) -> impl Iterator<Item = &str> {
        span.filter(|&at| self.is_name(at) && self.before(at) != ".")
            .map(|at| self.text(at))
    }

    /// Whether the attribute stands before the token, and is not set to 0.
    pub(super) fn has_attribute(&self, at: usize, name: &str) -> bool {
        self.attributes
            .get(&at)
            .into_iter()
            .flatten()
            .any(|attribute| {
                let (own, value) = attribute.split_once('=').unwrap_or((attribute, "1"));
                own.trim() == name && value.trim() != "0"
            })
    }

    pub(super) fn error(&self, at: usize, cause: impl std::fmt::Display) -> Error {
        self.origins.error(self.line(at), cause)
    }
}

/// The kind and length of the token with which `text` starts.
fn measure(text: &str) -> (Kind, usize) {
    let bytes = text.as_bytes();
    let run = |from: usize, fits: fn(u8) -> bool| {
        from + bytes[from..].iter().take_while(|&&byte| fits(byte)).count()
    };
    match bytes {
        [first, ..] if starts_name(*first) => (Kind::Name, run(1, is_in_name)),
        [b'\\', ..] => (Kind::Name, lexeme::escaped_name_length(text)),
        [b'$', second, ..] if starts_name(*second) => (Kind::System, run(1, is_in_name)),
        [b'0'..=b'9', ..] => (
            Kind::Number,
            run(1, |byte| is_in_name(byte) || byte == b'.'),
        ),
        [b'\'', second, ..] if second.is_ascii_alphanumeric() => {
            let base = run(1, |byte| byte.is_ascii_alphanumeric());
            let is_only_base = base <= 3
                && b"bodhBODH".contains(&bytes[base - 1])
                && (base == 2 || b"sS".contains(second));
            let digits = if is_only_base {
                run(base, |byte| byte == b' ')
            } else {
                base
            };
            (
                Kind::Number,
                run(digits, |byte| is_in_name(byte) || byte == b'?'),
            )
        }
        [b'"', ..] => (Kind::String, lexeme::string_length(text).unwrap_or(1)),
        [b'`', ..] => {
            let operand = run(run(1, is_in_name), |byte| byte == b' ');
            (Kind::NetType, run(operand, is_in_name))
        }
        [_, b'<' | b'>' | b'=' | b'-' | b'+' | b'#' | b':', ..]
            if let Some(symbol) = LONG_SYMBOLS
                .iter()
                .find(|symbol| text.starts_with(**symbol)) =>
        {
            (Kind::Symbol, symbol.len())
        }
        _ => (Kind::Symbol, first_letter_length(text)),
    }
}
