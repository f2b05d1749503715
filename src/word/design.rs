//! A sequential design over words and arrays.

use super::{Operator, Sort, Term, TermId, Terms};
use crate::index::typed_index;

typed_index! {
    /// Inputs and states are numbered together, as they are declared.
    pub(crate) VariableId
}

/// An input, or a state. Without `init` it is free in step 0, and without `next` in later steps.
#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub(crate) term: TermId,
    pub(crate) is_state: bool,
    pub(crate) init: Option<TermId>,
    pub(crate) next: Option<TermId>,
    pub(crate) name: String,
    /// Its id in the file. One that no file declares takes the id after that of the variable before.
    pub(crate) file_id: usize,
}

impl Variable {
    /// The term that gives its value in `step`: in step 0 one of that step, and later one of the
    /// step before.
    pub(crate) fn source(&self, step: usize) -> Option<TermId> {
        if step == 0 { self.init } else { self.next }
    }
}

#[derive(Clone, Default, Debug)]
pub(crate) struct Design {
    pub(crate) terms: Terms,
    pub(crate) variables: Vec<Variable>,
    pub(crate) bads: Vec<TermId>,
    pub(crate) constraints: Vec<TermId>,
}

impl Design {
    pub(crate) fn variable(&self, id: VariableId) -> &Variable {
        &self.variables[id.index()]
    }

    pub(crate) fn sort(&self, id: VariableId) -> Sort {
        self.terms[self.variable(id).term].sort
    }

    pub(crate) fn each_variable(&self) -> impl Iterator<Item = (VariableId, &Variable)> {
        (0..).map(VariableId::new).zip(&self.variables)
    }

    /// The states, or else the inputs.
    pub(crate) fn of_kind(&self, is_state: bool) -> impl Iterator<Item = (VariableId, &Variable)> {
        self.each_variable()
            .filter(move |(_, variable)| variable.is_state == is_state)
    }

    /// The variable that a term is, if any.
    pub(crate) fn variable_of(&self, term: TermId) -> Option<VariableId> {
        match self.terms[term].operator {
            Operator::Variable(id) => Some(id),
            _ => None,
        }
    }

    /// A new variable, which is free until [`Design::connect`] says otherwise.
    pub(crate) fn declare(&mut self, sort: Sort, is_state: bool, name: String) -> TermId {
        let operator = Operator::Variable(VariableId::new(self.variables.len()));
        let term = self.terms.push(Term::new(operator, sort, &[]));
        let file_id = self
            .variables
            .last()
            .map_or(1, |last| last.file_id.saturating_add(1));
        self.variables.push(Variable {
            term,
            is_state,
            init: None,
            next: None,
            name,
            file_id,
        });
        term
    }

    pub(crate) fn connect(&mut self, state: TermId, init: Option<TermId>, next: Option<TermId>) {
        let id = self
            .variable_of(state)
            .expect("only a variable is connected");
        let variable = &mut self.variables[id.index()];
        (variable.init, variable.next) = (init, next);
    }

    /// The states that have a `next`. The others are as free as inputs.
    pub(crate) fn held_states(&self) -> Vec<TermId> {
        self.variables
            .iter()
            .filter(|own| own.next.is_some())
            .map(|own| own.term)
            .collect()
    }

    pub(crate) fn has_arrays(&self) -> bool {
        self.terms.ids().any(|id| self.terms[id].sort.is_array())
    }

    /// The properties and the constraints.
    pub(crate) fn conditions(&self) -> impl Iterator<Item = TermId> {
        self.bads.iter().chain(&self.constraints).copied()
    }

    /// Marks, by term, what can influence `roots` over any number of steps.
    pub(crate) fn cone_of_influence(&self, roots: impl IntoIterator<Item = TermId>) -> Vec<bool> {
        let mut marked = vec![false; self.terms.len()];
        let mut pending: Vec<TermId> = roots.into_iter().collect();
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut marked[id.index()], true) {
                pending.extend(self.terms[id].operands());
                let variable = self.variable_of(id).map(|variable| self.variable(variable));
                pending.extend(
                    variable
                        .into_iter()
                        .flat_map(|own| own.init.into_iter().chain(own.next)),
                );
            }
        }
        marked
    }

    /// What any variable or condition reads, and `more`, operands first.
    pub(crate) fn used_terms(&self, more: &[TermId]) -> Vec<TermId> {
        let variables = self.variables.iter().map(|variable| variable.term);
        let used = self.cone_of_influence(
            variables
                .chain(self.conditions())
                .chain(more.iter().copied()),
        );
        self.terms.ids().filter(|id| used[id.index()]).collect()
    }

    /// Points every variable and condition to the `image` of its terms.
    pub(crate) fn redirect(&mut self, image: impl Fn(TermId) -> TermId) {
        for variable in &mut self.variables {
            variable.term = image(variable.term);
            variable.init = variable.init.map(&image);
            variable.next = variable.next.map(&image);
        }
        for condition in self.bads.iter_mut().chain(&mut self.constraints) {
            *condition = image(*condition);
        }
    }

    /// The same design, with the same variables, in normal form.
    pub(crate) fn rewritten(&self) -> Design {
        let (mut terms, mut images) = (Terms::default(), vec![TermId::new(0); self.terms.len()]);
        for id in self.used_terms(&[]) {
            images[id.index()] = match self.terms[id].operator {
                Operator::Variable(_) => terms.push(self.terms[id]),
                _ => terms.import(&self.terms, id, |operand| images[operand.index()]),
            };
        }
        let mut design = Design {
            terms,
            variables: self.variables.clone(),
            bads: self.bads.clone(),
            constraints: self.constraints.clone(),
        };
        design.redirect(|id| images[id.index()]);
        design
    }

    /// The design with one property, which fails when one of `bads` does. It must be in normal form.
    pub(crate) fn joining(&self, bads: impl IntoIterator<Item = TermId>) -> Design {
        let mut design = self.clone();
        design.bads = vec![design.terms.any(bads)];
        design
    }

    /// The terms in an order in which each follows what it reads in step 0. Fails with a state
    /// whose initial value depends on itself.
    pub(crate) fn initial_order(&self) -> Result<Vec<TermId>, VariableId> {
        let (mut entered, mut done) =
            (vec![false; self.terms.len()], vec![false; self.terms.len()]);
        let (mut order, mut path): (Vec<TermId>, Vec<TermId>) = Default::default();
        for root in self.terms.ids() {
            path.extend((!done[root.index()]).then_some(root));
            while let Some(&id) = path.last() {
                entered[id.index()] = true;
                let init = self
                    .variable_of(id)
                    .and_then(|variable| self.variable(variable).init);
                let mut sources = self.terms[id].operands().iter().copied().chain(init);
                match sources.find(|source| !done[source.index()]) {
                    Some(source) if entered[source.index()] => {
                        let cycle = path.into_iter().skip_while(|&other| other != source);
                        let states = cycle.filter_map(|id| self.variable_of(id));
                        return Err(states.min().expect("only a state reads a later term"));
                    }
                    Some(source) => path.push(source),
                    None => {
                        done[id.index()] = true;
                        order.extend(path.pop());
                    }
                }
            }
        }
        Ok(order)
    }
}
