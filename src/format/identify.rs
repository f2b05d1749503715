//! What a file holds, as far as that is needed to keep from overwriting it.

use super::{aiger, btor2, earlier_proof, source, testbench};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Contents {
    /// AIGER or BTOR2, without the comment that Picket's certificates have.
    Circuit,
    /// Verilog that Picket did not write.
    Verilog,
    Other,
}

const VERILOG_OPENERS: [&[u8]; 8] = [
    b"module",
    b"endmodule",
    b"package",
    b"interface",
    b"bind",
    b"`define",
    b"`include",
    b"`ifndef",
];

pub(crate) fn identify(bytes: &[u8]) -> Contents {
    let Ok(text) = source::decode(bytes) else {
        return Contents::Other;
    };
    let has = |heading: &str| {
        text.windows(heading.len())
            .any(|part| part == heading.as_bytes())
    };
    if aiger::has_header(&text) || btor2::circuit::is_circuit(&text) {
        let is_certificate = has(earlier_proof::HEADING) || has(btor2::circuit::HEADING);
        return if is_certificate {
            Contents::Other
        } else {
            Contents::Circuit
        };
    }
    let mut first_words = source::lines(&text).filter_map(|(_, line)| source::fields(line).next());
    match !text.starts_with(testbench::HEADING.as_bytes())
        && first_words.any(|word| VERILOG_OPENERS.contains(&word))
    {
        true => Contents::Verilog,
        false => Contents::Other,
    }
}
