//! Translates the names, functions and indices that a reader lacks or gets wrong.

use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::declaration::Declaration;
use super::keywords::is_repetition;
use super::manifest::{Marker, attribute, wire};
use super::outline::{ItemKind, ProcedureKind};
use super::property::Form;
use super::sampled::{Reading, SAMPLED_FUNCTIONS};
use super::tokens::{Kind, Span};
use super::translator::Translator;
use crate::error::Error;
use crate::format::is_identifier;
use crate::verilog::request::Reader;

/// An index that no memory has, and that stays so when a reader multiplies it by a row's length.
const FAR_INDEX: &str = "64'sh10000000000";
const THREE_STATE_WORDS: [&str; 5] = ["bufif0", "bufif1", "notif0", "notif1", "inout"];

/// What tells how an array must be indexed.
#[derive(Default)]
pub(super) struct Arrays<'a> {
    by_name: FxHashMap<&'a str, Vec<&'a Declaration>>,
    /// The keywords, types and signals that are signed and may be narrower than an integer.
    signed: FxHashSet<&'a str>,
}

impl<'a> Translator<'a> {
    pub(super) fn rename_escaped(&mut self) -> Result<(), Error> {
        let tokens = self.tokens;
        for at in (0..tokens.len_with_appended()).filter(|&at| tokens.is_name(at)) {
            let name = tokens.text(at);
            if name
                .strip_prefix('\\')
                .is_some_and(|bare| !is_identifier(bare))
            {
                self.escaped.entry(name).or_insert_with(|| {
                    self.manifest.escaped_names.push(name.to_owned());
                    self.manifest.escaped_names.len() - 1
                });
                self.edits.replace(at..at + 1, self.netlist_name(name));
            } else if name.contains(wire::PREFIX) && at < tokens.len() {
                return Err(tokens.error(
                    at,
                    format_args!("names with `{}` are reserved", wire::PREFIX),
                ));
            }
        }
        Ok(())
    }

    /// Points each string that names a file to a copy, which Yosys finds from wherever it runs. A
    /// string may reach `$readmemh` through any number of parameters.
    pub(super) fn locate_data_files(&mut self, folder: &str) -> Vec<(PathBuf, String)> {
        let (tokens, mut files) = (self.tokens, Vec::<(PathBuf, String)>::new());
        if !self.sources.reads_data_files() {
            return files;
        }
        for at in (0..tokens.len()).filter(|&at| tokens.kind(at) == Kind::String) {
            let name = Path::new(tokens.text(at).trim_matches('"'));
            let places = [
                name.to_owned(),
                tokens.origins.folder(tokens.line(at)).join(name),
            ];
            let is_joined =
                matches!(tokens.before(at), "{" | ",") && matches!(tokens.text(at + 1), "}" | ",");
            if let Some(path) = places
                .into_iter()
                .find(|path| path.is_file())
                .filter(|_| !is_joined)
            {
                let number = files
                    .iter()
                    .position(|(known, _)| *known == path)
                    .unwrap_or_else(|| {
                        files.push((path, format!("{folder}data-{}", files.len())));
                        files.len() - 1
                    });
                self.edits
                    .replace(at..at + 1, format!("\"{}\"", files[number].1));
            }
        }
        files
    }

    /// Yosys often writes `z` as `x`, and only the source can then say which it was.
    pub(super) fn note_undefined_constants(&mut self) {
        let tokens = self.tokens;
        let is_in_use = |&at: &usize| {
            self.outline
                .item_at(at)
                .is_some_and(|item| self.is_in_use(item))
        };
        let has = |digits: [char; 2]| {
            (0..tokens.len())
                .filter(|&at| tokens.kind(at) == Kind::Number && tokens.text(at).contains(digits))
                .any(|at| is_in_use(&at))
        };
        let has_floating_constants = has(['z', 'Z']);
        self.manifest.has_only_floating_constants = has_floating_constants && !has(['x', 'X']);
        self.manifest.has_three_state_drivers = has_floating_constants
            || (tokens.texts(0..tokens.len())).any(|text| THREE_STATE_WORDS.contains(&text));
    }

    pub(super) fn translate_expressions(&mut self) -> Result<(), Error> {
        let outline = self.outline;
        self.arrays = self.find_arrays();
        // Only a plain check keeps the text of its statement.
        self.is_unread = vec![false; self.tokens.len()];
        for (assertion, form) in outline.assertions.iter().zip(&self.sources.forms) {
            if !matches!(form, Ok(Form::Plain(_))) {
                self.is_unread[assertion.span.clone()].fill(true);
            }
        }
        for item in (0..outline.items.len()).rev() {
            let is_read = !matches!(
                outline.items[item].kind,
                ItemKind::Class | ItemKind::Verification
            );
            if is_read && self.is_in_use(item) {
                self.translate_span(outline.items[item].span.clone(), item, Reading::Design)?;
            }
        }
        Ok(())
    }

