//! Designs whose invariants are short over predicates and long over single latches.

use crate::word::{Design, Operator, Sort, TermId};

struct Writer {
    design: Design,
    width: usize,
}

impl Writer {
    fn new(width: usize) -> Writer {
        Writer {
            design: Design::default(),
            width,
        }
    }

    fn flag(&mut self, name: &str) -> TermId {
        self.design.declare(Sort::BIT, false, name.to_owned())
    }

    fn word(&mut self, name: &str) -> TermId {
        self.design
            .declare(Sort::bits(self.width), false, name.to_owned())
    }

    fn register(&mut self, name: &str, width: usize) -> TermId {
        self.design
            .declare(Sort::bits(width), true, name.to_owned())
    }

    /// From zero, the register takes the value of the first case whose condition holds.
    fn update(&mut self, register: TermId, cases: &[(TermId, TermId)]) {
        let terms = &mut self.design.terms;
        let zero = terms.zero(terms.width(register));
        let next = cases
            .iter()
            .rfold(register, |otherwise, &(condition, value)| {
                terms.ite(condition, value, otherwise)
            });
        self.design.connect(register, Some(zero), Some(next));
    }

    /// The register counts up, or down, and stays if both happen at once.
    fn count(&mut self, register: TermId, up: TermId, down: TermId) {
        let one = self.design.terms.constant(self.width, 1u8);
        let [more, less] = [Operator::Add, Operator::Sub]
            .map(|operator| self.design.terms.binary(operator, register, one));
        let cases = [(self.unless(up, down), more), (self.unless(down, up), less)];
        self.update(register, &cases);
    }

    fn unless(&mut self, condition: TermId, obstacle: TermId) -> TermId {
        let is_free = self.design.terms.not(obstacle);
        self.design.terms.and(condition, is_free)
    }

    fn is_zero(&mut self, word: TermId) -> TermId {
        let zero = self.design.terms.zero(self.width);
        self.design.terms.equal(word, zero)
    }

    fn is_full(&mut self, word: TermId) -> TermId {
        let ones = self.design.terms.ones(self.width);
        self.design.terms.equal(word, ones)
    }

    fn failing_if(mut self, condition: TermId, unless: TermId) -> Design {
        self.design.bads = vec![self.unless(condition, unless)];
        self.design
    }
}

/// The pointers meet only when the counter says empty, since head == tail + count.
pub(super) fn fifo(width: usize) -> Design {
    let mut fifo = Writer::new(width);
    let [push, pop] = ["push", "pop"].map(|name| fifo.flag(name));
    let [head, tail, count] = ["head", "tail", "count"].map(|name| fifo.register(name, width));
    let (full, empty, never) = (
        fifo.is_full(count),
        fifo.is_zero(count),
        fifo.design.terms.zero(1),
    );
    let (pushes, pops) = (fifo.unless(push, full), fifo.unless(pop, empty));
    fifo.count(head, pushes, never);
    fifo.count(tail, pops, never);
    fifo.count(count, pushes, pops);
    let meet = fifo.design.terms.equal(head, tail);
    fifo.failing_if(meet, empty)
}

/// A word that was noted on entering four stages, which stall, leaves them unchanged.
pub(super) fn scoreboard(width: usize) -> Design {
    let mut pipe = Writer::new(width);
    let ([moves, notes], data) = (
        ["advance", "note"].map(|name| pipe.flag(name)),
        pipe.word("data"),
    );
    let (expected, busy) = (pipe.register("expected", width), pipe.register("busy", 1));
    let starts = pipe.unless(notes, busy);
    let (mut word, mut mark) = (data, starts);
    for stage in 0..4 {
        let held = (
            pipe.register(&format!("stage{stage}"), width),
            pipe.register(&format!("marked{stage}"), 1),
        );
        pipe.update(held.0, &[(moves, word)]);
        pipe.update(held.1, &[(moves, mark)]);
        (word, mark) = held;
    }
    let terms = &mut pipe.design.terms;
    let (enters, leaves) = (terms.and(moves, starts), terms.and(moves, mark));
    let (yes, no, agrees) = (terms.ones(1), terms.zero(1), terms.equal(word, expected));
    pipe.update(expected, &[(enters, data)]);
    pipe.update(busy, &[(enters, yes), (leaves, no)]);
    pipe.failing_if(mark, agrees)
}

/// Nothing arrives at a full buffer, since credits + in_flight + buffered never changes.
pub(super) fn credit_loop(width: usize) -> Design {
    let mut link = Writer::new(width);
    let moves = ["send", "arrive", "consume"].map(|name| link.flag(name));
    let places = ["credits", "in_flight", "buffered"].map(|name| link.register(name, width));
    let leaves = [0, 1, 2].map(|place| {
        let empty = link.is_zero(places[place]);
        link.unless(moves[place], empty)
    });
    (0..3).for_each(|place| link.count(places[place], leaves[(place + 2) % 3], leaves[place]));
    let credits = link
        .design
        .variable_of(places[0])
        .expect("it is a register");
    link.design.variables[credits.index()].init = Some(link.design.terms.ones(width));
    let (full, idle) = (link.is_full(places[2]), link.is_zero(places[1]));
    link.failing_if(full, idle)
}

/// Three copies outvote an upset, since two of them always equal the word that was written.
pub(super) fn word_replicas(width: usize) -> Design {
    let mut store = Writer::new(width);
    let (write, data, noise) = (store.flag("write"), store.word("data"), store.word("noise"));
    let written = store.register("written", width);
    store.update(written, &[(write, data)]);
    let copies = [0, 1, 2].map(|number| store.register(&format!("copy{number}"), width));
    let mut is_hit = store.design.terms.zero(1);
    for number in 0..3 {
        let [upset, scrub] = ["upset", "scrub"].map(|name| store.flag(&format!("{name}{number}")));
        let (other, third) = (copies[(number + 1) % 3], copies[(number + 2) % 3]);
        let first = store.unless(upset, is_hit);
        let terms = &mut store.design.terms;
        let others_agree = terms.equal(other, third);
        let (suffers, heals) = (
            terms.and(first, others_agree),
            terms.and(scrub, others_agree),
        );
        is_hit = terms.or(is_hit, upset);
        store.update(
            copies[number],
            &[(write, data), (suffers, noise), (heals, other)],
        );
    }
    let read = store.flag("read");
    let [voted, wanted] = ["voted", "wanted"].map(|name| store.register(name, width));
    let terms = &mut store.design.terms;
    let first_two_agree = terms.equal(copies[0], copies[1]);
    let (vote, always, agrees) = (
        terms.ite(first_two_agree, copies[0], copies[2]),
        terms.ones(1),
        terms.equal(voted, wanted),
    );
    store.update(voted, &[(read, vote)]);
    store.update(wanted, &[(read, written)]);
    store.failing_if(always, agrees)
}
