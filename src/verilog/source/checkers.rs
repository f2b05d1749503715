//! Writes out each instance of a checker that no module could stand for, since an argument of it is
//! a sequence, a property or an event, or has no type.
//!
//! `ordered u (a ##1 b);` becomes `if (1) begin : u`, the checker's body with `(a ##1 b)` in the place
//! of its argument, and `end`.

use rustc_hash::FxHashMap;

use super::Sources;
use super::declaration::{self, Declaration};
use super::names::Names;
use super::outline::{Item, ItemKind, Unit, UnitKind};
use super::tokens::{Span, Tokens};
use crate::error::Error;

/// Of checkers inside checkers. A deeper one is taken to use itself.
const DEEPEST_CHECKER: usize = 16;
/// Checkers that each use another several times would never end.
const MOST_BYTES: usize = 1 << 26;

/// Text, with the line of the old text that each of its lines comes from.
#[derive(Default)]
struct Rewritten {
    code: String,
    lines: Vec<usize>,
}

impl Rewritten {
    fn add(&mut self, text: &str, line: usize, is_attached: bool) {
        if self.lines.last() != Some(&line) {
            self.code.extend((!self.lines.is_empty()).then_some('\n'));
            self.lines.push(line);
        } else if !is_attached {
            self.code.push(' ');
        }
        self.code += text;
    }

    /// The token, or `text` in its place.
    fn copy(&mut self, tokens: &Tokens, at: usize, text: Option<&str>) {
        if let Some(attributes) = tokens.attributes.get(&at) {
            self.add(
                &format!("(* {} *) ", attributes.join(", ")),
                tokens.line(at),
                false,
            );
        }
        self.add(
            text.unwrap_or(tokens.text(at)),
            tokens.line(at),
            tokens.is_attached(at),
        );
    }

    fn append(&mut self, other: &Rewritten) {
        for (text, &line) in other.code.split('\n').zip(&other.lines) {
            self.add(text, line, false);
        }
    }
}

fn is_untyped(tokens: &Tokens, formal: &Declaration) -> bool {
    let mut words = tokens.texts(formal.prefix.clone());
    words.all(|text| {
        matches!(
            text,
            "input" | "output" | "untyped" | "event" | "sequence" | "property"
        )
    })
}

impl Sources {
    fn formals(&self, checker: &Unit) -> Vec<Declaration> {
        declaration::of_list(&self.tokens, checker.ports.clone(), checker.scope)
    }

    pub(super) fn with_checkers_written_out(mut self) -> Result<Sources, Error> {
        for _ in 0..DEEPEST_CHECKER {
            let is_generic = |unit: &&Unit| {
                unit.kind == UnitKind::Checker
                    && self
                        .formals(unit)
                        .iter()
                        .any(|own| is_untyped(&self.tokens, own))
            };
            let checkers: Vec<&Unit> = self.outline.units.iter().filter(is_generic).collect();
            if checkers.is_empty() {
                return Ok(self);
            }
            let text = self.write_out(&checkers)?;
            let library_start = text
                .lines
                .iter()
                .rposition(|&line| line < self.library_start)
                .map_or(0, |last| last + 1);
            self = Sources {
                warnings: self.warnings,
                ..Sources::new(
                    &text.code,
                    self.tokens.origins.of_lines(&text.lines),
                    library_start,
                    &self.main_file,
                )?
            };
        }
        Err(Error::new(format!(
            "its checkers nest more than {DEEPEST_CHECKER} deep"
        ))
        .in_file(self.name()))
    }

