//! Which module is the top, and which others it needs.

use rustc_hash::FxHashMap;

use super::Sources;
use super::outline::{ItemKind, UnitKind};
use crate::error::Error;

/// By unit, the units that it instantiates, or that `bind` adds to it.
pub(super) struct Hierarchy {
    children: Vec<Vec<usize>>,
    /// The first unit of each name.
    pub(super) by_name: FxHashMap<String, usize>,
}

impl Hierarchy {
    pub(super) fn of(sources: &Sources) -> Result<Hierarchy, Error> {
        let Sources {
            tokens, outline, ..
        } = sources;
        let mut by_name: FxHashMap<String, usize> = FxHashMap::default();
        for (number, unit) in outline
            .units
            .iter()
            .enumerate()
            .filter(|(_, unit)| unit.kind != UnitKind::Package)
        {
            let first = *by_name.entry(unit.name.clone()).or_insert(number);
            if first != number
                && !sources.is_in_library(number)
                && outline.scopes[unit.scope].parent == Some(0)
            {
                let place = tokens
                    .origins
                    .describe(tokens.line(outline.units[first].span.start));
                return Err(tokens.error(
                    unit.span.start,
                    format_args!("`{}` is already declared at {place}", unit.name),
                ));
            }
        }
        let named = |at: usize| by_name.get(tokens.text(at)).copied();
        let mut children = vec![Vec::new(); outline.units.len()];
        for (number, item) in outline.items.iter().enumerate() {
            let (parent, child) = match &item.kind {
                ItemKind::Instance { module, .. } => (outline.unit_of(number), named(*module)),
                ItemKind::Bind { target, instance } => {
                    let first = target.start
                        + if tokens.text(target.start) == "$root" {
                            2
                        } else {
                            0
                        };
                    (
                        named(first).or(outline.unit_of(number)),
                        named(instance.start),
                    )
                }
                _ => continue,
            };
            if let Some((parent, child)) =
                parent.zip(child).filter(|(parent, child)| parent != child)
            {
                children[parent].push(child);
            }
        }
        for (number, unit) in outline.units.iter().enumerate() {
            let outer = outline.scopes[unit.scope]
                .parent
                .and_then(|scope| outline.scopes[scope].unit);
            outer
                .into_iter()
                .for_each(|outer| children[outer].push(number));
            let interfaces = unit
                .ports
                .clone()
                .filter_map(named)
                .filter(|&own| outline.units[own].kind == UnitKind::Interface);
            children[number].extend(interfaces);
        }
        Ok(Hierarchy { children, by_name })
    }

    /// Marks `root` and the units below it.
    pub(super) fn below(&self, root: usize) -> Vec<bool> {
        let (mut marked, mut pending) = (vec![false; self.children.len()], vec![root]);
        while let Some(unit) = pending.pop() {
            if !std::mem::replace(&mut marked[unit], true) {
                pending.extend(&self.children[unit]);
            }
        }
        marked
    }

    /// The modules that no other one instantiates.
    fn roots(&self, sources: &Sources) -> Vec<usize> {
        let units = &sources.outline.units;
        let mut is_child = vec![false; units.len()];
        for (parent, children) in self.children.iter().enumerate() {
            let counts =
                |&&child: &&usize| sources.is_in_library(child) || !sources.is_in_library(parent);
            children
                .iter()
                .filter(counts)
                .for_each(|&child| is_child[child] = true);
        }
        (0..units.len())
            .filter(|&unit| {
                units[unit].kind == UnitKind::Module
                    && !is_child[unit]
                    && !sources.is_in_library(unit)
            })
            .collect()
    }

    pub(super) fn top(&self, sources: &Sources, wanted: Option<&str>) -> Result<usize, Error> {
        let Sources {
            tokens, outline, ..
        } = sources;
        let refuse = |cause: String| Error::new(cause).in_file(sources.name());
        let roots = self.roots(sources);
        let list = |units: &[usize]| {
            units
                .iter()
                .map(|&unit| format!("`{}`", outline.units[unit].name))
                .collect::<Vec<String>>()
                .join(", ")
        };
        if let Some(name) = wanted {
            let missing = || {
                refuse(format!(
                    "there is no module `{name}`; those that nothing instantiates are {}",
                    list(&roots)
                ))
            };
            return self.by_name.get(name).copied().ok_or_else(missing);
        }
        let mut has_properties = vec![false; outline.units.len()];
        for unit in outline
            .assertions
            .iter()
            .filter_map(|assertion| outline.unit_of(assertion.item))
        {
            has_properties[unit] = true;
        }
        let holds_properties = |&root: &usize| {
            self.below(root)
                .iter()
                .zip(&has_properties)
                .any(|(&is_below, &has)| is_below && has)
        };
        let is_marked = |&unit: &usize| tokens.has_attribute(outline.units[unit].span.start, "top");
        let marked: Vec<usize> = (0..outline.units.len()).filter(is_marked).collect();
        let holders: Vec<usize> = roots.iter().copied().filter(holds_properties).collect();
        match (&marked[..], &holders[..], &roots[..]) {
            (&[top], ..) | (_, &[top], _) | (_, [], &[top]) => Ok(top),
            (_, _, [])
                if outline
                    .units
                    .iter()
                    .all(|unit| unit.kind != UnitKind::Module) =>
            {
                Err(refuse("there is no module".to_owned()))
            }
            (_, _, []) => Err(refuse(
                "every module is instantiated by another; name the top with --top".to_owned(),
            )),
            (_, [], _) => Err(refuse(super::NOTHING_TO_CHECK.to_owned())),
            _ => Err(refuse(format!(
                "several modules hold properties and could be the top: {}; name one with --top",
                list(&holders)
            ))),
        }
    }
}
