//! The tokens that only a sequence or a property can have.

use super::tokens::{Kind, Tokens};

/// How tightly an operator binds, the loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    Whole,
    Suffix,
    Until,
    Iff,
    Or,
    And,
    Not,
    Intersect,
    Within,
    Throughout,
    Delay,
    Repetition,
}

/// The level of a binary operator, and the loosest that its right operand may have.
pub(super) fn binary_levels(text: &str) -> Option<(Level, Level)> {
    use Level::*;
    Some(match text {
        "|->" | "|=>" | "#-#" | "#=#" => (Suffix, Suffix),
        "until" | "s_until" | "until_with" | "s_until_with" | "implies" => (Until, Until),
        "iff" => (Iff, Iff),
        "or" => (Or, And),
        "and" => (And, Not),
        "intersect" => (Intersect, Within),
        "within" => (Within, Throughout),
        "throughout" => (Throughout, Throughout),
        "##" => (Delay, Repetition),
        _ => return None,
    })
}

/// What the expansion puts before the first values of an instance's local variables.
pub(super) const INITIALISED: &str = "picket$initialised";

const PREFIXES: [&str; 19] = [
    "not",
    "first_match",
    "if",
    "case",
    "strong",
    "weak",
    "nexttime",
    "s_nexttime",
    "always",
    "s_always",
    "eventually",
    "s_eventually",
    "accept_on",
    "reject_on",
    "sync_accept_on",
    "sync_reject_on",
    "disable",
    "dist",
    INITIALISED,
];
pub(super) const ASSIGNERS: [&str; 16] = [
    "=", "<=", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "<<=", ">>=", "<<<=", ">>>=", "++",
    "--",
];

/// Whether `[*`, `[=`, `[->` or `[+]` starts here.
pub(super) fn is_repetition(tokens: &Tokens, at: usize) -> bool {
    let next = tokens.text(at + 1);
    tokens.is(at, "[")
        && (matches!(next, "*" | "=" | "->") || next == "+" && tokens.is(at + 2, "]"))
}

/// An `@` after a comma is the clock of a sampled function.
pub(super) fn is_temporal_symbol(tokens: &Tokens, at: usize) -> bool {
    match tokens.text(at) {
        "@" => tokens.before(at) != ",",
        "[" => is_repetition(tokens, at),
        text => tokens.kind(at) == Kind::Symbol && binary_levels(text).is_some(),
    }
}

pub(super) fn is_temporal(tokens: &Tokens, at: usize) -> bool {
    let text = tokens.text(at);
    let has_match_items = || {
        text == "("
            && tokens.kind(at - 1) == Kind::Symbol
            && tokens.find(tokens.inside(at), &[","]).is_some()
    };
    match tokens.kind(at) {
        Kind::Name => binary_levels(text).is_some() || PREFIXES.contains(&text),
        _ => {
            is_temporal_symbol(tokens, at)
                || text != "<=" && ASSIGNERS.contains(&text)
                || has_match_items()
        }
    }
}

/// Whether a sequence in parentheses starts here, and `.triggered` follows it.
pub(super) fn is_endpoint(tokens: &Tokens, at: usize) -> bool {
    let after = tokens.after(at);
    tokens.is(at, "(")
        && tokens.is(after, ".")
        && matches!(tokens.text(after + 1), "triggered" | "ended" | "matched")
}
