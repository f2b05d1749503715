use std::collections::BTreeSet;

use fastrand::Rng;

use super::*;
use crate::control::Counter;
use crate::sat::{Cadical, SatLit, Solver};
use crate::testing::control;

const WIDTH: usize = 5;

/// A set of points, a cube b, and the variables that survive projection, as bit masks.
struct Case {
    models: Vec<u32>,
    b: u32,
    domain: u32,
    vocabulary: u32,
}

fn var(bit: usize) -> Var {
    Var::from_index(bit + 1)
}

fn cube(point: u32, mask: u32) -> Cube {
    (0..WIDTH)
        .filter(|bit| mask >> bit & 1 == 1)
        .map(|bit| var(bit).equals(point >> bit & 1 == 1))
        .collect()
}

fn value_in(point: u32) -> impl Fn(Var) -> bool {
    move |var| point >> (var.index() - 1) & 1 == 1
}

impl Case {
    fn random(rng: &mut Rng) -> Case {
        let all = (1 << WIDTH) - 1;
        let mut some = |from: u32| match rng.bool() {
            true => from,
            false => from & (rng.u32(..) | rng.u32(..)),
        };
        let vocabulary = some(all);
        let domain = some(vocabulary);
        let density = rng.f64().powi(2);
        Case {
            models: (0..=all).filter(|_| rng.f64() < density).collect(),
            b: rng.u32(..=all),
            domain,
            vocabulary,
        }
    }

    fn target(&self) -> Target {
        let vocabulary = cube(0, self.vocabulary);
        Target::partial(
            cube(self.b, self.domain),
            vocabulary.iter().map(|lit| lit.var()),
        )
    }

    /// The definition: some model is ≤_b the point.
    fn contains(&self, point: u32) -> bool {
        self.models.iter().any(|&model| {
            let may_move = self.domain & !(model ^ self.b);
            (model ^ point) & self.vocabulary & !may_move == 0
        })
    }

    /// The prime implicants among the cubes that fix every variable outside b's domain.
    fn primes(&self) -> BTreeSet<Cube> {
        let points = || 0..1u32 << WIDTH;
        let implies = |point: u32, mask: u32| {
            points().all(|other| (other ^ point) & mask != 0 || self.contains(other))
        };
        let exact = self.vocabulary & !self.domain;
        let mut primes = BTreeSet::new();
        for mask in points().filter(|mask| mask & !self.domain == exact) {
            for point in points().filter(|&point| point & !mask == 0 && implies(point, mask)) {
                let mut droppable = (0..WIDTH).filter(|bit| (mask & self.domain) >> bit & 1 == 1);
                if !droppable.any(|bit| implies(point, mask & !(1 << bit))) {
                    primes.insert(cube(point, mask));
                }
            }
        }
        primes
    }

    fn assert_result(&self, result: &Dnf) {
        for point in 0..1 << WIDTH {
            assert_eq!(result.evaluate(value_in(point)), self.contains(point));
        }
        let primes = self.primes();
        assert_eq!(result.len(), primes.len());
        assert_eq!(result.iter().cloned().collect::<BTreeSet<Cube>>(), primes);
    }
}

/// Picks any fitting model, and reveals only the variables that were asked about.
struct Reticent {
    models: Vec<u32>,
    rng: Rng,
    model: u32,
    asked: Vec<Lit>,
    excluded: Vec<Lit>,
}

impl Oracle for Reticent {
    fn find(&mut self, all_of: &[Lit], one_of: Option<&[Lit]>) -> Result<bool, Stopped> {
        self.asked = [all_of, one_of.unwrap_or(&[]), &self.excluded].concat();
        self.rng.shuffle(&mut self.models);
        let found = self.models.iter().find(|&&model| {
            let holds = |lit: &Lit| value_in(model)(lit.var()) != lit.is_negated();
            all_of.iter().all(holds) && one_of.is_none_or(|lits| lits.iter().any(holds))
        });
        Ok(found.map(|&model| self.model = model).is_some())
    }

    fn value(&self, var: Var) -> Option<bool> {
        let is_known = self.asked.iter().any(|lit| lit.var() == var);
        is_known.then(|| value_in(self.model)(var))
    }

    fn exclude(&mut self, term: &Cube) {
        self.models.retain(|&model| !term.evaluate(value_in(model)));
        self.excluded.extend(term.iter());
    }
}

#[test]
fn gives_exactly_the_prime_implicants_whichever_models_the_oracle_picks() {
    for seed in 0..500 {
        let mut rng = Rng::with_seed(seed);
        let case = Case::random(&mut rng);
        let mut oracle = Reticent {
            models: case.models.clone(),
            rng,
            model: 0,
            asked: Vec::new(),
            excluded: Vec::new(),
        };
        case.assert_result(&monotonize(&mut oracle, &case.target()).unwrap());
    }
}

#[test]
fn one_solver_serves_many_formulas_and_budgets_are_sharp() {
    let mut solver = Cadical::new(&control());
    let images: Vec<(Var, SatLit)> = (0..WIDTH).map(|bit| (var(bit), solver.new_var())).collect();
    for seed in 0..200 {
        let case = Case::random(&mut Rng::with_seed(seed));
        let guard = solver.new_var();
        for point in (0..1 << WIDTH).filter(|point| !case.models.contains(point)) {
            let differs = |&(var, image): &(Var, SatLit)| image.negate_if(value_in(point)(var));
            let clause: Vec<SatLit> = images.iter().map(differs).chain([!guard]).collect();
            solver.add_clause(&clause);
        }
        let mut within = |max_terms: usize| {
            let mut oracle = SolverOracle::new(&mut solver, images.clone(), &[guard]);
            monotonize_within(&mut oracle, &case.target(), max_terms).unwrap()
        };
        let size = case.primes().len();
        assert!(size == 0 || within(size - 1).is_none(), "case {seed}");
        case.assert_result(&within(size).unwrap());
        solver.add_clause(&[!guard]);
    }
}

#[test]
fn a_long_walk_takes_logarithmically_many_queries() {
    let control = control();
    let mut solver = Cadical::new(&control);
    let images: Vec<(Var, SatLit)> = (0..256).map(|bit| (var(bit), solver.new_var())).collect();
    let bits: Vec<SatLit> = images.iter().map(|&(_, image)| image).collect();
    solver.add_clause(&bits);
    assert!(solver.solve(&bits).unwrap());
    let zeros: Cube = images.iter().map(|&(var, _)| !var.lit()).collect();
    let mut oracle = SolverOracle::new(&mut solver, images, &[]);
    let term = next_term(&mut oracle, &Target::full(zeros)).unwrap();
    assert_eq!(term.unwrap().len(), 1);
    assert!(control.counters().get(Counter::SatCalls) <= 16);
}