    /// The sources with the outermost instances of `checkers` written out, or if there are none,
    /// without the checkers.
    fn write_out(&self, checkers: &[&Unit]) -> Result<Rewritten, Error> {
        let Sources {
            tokens, outline, ..
        } = self;
        let names = Names::of(tokens, outline);
        let mut removed: FxHashMap<usize, usize> = FxHashMap::default();
        let mut inserted: FxHashMap<usize, Rewritten> = FxHashMap::default();
        let mut size = 0;
        for item in outline.items.iter().filter(|item| {
            checkers
                .iter()
                .all(|own| !own.span.contains(&item.span.start))
        }) {
            let instance = match &item.kind {
                ItemKind::Instance { module, .. } => *module..item.span.end - 1,
                ItemKind::Bind { instance, .. } => instance.start..instance.end - 1,
                _ => continue,
            };
            let mut named = checkers
                .iter()
                .filter(|own| own.name == tokens.text(instance.start));
            let Some(checker) = named.next() else {
                continue;
            };
            if named.next().is_some() {
                return Err(tokens.error(
                    instance.start,
                    format_args!("several checkers are named `{}`", checker.name),
                ));
            }
            let (scope, place) = self.place_of(item)?;
            let text = self.instance_text(checker, instance, scope, &names)?;
            size += text.code.len();
            if size > MOST_BYTES {
                return Err(tokens.error(place, "the checkers here grow without end"));
            }
            // An `else` after it must not find the new `if`.
            let [begin, end] = if item.is_lone {
                ["begin", "end"]
            } else {
                ["", ""]
            };
            let all = inserted.entry(place).or_default();
            all.add(begin, tokens.line(place), false);
            all.append(&text);
            all.add(end, tokens.line(place), false);
            removed.insert(item.span.start, item.span.end);
        }
        if removed.is_empty() {
            removed.extend(checkers.iter().map(|own| (own.span.start, own.span.end)));
        }
        let mut text = Rewritten::default();
        let mut end_of_removed = 0;
        for at in 0..tokens.len() {
            inserted
                .get(&at)
                .into_iter()
                .for_each(|own| text.append(own));
            end_of_removed = end_of_removed.max(removed.get(&at).copied().unwrap_or(0));
            if at >= end_of_removed {
                text.copy(tokens, at, None);
            }
        }
        Ok(text)
    }

    /// The scope that an instance goes into, and the token that it goes before.
    fn place_of(&self, item: &Item) -> Result<(usize, usize), Error> {
        let ItemKind::Bind { target, .. } = &item.kind else {
            return Ok((item.scope, item.span.start));
        };
        let is_plain = target.len() == 1 && item.scope == 0;
        let unit = self
            .outline
            .units
            .iter()
            .find(|unit| is_plain && unit.name == self.tokens.text(target.start));
        let cause = "a checker with an argument that has no data type can be bound only to a whole module, and from outside every module";
        unit.map(|unit| (unit.scope, unit.body.end))
            .ok_or_else(|| self.tokens.error(item.span.start, cause))
    }

    /// On one line.
    fn spelled(&self, span: Span) -> String {
        let word = |at: usize| {
            [
                if self.tokens.is_attached(at) { "" } else { " " },
                self.tokens.text(at),
            ]
        };
        span.flat_map(word).chain([" "]).collect()
    }

    /// The tokens of an instance's argument. Without any, it is the signal with the argument's name.
    fn actual(&self, formal: &Declaration, position: usize, connections: &[Span]) -> Option<Span> {
        let tokens = &self.tokens;
        let is_named = |own: &&Span| tokens.is(own.start, ".");
        let named = |name: &str| {
            connections
                .iter()
                .filter(is_named)
                .find(|own| tokens.is(own.start + 1, name))
        };
        let given = match named(tokens.text(formal.name)) {
            Some(own) if own.len() > 2 => Some(tokens.inside(own.start + 2)),
            Some(_) => Some(formal.name..formal.name + 1),
            None => connections
                .get(position)
                .filter(|own| !is_named(own))
                .cloned(),
        };
        let implied = named("*").map(|_| formal.name..formal.name + 1);
        given
            .filter(|own| !own.is_empty())
            .or(implied)
            .or(formal.value.clone())
    }

    fn actual_text(&self, actual: Span, scope: usize) -> String {
        let tokens = &self.tokens;
        let mut scopes = self.outline.scopes_around(scope);
        let inferred = match tokens.text(actual.start) {
            "$inferred_clock" => scopes.find_map(|own| own.default_clocking.clone()),
            "$inferred_disable" => match scopes.find_map(|own| own.default_disable.clone()) {
                None => return "1'b0".to_owned(),
                found => found,
            },
            _ => None,
        };
        let actual = inferred.unwrap_or(actual);
        let is_path = (tokens.outermost(actual.start + 1..actual.end))
            .all(|at| matches!(tokens.text(at), "[" | ".") || tokens.before(at) == ".");
        match is_path && tokens.is_name(actual.start) {
            true => self.spelled(actual),
            false => format!("({})", self.spelled(actual)),
        }
    }

    /// Whether the token is a name that no argument of a sequence or a property around it hides.
    fn is_checkers_name(&self, at: usize) -> bool {
        let Sources {
            tokens, outline, ..
        } = self;
        let start = outline
            .item_at(at)
            .map(|item| outline.items[item].span.start);
        let template = start.filter(|&start| {
            matches!(tokens.text(start), "sequence" | "property" | "let")
                && tokens.is(start + 2, "(")
        });
        let mut formals = template
            .into_iter()
            .flat_map(|start| declaration::of_list(tokens, tokens.inside(start + 2), 0));
        !formals.any(|own| tokens.text(own.name) == tokens.text(at))
    }

