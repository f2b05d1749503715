//! Carries into the netlist what a reader drops about a signal: that it is free, the bounds of an
//! array, and the members of an enumeration.

use rustc_hash::FxHashMap;

use super::declaration::Declaration;
use super::manifest::{Marker, attribute};
use super::outline::{Unit, UnitKind};
use super::tokens::Span;
use super::translator::Translator;
use crate::error::Error;

/// The attributes of Yosys's dialect that say what a signal is, and ours for them.
const KINDS: [(&str, &str); 4] = [
    ("anyconst", attribute::ANY_CONSTANT),
    ("anyseq", attribute::ANY_SEQUENCE),
    ("gclk", attribute::GLOBAL_CLOCK),
    ("hierconn", attribute::REFERENCE),
];

impl<'a> Translator<'a> {
    pub(super) fn mark_signals(&mut self) -> Result<(), Error> {
        let (tokens, outline) = (self.tokens, self.outline);
        let mut types: FxHashMap<&str, Vec<&Declaration>> = FxHashMap::default();
        for declaration in outline
            .declarations
            .iter()
            .filter(|own| own.has_keyword(tokens, &["typedef"]))
        {
            types
                .entry(tokens.text(declaration.name))
                .or_default()
                .push(declaration);
        }
        for declaration in outline
            .declarations
            .iter()
            .filter(|own| own.is_signal(tokens))
        {
            let Some((unit, _)) = self
                .elaborated_unit(declaration.scope)
                .filter(|(_, unit)| !self.sources.is_black_box(unit))
            else {
                continue;
            };
            if declaration.prefix.end == declaration.name {
                self.keep_attributes(declaration)?;
            }
            self.drop_unread_initialiser(declaration, &outline.units[unit]);
            let markers = [
                self.dimensions_marker(declaration),
                self.enumeration_marker(declaration, &types),
            ];
            for text in markers.into_iter().flatten() {
                match outline.item_at(declaration.name) {
                    Some(item) => self.add_after(item, &text),
                    None => self.openings[unit] += &text,
                }
            }
        }
        Ok(())
    }

    /// `logic unused = &{a, b};` quiets a linter. `read_slang` refuses an initialiser that is no
    /// constant, and this one cannot matter.
    fn drop_unread_initialiser(&mut self, declaration: &Declaration, unit: &Unit) {
        let (tokens, name) = (self.tokens, self.tokens.text(declaration.name));
        let Some(value) = declaration
            .value
            .clone()
            .filter(|_| name.starts_with("unused") && declaration.has_initialiser(tokens))
        else {
            return;
        };
        if tokens
            .texts(unit.span.clone())
            .filter(|&text| text == name)
            .count()
            == 1
        {
            self.edits.remove(value.start - 1..value.end);
        }
    }

    /// All others are dropped. Some would tell a reader to depart from the source.
    fn keep_attributes(&mut self, declaration: &Declaration) -> Result<(), Error> {
        let (tokens, first) = (self.tokens, declaration.prefix.start);
        if let Some(name) = ["allconst", "allseq"]
            .iter()
            .find(|name| tokens.has_attribute(first, name))
        {
            return Err(tokens.error(
                first,
                format_args!("the attribute `{name}` is not supported"),
            ));
        }
        let mut kept: Vec<&str> = KINDS
            .iter()
            .filter(|(name, _)| tokens.has_attribute(first, name))
            .map(|&(_, ours)| ours)
            .collect();
        if let Some(at) = tokens.find(declaration.prefix.clone(), &["rand"]) {
            let constant = tokens.find(declaration.prefix.clone(), &["const"]);
            constant
                .into_iter()
                .chain([at])
                .for_each(|at| self.edits.remove(at..at + 1));
            kept.push(if constant.is_some() {
                attribute::ANY_CONSTANT
            } else {
                attribute::ANY_SEQUENCE
            });
        }
        if kept.contains(&attribute::ANY_SEQUENCE) && !declaration.dimensions.is_empty() {
            return Err(tokens.error(
                first,
                "an unpacked array cannot be `anyseq`; make it a packed one",
            ));
        }
        let all = tokens.attributes.get(&first).into_iter().flatten();
        let initial = all.filter(|own| {
            own.split('=')
                .next()
                .is_some_and(|name| name.trim() == "init")
        });
        kept.extend(initial.map(String::as_str));
        if !kept.is_empty() {
            self.edits
                .insert_before(first, &format!("(* {} *)", kept.join(", ")));
        }
        Ok(())
    }

