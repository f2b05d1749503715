//! A certificate's invariant as text, in the design's signal names.

use rustc_hash::FxHashMap;

use crate::evidence::{Argument, Certificate};
use crate::ir::{Aig, Model, Names, Node};
use crate::logic::{Cube, Dnf, Lit, Var};

impl Certificate {
    /// The invariant as text, one conjunct per line, in the names of the model that it certifies.
    pub fn invariant_text(&self, model: &Model) -> String {
        let words = self.words.as_deref();
        let printer = Printer::new(
            &self.circuit,
            &self.labels,
            words.map_or(&model.names, |words| &words.names),
        );
        let mut lines = vec![
            "# In every reachable state the property holds, and so does each line below."
                .to_owned(),
        ];
        if words.is_some_and(|words| !words.witness.prophecies.is_empty()) {
            lines.push("# That is so for any value of each $address.".to_owned());
        }
        let lemmas = self.lemmas.iter().map(|lemma| printer.dnf(lemma));
        match self.argument {
            Argument::Inductive => lines.extend(lemmas),
            Argument::Induction(depth) => {
                lines.push(format!(
                    "# Given these lines, the property is {depth}-inductive."
                ));
                lines.extend(lemmas);
            }
            Argument::Complement(invariants) => {
                let mut lemmas = lemmas;
                lines.extend(lemmas.by_ref().take(invariants));
                lines.push("# $initial holds in the initial states.".to_owned());
                let first = "$initial".to_owned();
                lines.push(lemmas.fold(first, |line, lemma| line + &format!(" | !({lemma})")));
            }
        }
        lines.extend(self.equalities.iter().map(|&[a, b]| match b {
            Lit::TRUE => printer.lit(a),
            Lit::FALSE => printer.lit(!a),
            _ => format!("{} == {}", printer.lit(a), printer.lit(b)),
        }));

        let mentioned = self.circuit.cone(
            self.lemmas
                .lits()
                .chain(self.equalities.iter().flatten().copied())
                .filter(|lit| !printer.labels.contains_key(&lit.var())),
        );
        let mut gates = self
            .circuit
            .each_gate()
            .filter(|(var, _)| mentioned[var.index()] && !printer.labels.contains_key(var))
            .peekable();
        if gates.peek().is_some() {
            lines.push("# where".to_owned());
        }
        lines.extend(gates.map(|(var, [a, b])| {
            format!(
                "{} := {} & {}",
                printer.lit(var.lit()),
                printer.lit(a),
                printer.lit(b)
            )
        }));
        lines.join("\n") + "\n"
    }
}

/// For lemmas over the model's latches.
pub(crate) fn describe_lemmas<'l>(
    model: &Model,
    lemmas: impl Iterator<Item = &'l Dnf>,
) -> Vec<String> {
    let printer = Printer::new(&model.aig, &[], &model.names);
    lemmas.map(|lemma| printer.dnf(lemma)).collect()
}

struct Printer<'a> {
    circuit: &'a Aig,
    names: &'a Names,
    uses: FxHashMap<&'a str, usize>,
    /// Each with the literal that it describes.
    labels: FxHashMap<Var, (Lit, &'a str)>,
}

impl<'a> Printer<'a> {
    fn new(circuit: &'a Aig, labels: &'a [(Lit, String)], names: &'a Names) -> Printer<'a> {
        let mut uses: FxHashMap<&str, usize> = FxHashMap::default();
        for symbol in names.inputs.values().chain(names.latches.values()) {
            *uses.entry(names.main_alias(symbol).name).or_default() += 1;
        }
        let labels = labels.iter().filter(|(lit, _)| !lit.is_constant());
        Printer {
            circuit,
            names,
            uses,
            labels: labels
                .map(|(lit, text)| (lit.var(), (*lit, &text[..])))
                .collect(),
        }
    }

    fn lit(&self, lit: Lit) -> String {
        if let Some(&(described, text)) = self.labels.get(&lit.var()) {
            return format!("{}({text})", if lit == described { "" } else { "!" });
        }
        let (symbol, kind, position) = match self.circuit.node(lit.var()) {
            Node::Constant => return u8::from(lit == Lit::TRUE).to_string(),
            Node::Input(position) => (self.names.inputs.get(&position), 'i', position),
            Node::Latch(latch) => (self.names.latches.get(&latch.index()), 'l', latch.index()),
            Node::Gate(_) => (None, 'g', lit.var().index()),
        };
        let alias = symbol.map(|symbol| self.names.main_alias(symbol));
        let is_inverted = alias.is_some_and(|alias| alias.is_inverted);
        let sign = if lit.is_negated() != is_inverted {
            "!"
        } else {
            ""
        };
        let is_plain = |name: &str| {
            name.starts_with(|c: char| c.is_alphabetic() || c == '_')
                && name
                    .chars()
                    .all(|c| c.is_alphanumeric() || "_.[]".contains(c))
        };
        match alias.map(|alias| alias.name) {
            None => format!("{sign}${kind}{position}"),
            Some(name) if self.uses[name] > 1 => {
                format!("{sign}{name:?}${kind}{position}")
            }
            Some(name) if is_plain(name) => format!("{sign}{name}"),
            Some(name) => format!("{sign}{name:?}"),
        }
    }

    fn term(&self, term: &Cube) -> String {
        match term[..] {
            [] => "1".to_owned(),
            [lit] => self.lit(lit),
            _ => format!(
                "({})",
                term.iter()
                    .map(|&lit| self.lit(lit))
                    .collect::<Vec<_>>()
                    .join(" & ")
            ),
        }
    }

    fn dnf(&self, dnf: &Dnf) -> String {
        if dnf.is_empty() {
            return "0".to_owned();
        }
        dnf.iter()
            .map(|term| self.term(term))
            .collect::<Vec<_>>()
            .join(" | ")
    }
}
