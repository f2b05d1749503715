use std::collections::BTreeMap;

use num_bigint::BigUint;

use super::*;
use crate::testing::random_btor2;

/// Builds a term from prefix notation, without rewriting it. `x`, `y` and `z` are words, `c` and `d`
/// bits, `m` and `n` arrays, `k` and `l` constants to be tried, and `0`, `1` and `-1` themselves.
struct Pattern {
    design: Design,
    width: usize,
    constants: [usize; 2],
    leaves: BTreeMap<String, TermId>,
}

impl Pattern {
    fn read<'w>(&mut self, words: &mut impl Iterator<Item = &'w str>) -> TermId {
        let (word, width) = (words.next().unwrap(), self.width);
        let array = Sort {
            address_width: width,
            width,
        };
        let terms = &mut self.design.terms;
        let sort = match word {
            "k" | "l" => return terms.constant(width, self.constants[usize::from(word == "l")]),
            "0" | "1" => return terms.constant(width, word == "1"),
            "-1" => return terms.ones(width),
            "true" | "false" => return terms.constant(1, word == "true"),
            "x" | "y" | "z" => Sort::bits(width),
            "c" | "d" => Sort::BIT,
            "m" | "n" => array,
            _ => return self.operation(word, array, words),
        };
        let leaf = self.leaves.entry(word.to_owned());
        *leaf.or_insert_with(|| self.design.declare(sort, false, word.to_owned()))
    }

    fn operation<'w>(
        &mut self,
        word: &str,
        array: Sort,
        words: &mut impl Iterator<Item = &'w str>,
    ) -> TermId {
        use Operator::*;
        let key = word.split(':').next().unwrap();
        let numbers: Vec<usize> = word
            .split(':')
            .skip(1)
            .map(|number| number.parse().unwrap())
            .collect();
        let operator = match key {
            "fill" => Fill,
            "slice" => Slice(numbers[0]),
            _ => crate::format::btor2::operator_named(key),
        };
        let operands: Vec<TermId> = (0..operator.arity()).map(|_| self.read(words)).collect();
        let sort = |position: usize| self.design.terms[operands[position]].sort;
        let sort = match operator {
            Fill | Write => array,
            Read => array.element(),
            Ite => sort(1),
            Slice(_) => Sort::bits(numbers[1]),
            Uext | Sext => Sort::bits(sort(0).width + numbers[0]),
            Concat => Sort::bits(sort(0).width + sort(1).width),
            Eq | Neq | Ult | Ulte | Ugt | Ugte | Slt | Slte | Sgt | Sgte | Usubo | Redor
            | Redand => Sort::BIT,
            _ => sort(0),
        };
        self.design.terms.push(Term::new(operator, sort, &operands))
    }
}

/// Every value of every variable.
fn valuations(design: &Design) -> impl Iterator<Item = FreeValues> {
    let total: usize = design
        .each_variable()
        .map(|(id, _)| design.sort(id).bit_count())
        .sum();
    (0..1usize << total).map(|mut bits| {
        let mut word = |width: usize| {
            let value = BigUint::from(bits % (1 << width));
            bits >>= width;
            value
        };
        let mut value = |sort: Sort| match sort.is_array() {
            false => Value::Bits(word(sort.width)),
            true => Value::Memory(Memory {
                cells: (0..sort.cell_count())
                    .map(|address| (address.into(), word(sort.width)))
                    .collect(),
                ..Memory::default()
            }),
        };
        design
            .each_variable()
            .map(|(id, _)| (id, value(design.sort(id))))
            .collect()
    })
}

fn value_under(design: &Design, free: &FreeValues) -> Vec<BigUint> {
    let mut simulation = Simulation::new(design);
    simulation.step(free);
    let cells = 0..design.terms[design.bads[0]].sort.cell_count();
    match simulation.value(design.bads[0]) {
        Value::Bits(bits) => vec![bits.clone()],
        Value::Memory(memory) => cells
            .map(|address| memory.read(&address.into()).clone())
            .collect(),
    }
}

/// Checks that the two sides have one normal form, and that it has the value of the left one.
fn check_rule(rule: &str, width: usize) {
    let tried = |name: &str| {
        if rule.split(' ').any(|word| word == name) {
            1 << width
        } else {
            1
        }
    };
    for constants in (0..tried("k")).flat_map(|k| (0..tried("l")).map(move |l| [k, l])) {
        let mut pattern = Pattern {
            design: Design::default(),
            width,
            constants,
            leaves: BTreeMap::new(),
        };
        let sides = rule
            .split(" = ")
            .map(|side| pattern.read(&mut side.split(' ')))
            .collect();
        let written = Design {
            bads: sides,
            ..pattern.design
        };
        let rewritten = written.rewritten();
        let place = format!("{rule}, at width {width} with {constants:?}");
        assert_eq!(rewritten.bads[0], rewritten.bads[1], "{place}");
        for free in valuations(&written) {
            assert_eq!(
                value_under(&written, &free),
                value_under(&rewritten, &free),
                "{place}"
            );
        }
    }
}

