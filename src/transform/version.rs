//! The chain of a model's versions, and the way back along it.

use std::borrow::Cow;
use std::sync::Arc;

use parking_lot::Mutex;

use super::Transform;
use super::classes::{Classes, Progress};
use super::merge::Merge;
use super::rebuild::Rebuilder;
use super::reduction::Reduction;
use crate::control::{Control, Stopped};
use crate::evidence::{Certificate, Invariant, Proof, Stimulus, Trace};
use crate::ir::{Aig, Builder, PropertyId};
use crate::logic::{Dnf, Lit, Var};

/// A model after some transforms. Clones are cheap, and chains share the versions before a fork.
#[derive(Clone)]
pub(crate) struct Version<'a> {
    link: Arc<Link<'a>>,
    /// The original's properties in question.
    properties: Arc<[PropertyId]>,
}

struct Link<'a> {
    aig: Cow<'a, Aig>,
    /// The version before, and the change from there. The original has none.
    source: Option<(Version<'a>, Box<dyn Transform>)>,
    correspondence: Mutex<Progress>,
}

impl<'a> Version<'a> {
    pub(crate) fn original(model: &'a Aig, properties: Vec<PropertyId>) -> Version<'a> {
        Version::starting_at(Cow::Borrowed(model), properties)
    }

    /// The start of a chain for a circuit that was made for it, with all its bad literals in question.
    pub(crate) fn owning(circuit: Aig) -> Version<'a> {
        let properties = circuit.properties().collect();
        Version::starting_at(Cow::Owned(circuit), properties)
    }

    fn starting_at(aig: Cow<'a, Aig>, properties: Vec<PropertyId>) -> Version<'a> {
        Version {
            link: Arc::new(Link {
                aig,
                source: None,
                correspondence: Mutex::default(),
            }),
            properties: properties.into(),
        }
    }

    /// The same circuit, whose evidence is to be about these properties of the original.
    pub(crate) fn about(&self, properties: &[PropertyId]) -> Version<'a> {
        Version {
            link: Arc::clone(&self.link),
            properties: properties.into(),
        }
    }

    pub(crate) fn aig(&self) -> &Aig {
        &self.link.aig
    }