    /// Backwards, so that the arguments of a function are done before it.
    pub(super) fn translate_span(
        &mut self,
        span: Span,
        item: usize,
        reading: Reading<'_>,
    ) -> Result<(), Error> {
        let tokens = self.tokens;
        for at in span.rev() {
            match tokens.kind(at) {
                Kind::System if self.is_unread.get(at) != Some(&true) => {
                    self.translate_function(at, item, reading)?
                }
                Kind::Name if matches!(tokens.text(at), "casez" | "casex") => {
                    self.hide_constant_subject(at, item)
                }
                Kind::Name if tokens.text(at + 1) == "[" => self.translate_indices(at, item),
                _ => {}
            }
        }
        Ok(())
    }

    /// Yosys 0.23 ignores the wildcards of a `casez` whose subject is a constant.
    fn hide_constant_subject(&mut self, keyword: usize, item: usize) {
        let is_in_always = self
            .outline
            .procedure(item)
            .is_some_and(|own| own.kind == ProcedureKind::Always);
        if self.reader == Reader::Verilog && is_in_always {
            let subject = keyword + 1..self.tokens.after(keyword + 1);
            let text = format!("({} ^ {})", self.edits.render(subject.clone()), wire::ZERO);
            self.edits.replace(subject, text);
        }
    }

    fn translate_function(
        &mut self,
        at: usize,
        item: usize,
        reading: Reading<'_>,
    ) -> Result<(), Error> {
        let (tokens, name) = (self.tokens, self.tokens.text(at));
        let has_arguments = tokens.text(at + 1) == "(";
        let call = at..if has_arguments {
            tokens.after(at + 1)
        } else {
            at + 1
        };
        let arguments = if has_arguments {
            tokens.inside(at + 1)
        } else {
            at..at
        };
        let operand = |translator: &Self| translator.edits.render(arguments.clone());
        let text = match name {
            "$initstate" => wire::FIRST_STEP.to_owned(),
            "$global_clock" if tokens.before(at).ends_with("edge") => wire::GLOBAL_CLOCK.to_owned(),
            "$global_clock" => {
                let mut scopes = self.outline.scopes_around(self.outline.items[item].scope);
                match scopes.find_map(|scope| scope.global_clocking.clone()) {
                    Some(event) => self.edits.render(event),
                    None => format!("posedge {}", wire::GLOBAL_CLOCK),
                }
            }
            "$allconst" | "$allseq" => {
                return Err(tokens.error(at, format_args!("`{name}` is not supported")));
            }
            "$anyconst" | "$anyseq" if self.reader == Reader::Slang => {
                self.free_value(call.clone(), arguments, item)?
            }
            "$sampled" => format!("({})", operand(self)),
            // Values have two states. The operand stays, so that its names are checked.
            "$isunknown" => format!("($bits({}) < 0)", operand(self)),
            "$onehot" => format!("($countones({}) == 1)", operand(self)),
            "$onehot0" => format!("($countones({}) <= 1)", operand(self)),
            _ if SAMPLED_FUNCTIONS.contains(&name) && has_arguments => {
                self.sampled_function(at, item, reading)?
            }
            _ => return Ok(()),
        };
        self.edits.replace(call, text);
        Ok(())
    }

    /// `$anyconst` takes its width from its context, which we know only for a whole right side.
    fn free_value(&mut self, call: Span, arguments: Span, item: usize) -> Result<String, Error> {
        let (tokens, at) = (self.tokens, call.start);
        let is_whole = matches!(tokens.before(at), "=" | "<=")
            && matches!(tokens.text(call.end), ";" | ",")
            && tokens.is_name(at - 2)
            && tokens.before(at - 2) != ".";
        let is_once = self.outline.procedure(item).is_none_or(|own| {
            !own.is_in_loop(at) && !matches!(own.kind, ProcedureKind::Subroutine(_))
        });
        let width = match arguments.is_empty() {
            false if is_once => self.edits.render(arguments),
            true if is_once && is_whole => format!("$bits({})", self.edits.render(at - 2..at - 1)),
            _ => {
                return Err(tokens.error(
                    at,
                    format_args!(
                        "read_slang takes `{}` only as the whole right side of an assignment",
                        tokens.text(at)
                    ),
                ));
            }
        };
        let kind = if tokens.text(at) == "$anyconst" {
            attribute::ANY_CONSTANT
        } else {
            attribute::ANY_SEQUENCE
        };
        let name = self.add_marker(Marker::Helper);
        self.add_before(item, &format!("(* {kind} *) wire [({width})-1:0] {name};"));
        Ok(name)
    }

