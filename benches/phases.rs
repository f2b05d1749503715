//! Parsing, simplifying, unrolling, Monotonize, IC3's queries and whole runs.
//!
//! `PICKET_BENCH_MODELS` may list further models for `ic3_queries`, separated like `PATH`.

mod designs;

use std::num::NonZeroUsize;

use criterion::{
    BenchmarkId, Criterion, SamplingMode, Throughput, criterion_group, criterion_main,
};
use picket::workloads::{Backend, Recording, Simplified};
use picket::{Cancel, Circuit, Cube, Encoding, Engine, Family, Lit, Model, Options};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn front_end(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("front_end");
    group.sampling_mode(SamplingMode::Flat);
    for count in [16, 160] {
        let model = designs::fifos(count, 4, 32);
        for encoding in [Encoding::Binary, Encoding::Ascii] {
            let file = model.to_aiger(encoding);
            group.throughput(Throughput::Bytes(file.len() as u64));
            group.bench_function(
                BenchmarkId::new(format!("parse_{encoding:?}"), count),
                |bencher| bencher.iter(|| Model::parse(&file).unwrap()),
            );
        }
        let file = model.to_aiger(Encoding::Binary);
        group.throughput(Throughput::Bytes(file.len() as u64));
        group.bench_function(BenchmarkId::new("parse_and_simplify", count), |bencher| {
            bencher.iter(|| Simplified::new(&Model::parse(&file).unwrap()));
        });
    }
    group.finish();
}

fn unrolling(criterion: &mut Criterion) {
    let system = Simplified::new(&designs::fifos(1, 4, 32));
    criterion.bench_function("unroll_50_steps", |bencher| {
        bencher.iter(|| system.unroll(50))
    });
}

/// "At least three of 20 inputs", which has 1,140 prime implicants.
fn monotonize(criterion: &mut Criterion) {
    let mut circuit = Circuit::new();
    let inputs = [(); 20].map(|()| circuit.input());
    let mut at_least = [Lit::TRUE, Lit::FALSE, Lit::FALSE, Lit::FALSE];
    for input in inputs {
        for count in (1..4).rev() {
            at_least[count] = circuit.mux(input, at_least[count - 1], at_least[count]);
        }
    }
    let zeros: Cube = inputs.iter().map(|&input| !input).collect();
    criterion.bench_function("monotonize_1140_terms", |bencher| {
        bencher.iter(|| {
            assert_eq!(
                circuit
                    .monotonize(at_least[3], &zeros, &Cancel::new())
                    .unwrap()
                    .len(),
                1140
            )
        });
    });
}

fn ic3_queries(criterion: &mut Criterion) {
    let mut models = vec![("fifo".to_owned(), designs::fifos(1, 4, 8))];
    for path in std::env::var_os("PICKET_BENCH_MODELS")
        .iter()
        .flat_map(std::env::split_paths)
    {
        models.push((
            path.file_stem().unwrap().display().to_string(),
            Model::read(&path).unwrap(),
        ));
    }
    let mut group = criterion.benchmark_group("ic3_queries");
    group.sampling_mode(SamplingMode::Flat);
    for (name, model) in models {
        let recording = std::cell::LazyCell::new(|| Recording::of_ic3(&Simplified::new(&model)));
        for backend in [Backend::Embedded, Backend::Cadical] {
            group.bench_function(BenchmarkId::new(&name, format!("{backend:?}")), |bencher| {
                assert!(
                    recording.queries() > 0,
                    "simplification has left nothing to ask"
                );
                bencher.iter_custom(|runs| (0..runs).map(|_| recording.replay(backend)).sum());
            });
        }
    }
    group.finish();
}

fn whole_runs(criterion: &mut Criterion) {
    let fifo = designs::fifos(1, 2, 2);
    let replicas = Family::Replicas.generate(64, 0).unwrap();
    let mut group = criterion.benchmark_group("whole_run");
    for (name, model, engine) in [
        ("fifo", &fifo, Engine::Ic3),
        ("fifo", &fifo, Engine::Cdnf),
        ("replicas_64", &replicas, Engine::Cdnf),
        ("replicas_64", &replicas, Engine::Ic3Monotone),
    ] {
        let mut options = Options::default();
        (options.engines, options.jobs) = (vec![engine], NonZeroUsize::MIN);
        group.bench_function(BenchmarkId::new(name, engine), |bencher| {
            bencher.iter(|| {
                assert_eq!(
                    picket::check(model, &options, &Cancel::new())
                        .unwrap()
                        .verdict
                        .word(),
                    "unsat"
                )
            });
        });
    }
    group.finish();
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(10);
    targets = front_end, unrolling, monotonize, ic3_queries, whole_runs
}
criterion_main!(benches);
