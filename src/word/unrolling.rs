//! The steps of a design as terms of another store, made on demand.

use rustc_hash::FxHashMap;

use super::{Design, Operator, Term, TermId, Terms, VariableId};

pub(crate) struct Unrolling<'a> {
    design: &'a Design,
    /// Whether step 0 is an initial state, and not any.
    is_initialized: bool,
    /// By step.
    images: Vec<FxHashMap<TermId, TermId>>,
    /// The new variables, each with the step and the design's variable that it stands for.
    free: Vec<(usize, VariableId, TermId)>,
}

impl<'a> Unrolling<'a> {
    /// The design's initial values must form no cycle.
    pub(crate) fn from_initial_state(design: &'a Design) -> Unrolling<'a> {
        Unrolling {
            is_initialized: true,
            ..Unrolling::from_any_state(design)
        }
    }

    pub(crate) fn from_any_state(design: &'a Design) -> Unrolling<'a> {
        Unrolling {
            design,
            is_initialized: false,
            images: Vec::new(),
            free: Vec::new(),
        }
    }

    pub(crate) fn free_variables(&self) -> &[(usize, VariableId, TermId)] {
        &self.free
    }

    /// Says what a variable is in `step`, before anything has read it.
    pub(crate) fn bind(&mut self, step: usize, variable: TermId, image: TermId) {
        self.open(step);
        self.images[step].insert(variable, image);
    }

    fn open(&mut self, step: usize) {
        self.images
            .resize_with(self.images.len().max(step + 1), FxHashMap::default);
    }

    /// The term in `terms`, which must always be the same store, for `root` in `step`.
    pub(crate) fn at(&mut self, terms: &mut Terms, step: usize, root: TermId) -> TermId {
        self.open(step);
        let mut pending = vec![(step, root)];
        while let Some(&(step, id)) = pending.last() {
            let image = self.images[step].get(&id).copied();
            if let Some(image) = image.or_else(|| self.translate(terms, step, id, &mut pending)) {
                self.images[step].insert(id, image);
                pending.pop();
            }
        }
        self.images[step][&root]
    }

    pub(crate) fn all_at(
        &mut self,
        terms: &mut Terms,
        step: usize,
        roots: &[TermId],
    ) -> Vec<TermId> {
        roots
            .iter()
            .map(|&root| self.at(terms, step, root))
            .collect()
    }

    /// The image, or else `None` after queuing what it needs.
    fn translate(
        &mut self,
        terms: &mut Terms,
        step: usize,
        id: TermId,
        pending: &mut Vec<(usize, TermId)>,
    ) -> Option<TermId> {
        let (design, term) = (self.design, self.design.terms[id]);
        let mut need = |step: usize, id: TermId| {
            let image = self.images[step].get(&id).copied();
            pending.extend(image.is_none().then_some((step, id)));
            image
        };
        if let Operator::Variable(variable) = term.operator {
            let source = design.variable(variable).source(step);
            if let Some(source) = source.filter(|_| step > 0 || self.is_initialized) {
                return need(step.saturating_sub(1), source);
            }
            let operator = Operator::Variable(VariableId::new(terms.len()));
            let image = terms.push(Term::new(operator, term.sort, &[]));
            self.free.push((step, variable, image));
            return Some(image);
        }
        if let (Operator::Ite, [condition, then, otherwise]) = (term.operator, term.slots)
            && let Some(holds) = terms.uniform(need(step, condition)?)
        {
            return need(step, if holds { then } else { otherwise });
        }
        let missing = term
            .operands()
            .iter()
            .filter(|&&operand| need(step, operand).is_none());
        (missing.count() == 0)
            .then(|| terms.import(&design.terms, id, |operand| self.images[step][&operand]))
    }
}
