//! Every rule, against all values at small widths and by SAT at large ones.

mod miter;
mod pattern;

use std::collections::BTreeSet;

use num_bigint::BigUint;

use super::rule::FIRED;
use crate::word::{Design, FreeValues, Memory, Operator, Simulation, Sort, Value};
use miter::Miter;
use pattern::sides;

/// One byte, and one bit more than each machine word.
const WIDTHS: [usize; 3] = [8, 33, 65];

/// Groups of rules, each with the small widths that it fits. Both sides of a rule must have the same
/// normal form, and that must equal the left side.
const RULES: [(&str, &[usize]); 6] = [
    (
        "nand x y = not and x y; nor x y = not or x y; xnor x y = not xor x y; iff c d = eq c d;
         implies c d = or not c d; neq x y = not eq x y; usubo x y = ult x y; ugt x y = ult y x;
         ugte x y = not ult x y; ulte x y = not ult y x; sgt x y = slt y x; sgte x y = not slt x y;
         slte x y = not slt y x; redor x = neq x 0; redand x = eq x -1; inc x = add x 1;
         dec x = add x -1; neg x = sub 0 x; uext:0 x = x; uext:1 x = concat false x;
         sdiv x y; smod x y;
         srem x y = ite slice:w-1:1 x neg urem ite slice:w-1:1 x neg x x ite slice:w-1:1 y neg y y
             urem ite slice:w-1:1 x neg x x ite slice:w-1:1 y neg y y;
         sdiv uext:1 x uext:1 y = udiv uext:1 x uext:1 y; smod uext:1 x uext:1 y = urem uext:1 x uext:1 y",
        &[1, 2, 3],
    ),
    (
        "not not x = x; and x y = and y x; and x 0 = 0; and x -1 = x; or x 0 = x; or x -1 = -1;
         and x x = x; or x x = x; and x not x = 0; or not x x = -1; xor x x = 0; xor x 0 = x;
         xor x -1 = not x; xor not x y = not xor x y; xor x not y = not xor x y; ite true x y = x;
         ite false x y = y; ite c x x = x; ite not c x y = ite c y x; ite c true d = or c d;
         ite c false d = and not c d; ite c d true = implies c d; ite c d false = and c d;
         ite c ite c x y z = ite c x z; ite c x ite c y z = ite c x z; eq x x = true; eq c d = xnor c d",
        &[1, 2, 3],
    ),
    (
        "not ite c k l = ite c not k not l; and ite c -1 0 x = ite c x 0; or x ite c -1 0 = ite c -1 x;
         or ite c x 0 ite c 0 y = ite c x y; and ite c x -1 ite c -1 y = ite c x y;
         eq ite c k l 1 = ite c eq k 1 eq l 1; eq not x not y = eq x y; eq not x k = eq x not k;
         eq add x k l = eq x sub l k; or eq x z eq ite c x y z = or eq x z ite c eq x z eq y z",
        &[2, 3],
    ),
    (
        "slice:0:w x = x; slice:1:1 slice:w-2:2 x = slice:w-1:1 x; slice:w+1:w-1 concat x y = slice:1:w-1 x;
         slice:w:w concat x y = x; slice:1:w-1 concat x y = slice:1:w-1 y; slice:w-1:2 concat x y;
         slice:1:w-1 sext:2 x = slice:1:w-1 x; slice:1:w sext:2 x; sext:0 x = x;
         slice:1:w-1 ite c k l = ite c slice:1:w-1 k slice:1:w-1 l; concat c sext:w-2 c = ite c -1 0;
         concat c concat c c = sext:2 c; concat not c sext:w-2 c; sext:w-1 not c = ite c 0 -1;
         concat k concat l x = concat concat k l x; concat slice:w-1:1 x slice:0:w-1 x = x;
         concat slice:w-1:1 x slice:0:w-2 x; sll x 0 = x; srl x -1 = 0; sll x -1 = 0; sll x k; srl x k;
         sll x 1 = concat slice:0:w-1 x false; srl x 1 = concat false slice:1:w-1 x",
        &[3],
    ),
    (
        "add x 0 = x; add add x k l = add x add k l; add y sub x y = x; add sub x add y z add y z = x;
         add sub x not y not y = x;
         sub x x = 0; sub x k = add x neg k; sub add x y y = x; sub add x y x = y; mul x y = mul y x;
         mul x 0 = 0; mul 1 x = x; udiv x 0 = -1; udiv x 1 = x; urem x 0 = x; urem x 1 = 0;
         mul x sll 1 k = sll x k; urem x sll 1 k = and x dec sll 1 k; udiv x sll 1 1 = srl x 1;
         udiv x sll 1 k; ult x x = false; slt x x = false; ult x 0 = false; ult -1 x = false;
         slt x 0; slt -1 x; uaddo y x; saddo y x; umulo x y = umulo y x; smulo x y = smulo y x",
        &[2, 3],
    ),
    (
        "read fill x i = x; read write m i y i = y; read write m @1 x @0 = read m @0; eq m m = true;
         read write m @1 x i; write m i read m i = m; write m i read m j; write write m i y i z = write m i z;
         ite c write m i ite c y z m = ite c write m i y m; ite c m write m i ite c y z = ite c m write m i z;
         ite redor sext:1 c write m i or and read m i not ite c -1 0 and y ite c -1 0 m = ite c write m i y m",
        &[2],
    ),
];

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

