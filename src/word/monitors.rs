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

    /// True once more than `rounds` rounds are complete, in each of which every signal was true.
    pub(crate) fn exceeds_rounds(&mut self, signals: &[TermId], rounds: usize) -> TermId {
        let seen: Vec<TermId> = signals.iter().map(|_| self.flag()).collect();
        let by_now: Vec<TermId> = seen
            .iter()
            .zip(signals)
            .map(|(&seen, &signal)| self.terms.or(seen, signal))
            .collect();
        let completes = self.terms.all(by_now.iter().copied());
        let goes_on = self.terms.not(completes);
        for (seen, by_now) in seen.into_iter().zip(by_now) {
            let next = self.terms.and(goes_on, by_now);
            self.start_low(seen, next);
        }
        let always = self.terms.ones(1);
        (0..=rounds).fold(always, |earlier, _| {
            let (link, rises) = (self.flag(), self.terms.and(earlier, completes));
            let next = self.terms.or(link, rises);
            self.start_low(link, next);
            link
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

    /// True when a guessed state comes back, and every signal was true since its first visit.
    pub(crate) fn closes_loop(&mut self, signals: &[TermId]) -> TermId {
        let mut equalities: Vec<TermId> = Vec::new();
        for state in self.states_behind(signals) {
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