fn check_rules(rules: &str, widths: std::ops::RangeInclusive<usize>) {
    for rule in rules.split(';') {
        widths
            .clone()
            .for_each(|width| check_rule(rule.trim(), width));
    }
}

#[test]
fn derived_operators() {
    check_rules(
        "nand x y = not and x y; nor x y = not or x y; xnor x y = not xor x y; iff c d = eq c d;
         implies c d = or not c d; neq x y = not eq x y; usubo x y = ult x y; ugt x y = ult y x;
         ugte x y = not ult x y; ulte x y = not ult y x; sgt x y = slt y x; sgte x y = not slt x y;
         slte x y = not slt y x; redor x = neq x 0; redand x = eq x -1; inc x = add x 1;
         dec x = add x -1; neg x = sub 0 x; uext:0 x = x; uext:1 x = concat false x",
        1..=3,
    );
    check_rules(
        "srem x y = ite slice:2:1 x neg urem ite slice:2:1 x neg x x ite slice:2:1 y neg y y \
             urem ite slice:2:1 x neg x x ite slice:2:1 y neg y y;
         sdiv uext:1 x uext:1 y = udiv uext:1 x uext:1 y; smod uext:1 x uext:1 y = urem uext:1 x uext:1 y",
        3..=3,
    );
}

#[test]
fn rules_of_logic() {
    check_rules(
        "not not x = x; and x y = and y x; and x 0 = 0; and x -1 = x; or x 0 = x; or x -1 = -1;
         and x x = x; or x x = x; and x not x = 0; or not x x = -1; xor x x = 0; xor x 0 = x;
         xor x -1 = not x; xor not x y = not xor x y; xor x not y = not xor x y; ite true x y = x;
         ite false x y = y; ite c x x = x; ite not c x y = ite c y x; ite c true d = or c d;
         ite c false d = and not c d; ite c d true = implies c d; ite c d false = and c d;
         ite c ite c x y z = ite c x z; ite c x ite c y z = ite c x z; eq x x = true",
        1..=3,
    );
    check_rules(
        "not ite c k l = ite c not k not l; and ite c -1 0 x = ite c x 0; or x ite c -1 0 = ite c -1 x;
         or ite c x 0 ite c 0 y = ite c x y; and ite c x -1 ite c -1 y = ite c x y;
         eq ite c k l 1 = ite c eq k 1 eq l 1; eq not x not y = eq x y; eq not x k = eq x not k;
         eq add x k l = eq x sub l k; or eq x z eq ite c x y z = or eq x z ite c eq x z eq y z",
        2..=3,
    );
}

#[test]
fn rules_of_wiring() {
    check_rules(
        "slice:0:3 x = x; slice:1:1 slice:1:2 x = slice:2:1 x; slice:4:2 concat x y = slice:1:2 x;
         slice:1:2 concat x y = slice:1:2 y; slice:1:2 sext:2 x = slice:1:2 x; sext:0 x = x;
         slice:1:2 ite c k l = ite c slice:1:2 k slice:1:2 l; concat c concat c c = ite c -1 0;
         sext:2 not c = ite c 0 -1; concat k concat l x = concat concat k l x;
         concat slice:2:1 x slice:0:2 x = x; sll x 0 = x; srl x -1 = 0; sll x -1 = 0;
         sll x 1 = concat slice:0:2 x false; srl x 1 = concat false slice:1:2 x",
        3..=3,
    );
}

#[test]
fn rules_of_arithmetic() {
    check_rules(
        "add x 0 = x; add add x k l = add x add k l; add y sub x y = x; add sub x add y z add y z = x;
         sub x x = 0; sub x k = add x neg k; sub add x y y = x; sub add x y x = y; mul x y = mul y x;
         mul x 0 = 0; mul 1 x = x; udiv x 0 = -1; udiv x 1 = x; urem x 0 = x; urem x 1 = 0;
         mul x sll 1 k = sll x k; urem x sll 1 k = and x dec sll 1 k; udiv x sll 1 1 = srl x 1;
         ult x x = false; slt x x = false; ult x 0 = false; ult -1 x = false",
        2..=3,
    );
}

#[test]
fn rules_of_arrays() {
    check_rules(
        "read fill x y = x; read write m x y x = y; read write m 1 x 0 = read m 0; eq m m = true;
         write m x read m x = m; write write m x y x z = write m x z;
         ite c write m x ite c y z m = ite c write m x y m;
         ite redor sext:1 c write m x or and read m x not ite c -1 0 and y ite c -1 0 m = ite c write m x y m",
        2..=2,
    );
}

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
