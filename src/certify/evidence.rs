//! Rechecks a trace or certificate from any tool.

use std::fmt;
use std::path::Path;

use super::Rejection;
use super::certificate::check_mapped;
use super::path::check_claim;
use crate::control::{Cancel, Control};
use crate::error::Error;
use crate::evidence::Claim;
use crate::format::aiger::{self, Witness};
use crate::format::{btor2, source};
use crate::ir::{Aig, Model, Node, Origin};

/// Evidence that was found valid. Its text says so in words.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Certified {
    /// A certificate: no bad state is reachable.
    Safe,
    /// A counterexample, with each claimed property and the first step in which it fails.
    Unsafe(Vec<(usize, usize)>),
}

impl fmt::Display for Certified {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Certified::Safe => write!(formatter, "valid certificate: no bad state is reachable"),
            Certified::Unsafe(failures) => {
                let describe =
                    |(property, step): &(usize, usize)| format!("b{property} fails in step {step}");
                let failures: Vec<String> = failures.iter().map(describe).collect();
                write!(formatter, "valid counterexample: {}", failures.join(", "))
            }
        }
    }
}

impl Model {
    /// Checks a witness circuit, an AIGER counterexample or a BTOR2 witness against this model,
    /// or against one of its properties. The error says why the evidence is not valid, or that
    /// the check was cancelled.
    pub fn certify(
        &self,
        evidence: &[u8],
        property: Option<usize>,
        cancel: &Cancel,
    ) -> Result<Certified, Error> {
        self.certify_under(evidence, property, &Control::standalone(cancel))
    }

    pub(crate) fn certify_under(
        &self,
        evidence: &[u8],
        property: Option<usize>,
        control: &Control,
    ) -> Result<Certified, Error> {
        let restricted = self.restricted_to(property)?;
        let evidence = source::decode(evidence)?;
        if aiger::has_header(&evidence) {
            let witness = Witness::read(&evidence, self)?;
            check_witness(&restricted, witness, control)?;
            return Ok(Certified::Safe);
        }
        let mut failures = Vec::new();
        for claim in self.claims(&evidence)? {
            if property.is_none_or(|property| claim.properties.contains(&property)) {
                failures.extend(check_claim(self, &claim, property, control)?);
            }
        }
        match property {
            _ if !failures.is_empty() => Ok(Certified::Unsafe(failures)),
            Some(property) => Err(Error::new(format!(
                "the file holds no evidence about b{property}"
            ))),
            None => Err(Error::new(
                "the file holds neither a counterexample nor a certificate",
            )),
        }
    }

    /// Like [`Model::certify`], for evidence in a file, or on standard input for `-`.
    pub fn certify_file(
        &self,
        path: impl AsRef<Path>,
        property: Option<usize>,
        cancel: &Cancel,
    ) -> Result<Certified, Error> {
        // A property that does not exist is not the file's fault.
        self.restricted_to(property)?;
        source::read(path.as_ref(), |bytes| self.certify(bytes, property, cancel))
    }

    fn claims(&self, text: &[u8]) -> Result<Vec<Claim>, Error> {
        match &self.origin {
            _ if !btor2::witness::is_witness(text) => aiger::trace::read(text, &self.aig),
            Origin::Btor2(layout) => Ok(vec![btor2::witness::read(text, layout)?]),
            Origin::Aiger(_) => Err(Error::new(
                "the file starts with `sat` like a BTOR2 witness, but the model is AIGER",
            )),
        }
    }
}

/// The format does not say what it means to map a gate or a constant. Replacing it by the model's
/// signal is sound, and so is ignoring the entry, but a witness that fails both may mean a third
/// thing.
fn check_witness(model: &Aig, witness: Witness, control: &Control) -> Result<(), Error> {
    let Witness { aig, mut mapping } = witness;
    let result = check_mapped(model, &aig, &mapping, control);
    let entries = mapping.len();
    mapping.retain(|&var, _| matches!(aig.node(var), Node::Input(_) | Node::Latch(_)));
    if mapping.len() == entries || !matches!(result, Err(Rejection::Failed(_))) {
        return result.map_err(Error::new);
    }
    check_mapped(model, &aig, &mapping, control).map_err(|rejection| match rejection {
        Rejection::Failed(obligation) => Error::new(format!(
            "a mapping of a gate or a constant is not supported, and without it the witness fails \
             {obligation}"
        )),
        other => Error::new(other),
    })
}
