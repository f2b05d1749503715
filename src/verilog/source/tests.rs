use std::fs;

use super::grammar::Leaf;
use super::tokens::Span;
use super::*;
use crate::verilog::request::Reader;
use crate::verilog::temporal::syntax::Property;

fn read(text: &str) -> Result<(Sources, Request), Error> {
    let folder = tempfile::tempdir().unwrap();
    let request = Request {
        files: vec![folder.path().join("top.sv")],
        ..Request::default()
    };
    fs::write(&request.files[0], text).unwrap();
    Ok((Sources::read(&request)?, request))
}

/// A temporal statement, with the tokens of each of its operands.
pub(in crate::verilog) struct Parsed {
    pub(in crate::verilog) property: Property,
    pub(in crate::verilog) conditions: Vec<Vec<String>>,
    pub(in crate::verilog) values: Vec<Vec<String>>,
    pub(in crate::verilog) variable_count: usize,
}

/// The first statement of a design without macros or `case`.
pub(in crate::verilog) fn parse(design: &str) -> Result<Parsed, String> {
    let mut sources = Sources::of_text(design).unwrap();
    sources.names = Names::of(&sources.tokens, &sources.outline);
    let temporal = sources.temporal(0)?;
    let words = |span: &Span| {
        sources
            .tokens
            .texts(span.clone())
            .map(str::to_owned)
            .collect()
    };
    let condition = |leaf: &Leaf| match leaf {
        Leaf::Expression(span) => words(span),
        Leaf::Case { .. } => unimplemented!(),
    };
    Ok(Parsed {
        conditions: temporal.parts.conditions.iter().map(condition).collect(),
        values: temporal
            .parts
            .values
            .iter()
            .map(|own| words(&own.operand))
            .collect(),
        variable_count: temporal.variables.len(),
        property: temporal.property,
    })
}