    fn find_arrays(&self) -> Arrays<'a> {
        let tokens = self.tokens;
        let mut arrays = Arrays {
            by_name: FxHashMap::default(),
            signed: ["signed", "$signed", "byte", "shortint"]
                .into_iter()
                .collect(),
        };
        for declaration in &self.outline.declarations {
            let name = tokens.text(declaration.name);
            if tokens
                .texts(declaration.prefix.clone())
                .any(|text| arrays.signed.contains(text))
            {
                arrays.signed.insert(name);
            }
            if !declaration.dimensions.is_empty() && declaration.is_signal(tokens) {
                arrays.by_name.entry(name).or_default().push(declaration);
            }
        }
        arrays
    }

    /// Whether an expression is the name of an unpacked array, with fewer indices than it has dimensions.
    pub(super) fn is_whole_array(&self, span: Span, item: usize) -> bool {
        let tokens = self.tokens;
        let span = tokens.bare(span);
        let declared = self.arrays.by_name.get(tokens.text(span.start));
        let mut scopes = self.outline.enclosing(self.outline.items[item].scope);
        let visible = scopes.find_map(|scope| declared?.iter().find(|own| own.scope == scope));
        let indices = || tokens.outermost(span.start + 1..span.end);
        indices().all(|at| tokens.is(at, "["))
            && visible.is_some_and(|own| indices().count() < own.dimensions.len())
    }

    /// A netlist does not say whether an address is signed, so one that may be is widened: only
    /// those of 32 bits or more count as signed. And `read_verilog` joins several indices into
    /// one address, in which an unsigned one spoils a negative one, and one that leaves its row
    /// reaches the next.
    fn translate_indices(&mut self, name: usize, item: usize) {
        let (tokens, outline) = (self.tokens, self.outline);
        let arrays = &self.arrays;
        let Some(declared) = arrays
            .by_name
            .get(tokens.text(name))
            .filter(|all| all.iter().all(|own| own.name != name))
        else {
            return;
        };
        let is_visible = |own: &&&Declaration| {
            outline
                .enclosing(outline.items[item].scope)
                .any(|scope| scope == own.scope)
        };
        let visible = declared
            .iter()
            .filter(is_visible)
            .max_by_key(|own| own.scope);
        let Some(declaration) = visible.or(declared.first().filter(|_| tokens.before(name) == "."))
        else {
            return;
        };
        let brackets = tokens
            .outermost(name + 1..tokens.len_with_appended())
            .take_while(|&at| tokens.text(at) == "[" && !is_repetition(tokens, at));
        for (position, (open, dimension)) in brackets.zip(&declaration.dimensions).enumerate() {
            let index = tokens.inside(open);
            let count = |text: &str| {
                tokens
                    .outermost(index.clone())
                    .filter(|&at| tokens.text(at) == text)
                    .count()
            };
            let is_joined = declaration.dimensions.len() > 1 && self.reader == Reader::Verilog;
            let is_in_row = is_joined && position > 0 && visible.is_some();
            let may_be_signed = tokens
                .texts(index.clone())
                .any(|text| arrays.signed.contains(text));
            if count(":") > count("?") || index.is_empty() || !(is_joined || may_be_signed) {
                continue;
            }
            let plain = self.edits.render(index.clone());
            let mut text = format!("$signed({{{{32{{({plain}) < 1'sb0}}}}, $unsigned({plain})}})");
            if is_in_row {
                let [left, right] = self
                    .bounds(dimension.clone())
                    .map(|bound| format!("$signed(({bound}) + 0)"));
                text = format!(
                    "({text} < {left} && {text} < {right} || {text} > {left} && {text} > {right}) ? {FAR_INDEX} : {text}"
                );
            }
            self.edits.replace(open..index.end + 1, format!("[{text}]"));
        }
    }

    /// The left and the right bound of an unpacked dimension.
    pub(super) fn bounds(&self, dimension: Span) -> [String; 2] {
        match self.tokens.range_colon(dimension.clone()) {
            Some(at) => {
                [dimension.start..at, at + 1..dimension.end].map(|span| self.edits.render(span))
            }
            None => [
                "0".to_owned(),
                format!("({}) - 1", self.edits.render(dimension)),
            ],
        }
    }
}
