//! Lemmas over equalities of words, which are defined as the search meets them.
//!
//! A lemma that says "in these states, bit i of two words is the same" usually has a sibling for every
//! other bit and value. So when a cube gives one bit of two words different values, we try "the words
//! differ" in place of both literals. The new lemma does the work of the whole family.

use rustc_hash::FxHashMap;

use super::Ic3;
use crate::control::Stopped;
use crate::encode::Frame;
use crate::engine::Task;
use crate::engine::word_pairs::{Difference, Pair, WordPairs};
use crate::evidence::{Equality, Proof};
use crate::logic::{Cdnf, Lit, Var};
use crate::sat::{SatLit, Solver};

pub(super) struct Equalities<'a> {
    pairs: WordPairs<'a>,
    /// Each is true only if its words are equal.
    signals: FxHashMap<Pair, SatLit>,
    /// In the order of the variables that stand for them, which come after the system's.
    defined: Vec<Pair>,
    /// How many queries have gone into pairs that turned out to be unrelated.
    wasted: usize,
    lemmas: usize,
}

impl<'a> Equalities<'a> {
    pub(super) fn new(task: Task<'a>) -> Equalities<'a> {
        Equalities {
            pairs: WordPairs::new(task),
            signals: FxHashMap::default(),
            defined: Vec::new(),
            wasted: 0,
            lemmas: 0,
        }
    }
}

/// The sorted cube of `rest` and `more`.
fn joined(rest: &[SatLit], more: &[SatLit]) -> Vec<SatLit> {
    let mut cube = [rest, more].concat();
    cube.sort_unstable();
    cube.dedup();
    cube
}

impl<S: Solver + Clone> Ic3<'_, S> {
    fn differences_in(&self, cube: &[SatLit]) -> Vec<Difference> {
        (self.equalities.pairs).differences(self.signals.latch_part(cube))
    }

    /// The same cube, with the defined equalities that it falsifies, so that lemmas over those subsume it.
    pub(super) fn with_differences(&self, cube: &[SatLit]) -> Option<Vec<SatLit>> {
        if self.equalities.defined.is_empty() {
            return None;
        }
        let differences = self.differences_in(cube).into_iter();
        let signals = differences.filter_map(|own| Some(!*self.equalities.signals.get(&own.pair)?));
        Some(joined(cube, &Vec::from_iter(signals)))
    }

    /// `cube` is blocked in `frame`, and so is the result.
    pub(super) fn generalize_over_equalities(
        &mut self,
        frame: Frame,
        mut cube: Vec<SatLit>,
    ) -> Result<Vec<SatLit>, Stopped> {
        self.equalities.pairs.count_lemma();
        for Difference { pair, lits } in self.differences_in(&cube) {
            let lits = lits.map(|lit| self.latch_signal(lit));
            let mut rest = cube.clone();
            rest.retain(|lit| !lits.contains(lit));
            if rest.len() + lits.len() > cube.len() || !self.is_due(pair) {
                continue;
            }
            let wider = self.blocked_if_different(frame, &rest, pair, lits)?;
            self.equalities.pairs.record(pair, wider.is_some());
            if let Some(wider) = wider {
                cube = wider;
                self.equalities.lemmas += 1;
                (self.task.control).note("equality_lemmas", self.equalities.lemmas);
            }
        }
        Ok(cube)
    }

    fn latch_signal(&self, lit: Lit) -> SatLit {
        match lit.is_constant() {
            true => SatLit::constant(lit == Lit::TRUE),
            false => (self.signals.with_meaning(lit)).expect("a word is made of latches"),
        }
    }

    fn is_due(&mut self, pair: Pair) -> bool {
        let own = &mut self.equalities;
        let allowed = self.task.tuning().probes_per_lemma * own.pairs.lemmas_seen as f64;
        (own.signals.contains_key(&pair) || own.wasted as f64 <= allowed) && own.pairs.is_due(pair)
    }

    fn blocked_core(
        &mut self,
        frame: Frame,
        cube: &[SatLit],
    ) -> Result<Option<Vec<SatLit>>, Stopped> {
        let is_contradictory = cube.windows(2).any(|pair| pair[0] == !pair[1]);
        if is_contradictory || self.signals.meets_init(cube) {
            return Ok(None);
        }
        self.pushed_core(frame.previous(), cube)
    }