/// The values at which a width or a shift is most likely to be got wrong, and one without a pattern.
fn corner_values(width: usize) -> Vec<BigUint> {
    let power = |exponent: usize| BigUint::from(1u8) << exponent;
    let mut rng = fastrand::Rng::with_seed(width as u64);
    let mut values = Vec::from([0, 1, width - 1, width].map(BigUint::from));
    values.extend([
        power(width - 1),
        power(width) - 1u8,
        BigUint::from(rng.u128(..)) % power(width),
    ]);
    values
}

/// The rule at this width, with each choice of its constants among `values`.
fn instances(rule: &str, width: usize, values: &[BigUint]) -> Vec<(Design, String)> {
    let tried = |name: &str| match rule.split_whitespace().any(|word| word == name) {
        true => values,
        false => &values[..1],
    };
    let pairs = tried("k")
        .iter()
        .flat_map(|k| tried("l").iter().map(|l| [k.clone(), l.clone()]));
    let instance = |constants| {
        (
            sides(rule, width, &constants),
            format!("{rule}, at width {width} with {constants:?}"),
        )
    };
    pairs.map(instance).collect()
}

/// Proves that the normal form of the left side equals it, and returns the rules that led there.
fn prove(written: &Design, place: &str) -> BTreeSet<&'static str> {
    let both = written.rewritten();
    assert_eq!(both.bads.first(), both.bads.last(), "{place}");
    let left = Design {
        bads: written.bads[..1].to_vec(),
        ..written.clone()
    };
    FIRED.take();
    let (rewritten, mut miter) = (left.rewritten(), Miter::new(written));
    let [before, after] = [&left, &rewritten].map(|design| miter.blast(design, design.bads[0]));
    assert!(miter.are_equal(&before, &after), "{place}");
    FIRED.take()
}

/// The names that the source gives to rules.
fn names_of_rules() -> BTreeSet<String> {
    let (folder, mut names) = (
        concat!(env!("CARGO_MANIFEST_DIR"), "/src/word/rewrite"),
        BTreeSet::new(),
    );
    let files = std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    for file in files.filter(|file| file.is_file() && !file.ends_with("rule.rs")) {
        for call in std::fs::read_to_string(file)
            .unwrap()
            .split("rule(")
            .skip(1)
        {
            let literal = call
                .trim_start()
                .strip_prefix('"')
                .expect("a name is a literal");
            let name = literal.split('"').next().unwrap();
            assert!(names.insert(name.to_owned()), "two rules are called {name}");
        }
    }
    names
}

#[test]
fn the_rules_keep_every_value_at_small_widths() {
    for (rules, widths) in RULES {
        for (rule, &width) in rules
            .split(';')
            .flat_map(|rule| widths.iter().map(move |width| (rule, width)))
        {
            let values: Vec<BigUint> = (0..1u8 << width).map(BigUint::from).collect();
            for (written, place) in instances(rule, width, &values) {
                let rewritten = written.rewritten();
                assert_eq!(rewritten.bads.first(), rewritten.bads.last(), "{place}");
                for free in valuations(&written) {
                    assert_eq!(
                        value_under(&written, &free),
                        value_under(&rewritten, &free),
                        "{place}"
                    );
                }
            }
        }
    }
}

