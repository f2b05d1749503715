//! The names that a declaration or a list of ports declares.

use super::tokens::{Span, Tokens};

#[derive(Clone)]
pub(super) struct Declaration {
    /// The token of its name.
    pub(super) name: usize,
    pub(super) scope: usize,
    /// The keywords and the type before the name, or before the first name that shares them.
    pub(super) prefix: Span,
    /// What stands in the brackets of each unpacked dimension.
    pub(super) dimensions: Vec<Span>,
    /// What follows its `=`.
    pub(super) value: Option<Span>,
    /// The position after it.
    pub(super) end: usize,
}

impl Declaration {
    pub(super) fn has_keyword(&self, tokens: &Tokens, keywords: &[&str]) -> bool {
        tokens.find(self.prefix.clone(), keywords).is_some()
    }

    /// Whether it declares a net or a variable, and not a type or a constant.
    pub(super) fn is_signal(&self, tokens: &Tokens) -> bool {
        !self.has_keyword(
            tokens,
            &["typedef", "parameter", "localparam", "genvar", "specparam"],
        )
    }

    /// Whether its `=` gives a first value, and is no continuous assignment or default.
    pub(super) fn has_initialiser(&self, tokens: &Tokens) -> bool {
        let is_continuous = |at: usize| is_net_type(tokens.text(at)) || tokens.text(at) == "input";
        self.value.is_some()
            && self.is_signal(tokens)
            && !tokens.outermost(self.prefix.clone()).any(is_continuous)
    }
}

pub(super) fn is_net_type(keyword: &str) -> bool {
    matches!(
        keyword,
        "wire"
            | "uwire"
            | "tri"
            | "tri0"
            | "tri1"
            | "wand"
            | "wor"
            | "triand"
            | "trior"
            | "supply0"
            | "supply1"
    )
}

/// Whether a statement declares: a name then follows another name, or that one's brackets.
pub(super) fn is_declaration(tokens: &Tokens, span: Span) -> bool {
    let head = span.start
        ..tokens
            .find(span.clone(), &["=", "<=", "(", "+=", "-="])
            .unwrap_or(span.end);
    let follows_type = |&at: &usize| {
        tokens.is_name(at) && (tokens.is_name(at - 1) || matches!(tokens.before(at), "]" | "}"))
    };
    tokens.is_name(span.start) && tokens.outermost(head).skip(1).any(|at| follows_type(&at))
}

/// Reads names with commas between them. One without a type shares that of the name before.
pub(super) fn of_list(tokens: &Tokens, span: Span, scope: usize) -> Vec<Declaration> {
    let (mut declarations, mut prefix) = (Vec::new(), span.start..span.start);
    for part in tokens.split(span, &[","]) {
        let equals = tokens.find(part.clone(), &["="]);
        let (mut end, mut dimensions) = (equals.unwrap_or(part.end), Vec::new());
        while end > part.start && tokens.before(end) == "]" {
            end = tokens.opener(end - 1);
            dimensions.insert(0, tokens.inside(end));
        }
        if end == part.start || !tokens.is_name(end - 1) {
            continue;
        }
        if end - 1 > part.start {
            prefix = part.start..end - 1;
        }
        declarations.push(Declaration {
            name: end - 1,
            scope,
            prefix: prefix.clone(),
            dimensions,
            value: equals.map(|at| at + 1..part.end),
            end: part.end,
        });
    }
    declarations
}
