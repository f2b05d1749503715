//! `-e ai` on one thread and on two, with eight cubes to monotonize.

use std::num::NonZeroUsize;
use std::time::Duration;

use criterion::{BenchmarkId, Criterion, SamplingMode, criterion_group, criterion_main};
use picket::{Basis, Cancel, Circuit, Engine, Lit, Model, Options};

const LATCHES: usize = 231;

/// States of odd parity, so none is reachable and none has a trivial monotonization.
const PREFIXES: [&str; 8] = [
    "1111", "0011", "0101", "0110", "1001", "1010", "1100", "0000",
];

/// A register that loads its input if that has even parity, and is cleared otherwise.
fn even_register() -> Model {
    let mut circuit = Circuit::new();
    let inputs = [(); LATCHES].map(|()| circuit.input());
    let even = inputs
        .iter()
        .fold(Lit::TRUE, |sum, &input| circuit.xor(sum, input));
    let latches = inputs.map(|input| {
        let (latch, next) = (circuit.latch(Some(false)), circuit.and(input, even));
        circuit.set_next(latch, next);
        latch
    });
    let all_ones = circuit.all(latches);
    circuit.add_bad(all_ones);
    circuit.into_model().unwrap()
}

fn pool(criterion: &mut Criterion) {
    let model = even_register();
    let cubes = PREFIXES.map(|prefix| format!("{prefix:1<LATCHES$}\n"));
    let mut options = Options::default();
    options.engines = vec![Engine::Ai];
    options.exact = true;
    options.basis = Some(Basis::parse(cubes.concat().as_bytes(), &model).unwrap());

    let mut group = criterion.benchmark_group("ai_pool");
    group.sampling_mode(SamplingMode::Flat).sample_size(10);
    group.measurement_time(Duration::from_secs(20));
    for jobs in [1, 2] {
        options.jobs = NonZeroUsize::new(jobs).unwrap();
        group.bench_function(BenchmarkId::new("jobs", jobs), |bencher| {
            bencher.iter(|| {
                let outcome = picket::check(&model, &options, &Cancel::new()).unwrap();
                assert_eq!(outcome.verdict.word(), "unsat");
            });
        });
    }
    group.finish();
}

criterion_group!(benches, pool);
criterion_main!(benches);