    fn instance_text(
        &self,
        checker: &Unit,
        instance: Span,
        scope: usize,
        names: &Names,
    ) -> Result<Rewritten, Error> {
        let Sources {
            tokens, outline, ..
        } = self;
        let refuse = |cause: String| tokens.error(instance.start, cause);
        if !tokens.is(instance.start + 2, "(") || tokens.after(instance.start + 2) != instance.end {
            return Err(refuse(format!(
                "`{}` takes one instance to a statement, and no array of them",
                checker.name
            )));
        }
        let connections = tokens.split(tokens.inside(instance.start + 2), &[","]);
        let formals = self.formals(checker);
        let is_known = |(position, own): (usize, &Span)| match tokens.is(own.start, ".") {
            true => {
                tokens.is(own.start + 1, "*")
                    || formals
                        .iter()
                        .any(|formal| tokens.text(formal.name) == tokens.text(own.start + 1))
            }
            false => position < formals.len(),
        };
        if !connections.iter().enumerate().all(is_known) {
            return Err(refuse(format!("`{}` has no such argument", checker.name)));
        }
        let mut head = format!("if (1) begin : {} ", tokens.text(instance.start + 1));
        let mut replacements: FxHashMap<&str, String> = FxHashMap::default();
        // Each name in an argument, with the formal one if that is replaced by it.
        let mut passed: Vec<(&str, Option<&str>)> = Vec::new();
        for (position, formal) in formals.iter().enumerate() {
            let name = tokens.text(formal.name);
            let actual = self
                .actual(formal, position, &connections)
                .ok_or_else(|| refuse(format!("the argument `{name}` is missing")))?;
            if formal.has_keyword(tokens, &["output"]) || !formal.dimensions.is_empty() {
                return Err(refuse(format!(
                    "`{name}` is an output or an array, beside an argument without a data type"
                )));
            }
            let is_integer = formal.has_keyword(tokens, &["int", "integer"]);
            let replaced = (is_integer || is_untyped(tokens, formal)).then_some(name);
            passed.extend(tokens.names(actual.clone()).map(|own| (own, replaced)));
            let actual = self.actual_text(actual, scope);
            let data_type = self.spelled(
                formal.prefix.start + usize::from(tokens.is(formal.prefix.start, "input"))
                    ..formal.prefix.end,
            );
            let replacement = match data_type.trim() {
                _ if is_untyped(tokens, formal) => actual,
                // It may be a bound, and must then stay a constant.
                "int" | "integer" => format!("($signed(32'({actual})))"),
                "int unsigned" => format!("($unsigned(32'({actual})))"),
                _ => {
                    let variable = format!("{}${}", tokens.text(instance.start + 1), name);
                    let keyword = if data_type.trim_start().starts_with('[') {
                        "logic"
                    } else {
                        ""
                    };
                    head += &format!(
                        "{keyword} {data_type} {variable}; assign {variable} = {actual}; "
                    );
                    variable
                }
            };
            replacements.insert(name, replacement);
        }
        // A checker has the `default disable iff` of the place that declares it.
        if outline.scopes[checker.scope].default_disable.is_none() {
            let mut inherited = outline
                .scopes_around(checker.scope)
                .filter_map(|own| own.default_disable.clone());
            head += &format!(
                "default disable iff ({});",
                inherited
                    .next()
                    .map_or("1'b0".to_owned(), |span| self.spelled(span))
            );
        }
        let mut text = Rewritten::default();
        text.add(&head, tokens.line(instance.start), false);
        for at in checker.body.clone() {
            let name = tokens.text(at);
            let is_name = tokens.is_name(at) && !matches!(tokens.before(at), "." | "::");
            let replacement = replacements
                .get(name)
                .filter(|_| is_name && self.is_checkers_name(at));
            if is_name && replacement.is_none() {
                let [inside, outside] =
                    [checker.scope, scope].map(|own| names.find(name, own, outline));
                let is_own = inside.is_some_and(|found| {
                    outline
                        .enclosing(found.scope)
                        .any(|own| own == checker.scope)
                });
                let may_meet = |formal: Option<&str>| {
                    self.is_checkers_name(at) || formal.is_some_and(|own| own != name)
                };
                let captures = outside.is_some()
                    && passed
                        .iter()
                        .any(|&(own, formal)| own == name && may_meet(formal));
                if inside != outside && (captures || inside.is_some() && !is_own) {
                    return Err(refuse(format!(
                        "`{name}` means something else here than in `{}`; rename one of them",
                        checker.name
                    )));
                }
            }
            text.copy(tokens, at, replacement.map(String::as_str));
        }
        text.add("end", tokens.line(checker.body.end), false);
        Ok(text)
    }
}
