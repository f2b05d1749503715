//! The comments by which a certificate can serve a later version of its design.
//!
//! After a heading, `name LITERAL TEXT` gives the source's name for an input or a latch, and
//! `equal LITERAL LITERAL` lists an equality of the invariant. Symbols cannot hold the names, since
//! checkers read some of those as a mapping.

use std::fmt::Write;

use super::aiger::{self, Encoding};
use super::source;
use crate::error::Error;
use crate::evidence::{Certificate, EarlierProof};
use crate::ir::Model;

pub(super) const HEADING: &str = "Picket hints 1";

impl Model {
    /// Like [`Certificate::to_aiger`], with those comments.
    pub(crate) fn certificate_file(
        &self,
        certificate: &Certificate,
        encoding: Encoding,
    ) -> Vec<u8> {
        if certificate.words.is_some() || certificate.stored.is_some() {
            return certificate.to_aiger(encoding);
        }
        let circuit = &certificate.circuit;
        let shared = circuit
            .input_vars()
            .take(self.aig.inputs)
            .chain(circuit.latch_vars());
        let mut text = String::new();
        for (var, alias) in shared
            .zip(self.source_names())
            .filter_map(|(var, alias)| Some((var, alias?)))
        {
            let _ = writeln!(
                text,
                "name {} {}",
                var.equals(!alias.is_inverted).code(),
                alias.name.replace(['\n', '\r'], " ")
            );
        }
        for [a, b] in &certificate.equalities {
            let _ = writeln!(text, "equal {} {}", a.code(), b.code());
        }
        aiger::write_witness(certificate, encoding, &format!("{HEADING}\n{text}"))
    }
}

impl EarlierProof {
    /// Any witness circuit in AIGER will do. Comments that make no sense are passed over.
    pub(crate) fn parse(bytes: &[u8]) -> Result<EarlierProof, Error> {
        let bytes = source::decode(bytes)?;
        if !aiger::has_header(&bytes) {
            return Err(Error::new("it is no certificate in AIGER"));
        }
        let file = aiger::read(&bytes)?;
        let literal = |field: &[u8]| file.numbering.translate(source::number(field)?);
        let (mut names, mut equalities) = (Vec::new(), Vec::new());
        for line in file
            .comment_lines()
            .skip_while(|&line| line != HEADING.as_bytes())
        {
            match line.splitn(3, |&byte| byte == b' ').collect::<Vec<&[u8]>>()[..] {
                [b"name", own, name] => {
                    let leaf = literal(own)
                        .filter(|lit| (1..file.aig.first_gate()).contains(&lit.var().index()));
                    names.extend(leaf.map(|lit| (lit, source::name(name))));
                }
                [b"equal", a, b] => {
                    equalities.extend(literal(a).zip(literal(b)).map(<[_; 2]>::from))
                }
                _ => {}
            }
        }
        Ok(EarlierProof {
            circuit: file.aig,
            names,
            equalities,
        })
    }
}
