//! All clauses in one flat vector.

use crate::sat::SatLit;

/// The offset of a clause's header. The top bit is left for [`super::watches::Watch`].
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) struct ClauseRef(pub(super) u32);

impl ClauseRef {
    /// The reason of a decision.
    pub(super) const NONE: ClauseRef = ClauseRef(u32::MAX);
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Kind {
    /// Part of a gate's definition.
    Gate,
    Original,
    /// Carries its owner's tag.
    Tagged,
    /// Carries its [`Usage`], as does the next kind.
    Learnt,
    TemporaryLearnt,
    Temporary,
    Freed,
}

const KINDS: [Kind; 7] = [
    Kind::Gate,
    Kind::Original,
    Kind::Tagged,
    Kind::Learnt,
    Kind::TemporaryLearnt,
    Kind::Temporary,
    Kind::Freed,
];
const KIND_BITS: u32 = 3;
/// One word for the length and the kind, one for the tag.
const HEADER: usize = 2;

impl Kind {
    pub(super) fn is_learnt(self) -> bool {
        matches!(self, Kind::Learnt | Kind::TemporaryLearnt)
    }
}

/// A learnt clause's last use, in conflicts, and in the low bits a tier that rises with its glue.
#[derive(Clone, Copy)]
pub(super) struct Usage(pub(super) u32);

impl Usage {
    const TIER_BITS: u32 = 2;

    /// The usual tiers of glue: up to 2, up to 6, and more.
    pub(super) fn new(glue: u32, now: u32) -> Usage {
        Usage(u32::from(glue > 2) + u32::from(glue > 6)).at(now)
    }

    fn tier(self) -> u32 {
        self.0 & ((1 << Usage::TIER_BITS) - 1)
    }

    fn at(self, now: u32) -> Usage {
        Usage(now << Usage::TIER_BITS | self.tier())
    }

    /// The time since its last use, times `aging` for each tier.
    pub(super) fn age(self, now: u32, aging: u64) -> u64 {
        u64::from(self.at(now).0.wrapping_sub(self.0) >> Usage::TIER_BITS) * aging.pow(self.tier())
    }
}

/// Headers are stored as literals too, so that a clause's literals are a plain slice.
#[derive(Clone, Default)]
pub(super) struct Arena {
    words: Vec<SatLit>,
    freed_words: usize,
}

impl Arena {
    pub(super) fn word_count(&self) -> usize {
        self.words.len()
    }

    pub(super) fn is_mostly_freed(&self) -> bool {
        2 * self.freed_words > self.words.len() + (1 << 14)
    }

    pub(super) fn allocate(&mut self, lits: &[SatLit], kind: Kind, tag: u32) -> ClauseRef {
        assert!(
            lits.len() >= 2 && self.words.len() + lits.len() < 1 << (32 - KIND_BITS),
            "the clause arena is full"
        );
        let clause = ClauseRef(self.words.len() as u32);
        self.words.extend([
            SatLit((lits.len() as u32) << KIND_BITS | kind as u32),
            SatLit(tag),
        ]);
        self.words.extend_from_slice(lits);
        clause
    }

    pub(super) fn free(&mut self, clause: ClauseRef) {
        debug_assert_ne!(self.kind(clause), Kind::Freed);
        let (start, length) = (clause.0 as usize, self.length(clause));
        if start + HEADER + length == self.words.len() {
            self.words.truncate(start);
        } else {
            self.words[start] = SatLit((length as u32) << KIND_BITS | Kind::Freed as u32);
            self.freed_words += HEADER + length;
        }
    }

    fn length(&self, clause: ClauseRef) -> usize {
        (self.words[clause.0 as usize].0 >> KIND_BITS) as usize
    }

    pub(super) fn kind(&self, clause: ClauseRef) -> Kind {
        KINDS[(self.words[clause.0 as usize].0 & ((1 << KIND_BITS) - 1)) as usize]
    }

    pub(super) fn tag(&self, clause: ClauseRef) -> u32 {
        self.words[clause.0 as usize + 1].0
    }

    pub(super) fn mark_used(&mut self, clause: ClauseRef, now: u32) {
        if self.kind(clause).is_learnt() {
            self.words[clause.0 as usize + 1] = SatLit(Usage(self.tag(clause)).at(now).0);
        }
    }

    pub(super) fn lits(&self, clause: ClauseRef) -> &[SatLit] {
        &self.words[clause.0 as usize + HEADER..][..self.length(clause)]
    }

    /// # Safety
    /// `clause` must come from [`Arena::allocate`] on this arena and must not have been freed.
    #[inline(always)]
    pub(super) unsafe fn lits_unchecked(&mut self, clause: ClauseRef) -> &mut [SatLit] {
        debug_assert_ne!(self.kind(clause), Kind::Freed);
        let start = clause.0 as usize;
        // SAFETY: by the contract, a header and its literals lie at `start`.
        unsafe {
            let length = (self.words.get_unchecked(start).0 >> KIND_BITS) as usize;
            self.words
                .get_unchecked_mut(start + HEADER..start + HEADER + length)
        }
    }

    pub(super) fn clauses(&self) -> impl Iterator<Item = ClauseRef> {
        let at = |offset: usize| (offset < self.words.len()).then_some(ClauseRef(offset as u32));
        std::iter::successors(at(0), move |&clause| {
            at(clause.0 as usize + HEADER + self.length(clause))
        })
        .filter(|&clause| self.kind(clause) != Kind::Freed)
    }
}