    /// `read_slang` makes one wide wire of an array that it does not take for a memory.
    fn dimensions_marker(&mut self, declaration: &Declaration) -> Option<String> {
        let tokens = self.tokens;
        let is_fixed = |dimension: &Span| {
            !dimension.is_empty()
                && !matches!(tokens.text(dimension.start), "$" | "*" | "string" | "int")
        };
        if declaration.dimensions.is_empty() || !declaration.dimensions.iter().all(is_fixed) {
            return None;
        }
        let bounds = declaration
            .dimensions
            .iter()
            .flat_map(|dimension| self.bounds(dimension.clone()));
        let bounds: Vec<String> = bounds.map(|bound| format!("32'({bound})")).collect();
        let name = self.add_marker(Marker::Dimensions(
            self.netlist_name(tokens.text(declaration.name)),
        ));
        Some(format!(
            "wire [{}:0] {name} = {{{}}};",
            32 * bounds.len() - 1,
            bounds.join(", ")
        ))
    }

    fn enumeration_marker(
        &mut self,
        declaration: &'a Declaration,
        types: &FxHashMap<&str, Vec<&'a Declaration>>,
    ) -> Option<String> {
        let (tokens, outline) = (self.tokens, self.outline);
        let definition = match declaration.has_keyword(tokens, &["enum"]) {
            true => declaration,
            false => self
                .type_of(declaration, types)
                .filter(|own| own.has_keyword(tokens, &["enum"]))?,
        };
        let list = tokens.inside(tokens.find(definition.prefix.clone(), &["{"])?);
        let members: Vec<usize> = tokens
            .split(list, &[","])
            .iter()
            .map(|member| member.start)
            .collect();
        if members
            .iter()
            .any(|&at| !tokens.is_name(at) || tokens.text(at + 1) == "[")
        {
            return None;
        }
        let home = outline.scopes[definition.scope]
            .unit
            .map(|unit| &outline.units[unit]);
        let package = home
            .filter(|unit| unit.kind == UnitKind::Package)
            .map_or(String::new(), |unit| {
                format!("{}::", self.netlist_name(&unit.name))
            });
        let values: Vec<String> = members
            .iter()
            .map(|&at| format!("64'({package}{})", self.edits.render(at..at + 1)))
            .collect();
        let name = self.add_marker(Marker::Enumeration {
            signal: self.netlist_name(tokens.text(declaration.name)),
            members: members
                .iter()
                .map(|&at| tokens.text(at).to_owned())
                .collect(),
        });
        Some(format!(
            "wire [{}:0] {name} = {{{}}};",
            64 * values.len() - 1,
            values.join(", ")
        ))
    }

    /// The `typedef` of a signal's type, where only one can be meant.
    fn type_of(
        &self,
        declaration: &Declaration,
        types: &FxHashMap<&str, Vec<&'a Declaration>>,
    ) -> Option<&'a Declaration> {
        let (tokens, outline) = (self.tokens, self.outline);
        let name = declaration.prefix.clone().last()?;
        let candidates = types.get(tokens.text(name))?.iter().copied();
        let package_of = |own: &Declaration| {
            let unit = &outline.units[outline.scopes[own.scope].unit?];
            (unit.kind == UnitKind::Package).then_some(&unit.name[..])
        };
        if tokens.before(name) == "::" {
            return candidates
                .into_iter()
                .find(|own| package_of(own) == Some(tokens.text(name - 2)));
        }
        let mut around = std::iter::successors(Some(declaration.scope), |&scope| {
            outline.scopes[scope].parent
        });
        let visible = around.find_map(|scope| {
            candidates
                .clone()
                .find(|own| own.scope == scope && own.name < name)
        });
        let mut imported = candidates.filter(|own| package_of(own).is_some());
        visible.or_else(|| imported.next().filter(|_| imported.next().is_none()))
    }
}
