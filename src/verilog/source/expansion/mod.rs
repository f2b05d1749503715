//! Puts the text of each named sequence, property and `let` in the place of its instance.
//!
//! With `sequence s(n); int x = n; a ##1 b == x; endsequence`, the instance `s(3)` becomes
//! `(picket$initialised (picket$local0 = 3) a ##1 b == picket$local0)`.

mod arguments;

use super::Sources;
use super::declaration::{self, Declaration};
use super::keywords::{INITIALISED, is_repetition};
use super::manifest::wire;
use super::names::{Found, Meaning};
use super::outline::{Assertion, UnitKind};
use super::tokens::{Piece, Span};

/// Instances that each use another twice would never end.
const MOST_TOKENS: usize = 200_000;
/// Of instances and their arguments, each of which takes some of the stack.
const DEEPEST_INSTANCE: usize = 100;

/// A local variable, or a formal argument of which bits are selected.
pub(super) struct Variable<Text> {
    pub(super) name: String,
    pub(super) data_type: Text,
    /// For the formal argument.
    pub(super) actual: Option<Text>,
}

pub(super) struct Expansion {
    pub(super) pieces: Vec<Piece>,
    pub(super) variables: Vec<Variable<Vec<Piece>>>,
}

/// What a formal argument or a local variable stands for.
struct Binding<'a> {
    name: &'a str,
    actual: Vec<Piece>,
    /// The actual argument is converted to it.
    data_type: Option<Vec<Piece>>,
    /// What goes before the argument for that, and after it.
    cast: [Vec<Piece>; 2],
}

/// Where some text is written.
struct Context<'a> {
    scope: usize,
    /// Whether that is in a declaration, and not in the statement.
    is_template: bool,
    bindings: Vec<Binding<'a>>,
}

/// The parts of a declaration.
struct Template {
    formals: Span,
    locals: Vec<Span>,
    body: Span,
}

struct Expander<'a> {
    sources: &'a Sources,
    assertion: &'a Assertion,
    /// The names that the procedure around the statement declares.
    block_names: &'a [&'a str],
    variables: Vec<Variable<Vec<Piece>>>,
    /// The names of the templates that are being expanded.
    open: Vec<usize>,
    depth: usize,
    token_count: usize,
}

fn text(words: &str) -> Piece {
    Piece::Text(words.to_owned())
}

fn enclosed(before: &str, inner: Vec<Piece>, after: &str) -> Vec<Piece> {
    [vec![text(before)], inner, vec![text(after)]].concat()
}

impl Sources {
    /// The statement's property, with its `default disable iff`.
    pub(super) fn expand(
        &self,
        assertion: &Assertion,
        block_names: &[&str],
    ) -> Result<Expansion, String> {
        let mut expander = Expander {
            sources: self,
            assertion,
            block_names,
            variables: Vec::new(),
            open: Vec::new(),
            depth: 0,
            token_count: 0,
        };
        let mut pieces = expander.expand(assertion.body.clone(), &expander.statement_context())?;
        let has_disable = pieces
            .iter()
            .any(|piece| matches!(piece, &Piece::Copy(at) if self.tokens.is(at, "disable")));
        if assertion.is_concurrent && !has_disable && self.default_disable(assertion).is_some() {
            pieces.splice(
                ..0,
                enclosed("disable iff (", expander.default_disable()?, ")"),
            );
        }
        Ok(Expansion {
            pieces,
            variables: expander.variables,
        })
    }
}