    /// A part of "`rest`, and the words differ" that is blocked in `frame`, as `rest` with `lits` is.
    fn blocked_if_different(
        &mut self,
        frame: Frame,
        rest: &[SatLit],
        pair: Pair,
        lits: [SatLit; 2],
    ) -> Result<Option<Vec<SatLit>>, Stopped> {
        let equal = match self.equalities.signals.get(&pair).copied() {
            Some(equal) => equal,
            None if self.has_siblings(frame, rest, pair, lits)? => self.define_equality(pair),
            None => return Ok(None),
        };
        self.blocked_core(frame, &joined(rest, &[!equal]))
    }

    /// Whether two other cubes of the family are blocked too. A definition costs memory in every frame.
    fn has_siblings(
        &mut self,
        frame: Frame,
        rest: &[SatLit],
        pair: Pair,
        lits: [SatLit; 2],
    ) -> Result<bool, Stopped> {
        let bits = self.equalities.pairs.bits(pair).into_iter();
        let mut others = bits.map(|[a, b]| [a, !b].map(|lit| self.latch_signal(lit)));
        let is_other = |bit: &[SatLit; 2]| {
            bit[0].var() != lits[0].var() && !bit.iter().any(|lit| lit.is_constant())
        };
        let Some(other) = others.find(is_other) else {
            return Ok(false);
        };
        for sibling in [lits.map(|lit| !lit), other] {
            if (self.blocked_core(frame, &joined(rest, &sibling))?).is_none() {
                self.equalities.wasted += 1;
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn define_equality(&mut self, pair: Pair) -> SatLit {
        let aig = &self.task.system.aig;
        let bits = self.equalities.pairs.bits(pair);
        let starts_equal = bits.iter().all(|bit| {
            let initial = |lit: Lit| match aig.latch_of(lit.var()) {
                Some(latch) => Some(aig.latch(latch).reset.constant()? != lit.is_negated()),
                None => Some(lit == Lit::TRUE),
            };
            initial(bit[0]).is_some() && initial(bit[0]) == initial(bit[1])
        });
        let now = (bits.iter()).map(|bit| bit.map(|lit| self.latch_signal(lit)));
        let now: Vec<[SatLit; 2]> = now.collect();
        let later = |lit: SatLit| match lit.is_constant() {
            true => lit,
            false => self.signals.next(lit),
        };
        let next: Vec<[SatLit; 2]> = now.iter().map(|bit| bit.map(later)).collect();
        let encode = |solver: &mut S| encode_equality(solver, &now, &next);
        let defined = self.frames.define(&mut self.lifter, encode);
        let meaning = Var::from_index(aig.var_count() + self.equalities.defined.len());
        (self.signals).define(defined, meaning.lit(), starts_equal.then_some(true));
        self.activity.cover(&self.signals);
        self.equalities.defined.push(pair);
        self.equalities.signals.insert(pair, defined[0]);
        (self.task.control).note("equalities", self.equalities.defined.len());
        defined[0]
    }

    /// The lemmas, with the definitions that they use and no others.
    pub(super) fn proof_with_equalities(&self, lemmas: Cdnf) -> Proof {
        let first = self.task.system.aig.var_count();
        let mut used: Vec<usize> = (lemmas.lits())
            .filter_map(|lit| lit.var().index().checked_sub(first))
            .collect();
        used.sort_unstable();
        used.dedup();
        let renumbered = |lit: Lit| match lit.var().index().checked_sub(first) {
            Some(number) => Var::from_index(first + used.partition_point(|&own| own < number))
                .equals(!lit.is_negated()),
            None => lit,
        };
        let equality = |&number: &usize| {
            let (pairs, pair) = (&self.equalities.pairs, self.equalities.defined[number]);
            Equality {
                bits: pairs.bits(pair),
                text: pairs.equation(pair),
            }
        };
        Proof {
            equalities: used.iter().map(equality).collect(),
            ..Proof::inductive(lemmas.map(renumbered))
        }
    }
}

/// Literals for the equality in this step and in the next. Lemmas never deny the first, so it need only
/// imply the equality. It is then no gate, and a query that does not read the words can ignore it.
fn encode_equality(
    solver: &mut impl Solver,
    now: &[[SatLit; 2]],
    next: &[[SatLit; 2]],
) -> [SatLit; 2] {
    let is_equal = solver.new_var();
    for &[a, b] in now {
        solver.add_clause(&[!is_equal, !a, b]);
        solver.add_clause(&[!is_equal, a, !b]);
    }
    let cases = (next.iter().filter(|[a, b]| a != b)).flat_map(|&[a, b]| [[a, !b], [!a, b]]);
    let excluded: Vec<SatLit> = cases.map(|case| !solver.and_gate(&case)).collect();
    [is_equal, solver.and_gate(&excluded)]
}
