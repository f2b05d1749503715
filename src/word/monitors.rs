//! Monitors that turn a justice property of a design in normal form into a bad property.

use super::{Design, Sort, TermId};

impl Design {
    fn flag(&mut self) -> TermId {
        self.declare(Sort::BIT, true, String::new())
    }

    fn start_low(&mut self, flag: TermId, next: TermId) {
        let low = self.terms.zero(1);
        self.connect(flag, Some(low), Some(next));
    }

    /// Makes `flag` a register that keeps its value while `holds`, and otherwise takes `value`. In
    /// that form the abstraction of arrays can track the read that set it, however long ago.
    fn hold_while(&mut self, flag: TermId, holds: TermId, value: TermId) {
        let next = self.terms.ite(holds, flag, value);
        self.start_low(flag, next);
    }

    /// Counts the rounds, in each of which every signal was true. The first condition is that this
    /// step completes one beyond the first `rounds`, and the second that an earlier step did.
    ///
    /// Certificates share its states by position, so their order and functions are a file format.
    pub(crate) fn exceeds_rounds(&mut self, signals: &[TermId], rounds: usize) -> [TermId; 2] {
        let seen: Vec<TermId> = signals.iter().map(|_| self.flag()).collect();
        let by_now: Vec<TermId> = seen
            .iter()
            .zip(signals)
            .map(|(&seen, &signal)| self.terms.or(seen, signal))
            .collect();
        let completes = self.terms.all(by_now.iter().copied());
        // A lone signal completes a round at once.
        let goes_on = match signals {
            [_] => self.terms.zero(1),
            _ => self.terms.not(completes),
        };
        for (seen, &signal) in seen.into_iter().zip(signals) {
            let [holds, value] = [seen, signal].map(|term| self.terms.and(goes_on, term));
            self.hold_while(seen, holds, value);
        }
        let always = self.terms.ones(1);
        (0..=rounds).fold([always; 2], |[_, earlier], _| {
            let (link, rises) = (self.flag(), self.terms.and(earlier, completes));
            self.hold_while(link, link, rises);
            [rises, link]
        })
    }

    /// The states that a loop must bring back for the signals to recur.
    pub(crate) fn states_behind(&self, signals: &[TermId]) -> Vec<TermId> {
        let cone = self.cone_of_influence(signals.iter().chain(&self.constraints).copied());
        let held = self
            .variables
            .iter()
            .filter(|own| own.next.is_some() && cone[own.term.index()]);
        held.map(|own| own.term).collect()
    }

    /// True when a guessed value of `states` comes back, and every signal was true since its first visit.
    pub(crate) fn closes_loop(&mut self, states: &[TermId], signals: &[TermId]) -> TermId {
        let mut equalities: Vec<TermId> = Vec::new();
        for &state in states {
            let guess = self.declare(self.terms[state].sort, true, String::new());
            self.connect(guess, None, Some(guess));
            equalities.push(self.terms.equal(state, guess));
        }
        let (is_there, was_there) = (self.terms.all(equalities), self.flag());
        let in_loop = self.terms.or(is_there, was_there);
        self.start_low(was_there, in_loop);
        let mut conditions = vec![is_there, was_there];
        for &signal in signals {
            let (seen, counts) = (self.flag(), self.terms.and(in_loop, signal));
            let next = self.terms.or(seen, counts);
            self.start_low(seen, next);
            conditions.push(seen);
        }
        self.terms.all(conditions)
    }
}