impl<'a> Expander<'a> {
    fn statement_context(&self) -> Context<'a> {
        Context {
            scope: self.sources.outline.items[self.assertion.item].scope,
            is_template: false,
            bindings: Vec::new(),
        }
    }

    fn default_disable(&mut self) -> Result<Vec<Piece>, String> {
        let outline = &self.sources.outline;
        let mut scopes = outline.enclosing(self.statement_context().scope);
        let Some((scope, span)) =
            scopes.find_map(|own| Some((own, outline.scopes[own].default_disable.clone()?)))
        else {
            return Ok(vec![text("1 'b0")]);
        };
        let context = Context {
            scope,
            is_template: true,
            bindings: Vec::new(),
        };
        self.expand(span, &context)
    }

    fn expand(&mut self, span: Span, context: &Context<'a>) -> Result<Vec<Piece>, String> {
        if self.depth == DEEPEST_INSTANCE {
            return Err(format!(
                "its instances nest more than {DEEPEST_INSTANCE} deep"
            ));
        }
        self.depth += 1;
        let mut pieces: Vec<Piece> = Vec::new();
        let mut at = span.start;
        while at < span.end {
            let length = pieces.len();
            at = self.expand_token(at, context, &mut pieces)?;
            self.token_count += pieces.len() - length;
            if self.token_count > MOST_TOKENS {
                return Err(format!(
                    "it has more than {MOST_TOKENS} tokens once its instances are expanded"
                ));
            }
        }
        self.depth -= 1;
        Ok(pieces)
    }

    /// Returns the position after what it has taken.
    fn expand_token(
        &mut self,
        at: usize,
        context: &Context<'a>,
        pieces: &mut Vec<Piece>,
    ) -> Result<usize, String> {
        let Sources {
            tokens,
            outline,
            names,
            ..
        } = self.sources;
        let name = tokens.text(at);
        if name == "$inferred_disable" {
            pieces.extend(enclosed("(", self.default_disable()?, ")"));
            return Ok(at + 1);
        }
        if !tokens.is_name(at) || matches!(tokens.before(at), "." | "::") {
            self.ensure_not_remote(at)?;
            pieces.push(Piece::Copy(at));
            return Ok(at + 1);
        }
        if tokens.is(at + 1, "::") {
            let found = names
                .package(name)
                .and_then(|package| names.declared_in(tokens.text(at + 2), package));
            if let Some(Found {
                scope,
                meaning: Meaning::Template(template),
            }) = found
            {
                return self.expand_instance(at + 2, template, scope, context, pieces);
            }
            pieces.push(Piece::Copy(at));
            return Ok(at + 1);
        }
        if let Some(binding) = context.bindings.iter().rfind(|own| own.name == name) {
            pieces.extend(self.use_of(binding, at));
            return Ok(at + 1);
        }
        let found = names.find(name, context.scope, outline);
        match found {
            Some(Found {
                scope,
                meaning: Meaning::Template(template),
            }) => {
                return self.expand_instance(at, template, scope, context, pieces);
            }
            _ if !context.is_template => {}
            Some(Found { scope, .. }) if let Some(package) = self.package_name(scope) => {
                pieces.extend([package, text("::")])
            }
            _ => {
                let here = names.find(name, self.statement_context().scope, outline);
                // Outside every module, a template can only mean what the statement sees.
                let is_lenient = found.is_none() && context.scope == 0;
                if !is_lenient && (here != found || self.block_names.contains(&name)) {
                    return Err(format!(
                        "`{name}` means something else here than in the declaration that it uses"
                    ));
                }
            }
        }
        pieces.push(Piece::Copy(at));
        Ok(at + 1)
    }

    fn package_name(&self, scope: usize) -> Option<Piece> {
        let outline = &self.sources.outline;
        let unit = &outline.units[outline.scopes[scope].unit?];
        (unit.kind == UnitKind::Package).then(|| text(&unit.name))
    }

    /// The names in a sequence of another instance would need that instance's path.
    fn ensure_not_remote(&self, at: usize) -> Result<(), String> {
        let Sources {
            tokens,
            outline,
            names,
            ..
        } = self.sources;
        let name = tokens.text(at);
        let is_declared = |scope: usize| {
            matches!(
                names.declared_in(name, scope),
                Some(Found {
                    meaning: Meaning::Template(_),
                    ..
                })
            )
        };
        let is_remote = tokens.before(at) == "."
            && names.may_be_temporal(name)
            && (outline.units.iter()).any(|unit| {
                unit.kind == UnitKind::Interface && is_declared(unit.scope)
                    || tokens.is(at + 2, "triggered")
            });
        match is_remote {
            true => Err(format!(
                "`{name}` is a sequence or a property of another instance"
            )),
            false => Ok(()),
        }
    }

    /// What replaces the name at `at`.
    fn use_of(&mut self, binding: &Binding<'a>, at: usize) -> Vec<Piece> {
        let tokens = &self.sources.tokens;
        let is_selected =
            tokens.is(at + 1, ".") || tokens.is(at + 1, "[") && !is_repetition(tokens, at + 1);
        match &binding.data_type {
            // Nothing can be selected from a cast.
            Some(data_type) if is_selected => {
                vec![self.add_variable(data_type.clone(), Some(binding.actual.clone()))]
            }
            // Only the lowest bit makes an edge, and the clocks of a statement must look alike.
            Some(_) if !tokens.before(at).ends_with("edge") => {
                [&binding.cast[0][..], &binding.actual, &binding.cast[1]].concat()
            }
            _ => binding.actual.clone(),
        }
    }

    fn add_variable(&mut self, data_type: Vec<Piece>, actual: Option<Vec<Piece>>) -> Piece {
        let name = format!(
            "{}local{}_{}",
            wire::PREFIX,
            self.assertion.keyword,
            self.variables.len()
        );
        let piece = text(&name);
        self.variables.push(Variable {
            name,
            data_type,
            actual,
        });
        piece
    }

    fn template(&self, name: usize) -> Template {
        let tokens = &self.sources.tokens;
        let outline = &self.sources.outline;
        let end = outline
            .item_at(name)
            .map_or(name, |item| outline.items[item].span.end);
        let has_formals = tokens.is(name + 1, "(");
        let start = (if has_formals {
            tokens.after(name + 1)
        } else {
            name + 1
        } + 1)
            .min(end);
        let mut template = Template {
            formals: if has_formals {
                tokens.inside(name + 1)
            } else {
                name..name
            },
            locals: Vec::new(),
            body: start
                ..tokens
                    .find(start..end, &["endsequence", "endproperty"])
                    .unwrap_or(end),
        };
        while !template.body.is_empty() && tokens.is(template.body.end - 1, ";") {
            template.body.end -= 1;
        }
        // Only a `case` has semicolons of its own.
        while let Some(at) = tokens
            .find(template.body.clone(), &[";", "case"])
            .filter(|&at| tokens.is(at, ";"))
        {
            template.locals.push(template.body.start..at);
            template.body.start = at + 1;
        }
        template
    }

    /// By formal argument, what the instance whose name is at `at` gives for it.
    fn actuals(&self, at: usize, formals: &[Declaration]) -> Result<Vec<Option<Span>>, String> {
        let tokens = &self.sources.tokens;
        let mut actuals: Vec<Option<Span>> = vec![None; formals.len()];
        let list =
            Some(tokens.inside(at + 1)).filter(|list| tokens.is(at + 1, "(") && !list.is_empty());
        for (position, part) in list
            .into_iter()
            .flat_map(|list| tokens.split(list, &[","]))
            .enumerate()
        {
            let (position, actual) =
                match tokens.is(part.start, ".") && tokens.is(part.start + 2, "(") {
                    true => (
                        formals
                            .iter()
                            .position(|own| tokens.text(own.name) == tokens.text(part.start + 1)),
                        tokens.inside(part.start + 2),
                    ),
                    false => (Some(position), part),
                };
            let slot = position.and_then(|position| actuals.get_mut(position));
            *slot.ok_or_else(|| format!("`{}` has no such argument", tokens.text(at)))? =
                Some(actual).filter(|own| !own.is_empty());
        }
        Ok(actuals)
    }

    /// `at` is the name in the instance, and `name` that in the declaration, which is in `scope`.
    fn expand_instance(
        &mut self,
        at: usize,
        name: usize,
        scope: usize,
        caller: &Context<'a>,
        pieces: &mut Vec<Piece>,
    ) -> Result<usize, String> {
        let tokens = &self.sources.tokens;
        if self.open.contains(&name) {
            return Err(format!("`{}` is recursive", tokens.text(name)));
        }
        let template = self.template(name);
        let formals = declaration::of_list(tokens, template.formals.clone(), scope);
        let mut context = Context {
            scope,
            is_template: true,
            bindings: Vec::new(),
        };
        let mut first_values: Vec<Vec<Piece>> = Vec::new();
        let mut results: Vec<Piece> = Vec::new();
        for (formal, actual) in formals.iter().zip(self.actuals(at, &formals)?) {
            let actual = match (actual, formal.value.clone()) {
                (Some(span), _) => self.expand_operand(span, caller)?,
                (None, Some(span)) => self.expand_operand(span, &context)?,
                _ => {
                    return Err(format!(
                        "`{}` lacks its argument `{}`",
                        tokens.text(at),
                        tokens.text(formal.name)
                    ));
                }
            };
            if !formal.has_keyword(tokens, &["local"]) {
                let mut binding = self.argument(formal, actual, &context)?;
                if binding.data_type.is_none() && tokens.before(name) != "let" {
                    binding.actual = self.self_determined(binding.actual);
                }
                context.bindings.push(binding);
                continue;
            }
            let variable = self.declare_local(formal, &mut context)?;
            if formal.has_keyword(tokens, &["inout", "output"]) {
                results
                    .extend([enclosed(",", actual.clone(), "="), vec![variable.clone()]].concat());
            }
            if !formal.has_keyword(tokens, &["output"]) {
                first_values.push([vec![variable, text("=")], actual].concat());
            }
        }
        self.open.push(name);
        for local in template
            .locals
            .iter()
            .flat_map(|span| declaration::of_list(tokens, span.clone(), scope))
        {
            let value = local
                .value
                .clone()
                .map(|span| self.expand(span, &context))
                .transpose()?;
            let variable = self.declare_local(&local, &mut context)?;
            first_values.extend(value.map(|value| [vec![variable, text("=")], value].concat()));
        }
        pieces.push(text("("));
        if !first_values.is_empty() {
            pieces.extend(enclosed(
                &format!("{INITIALISED} ("),
                first_values.join(&text(",")),
                ")",
            ));
        }
        pieces.extend(self.expand(template.body, &context)?);
        pieces.extend(results);
        pieces.push(text(")"));
        self.open.pop();
        Ok(if tokens.is(at + 1, "(") {
            tokens.after(at + 1)
        } else {
            at + 1
        })
    }
}
