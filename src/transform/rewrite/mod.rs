//! Cut-based rewriting (Mishchenko, Chatterjee and Brayton, DAC'06): a gate is replaced by another
//! formula for the same function of a cut, if that frees more gates than it adds.
//!
//! The circuit is copied gate by gate. A reference count says which gates of the copy are in use,
//! and includes the readers that are yet to be copied.

mod cuts;
mod library;

use super::rebuild::Rebuilder;
use super::reduction::{Facts, Reduction};
use crate::control::{Control, Stopped};
use crate::ir::{Aig, Builder, LitMap, Node};
use crate::logic::{Lit, Var};
use cuts::{Cut, Cuts};
use library::{Split, Truth, VARIABLES};

/// `takes_ties` also takes replacements of equal size, which open the way for others.
pub(super) fn rewrite(
    aig: &Aig,
    takes_ties: bool,
    control: &Control,
) -> Result<Option<(Aig, Reduction)>, Stopped> {
    let mut copy = Draft {
        builder: Rebuilder::new(),
        cuts: Cuts::new(control.tuning().most_cuts),
        references: vec![0],
        pending: Vec::new(),
    };
    let (readers, mut map) = (aig.reader_counts(), LitMap::identity(aig.var_count()));
    let mut facts = Facts::default();
    for var in aig.signals() {
        control.checkpoint()?;
        let count = readers[var.index()];
        let Node::Gate(operands) = aig.node(var) else {
            map.set(var, copy.leaf(aig, var, count));
            continue;
        };
        let [a, b] = operands.map(|lit| map.get(lit));
        let plain = copy.and(a, b);
        copy.take(plain.var(), count);
        copy.release(a.var(), 1);
        copy.release(b.var(), 1);
        let image = copy
            .improve(plain.var(), count, takes_ties)
            .negate_if(plain.is_negated());
        map.set(var, image);
        if let Some(twin) = copy
            .builder
            .note(image, 0, var)
            .filter(|_| Builder::fold(a, b) != Some(image))
        {
            facts.hints.push([var.lit(), twin]);
        }
    }
    let mut builder = copy.builder;
    aig.each_latch()
        .for_each(|(var, latch)| builder.gates.connect(map.get(var.lit()), latch, &map));
    builder.copy_conditions(aig, &map);
    let (after, origins, _) = builder.finish();
    Ok((after.gates.len() < aig.gates.len()).then(|| (after, Reduction::new(origins, facts))))
}

/// Adds gates, or only counts those that it would add.
trait Gates {
    type Signal: Copy;

    fn signal(lit: Lit) -> Self::Signal;
    fn not(signal: Self::Signal) -> Self::Signal;
    fn both(&mut self, a: Self::Signal, b: Self::Signal) -> Self::Signal;

    /// Below the top, the library's first split is taken.
    fn build(&mut self, cut: &Cut, function: Truth, split: Option<Split>) -> Self::Signal {
        let Some(split) = split.or_else(|| library::splits(function).first().copied()) else {
            return Self::signal(plain_literal(cut, function).expect("the library is closed"));
        };
        let (Split::And(parts) | Split::Nand(parts) | Split::Xor(parts)) = split;
        let [a, b] = parts.map(|part| self.build(cut, part, None));
        match split {
            Split::And(_) => self.both(a, b),
            Split::Nand(_) => Self::not(self.both(a, b)),
            Split::Xor(_) => {
                let (both, neither) = (self.both(a, b), self.both(Self::not(a), Self::not(b)));
                self.both(Self::not(both), Self::not(neither))
            }
        }
    }
}

fn plain_literal(cut: &Cut, function: Truth) -> Option<Lit> {
    let mut plain = VARIABLES
        .into_iter()
        .zip(cut.leaves)
        .chain([(0, Var::CONSTANT)]);
    let (own, leaf) = plain.find(|&(own, _)| own == function || own == !function)?;
    Some(leaf.equals(own == function))
}

struct Draft {
    builder: Rebuilder,
    cuts: Cuts,
    references: Vec<u32>,
    pending: Vec<(Var, u32)>,
}

impl Gates for Draft {
    type Signal = Lit;

