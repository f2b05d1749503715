use fastrand::Rng;

use super::*;
use crate::generate::DecisionTree;

/// Knows a truth table, and picks its counterexamples at random.
struct Teacher {
    points: Vec<(Vec<bool>, bool)>,
    tree: DecisionTree,
    rng: Rng,
    membership_queries: usize,
    equivalence_queries: usize,
}

impl Teacher {
    fn new(leaves: usize, seed: u64) -> Teacher {
        let tree = DecisionTree::random(leaves, seed);
        let points = (0..1u32 << tree.variables).map(|bits| {
            let point: Vec<bool> = (0..tree.variables)
                .map(|bit| bits >> bit & 1 == 1)
                .collect();
            let label = tree.evaluate(&point);
            (point, label)
        });
        Teacher {
            points: points.collect(),
            tree,
            rng: Rng::with_seed(seed),
            membership_queries: 0,
            equivalence_queries: 0,
        }
    }
}

impl Membership for Teacher {
    fn contains(&mut self, point: &[bool]) -> bool {
        self.membership_queries += 1;
        self.tree.evaluate(point)
    }
}

impl Equivalence for Teacher {
    fn counterexample(&mut self, hypothesis: &Cdnf) -> Option<Vec<bool>> {
        self.equivalence_queries += 1;
        self.rng.shuffle(&mut self.points);
        let wrong = self
            .points
            .iter()
            .find(|(point, label)| holds(hypothesis, point) != *label);
        wrong.map(|(point, _)| point.clone())
    }
}

fn holds(formula: &Cdnf, point: &[bool]) -> bool {
    formula.evaluate(|var| point[var.index() - 1])
}

#[test]
fn identifies_random_decision_trees_within_its_query_bound() {
    for seed in 0..120 {
        let mut teacher = Teacher::new(2 + seed as usize % 40, seed);
        let variables = teacher.tree.variables;
        let learnt = learn_cdnf(variables, &mut teacher, &Cancel::new()).unwrap();
        assert!(
            teacher
                .points
                .iter()
                .all(|(point, label)| holds(&learnt, point) == *label)
        );

        let (clauses, terms) = (
            teacher.tree.leaf_count(false),
            teacher.tree.leaf_count(true),
        );
        assert!(learnt.len() <= clauses, "tree {seed}");
        assert!(
            learnt.iter().all(|factor| factor.len() <= terms),
            "tree {seed}"
        );
        assert!(
            teacher.equivalence_queries <= clauses * (terms + 1) + 1,
            "tree {seed}"
        );
        let walking = teacher.membership_queries - (teacher.equivalence_queries - 1);
        assert!(
            walking <= clauses * terms * variables * variables,
            "tree {seed}"
        );
    }
}

/// Holds everywhere, yet always offers the same counterexample.
struct Liar(Vec<bool>);

impl Membership for Liar {
    fn contains(&mut self, _: &[bool]) -> bool {
        true
    }
}

impl Equivalence for Liar {
    fn counterexample(&mut self, _: &Cdnf) -> Option<Vec<bool>> {
        Some(self.0.clone())
    }
}

#[test]
fn a_faulty_teacher_or_a_cancellation_is_an_error() {
    let cancel = Cancel::new();
    let error = |variables: usize| {
        let learnt = learn_cdnf(variables, &mut Liar(vec![true; 2]), &cancel);
        learnt.unwrap_err().to_string()
    };
    assert!(error(2).contains("agrees with the hypothesis"));
    assert_eq!(error(3), "a counterexample has 2 values, not 3");
    cancel.cancel();
    assert_eq!(error(2), "cancelled");
}