#[test]
fn every_rule_fires_and_is_proved_at_each_large_width() {
    let names = names_of_rules();
    for width in WIDTHS {
        let mut fired = BTreeSet::new();
        for rule in RULES.iter().flat_map(|(rules, _)| rules.split(';')) {
            for (written, place) in instances(rule, width, &corner_values(width)) {
                fired.extend(prove(&written, &place).into_iter().map(str::to_owned));
            }
        }
        let idle: Vec<_> = names.symmetric_difference(&fired).collect();
        assert!(idle.is_empty(), "at width {width}, nothing proves {idle:?}");
    }
}

#[test]
fn constants_fold_to_what_their_gates_give() {
    let unary = "not inc dec neg redand redor redxor uext:w sext:w slice:1:w-1";
    let binary =
        "and nand or nor xor xnor eq neq ult ulte ugt ugte slt slte sgt sgte sll srl sra rol ror
        add sub mul udiv urem sdiv srem smod uaddo saddo usubo ssubo umulo smulo sdivo concat";
    for (keywords, operands) in [(unary, "k"), (binary, "k l")] {
        for (keyword, width) in keywords
            .split_whitespace()
            .flat_map(|keyword| WIDTHS.map(|width| (keyword, width)))
        {
            for (written, place) in instances(
                &format!("{keyword} {operands}"),
                width,
                &corner_values(width),
            ) {
                assert!(
                    prove(&written, &place).into_iter().eq(["constant folding"]),
                    "{place}"
                );
            }
        }
    }
}

#[test]
fn the_lemmas_about_arithmetic_and_arrays_are_proved() {
    for width in WIDTHS {
        for keyword in ["mul", "udiv", "urem"] {
            let mut design = sides(&format!("{keyword} x y"), width, &Default::default());
            let term = design.terms[design.bads[0]];
            let laws = design
                .terms
                .unit_laws(term.operator, term.slots[0], term.slots[1]);
            // The same with each unit in its place, so that the multiplier or divider folds away.
            let places = ["x 0", "x 1", "0 y", "1 y"];
            let conditions = ["eq y 0", "eq y 1", "eq x 0", "eq x 1"];
            assert_eq!(
                laws.len(),
                if term.operator == Operator::Mul { 4 } else { 2 }
            );
            for (law, (place, condition)) in
                laws.into_iter().zip(places.into_iter().zip(conditions))
            {
                let expected = sides(
                    &format!("or x y = {condition} = {keyword} {place}"),
                    width,
                    &Default::default(),
                );
                let mut miter = Miter::new(&design);
                for (own, &other) in law.into_iter().zip(&expected.bads[1..]) {
                    let (own, other) = (miter.blast(&design, own), miter.blast(&expected, other));
                    assert!(
                        miter.are_equal(&own, &other),
                        "{keyword} {place} at width {width}"
                    );
                }
            }
        }
        let mut design = sides(
            "read ite c write write m i x @1 y fill z j",
            width,
            &Default::default(),
        );
        let [array, address, _] = design.terms[design.bads[0]].slots;
        let (spelled, mut miter) = (
            design.terms.read_over_writes(array, address),
            Miter::new(&design),
        );
        let [read, spelled] = [design.bads[0], spelled].map(|root| miter.blast(&design, root));
        assert!(miter.are_equal(&read, &spelled), "width {width}");
    }
}

#[test]
fn the_miter_refutes_what_is_wrong_in_one_case() {
    for wrong in [
        "x = ite eq x -1 0 x",
        "sdiv x y = udiv x y",
        "srem x y = smod x y",
    ] {
        let design = sides(wrong, 8, &Default::default());
        let (rewritten, mut miter) = (design.rewritten(), Miter::new(&design));
        let left = miter.blast(&design, design.bads[0]);
        let right = miter.blast(&rewritten, rewritten.bads[1]);
        assert!(!miter.are_equal(&left, &right), "{wrong}");
    }
}
