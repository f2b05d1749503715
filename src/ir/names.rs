//! The names that a file gives to signals.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use wildmatch::WildMatch;

/// Symbols as they are written, by position within each section.
#[derive(Clone, Default, Debug)]
pub(crate) struct Names {
    pub(crate) inputs: FxHashMap<usize, String>,
    pub(crate) latches: FxHashMap<usize, String>,
    /// By the number of the property, so the justice properties follow the bad ones.
    pub(crate) bads: FxHashMap<usize, String>,
    pub(crate) constraints: FxHashMap<usize, String>,
    pub(crate) fairness: FxHashMap<usize, String>,
    /// Whether symbols are in Yosys's form: a list of names, with `!` before an inverted one.
    pub(crate) lists_aliases: bool,
    /// Whether `x[0]` is the lowest bit of `x`, whatever range the source declares.
    pub(crate) counts_from_zero: bool,
    /// By property, where the source states it.
    pub(crate) sources: FxHashMap<usize, String>,
    /// The properties that the source wants to see reached.
    pub(crate) covers: FxHashSet<usize>,
    /// By latch, its asynchronous reset, while which its name stands for the reset value. It is a
    /// condition in Verilog, or `None` if the top module has no name for it.
    pub(crate) resets: FxHashMap<usize, Option<String>>,
}

/// One name of a signal.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) struct Alias<'a> {
    pub(crate) name: &'a str,
    /// The name is that of the signal's negation.
    pub(crate) is_inverted: bool,
}

impl Names {
    /// Whether some symbol is in Yosys's form beyond doubt: it has a `!`, or a second word that is
    /// a path or a bit. Other tools write free text, where spaces separate nothing.
    pub(crate) fn show_aliases(&self) -> bool {
        let is_path_or_bit =
            |word: &str| word.ends_with(']') || word.trim_end_matches('.').contains('.');
        self.inputs
            .values()
            .chain(self.latches.values())
            .any(|symbol| {
                let mut words = symbol.split_ascii_whitespace();
                words
                    .clone()
                    .any(|word| word.len() > 1 && word.starts_with('!'))
                    || words.next().is_some() && words.any(is_path_or_bit)
            })
    }

    /// Whether an input stands for an `x` of a design.
    pub(crate) fn is_open_value(&self, input: usize) -> bool {
        let last_part = self
            .inputs
            .get(&input)
            .and_then(|name| name.rsplit('.').next());
        last_part.is_some_and(|part| part.starts_with("$x"))
    }

    /// The names in a symbol. There is at least one.
    pub(crate) fn aliases<'a>(&self, symbol: &'a str) -> impl Iterator<Item = Alias<'a>> + use<'a> {
        let is_list = self.lists_aliases;
        let words = symbol.split(move |letter: char| is_list && letter == ' ');
        let words = words
            .enumerate()
            .filter(|&(position, word)| position == 0 || !word.is_empty());
        words.map(move |(_, word)| {
            let inverted = word
                .strip_prefix('!')
                .filter(|name| is_list && !name.is_empty());
            Alias {
                name: inverted.unwrap_or(word),
                is_inverted: inverted.is_some(),
            }
        })
    }

    /// The one name to show for a symbol: that highest in the design's hierarchy.
    pub(crate) fn main_alias<'a>(&self, symbol: &'a str) -> Alias<'a> {
        let depth = |alias: &Alias<'_>| alias.name.matches('.').count();
        self.aliases(symbol)
            .min_by_key(depth)
            .expect("a symbol has a name")
    }
}

/// Splits `x[3]` into `x` and 3.
pub(crate) fn split_index(name: &str) -> (&str, Option<i32>) {
    let indexed = name
        .strip_suffix(']')
        .and_then(|rest| rest.rsplit_once('['));
    match indexed.map(|(base, index)| (base, index.parse())) {
        Some((base, Ok(index))) if !base.is_empty() => (base, Some(index)),
        _ => (name, None),
    }
}

/// A pattern fits a whole name, or its end from any instance on.
pub(crate) fn fits(pattern: &WildMatch, name: &str) -> bool {
    let starts = name.match_indices('.').map(|(dot, _)| dot + 1);
    [0].into_iter()
        .chain(starts)
        .any(|start| pattern.matches(&name[start..]))
}

/// Joins bits that are named like `x[3]` into words, each with its lowest bit first.
pub(crate) fn buses<'a, T>(
    bits: impl IntoIterator<Item = (&'a str, T)>,
) -> BTreeMap<String, Vec<T>> {
    let mut bits = Vec::from_iter(bits.into_iter().map(|(name, bit)| (split_index(name), bit)));
    bits.sort_by_key(|&(name, _)| name);
    let mut buses: BTreeMap<String, Vec<T>> = BTreeMap::new();
    for ((name, _), bit) in bits {
        buses.entry(name.to_owned()).or_default().push(bit);
    }
    buses
}
