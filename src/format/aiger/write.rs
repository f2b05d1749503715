//! The AIGER writer. Properties go in the bad-state section, never among the outputs.

use std::io::{self, Write};

use super::Encoding;
use crate::ir::{Aig, Liveness, Names, Reset};

/// The circuit without symbols, as a witness circuit needs it.
#[cfg(test)]
pub(crate) fn write(aig: &Aig, encoding: Encoding) -> Vec<u8> {
    write_named(aig, &Liveness::default(), &Names::default(), encoding)
}

pub(crate) fn write_named(
    aig: &Aig,
    liveness: &Liveness,
    names: &Names,
    encoding: Encoding,
) -> Vec<u8> {
    let mut out = Vec::new();
    write_header(&mut out, aig, liveness, encoding)
        .and_then(|()| write_signals(&mut out, aig, encoding))
        .and_then(|()| write_liveness(&mut out, liveness))
        .and_then(|()| write_gates(&mut out, aig, encoding))
        .and_then(|()| write_symbols(&mut out, names, aig.bads.len()))
        .expect("writing to memory succeeds");
    out
}

fn write_header(
    out: &mut Vec<u8>,
    aig: &Aig,
    liveness: &Liveness,
    encoding: Encoding,
) -> io::Result<()> {
    let magic = match encoding {
        Encoding::Ascii => "aag",
        Encoding::Binary => "aig",
    };
    let (max_var, inputs, latches) = (aig.var_count() - 1, aig.inputs, aig.latches.len());
    let (gates, bads) = (aig.gates.len(), aig.bads.len());
    write!(out, "{magic} {max_var} {inputs} {latches} 0 {gates} {bads}")?;
    let optional = [
        aig.constraints.len(),
        liveness.justice.len(),
        liveness.fairness.len(),
    ];
    let stated = optional
        .iter()
        .rposition(|&count| count > 0)
        .map_or(0, |last| last + 1);
    optional[..stated]
        .iter()
        .try_for_each(|count| write!(out, " {count}"))?;
    writeln!(out)
}

fn write_liveness(out: &mut Vec<u8>, liveness: &Liveness) -> io::Result<()> {
    liveness
        .justice
        .iter()
        .try_for_each(|signals| writeln!(out, "{}", signals.len()))?;
    liveness
        .each()
        .try_for_each(|lit| writeln!(out, "{}", lit.code()))
}

fn write_signals(out: &mut Vec<u8>, aig: &Aig, encoding: Encoding) -> io::Result<()> {
    if encoding == Encoding::Ascii {
        for var in aig.input_vars() {
            writeln!(out, "{}", var.lit().code())?;
        }
    }
    for (var, latch) in aig.each_latch() {
        if encoding == Encoding::Ascii {
            write!(out, "{} ", var.lit().code())?;
        }
        let next = latch.next.code();
        match latch.reset {
            Reset::ZERO => writeln!(out, "{next}")?,
            Reset::To(lit) => writeln!(out, "{next} {}", lit.code())?,
            Reset::Free => writeln!(out, "{next} {}", var.lit().code())?,
        }
    }
    for lit in aig.bads.iter().chain(&aig.constraints) {
        writeln!(out, "{}", lit.code())?;
    }
    Ok(())
}

fn write_gates(out: &mut Vec<u8>, aig: &Aig, encoding: Encoding) -> io::Result<()> {
    for (var, [a, b]) in aig.each_gate() {
        let (own, high, low) = (var.lit().code(), a.max(b).code(), a.min(b).code());
        if encoding == Encoding::Ascii {
            writeln!(out, "{own} {high} {low}")?;
            continue;
        }
        for mut delta in [own - high, high - low] {
            while delta >= 0x80 {
                out.push(delta as u8 | 0x80);
                delta >>= 7;
            }
            out.push(delta as u8);
        }
    }
    Ok(())
}

fn write_symbols(out: &mut Vec<u8>, names: &Names, bad_count: usize) -> io::Result<()> {
    for (letter, table) in [
        ('i', &names.inputs),
        ('l', &names.latches),
        ('b', &names.bads),
        ('c', &names.constraints),
        ('f', &names.fairness),
    ] {
        let mut symbols: Vec<_> = table.iter().collect();
        symbols.sort_unstable();
        for (&position, name) in symbols {
            let (letter, position) = match position.checked_sub(bad_count) {
                Some(number) if letter == 'b' => ('j', number),
                _ => (letter, position),
            };
            writeln!(
                out,
                "{letter}{position} {}",
                name.replace(['\n', '\r'], " ")
            )?;
        }
    }
    Ok(())
}
