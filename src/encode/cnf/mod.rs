//! A compact CNF that keeps the circuit's structure.
//!
//! Each gate is defined by two covers over lower variables: cubes that make it true, and cubes that
//! make it false. XORs and multiplexers are defined whole. Bounded variable elimination (Eén and
//! Biere, SAT'05) then substitutes a gate into its readers when that adds no clause. An eliminated
//! gate keeps its definition, but nothing reads it, so it is encoded only if someone asks for it.

mod function;

use crate::control::{Control, Stopped};
use crate::ir::{Aig, Node};
use crate::logic::{Lit, Var};
use function::Function;

pub(super) struct CompactCnf {
    first_gate: usize,
    /// Cover `2 * gate + value` is `lits[bounds[cover]..bounds[cover + 1]]`.
    bounds: Vec<usize>,
    /// Cubes, each closed by `Lit::FALSE`.
    lits: Vec<Lit>,
}

impl CompactCnf {
    pub(super) fn new(aig: &Aig, control: &Control) -> Result<CompactCnf, Stopped> {
        if !control.tuning().compact_cnf {
            let functions = aig.gates.iter().map(|&[a, b]| Function::and(a, b));
            return CompactCnf::from_functions(aig, functions, control);
        }
        let mut network = Network::new(aig, control)?;
        let most_readers = network.most_readers;
        for max_readers in [1, most_readers.min(2), most_readers] {
            for gate in 0..aig.gates.len() {
                control.checkpoint()?;
                network.try_to_eliminate(gate, max_readers);
            }
        }
        CompactCnf::from_functions(aig, network.functions, control)
    }

    fn from_functions(
        aig: &Aig,
        functions: impl IntoIterator<Item = Function>,
        control: &Control,
    ) -> Result<CompactCnf, Stopped> {
        let mut cnf = CompactCnf {
            first_gate: aig.first_gate(),
            bounds: vec![0],
            lits: Vec::new(),
        };
        for (gate, function) in (aig.first_gate()..).zip(functions) {
            control.checkpoint()?;
            debug_assert!(function.support().iter().all(|var| var.index() < gate));
            for value in [false, true] {
                for cube in function.cubes(value) {
                    cnf.lits.extend(cube.chain([Lit::FALSE]));
                }
                cnf.bounds.push(cnf.lits.len());
            }
        }
        Ok(cnf)
    }

    /// The cubes under which `gate` has `value`.
    pub(super) fn cover(&self, gate: Var, value: bool) -> impl Iterator<Item = &[Lit]> {
        let cover = 2 * (gate.index() - self.first_gate) + usize::from(value);
        self.lits[self.bounds[cover]..self.bounds[cover + 1]]
            .split_inclusive(|&lit| lit == Lit::FALSE)
            .map(|cube| &cube[..cube.len() - 1])
    }
}

/// The gates' definitions during elimination, by gate position.
struct Network {
    first_gate: usize,
    functions: Vec<Function>,
    /// The live gates that read each gate.
    readers: Vec<Vec<u32>>,
    /// Read by a latch, a property or a constraint.
    pinned: Vec<bool>,
    most_readers: usize,
    most_cubes: usize,
}

impl Network {
    fn new(aig: &Aig, control: &Control) -> Result<Network, Stopped> {
        let (count, tuning) = (aig.gates.len(), control.tuning());
        let mut network = Network {
            first_gate: aig.first_gate(),
            functions: aig
                .gates
                .iter()
                .map(|&operands| control.checkpoint().map(|()| whole_gate(aig, operands)))
                .collect::<Result<_, _>>()?,
            readers: vec![Vec::new(); count],
            pinned: vec![false; count],
            most_readers: tuning.elimination_readers,
            most_cubes: tuning.elimination_cubes,
        };
        let next_states = aig.latches.iter().map(|latch| &latch.next);
        for root in next_states.chain(&aig.bads).chain(&aig.constraints) {
            if let Some(gate) = root.var().index().checked_sub(network.first_gate) {
                network.pinned[gate] = true;
            }
        }
        for gate in (0..count).rev() {
            control.checkpoint()?;
            if network.pinned[gate] || !network.readers[gate].is_empty() {
                network.link(gate);
            }
        }
        Ok(network)
    }

    fn link(&mut self, reader: usize) {
        for var in self.functions[reader].support() {
            if let Some(gate) = var.index().checked_sub(self.first_gate) {
                self.readers[gate].push(reader as u32);
            }
        }
    }

    fn unlink(&mut self, reader: usize) {
        for var in self.functions[reader].support() {
            let Some(gate) = var.index().checked_sub(self.first_gate) else {
                continue;
            };
            let readers = &mut self.readers[gate];
            // A long list stays long: the gate is never eliminated, and searching it is quadratic.
            if readers.len() <= 16 * self.most_readers
                && let Some(position) = readers.iter().position(|&other| other as usize == reader)
            {
                readers.swap_remove(position);
            }
        }
    }

    fn try_to_eliminate(&mut self, gate: usize, max_readers: usize) {
        let readers = &self.readers[gate];
        if self.pinned[gate] || readers.is_empty() || readers.len() > max_readers {
            return;
        }
        let var = Var::from_index(self.first_gate + gate);
        let mut allowance = self.functions[gate].clause_count();
        let mut rewritten: Vec<(usize, Function)> = Vec::new();
        for &reader in readers {
            let before = &self.functions[reader as usize];
            allowance += before.clause_count();
            let Some(after) = before.substitute(var, &self.functions[gate], self.most_cubes) else {
                return;
            };
            let Some(left) = allowance.checked_sub(after.clause_count()) else {
                return;
            };
            allowance = left;
            rewritten.push((reader as usize, after));
        }
        self.unlink(gate);
        for (reader, function) in rewritten {
            self.unlink(reader);
            self.functions[reader] = function;
            self.link(reader);
        }
    }
}

/// The gate's function, reaching through its operands if they form a multiplexer or an XOR.
fn whole_gate(aig: &Aig, [a, b]: [Lit; 2]) -> Function {
    let gate = Function::and(a, b);
    let (Node::Gate(left), Node::Gate(right)) = (aig.node(a.var()), aig.node(b.var())) else {
        return gate;
    };
    if !(a.is_negated() && b.is_negated() && left.iter().any(|&lit| right.contains(&!lit))) {
        return gate;
    }
    gate.substitute(a.var(), &Function::and(left[0], left[1]), usize::MAX)
        .and_then(|half| half.substitute(b.var(), &Function::and(right[0], right[1]), usize::MAX))
        .unwrap_or(gate)
}
