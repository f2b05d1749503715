//! Learns "at least two 0s and two 1s" from queries alone: `cargo run --example learn`.

use picket::{Cancel, Cdnf, Equivalence, Error, Membership};

const VARIABLES: usize = 10;

#[derive(Default)]
struct Teacher {
    membership_queries: usize,
    equivalence_queries: usize,
}

fn target(point: &[bool]) -> bool {
    (2..=VARIABLES - 2).contains(&point.iter().filter(|&&bit| bit).count())
}

impl Membership for Teacher {
    fn contains(&mut self, point: &[bool]) -> bool {
        self.membership_queries += 1;
        target(point)
    }
}

impl Equivalence for Teacher {
    fn counterexample(&mut self, hypothesis: &Cdnf) -> Option<Vec<bool>> {
        self.equivalence_queries += 1;
        (0..1 << VARIABLES)
            .map(|bits: u32| Vec::from_iter((0..VARIABLES).map(|bit| bits >> bit & 1 == 1)))
            .find(|point| hypothesis.evaluate(|var| point[var.index() - 1]) != target(point))
    }
}

fn main() -> Result<(), Error> {
    let mut teacher = Teacher::default();
    let learnt = picket::learn_cdnf(VARIABLES, &mut teacher, &Cancel::new())?;
    println!(
        "{} DNFs from {} equivalence and {} membership queries",
        learnt.len(),
        teacher.equivalence_queries,
        teacher.membership_queries
    );
    Ok(())
}
