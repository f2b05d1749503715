//! Coverage by source file: as a listing in HTML, and as an LCOV tracefile.

use std::io::{self, Write};

use crate::markup::{escape, printable};
use crate::signoff::{Coverage, Fate, LineStatus};
use crate::verilog::{Instrumented, Mutant, SourceLine, read_text};

pub(super) struct Line<'a> {
    pub(super) source: &'a SourceLine,
    pub(super) status: LineStatus,
    pub(super) mutants: Vec<(&'a Mutant, Fate)>,
}

/// By file and line.
pub(super) fn lines<'a>(design: &'a Instrumented, coverage: &Coverage) -> Vec<Line<'a>> {
    let each = design.lines.iter().zip(&coverage.lines);
    let mut lines = Vec::from_iter(each.map(|(line, &status)| Line {
        source: &line.source,
        status,
        mutants: Vec::new(),
    }));
    for (mutant, &fate) in design.mutants.iter().zip(&coverage.fates) {
        lines[mutant.line].mutants.push((mutant, fate));
    }
    lines
}

pub(super) fn describe(status: LineStatus) -> &'static str {
    match status {
        LineStatus::Needed => "in the proof's core",
        LineStatus::OutsideCore => "outside the core",
        LineStatus::OutsideCone => "in no cone",
        LineStatus::Unreachable => "unreachable",
        LineStatus::Undecided => "undecided",
    }
}

fn by_file<'l, 'a>(lines: &'l [Line<'a>]) -> impl Iterator<Item = &'l [Line<'a>]> {
    lines.chunk_by(|a, b| a.source.file == b.source.file)
}

fn annotated(line: &Line<'_>, text: &str) -> String {
    let is_caught = |&(_, fate): &(&Mutant, Fate)| matches!(fate, Fate::Killed(_));
    let (class, is_listed) = match line.status {
        LineStatus::Needed if line.mutants.iter().all(is_caught) => ("needed", true),
        LineStatus::Needed | LineStatus::Undecided => ("weak", true),
        LineStatus::OutsideCore | LineStatus::OutsideCone => ("unchecked", false),
        LineStatus::Unreachable => ("unreachable", false),
    };
    let notes = line
        .mutants
        .iter()
        .filter(|own| is_listed && !is_caught(own))
        .map(|(mutant, fate)| {
            let verb = if *fate == Fate::Survived {
                "survives"
            } else {
                "is undecided"
            };
            format!(
                "<div class=\"mutant\">Mutant {} {verb}: {}.</div>",
                mutant.number,
                escape(&mutant.description)
            )
        });
    format!(
        "<tr class=\"{class}\"><td>{}</td><td>{}</td><td>{text}{}</td></tr>\n",
        line.source.number,
        describe(line.status),
        String::from_iter(notes)
    )
}

pub(super) fn listing(lines: &[Line<'_>]) -> String {
    let mut html = String::new();
    for lines in by_file(lines) {
        let file = &lines[0].source.file;
        html += &format!(
            "<h2>{}</h2>\n<table class=\"listing\">\n",
            escape(&file.to_string_lossy())
        );
        for (number, text) in (1..).zip(read_text(file).unwrap_or_default().lines()) {
            let text = escape(&text.replace('\t', "    "));
            html += &match lines.binary_search_by_key(&number, |line| line.source.number) {
                Ok(position) => annotated(&lines[position], &text),
                Err(_) => format!("<tr><td>{number}</td><td></td><td>{text}</td></tr>\n"),
            };
        }
        html += "</table>\n";
    }
    html
}

/// A line is hit if the proof needs it. Each mutant is a branch, which is taken if it is killed.
pub(super) fn write_lcov(file: &mut impl Write, lines: &[Line<'_>]) -> io::Result<()> {
    for lines in by_file(lines) {
        writeln!(
            file,
            "TN:picket_coverage_1\nSF:{}",
            printable(&lines[0].source.file.to_string_lossy())
        )?;
        let (mut branches, mut taken) = (0, 0);
        for line in lines {
            for (mutant, fate) in &line.mutants {
                let count = match fate {
                    Fate::Killed(_) => "1",
                    Fate::Survived => "0",
                    Fate::Unknown => "-",
                };
                writeln!(
                    file,
                    "BRDA:{},0,{},{count}",
                    line.source.number, mutant.number
                )?;
                branches += 1;
                taken += usize::from(count == "1");
            }
        }
        writeln!(file, "BRF:{branches}\nBRH:{taken}")?;
        let hits = |line: &Line<'_>| usize::from(line.status == LineStatus::Needed);
        lines
            .iter()
            .try_for_each(|line| writeln!(file, "DA:{},{}", line.source.number, hits(line)))?;
        writeln!(
            file,
            "LF:{}\nLH:{}\nend_of_record",
            lines.len(),
            lines.iter().map(hits).sum::<usize>()
        )?;
    }
    Ok(())
}
