//! The text that stands for an argument or a local variable, with its width and its type.

use super::{Binding, Context, Expander, enclosed, text};
use crate::verilog::source::declaration::Declaration;
use crate::verilog::source::keywords::{INITIALISED, is_repetition, is_temporal};
use crate::verilog::source::tokens::{Kind, Piece, Span};

const UNTYPED: [&str; 4] = ["untyped", "sequence", "property", "event"];
const DIRECTIONS: [&str; 4] = ["local", "input", "inout", "output"];

impl<'a> Expander<'a> {
    /// In parentheses, unless it is a name from which the template may select further.
    pub(super) fn expand_operand(
        &mut self,
        span: Span,
        context: &Context<'a>,
    ) -> Result<Vec<Piece>, String> {
        let tokens = &self.sources.tokens;
        let is_path = tokens
            .outermost(span.clone())
            .all(|at| match tokens.text(at) {
                "[" => !is_repetition(tokens, at),
                "." | "::" => true,
                _ => {
                    tokens.kind(at) == Kind::Name
                        && (at == span.start || matches!(tokens.before(at), "." | "::"))
                }
            });
        let is_bare = is_path || span.len() == 1;
        let pieces = self.expand(span, context)?;
        Ok(if is_bare {
            pieces
        } else {
            enclosed("(", pieces, ")")
        })
    }

    /// An untyped argument of a sequence or a property keeps its own width, so `a + b` drops its carry.
    pub(super) fn self_determined(&self, actual: Vec<Piece>) -> Vec<Piece> {
        let tokens = &self.sources.tokens;
        let copied = || {
            actual.iter().filter_map(|piece| match *piece {
                Piece::Copy(at) => Some(at),
                Piece::Text(_) => None,
            })
        };
        let depends_on_context = |at: usize| {
            matches!(tokens.text(at), "+" | "-" | "*" | "/" | "%" | "~" | "<<")
                || tokens.is(at, ">") && tokens.is(at + 1, ">")
        };
        let is_operation = matches!(&actual[0], Piece::Text(first) if first == "(")
            && copied().any(depends_on_context);
        let is_expression = copied().all(|at| {
            !is_temporal(tokens, at)
                && !matches!(tokens.text(at), "posedge" | "negedge" | "'" | "triggered")
        }) && actual
            .iter()
            .all(|piece| !matches!(piece, Piece::Text(words) if words.starts_with(INITIALISED)));
        if !is_operation || !is_expression {
            return actual;
        }
        // The branch that is never taken gives the result its signedness.
        [
            enclosed("( 1 ? $signed (", actual.clone(), ") :"),
            actual,
            vec![text(")")],
        ]
        .concat()
    }

    /// Without the keywords of a formal argument.
    fn data_type(&self, declared: &Declaration) -> Result<Span, String> {
        let tokens = &self.sources.tokens;
        if !declared.dimensions.is_empty() {
            return Err(format!(
                "`{}` is an unpacked array",
                tokens.text(declared.name)
            ));
        }
        let keywords = tokens
            .texts(declared.prefix.clone())
            .take_while(|text| DIRECTIONS.contains(text) || *text == "var");
        Ok(declared.prefix.start + keywords.count()..declared.prefix.end)
    }

    fn expand_type(&mut self, span: Span, context: &Context<'a>) -> Result<Vec<Piece>, String> {
        let is_implicit = span.is_empty()
            || matches!(
                self.sources.tokens.text(span.start),
                "[" | "signed" | "unsigned"
            );
        Ok([
            Vec::from_iter(is_implicit.then(|| text("logic"))),
            self.expand(span, context)?,
        ]
        .concat())
    }

    pub(super) fn declare_local(
        &mut self,
        declared: &Declaration,
        context: &mut Context<'a>,
    ) -> Result<Piece, String> {
        let data_type = self.expand_type(self.data_type(declared)?, context)?;
        let variable = self.add_variable(data_type, None);
        context.bindings.push(Binding {
            name: self.sources.tokens.text(declared.name),
            actual: vec![variable.clone()],
            data_type: None,
            cast: Default::default(),
        });
        Ok(variable)
    }

    pub(super) fn argument(
        &mut self,
        formal: &Declaration,
        actual: Vec<Piece>,
        context: &Context<'a>,
    ) -> Result<Binding<'a>, String> {
        let tokens = &self.sources.tokens;
        let span = self.data_type(formal)?;
        let mut binding = Binding {
            name: tokens.text(formal.name),
            actual,
            data_type: None,
            cast: Default::default(),
        };
        if !span.is_empty() && !UNTYPED.contains(&tokens.text(span.start)) {
            binding.data_type = Some(self.expand_type(span.clone(), context)?);
            binding.cast = self.cast(span, context)?;
        }
        Ok(binding)
    }

    /// Both readers take a cast to a width, which is a constant if its operand is.
    fn cast(&mut self, data_type: Span, context: &Context<'a>) -> Result<[Vec<Piece>; 2], String> {
        let tokens = &self.sources.tokens;
        let dimensions: Vec<usize> = tokens
            .outermost(data_type.clone())
            .filter(|&at| tokens.is(at, "["))
            .collect();
        let (width, is_signed) = match tokens.text(data_type.start) {
            "logic" | "bit" | "reg" | "[" | "signed" | "unsigned" => ("1", false),
            "byte" => ("8", true),
            "shortint" => ("16", true),
            "int" | "integer" => ("32", true),
            "longint" => ("64", true),
            "time" => ("64", false),
            _ if dimensions.is_empty() => {
                return Ok([
                    enclosed("(", self.expand(data_type, context)?, "' ("),
                    vec![text(") )")],
                ]);
            }
            _ => return Err("the type of an argument is an array of a named type".to_owned()),
        };
        let sign = tokens.find(data_type, &["signed", "unsigned"]);
        let function = if sign.map_or(is_signed, |at| tokens.is(at, "signed")) {
            "$signed"
        } else {
            "$unsigned"
        };
        let mut before = vec![text(&format!("{function} ( ( {width}"))];
        for range in dimensions.into_iter().map(|at| tokens.inside(at)) {
            let colon = tokens
                .range_colon(range.clone())
                .ok_or("a packed dimension lacks its colon")?;
            let left = enclosed("(", self.expand(range.start..colon, context)?, ")");
            let right = enclosed("(", self.expand(colon + 1..range.end, context)?, ")");
            for (words, operand) in [
                ("* ( 1 + (", &left),
                (">", &right),
                ("?", &left),
                ("-", &right),
                (":", &right),
                ("-", &left),
            ] {
                before.push(text(words));
                before.extend_from_slice(operand);
            }
            before.push(text(") )"));
        }
        before.push(text(") ' ("));
        Ok([before, vec![text(") )")]])
    }
}