    /// Moves on to the result of `pass`. False if it found nothing to change.
    pub(super) fn advance<T: Transform + 'static>(
        &mut self,
        control: &Control,
        pass: impl FnOnce(&Aig) -> Result<Option<(Aig, T)>, Stopped>,
    ) -> Result<bool, Stopped> {
        control.checkpoint()?;
        let Some((aig, transform)) = pass(self.aig())? else {
            return Ok(false);
        };
        *self = self.derive(aig, transform);
        Ok(true)
    }

    /// The same for a pass that always has a result.
    pub(super) fn change<T: Transform + 'static>(
        &mut self,
        control: &Control,
        pass: impl FnOnce(&Aig) -> (Aig, T),
    ) -> Result<(), Stopped> {
        self.advance(control, |aig| Ok(Some(pass(aig)))).map(drop)
    }

    /// Makes a merge that the caller has proved.
    pub(super) fn merge(&mut self, merge: Merge, control: &Control) -> Result<(), Stopped> {
        self.advance(control, |aig| merge.rebuild(aig, control).map(Some))
            .map(drop)
    }

    pub(super) fn cut_to_cone(&mut self, control: &Control) -> Result<(), Stopped> {
        self.merge(Merge::nothing(self.aig()), control)
    }

    /// The equivalences that correspondence of this depth need still consider: those that random walks
    /// suggest, without those that an unfinished pass on this version or an earlier one has refuted.
    pub(super) fn resumed(&self, mut candidates: Classes, depth: usize) -> Classes {
        let is_paused = |version: &Version<'a>| {
            matches!(*version.link.correspondence.lock(), Progress::Paused(..))
        };
        if !std::iter::successors(Some(self), |version| version.earlier()).any(is_paused) {
            return candidates;
        }
        let itself = |index: usize| Some(Var::from_index(index).lit());
        let mut origins: Vec<Option<Lit>> = (0..self.aig().var_count()).map(itself).collect();
        let mut link = &self.link;
        loop {
            match (&*link.correspondence.lock(), &link.source) {
                (Progress::Paused(own_depth, classes), _) if *own_depth == depth => {
                    // What has no origin may still equal its like.
                    candidates.refine(|lit| {
                        origins[lit.var().index()].map_or(u64::MAX, |origin| {
                            let origin = origin.negate_if(lit.is_negated());
                            classes.leaders().get(origin).code().into()
                        })
                    });
                    return candidates;
                }
                (Progress::Untried, Some((earlier, transform))) => {
                    for origin in &mut origins[1..] {
                        *origin = origin.and_then(|lit| transform.origin(lit));
                    }
                    link = &earlier.link;
                }
                _ => return candidates,
            }
        }
    }

    pub(super) fn note_correspondence(&self, progress: Progress) {
        *self.link.correspondence.lock() = progress;
    }

    pub(super) fn derive(&self, aig: Aig, transform: impl Transform + 'static) -> Version<'a> {
        debug_assert!(aig.is_well_formed());
        // A trace or a bound of the new version must speak of at least as many steps of this one.
        debug_assert!(transform.earlier_steps(1) >= 1);
        Version {
            link: Arc::new(Link {
                aig: Cow::Owned(aig),
                source: Some((self.clone(), Box::new(transform))),
                correspondence: Mutex::default(),
            }),
            properties: Arc::clone(&self.properties),
        }
    }

    /// This version with a monitor: `build` adds latches and gates, and returns the new bad literals.
    pub(crate) fn extended(&self, build: impl FnOnce(&mut Builder) -> Vec<Lit>) -> Version<'a> {
        let mut extended = Rebuilder::extending(self.aig());
        extended.gates.bads = build(&mut extended.gates);
        let (aig, reduction) = Reduction::extension(extended, &[]);
        self.derive(aig, reduction)
    }

    pub(crate) fn is(&self, other: &Version<'a>) -> bool {
        Arc::ptr_eq(&self.link, &other.link)
    }

    /// How many steps of the original are clear if `steps` of this version are.
    pub(crate) fn original_steps(&self, steps: usize) -> usize {
        match &self.link.source {
            None => steps,
            Some((earlier, transform)) => earlier.original_steps(transform.earlier_steps(steps)),
        }
    }

    /// Replaces inputs and latches of `start`, which comes earlier in the chain, by those that stand
    /// for them here, if any do.
    pub(super) fn follow(&self, start: &Version<'a>, signals: &mut [Option<Lit>]) {
        if let Some((earlier, transform)) = self.link.source.as_ref().filter(|_| !self.is(start)) {
            earlier.follow(start, signals);
            transform.follow(self.aig(), signals);
        }
    }

    /// By latch of `start`, which comes earlier in the chain, the latch or constant that it is here.
    pub(crate) fn latch_images(&self, start: &Version<'a>) -> Vec<Option<Lit>> {
        let latches = start.aig().latch_vars();
        let mut images: Vec<Option<Lit>> = latches.map(|var| Some(var.lit())).collect();
        self.follow(start, &mut images);
        for image in &mut images {
            image.take_if(|lit| !lit.is_constant() && self.aig().latch_of(lit.var()).is_none());
        }
        images
    }

    /// Those of some lemmas about the original that are clauses over latches here, in these.
    pub(crate) fn latch_clauses<'l>(&self, lemmas: impl Iterator<Item = &'l Dnf>) -> Vec<Dnf> {
        let images = self.latch_images(self.first());
        let image = |lit: Lit| match self.first().aig().latch_of(lit.var()) {
            Some(latch) => images[latch.index()].map(|image| image.negate_if(lit.is_negated())),
            None => lit.is_constant().then_some(lit),
        };
        let clauses = lemmas.filter(|lemma| lemma.is_clause());
        clauses
            .filter_map(|lemma| lemma.translated(image))
            .collect()
    }

    /// The version that this one was made from.
    pub(crate) fn earlier(&self) -> Option<&Version<'a>> {
        self.link.source.as_ref().map(|(earlier, _)| earlier)
    }

    /// The original, at the start of its chain.
    pub(crate) fn first(&self) -> &Version<'a> {
        self.earlier().map_or(self, Version::first)
    }

    /// The original circuit, and its properties in question.
    pub(crate) fn question(&self) -> (&Aig, &[PropertyId]) {
        (self.first().aig(), &self.properties)
    }

    /// Hands `evidence` back through every transform, with the circuits before and after it.
    fn lift<E>(
        &self,
        mut evidence: E,
        step_back: impl Fn(&dyn Transform, &Aig, &Aig, &E) -> Result<E, Stopped>,
    ) -> Result<E, Stopped> {
        let mut version = self;
        while let Some((earlier, transform)) = &version.link.source {
            evidence = step_back(&**transform, earlier.aig(), version.aig(), &evidence)?;
            version = earlier;
        }
        Ok(evidence)
    }

    pub(crate) fn lift_stimulus(
        &self,
        stimulus: Stimulus,
        control: &Control,
    ) -> Result<Stimulus, Stopped> {
        self.lift(stimulus, |transform, before, after, stimulus| {
            let lifted = transform.lift_trace(before, after, stimulus, control)?;
            debug_assert_eq!(lifted.initial.len(), before.latches.len());
            debug_assert!(lifted.inputs.iter().all(|step| step.len() == before.inputs));
            Ok(lifted)
        })
    }

    pub(crate) fn lift_invariant(
        &self,
        invariant: Invariant,
        control: &Control,
    ) -> Result<Invariant, Stopped> {
        let lifted = self.lift(invariant, |transform, before, after, invariant| {
            transform.lift_proof(before, after, invariant, control)
        })?;
        control.checkpoint().map(|()| lifted)
    }

    /// Replays a stimulus for this version on the original. `None` if it does not fail there.
    pub(crate) fn trace(
        &self,
        stimulus: Stimulus,
        control: &Control,
    ) -> Result<Option<Trace>, Stopped> {
        let stimulus = self.lift_stimulus(stimulus, control)?;
        Trace::replay(self.first().aig(), &stimulus, &self.properties, control)
    }

    /// Turns a proof for this version into a certificate for the original.
    pub(crate) fn certificate(
        &self,
        proof: &Proof,
        control: &Control,
    ) -> Result<Certificate, Stopped> {
        let invariant = Invariant::of(proof, self.aig(), control)?;
        let invariant = self.lift_invariant(invariant, control)?;
        Ok(Certificate::new(
            self.question().0,
            self.question().1,
            &invariant,
            control.tuning(),
        ))
    }
}
