use super::*;
use crate::testing::random_btor2;

#[test]
fn rewriting_keeps_the_values_of_random_designs() {
    for seed in 0..600 {
        let model = crate::Model::parse(random_btor2(seed, 3).as_bytes()).unwrap();
        let written = &model.words().unwrap().written;
        let (rewritten, rng) = (written.rewritten(), &mut fastrand::Rng::with_seed(seed));
        let [mut before, mut after] = [written, &rewritten].map(Simulation::new);
        for _ in 0..20 {
            let words = written
                .each_variable()
                .filter(|&(id, _)| !written.sort(id).is_array());
            let free = words
                .map(|(id, _)| {
                    (
                        id,
                        Value::Bits(rng.u32(..1 << written.sort(id).width).into()),
                    )
                })
                .collect();
            before.step(&free);
            after.step(&free);
            let roots = |design: &Design| -> Vec<TermId> {
                design
                    .conditions()
                    .chain(design.variables.iter().map(|own| own.term))
                    .collect()
            };
            for pair in roots(written).into_iter().zip(roots(&rewritten)) {
                match (before.value(pair.0), after.value(pair.1)) {
                    (Value::Memory(one), Value::Memory(other)) => {
                        assert_eq!(
                            one.difference(other, written.terms[pair.0].sort.cell_count()),
                            None,
                            "{seed}"
                        );
                    }
                    (one, other) => assert_eq!(one, other, "{seed}"),
                }
            }
        }
    }
}