/// The tokens that `text` gives inside a module.
fn expanded(macros: &str, text: &str) -> String {
    let (sources, _) = read(&format!("{macros}\nmodule m; initial f({text}); endmodule")).unwrap();
    let tokens = sources.tokens;
    tokens
        .texts(6..tokens.len() - 3)
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn macros_expand_as_the_standard_says() {
    for (macros, text, expected) in [
        (
            "`define A(x, y = 2) x + y",
            "`A(1) `A((p, q), {r, s}) `A(, )",
            "1 + 2 ( p , q ) + { r , s } + 2",
        ),
        (
            "`define S(x) `\"x is `\\`\"x`\\`\"`\" \"x\"",
            "`S(k)",
            r#""k is \"k\"" "x""#,
        ),
        ("`define J(x) x``_q pre``x", "`J(a)", "a_q prea"),
        ("`define W 4\n`define V `W'd3", "`V", "4 'd3"),
        ("`define L a \\\n // note \\\n b", "`L", "a b"),
        (
            "`define C \\\n`ifdef X \\\n 1 \\\n`elsif FORMAL \\\n 2 \\\n`else \\\n 3 \\\n`endif",
            "`C",
            "2",
        ),
        (
            "`define I(x) x\n`define X\n`undef X",
            "`I(`I(7)) `ifndef X 8 `endif /* `NONE */ `__LINE__",
            "7 8 4",
        ),
    ] {
        assert_eq!(expanded(macros, text), expected, "{macros}");
    }
}

#[test]
fn bad_text_is_an_error_with_its_line() {
    for (text, expected) in [
        (
            "\n`NONE",
            "top.sv:2: the macro or directive `NONE is not defined",
        ),
        (
            "`define R `R\n`R",
            "top.sv:2: the macros or included files here use themselves",
        ),
        (
            "`include \"top.sv\"",
            "top.sv:1: the macros or included files here use themselves",
        ),
        ("\n\n`ifdef A", "top.sv:3: this conditional has no `endif"),
        ("`include \"none.svh\"", "top.sv:1: cannot find `none.svh`"),
        ("\n/* open", "top.sv:2: this comment has no end"),
        (
            "module m (;\nendmodule",
            "top.sv:1: syntax error: a bracket here is never closed",
        ),
        (
            "module m;\nalways begin\nendmodule",
            "top.sv:3: syntax error",
        ),
        (
            "module m;\nwire a\nassert (a);\nendmodule",
            "top.sv:3: syntax error: `assert` cannot stand here",
        ),
        (
            &format!("module m; initial {}", "begin ".repeat(100_000)),
            "blocks nest more than",
        ),
    ] {
        let error = read(text).err().unwrap().to_string();
        assert!(error.contains(expected), "{error}");
    }
}

/// Whatever is done to a design, the result is an error, or a translation with a marker for each
/// statement, and with every line where it was.
#[test]
fn damaged_designs_never_panic_or_lose_a_statement() {
    let seeds = [
        include_str!("../../../tests/data/verilog/modern.sv"),
        include_str!("../../../tests/data/verilog/bind-checker.sv"),
        include_str!("../../../tests/data/verilog/past-in-async-block.sv"),
        include_str!("../../../tests/data/verilog/memory-from-one.sv"),
        include_str!("../../../tests/data/verilog/eventually.sv"),
    ];
    let extras = [
        "(", "[]", "()", "@", "#", ":", ";", "`", "\"", "\\é ", "é", "'", "=", "begin", "initial",
        "assert", "$past", "default", "clocking", "(* a *)", "function", "case", "bind",
    ];
    let (mut rng, mut translated) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..2000 {
        let mut words: Vec<&str> = seeds[rng.usize(..seeds.len())]
            .split_inclusive([' ', '(', ';', '\n'])
            .collect();
        for _ in 0..rng.usize(1..3) {
            let (at, other) = (rng.usize(..words.len()), rng.usize(..words.len()));
            match rng.usize(..4) {
                0 => drop(words.remove(at)),
                1 => words.swap(at, other),
                2 => words.truncate(at.max(other) + 1),
                _ => drop(words.splice(at..at, [" ", extras[rng.usize(..extras.len())], " "])),
            }
            words.push(" ");
        }
        let Ok((sources, request)) = read(&words.concat()) else {
            continue;
        };
        let Ok(translation) = sources.translate(
            &request,
            [Reader::Slang, Reader::Verilog][rng.usize(..2)],
            "",
        ) else {
            continue;
        };
        let manifest = translation.manifest;
        let statements = manifest.markers.iter().filter_map(|marker| match marker {
            Marker::Statement(statement) => Some(statement),
            _ => None,
        });
        let checked: usize = statements
            .filter(|statement| statement.obstacle.is_none())
            .map(|statement| {
                1 + usize::from(
                    statement
                        .monitor
                        .as_ref()
                        .is_some_and(|own| own.is_procedural),
                )
            })
            .sum();
        assert_eq!(
            translation.text.matches("assert (picket$").count(),
            checked,
            "{}",
            translation.text
        );
        assert!(translation.text.lines().count() <= manifest.origins.line_count());
        translated += 1;
    }
    assert!(translated > 300, "{translated}");
}

/// `PICKET_MUTANTS=1000000` gives a long run.
#[test]
fn damaged_properties_never_panic() {
    let seed = include_str!("../../../fuzz/seeds/assertions/every-form.sv");
    let statements = seed.matches(" property (").count() + seed.matches("cover sequence (").count();
    assert_eq!(dry_run(seed), statements);
    let (declarations, rest) = seed.split_once("// Statements\n").unwrap();
    let statements: Vec<&str> = rest.lines().filter(|line| line.starts_with(' ')).collect();
    let words = |text: &'static str| text.split_inclusive([' ', '(', ')', '[', ']', ';', ',', ':']);
    let is_balanced = |word: &&str| !word.contains(['(', ')', '[', ']']);
    let extras = [
        "()",
        "[]",
        "[*]",
        "[*0]",
        "$",
        "@",
        "##",
        ".triggered",
        "::",
        "4294967296",
        "(1)",
        ".x()",
        "'",
    ];
    let vocabulary: Vec<&str> = words(seed).filter(is_balanced).chain(extras).collect();
    let count: usize = std::env::var("PICKET_MUTANTS").map_or(500, |text| text.parse().unwrap());
    let mut rng = fastrand::Rng::with_seed(1);
    let mut compiled = 0;
    for _ in 0..count {
        let mut mutant: Vec<&str> = words(declarations).collect();
        let first = mutant.len() * usize::from(rng.bool());
        mutant.extend(words(statements[rng.usize(..statements.len())]));
        for _ in 0..rng.usize(1..4) {
            let at = rng.usize(first..mutant.len());
            let new = vocabulary[rng.usize(..vocabulary.len())];
            match rng.usize(..3) {
                0 if is_balanced(&mutant[at]) => mutant[at] = " ",
                1 if is_balanced(&mutant[at]) => mutant[at] = new,
                _ => drop(mutant.splice(at..at, [" ", new, " "])),
            }
        }
        let text = mutant.concat() + "\nendmodule";
        compiled +=
            std::panic::catch_unwind(|| dry_run(&text)).unwrap_or_else(|_| panic!("{text}"));
    }
    assert!(compiled > count / 10, "{compiled}");
}