    fn signal(lit: Lit) -> Lit {
        lit
    }

    fn not(signal: Lit) -> Lit {
        !signal
    }

    fn both(&mut self, a: Lit, b: Lit) -> Lit {
        self.and(a, b)
    }
}

struct Estimate<'a> {
    copy: &'a Draft,
    added: usize,
}

impl Gates for Estimate<'_> {
    /// `None` for a gate that does not exist.
    type Signal = Option<Lit>;

    fn signal(lit: Lit) -> Option<Lit> {
        Some(lit)
    }

    fn not(signal: Option<Lit>) -> Option<Lit> {
        signal.map(|lit| !lit)
    }

    fn both(&mut self, a: Option<Lit>, b: Option<Lit>) -> Option<Lit> {
        let found = a
            .zip(b)
            .and_then(|(a, b)| self.copy.builder.gates.find(a, b));
        let is_in_use = |lit: Lit| lit.is_constant() || self.copy.references[lit.var().index()] > 0;
        self.added += usize::from(!found.is_some_and(is_in_use));
        found
    }
}

impl Draft {
    fn leaf(&mut self, aig: &Aig, var: Var, readers: u32) -> Lit {
        let image = match aig.latch_of(var) {
            Some(latch) => self.builder.gates.latch(aig.latch(latch).reset),
            None => self.builder.gates.input(),
        };
        self.builder.note(image, 0, var);
        self.cuts.add_leaf();
        self.references.push(readers);
        image
    }

    fn and(&mut self, a: Lit, b: Lit) -> Lit {
        let gate = self.builder.gates.and(a, b);
        if gate.var().index() == self.references.len() {
            self.references.push(0);
            self.cuts.add_gate([a, b]);
        }
        gate
    }

    fn take(&mut self, var: Var, count: u32) {
        self.spread(var, count, |references, count| {
            std::mem::replace(references, *references + count) == 0
        });
    }

    /// Returns how many gates fell out of use.
    fn release(&mut self, var: Var, count: u32) -> usize {
        self.spread(var, count, |references, count| {
            *references -= count;
            *references == 0
        })
    }

    /// Changes a count, and goes on to the operands of each gate whose use that begins or ends.
    fn spread(&mut self, var: Var, count: u32, change: impl Fn(&mut u32, u32) -> bool) -> usize {
        let mut gates = 0;
        self.pending.extend((count > 0).then_some((var, count)));
        while let Some((var, count)) = self.pending.pop() {
            if change(&mut self.references[var.index()], count)
                && let Node::Gate(operands) = self.builder.gates.node(var)
            {
                gates += 1;
                self.pending.extend(operands.map(|lit| (lit.var(), 1)));
            }
        }
        gates
    }

    /// The best literal for `gate`, to which it moves the `count` references of one old gate.
    fn improve(&mut self, gate: Var, count: u32, takes_ties: bool) -> Lit {
        if count == 0 || self.references[gate.index()] != count {
            return gate.lit();
        }
        let mut best: Option<(usize, Cut, Option<Split>)> = None;
        for position in 0..self.cuts.of(gate).len() {
            let cut = self.cuts.of(gate)[position];
            cut.leaves()
                .iter()
                .for_each(|leaf| self.references[leaf.index()] += 1);
            let freed = self.release(gate, count);
            let splits = library::splits(cut.function).iter().copied().map(Some);
            for split in splits.chain(plain_literal(&cut, cut.function).map(|_| None)) {
                let mut estimate = Estimate {
                    copy: self,
                    added: 0,
                };
                let root = estimate.build(&cut, cut.function, split);
                let least = best.map_or(usize::from(!takes_ties), |(gain, ..)| gain + 1);
                if freed >= estimate.added + least && root != Some(gate.lit()) {
                    best = Some((freed - estimate.added, cut, split));
                }
            }
            self.take(gate, count);
            cut.leaves()
                .iter()
                .for_each(|leaf| self.references[leaf.index()] -= 1);
        }
        let Some((_, cut, split)) = best else {
            return gate.lit();
        };
        let root = self.build(&cut, cut.function, split);
        self.take(root.var(), count);
        self.release(gate, count);
        root
    }
}
