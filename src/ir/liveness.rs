//! The fairness and justice sections of a circuit.

use crate::logic::Lit;

/// A justice property fails on an infinite path that makes each of its signals true again and again.
#[derive(Clone, PartialEq, Eq, Debug)]
pub(crate) struct Liveness<T = Lit> {
    /// Signals that every justice property has.
    pub(crate) fairness: Vec<T>,
    /// Each property's own signals.
    pub(crate) justice: Vec<Vec<T>>,
}

impl<T> Default for Liveness<T> {
    fn default() -> Self {
        Liveness {
            fairness: Vec::new(),
            justice: Vec::new(),
        }
    }
}

impl<T: Copy> Liveness<T> {
    /// Every signal, in the order of an AIGER file.
    pub(crate) fn each(&self) -> impl Iterator<Item = T> {
        self.justice.iter().flatten().chain(&self.fairness).copied()
    }

    /// Translates the signals, in the order of [`Liveness::each`].
    pub(crate) fn map<U>(&self, mut translate: impl FnMut(T) -> U) -> Liveness<U> {
        let mut all = |signals: &Vec<T>| signals.iter().copied().map(&mut translate).collect();
        Liveness {
            justice: self.justice.iter().map(&mut all).collect(),
            fairness: all(&self.fairness),
        }
    }

    /// The same sections, with other signals in the order of [`Liveness::each`].
    pub(crate) fn filled_with<U>(&self, signals: impl IntoIterator<Item = U>) -> Liveness<U> {
        let mut signals = signals.into_iter();
        self.map(|_| signals.next().expect("there is one for each signal"))
    }

    /// The fairness signals, then those of one property.
    pub(crate) fn signals(&self, justice: usize) -> Vec<T> {
        [&self.fairness[..], &self.justice[justice]].concat()
    }

    pub(crate) fn only(&self, justice: &[usize]) -> Liveness<T> {
        Liveness {
            fairness: self.fairness.clone(),
            justice: justice
                .iter()
                .map(|&number| self.justice[number].clone())
                .collect(),
        }
    }

    pub(crate) fn has_sizes_of<U>(&self, other: &Liveness<U>) -> bool {
        self.fairness.len() == other.fairness.len()
            && self
                .justice
                .iter()
                .map(Vec::len)
                .eq(other.justice.iter().map(Vec::len))
    }
}
