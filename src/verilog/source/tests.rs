use std::fs;

use super::*;
use crate::verilog::request::Reader;

fn read(text: &str) -> Result<(Sources, Request), Error> {
    let folder = tempfile::tempdir().unwrap();
    let request = Request {
        files: vec![folder.path().join("top.sv")],
        ..Request::default()
    };
    fs::write(&request.files[0], text).unwrap();
    Ok((Sources::read(&request)?, request))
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
        let checked = statements
            .filter(|statement| statement.obstacle.is_none())
            .count();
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
