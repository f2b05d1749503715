//! Random BTOR2 models, with every kind of array and with arithmetic that counts as wide.

use fastrand::Rng;

const BIT: usize = 1;
const WORD: usize = 2;
const ADDRESS: usize = 3;
const ARRAY: usize = 4;
const WIDE: usize = 5;

struct Generator {
    rng: Rng,
    lines: Vec<String>,
    /// By sort, its width and its nodes.
    widths: [usize; 6],
    nodes: [Vec<usize>; 6],
}

impl Generator {
    fn line(&mut self, text: String) -> usize {
        self.lines.push(format!("{} {text}", self.lines.len() + 1));
        self.lines.len()
    }

    fn node(&mut self, keyword: &str, sort: usize, rest: String) -> usize {
        let id = self.line(format!("{keyword} {sort} {rest}"));
        self.nodes[sort].push(id);
        id
    }

    fn constant(&mut self, sort: usize) -> usize {
        let value = self.rng.usize(..1 << self.widths[sort]) * self.rng.usize(..2);
        self.node("constd", sort, value.to_string())
    }

    /// Later nodes are likelier, so that terms nest.
    fn pick(&mut self, sort: usize) -> i64 {
        let count = self.nodes[sort].len();
        let id = self.nodes[sort][self.rng.usize(..count).max(self.rng.usize(..count))] as i64;
        if sort != ARRAY && self.rng.u8(..6) == 0 {
            -id
        } else {
            id
        }
    }

    fn apply(&mut self, keywords: &str, sort: usize, operands: &[usize]) -> usize {
        let keywords: Vec<&str> = keywords.split(' ').collect();
        let keyword = keywords[self.rng.usize(..keywords.len())];
        let operands: Vec<String> = operands
            .iter()
            .map(|&sort| self.pick(sort).to_string())
            .collect();
        self.node(keyword, sort, operands.join(" "))
    }

    fn resize(&mut self, from: usize, to: usize) -> usize {
        let (operand, [old, new]) = (self.pick(from), [from, to].map(|sort| self.widths[sort]));
        if new >= old {
            let keyword = ["uext", "sext"][self.rng.usize(..2)];
            self.node(keyword, to, format!("{operand} {}", new - old))
        } else {
            let low = self.rng.usize(..=(old - new).min(2));
            self.node("slice", to, format!("{operand} {} {low}", low + new - 1))
        }
    }

    fn grow(&mut self) {
        let has_arrays = !self.nodes[ARRAY].is_empty();
        let sort = [BIT, WORD, WORD, ADDRESS][self.rng.usize(..4)];
        match self.rng.u8(..16) {
            0..=2 if has_arrays => self.apply("read", WORD, &[ARRAY, ADDRESS]),
            3 | 4 if has_arrays => self.apply("write", ARRAY, &[ARRAY, ADDRESS, WORD]),
            5 if has_arrays => self.apply("ite", ARRAY, &[BIT, ARRAY, ARRAY]),
            6 if has_arrays => self.apply("eq neq", BIT, &[ARRAY, ARRAY]),
            0..=3 | 7 => {
                self.resize(sort, WIDE);
                self.resize(WORD, WIDE);
                self.apply("mul mul mul udiv urem sdiv srem smod", WIDE, &[WIDE, WIDE]);
                self.resize(WIDE, WORD)
            }
            8 => self.apply("ite", sort, &[BIT, sort, sort]),
            9 | 10 => self.apply("eq eq neq ult ugte slt sgt", BIT, &[sort, sort]),
            11 => self.apply("inc dec neg not", sort, &[sort]),
            12 => self.resize(WORD, sort),
            _ => self.apply(
                "and or xor add sub mul sll srl sra urem",
                sort,
                &[sort, sort],
            ),
        };
    }
}

/// Words and addresses have at most `widest` bits. With 2, a model has at most 14 latches.
pub(crate) fn random_btor2(seed: u64, widest: usize) -> String {
    let mut rng = Rng::with_seed(seed);
    let word = rng.usize(1..=widest);
    let address = rng.usize(1..=if widest == 2 { 3 - word } else { widest });
    let widths = [0, 1, word, address, 0, 8];
    let mut model = Generator {
        rng,
        lines: Vec::new(),
        widths,
        nodes: Default::default(),
    };
    for (sort, width) in widths.into_iter().enumerate().skip(BIT) {
        model.line(match sort {
            ARRAY => format!("sort array {ADDRESS} {WORD}"),
            _ => format!("sort bitvec {width}"),
        });
    }
    let arrays = [0, 1, 1, 2][model.rng.usize(..4)];
    let mut states: Vec<(usize, usize)> = Vec::new();
    for sort in [BIT, ADDRESS, WORD]
        .into_iter()
        .chain([ARRAY; 2].into_iter().take(arrays))
    {
        // What a state starts as is made before it, and so cannot read it.
        let init = match (sort, model.rng.u8(..6)) {
            (_, 0) => None,
            (ARRAY, 1 | 2) if states.len() == 4 => {
                Some(model.apply("write", ARRAY, &[ARRAY, ADDRESS, WORD]) as i64)
            }
            (ARRAY, 1) => Some(model.pick(WORD)),
            (ARRAY, _) => Some(model.constant(WORD) as i64),
            _ => Some(model.constant(sort) as i64),
        };
        let is_input = sort == ARRAY && init.is_none() && model.rng.u8(..3) == 0;
        let id = model.node(
            if is_input { "input" } else { "state" },
            sort,
            String::new(),
        );
        init.into_iter()
            .for_each(|init| _ = model.line(format!("init {sort} {id} {init}")));
        states.extend((!is_input).then_some((sort, id)));
        if sort != ARRAY {
            model.constant(sort);
        }
    }
    for sort in [BIT, ADDRESS, WORD] {
        if model.rng.u8(..3) > 0 {
            model.node("input", sort, String::new());
        }
    }
    (0..model.rng.usize(3..10 * widest)).for_each(|_| model.grow());
    for &(sort, id) in &states {
        let next = match model.rng.u8(..12) {
            0 => continue,
            1 => id as i64,
            2..=6 if sort == ARRAY => {
                let [address, value] = [ADDRESS, WORD].map(|sort| model.pick(sort));
                model.node("write", ARRAY, format!("{id} {address} {value}")) as i64
            }
            2..=4 => model.node("inc", sort, id.to_string()) as i64,
            _ => model.pick(sort),
        };
        model.line(format!("next {sort} {id} {next}"));
    }
    for _ in 0..model.rng.usize(1..3) {
        let sort = [WORD, ADDRESS][model.rng.usize(..2)];
        let (state, other) = (states[model.rng.usize(..3)], model.pick(BIT));
        let is_full = model.node("redand", BIT, state.1.to_string());
        let differ = model.apply("neq eq", BIT, &[sort, sort]);
        let both = model.line(format!("and {BIT} {is_full} {differ}"));
        let bad = model.line(format!("and {BIT} {both} {other}"));
        model.line(format!("bad {bad}"));
    }
    if model.rng.u8(..3) == 0 {
        let constraint = model.apply("or", BIT, &[BIT, BIT]);
        model.line(format!("constraint {constraint}"));
    }
    model.lines.join("\n")
}
