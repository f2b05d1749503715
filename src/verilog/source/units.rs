//! Translates whole modules: the top with its parameters and reset, black boxes, checkers and `bind`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::declaration::{self, Declaration};
use super::manifest::{DeclaredSignal, Marker, Module, wire};
use super::outline::{ItemKind, Unit, UnitKind};
use super::translator::Translator;
use crate::error::Error;
use crate::verilog::request::Reader;

const DIRECTIONS: [&str; 3] = ["input", "output", "inout"];

impl Translator<'_> {
    /// `statements` has the marker of each statement, with its scope.
    pub(super) fn translate_units(&mut self, statements: &[(usize, usize)]) -> Result<(), Error> {
        let outline = self.outline;
        self.set_parameters()?;
        self.translate_binds()?;
        let mut declarations: Vec<Vec<&Declaration>> = vec![Vec::new(); outline.units.len()];
        for declaration in &outline.declarations {
            outline.scopes[declaration.scope]
                .unit
                .into_iter()
                .for_each(|unit| declarations[unit].push(declaration));
        }
        let mut markers: FxHashMap<usize, usize> = FxHashMap::default();
        for (number, unit) in outline.units.iter().enumerate() {
            if self.elaborated_unit(unit.scope).is_none() {
                continue;
            }
            let module = self.describe(unit, &declarations[number])?;
            if self.sources.is_black_box(unit) {
                self.empty(unit, &declarations[number]);
            }
            if unit.kind == UnitKind::Checker {
                self.make_module(unit);
            }
            markers.insert(unit.scope, self.manifest.markers.len());
            let name = self.add_marker(Marker::Module(Module {
                unit: number,
                ..module
            }));
            let opening = format!(
                "wire {name}, {}, {}; wire signed {} = 1'b0; {}",
                wire::FIRST_STEP,
                wire::GLOBAL_CLOCK,
                wire::ZERO,
                self.openings[number]
            );
            self.edits.insert_after(unit.body.start - 1, &opening);
        }
        self.note_what_must_exist(&markers, statements);
        self.place_additions();
        if let Some(reset) = &self.request.reset {
            let text = format!("wire {} = !(!({}));", wire::RESET, reset.expression);
            self.edits
                .insert_before(outline.units[self.top].body.end, &text);
            self.manifest.reset_line = Some(self.tokens.line(outline.units[self.top].body.end));
        }
        for (number, unit) in outline
            .units
            .iter()
            .enumerate()
            .filter(|&(number, _)| !self.is_used[number])
        {
            debug_assert_ne!(number, self.top);
            self.edits.remove(unit.span.clone());
        }
        Ok(())
    }

    fn place_additions(&mut self) {
        for (item, [before, after]) in std::mem::take(&mut self.additions) {
            let item = &self.outline.items[item];
            let [begin, end] = if item.is_lone {
                ["begin", "end"]
            } else {
                ["", ""]
            };
            self.edits
                .insert_before(item.span.start, &format!("{begin} {before}"));
            self.edits
                .insert_after(item.span.end - 1, &format!("{after} {end}"));
        }
    }

    /// These are counted again in the netlist, so that a reader cannot drop one unseen.
    fn note_what_must_exist(
        &mut self,
        markers: &FxHashMap<usize, usize>,
        statements: &[(usize, usize)],
    ) {
        let (tokens, outline) = (self.tokens, self.outline);
        let marker_of = |at: usize| {
            markers
                .get(&outline.units[*self.hierarchy.by_name.get(tokens.text(at))?].scope)
                .copied()
        };
        let mut children: Vec<(usize, usize)> = Vec::new();
        for item in &outline.items {
            let home = markers.get(&item.scope).copied();
            if let ItemKind::Instance { module, .. } = item.kind
                && !self.hierarchy.by_name.contains_key(tokens.text(module))
            {
                self.manifest
                    .missing_modules
                    .push((tokens.text(module).to_owned(), tokens.line(module)));
            }
            children.extend(match &item.kind {
                ItemKind::Instance { module, .. } => home.zip(marker_of(*module)),
                ItemKind::Bind { target, instance }
                    if item.scope == 0 || item.scope == outline.units[self.top].scope =>
                {
                    marker_of(target.start)
                        .filter(|_| target.len() == 1)
                        .zip(marker_of(instance.start))
                }
                _ => None,
            });
        }
        for (parent, child) in children {
            if let Marker::Module(module) = &mut self.manifest.markers[parent] {
                module
                    .children
                    .extend((!module.is_black_box).then_some(child));
            }
        }
        for (statement, scope) in statements {
            if let Some(Marker::Module(module)) = markers
                .get(scope)
                .map(|&own| &mut self.manifest.markers[own])
            {
                module.statements.push(*statement);
            }
        }
    }

    fn describe(&self, unit: &Unit, declarations: &[&Declaration]) -> Result<Module, Error> {
        let (tokens, outline) = (self.tokens, self.outline);
        let items = || outline.items[unit.items.clone()].iter();
        let procedures = unit
            .items
            .clone()
            .filter_map(|item| outline.procedure(item));
        let assigned: FxHashSet<&str> = procedures
            .flat_map(|own| &own.assignments)
            .flat_map(|own| &own.targets)
            .map(|&at| tokens.text(at))
            .collect();
        let loops = unit
            .items
            .clone()
            .filter_map(|item| outline.procedure(item))
            .flat_map(|own| &own.loops);
        let counters: FxHashSet<&str> = loops
            .filter(|span| tokens.text(span.start) == "for")
            .map(|span| tokens.text(span.start + 2))
            .collect();
        let mut signals: FxHashMap<String, DeclaredSignal> = FxHashMap::default();
        for declaration in declarations {
            let name = tokens.text(declaration.name);
            let is_constant = declaration.has_initialiser(tokens)
                && !assigned.contains(name)
                && !counters.contains(name);
            let signal = signals
                .entry(self.netlist_name(name))
                .or_insert(DeclaredSignal {
                    line: tokens.line(declaration.name),
                    is_constant,
                    is_loop_variable: counters.contains(name),
                    ..DeclaredSignal::default()
                });
            signal.is_constant &= is_constant;
        }
        for item in items() {
            let used: Vec<usize> = match &item.kind {
                ItemKind::Assignment(targets) => targets.clone(),
                ItemKind::Instance { connections, .. } => connections
                    .iter()
                    .cloned()
                    .flatten()
                    .filter(|&at| tokens.is_name(at))
                    .collect(),
                _ => continue,
            };
            for at in used {
                let signal =
                    signals
                        .entry(self.netlist_name(tokens.text(at)))
                        .or_insert(DeclaredSignal {
                            line: tokens.line(at),
                            is_implicit: true,
                            ..DeclaredSignal::default()
                        });
                if signal.is_constant
                    && matches!(item.kind, ItemKind::Assignment(_))
                    && item.scope == unit.scope
                {
                    return Err(tokens.error(
                        at,
                        format_args!("`{}` has an initialiser, and a driver too", tokens.text(at)),
                    ));
                }
            }
        }
        let has_outputs = declarations
            .iter()
            .any(|own| own.has_keyword(tokens, &["output"]));
        let is_empty = items()
            .all(|item| matches!(item.kind, ItemKind::Declaration | ItemKind::Verification))
            && declarations
                .iter()
                .all(|own| own.value.is_none() || !own.is_signal(tokens));
        Ok(Module {
            name: unit.name.clone(),
            is_black_box: self.sources.is_black_box(unit)
                || unit.kind == UnitKind::Module && has_outputs && is_empty,
            signals,
            ..Module::default()
        })
    }

    /// Leaves the ports of a black box, with nothing that drives them.
    fn empty(&mut self, unit: &Unit, declarations: &[&Declaration]) {
        let (tokens, outline) = (self.tokens, self.outline);
        for item in unit.items.clone() {
            let span = outline.items[item].span.clone();
            let is_needed = matches!(outline.items[item].kind, ItemKind::Declaration)
                || matches!(tokens.text(span.start), "import" | "function");
            if !is_needed {
                self.edits.remove(span);
                self.additions.entry(item).or_default()[1].clear();
            }
        }
        for value in declarations
            .iter()
            .filter(|own| own.is_signal(tokens))
            .filter_map(|own| own.value.clone())
        {
            self.edits.remove(value.start - 1..value.end);
        }
    }

    /// A checker whose arguments all have a data type is a module with inputs.
    fn make_module(&mut self, unit: &Unit) {
        let tokens = self.tokens;
        if !unit.ports.is_empty() && !DIRECTIONS.contains(&tokens.text(unit.ports.start)) {
            self.edits.insert_before(unit.ports.start, "input");
        }
        self.edits
            .replace(unit.span.start..unit.span.start + 1, "module");
        self.edits
            .replace(unit.body.end..unit.body.end + 1, "endmodule");
    }

    /// `read_verilog` ignores `bind`, so there the instance moves into its target.
    fn translate_binds(&mut self) -> Result<(), Error> {
        let (tokens, outline) = (self.tokens, self.outline);
        for (number, item) in outline.items.iter().enumerate() {
            let ItemKind::Bind { target, instance } = &item.kind else {
                continue;
            };
            let module = self
                .hierarchy
                .by_name
                .get(tokens.text(target.start))
                .copied();
            let is_moved = self.reader == Reader::Verilog && self.is_in_use(number);
            match module {
                Some(module) if !self.is_used[module] => {
                    if target.len() > 1 {
                        self.warn(item.span.start, "this `bind` has no effect, since its path starts outside the top module");
                    }
                }
                Some(module) if !self.is_in_use(number) => {
                    let cause = format_args!(
                        "this `bind` for `{}` has no effect, since its own module is not part of the design",
                        outline.units[module].name
                    );
                    return Err(tokens.error(item.span.start, cause));
                }
                _ if !is_moved => continue,
                Some(module) if target.len() == 1 && !outline.scopes[item.scope].is_conditional => {
                    let text = self.edits.render(instance.clone());
                    self.edits
                        .insert_before(outline.units[module].body.end, &text);
                }
                _ => {
                    let cause = "read_verilog can bind only to every instance of a module that it has; this `bind` needs read_slang";
                    return Err(tokens.error(item.span.start, cause));
                }
            }
            self.edits.remove(item.span.clone());
            self.additions.entry(number).or_default();
        }
        Ok(())
    }

    /// Replaces their defaults, which takes any expression under either reader.
    fn set_parameters(&mut self) -> Result<(), Error> {
        let (tokens, outline) = (self.tokens, self.outline);
        let top = &outline.units[self.top];
        let mut is_local = false;
        let mut declared = declaration::of_list(tokens, top.parameters.clone(), top.scope);
        declared.retain(|own| {
            is_local = own.has_keyword(tokens, &["localparam"])
                || is_local && !own.has_keyword(tokens, &["parameter"]);
            !is_local
        });
        let in_body = outline
            .declarations
            .iter()
            .filter(|own| own.scope == top.scope && own.has_keyword(tokens, &["parameter"]));
        declared.extend(in_body.cloned());
        for parameter in &self.request.parameters {
            let own = declared
                .iter()
                .find(|own| tokens.text(own.name) == parameter.name)
                .ok_or_else(|| {
                    tokens.error(
                        top.span.start,
                        format_args!(
                            "the top module `{}` has no parameter `{}` for -G to set",
                            top.name, parameter.name
                        ),
                    )
                })?;
            let head = own.name..own.value.as_ref().map_or(own.end, |value| value.start - 1);
            let text = format!(
                "{} = {}",
                tokens.texts(head).collect::<Vec<&str>>().join(" "),
                parameter.text
            );
            self.edits.replace(own.name..own.end, text);
        }
        Ok(())
    }
}
