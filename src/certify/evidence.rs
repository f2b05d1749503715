//! Rechecks a trace or certificate from any tool.

use std::borrow::Cow;
use std::fmt;
use std::path::Path;

use super::certificate::{check_mapped, implied_properties};
use super::path::check_claim;
use super::{Rejection, earlier, word_certificate, word_path};
use crate::control::{Cancel, Control};
use crate::error::Error;
use crate::evidence::WordWitness;
use crate::format::aiger::{self, Witness};
use crate::format::{btor2, source};
use crate::ir::{Aig, Model, Node, PropertyId};
use crate::word::Design;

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
        let asked = property.map(|number| self.property(number)).transpose()?;
        self.certify_under(
            evidence,
            asked.as_ref().map(std::slice::from_ref),
            &Control::standalone(cancel),
        )
    }

    /// A certificate must prove all that are `asked`, and a trace must break the first.
    pub(crate) fn certify_under(
        &self,
        evidence: &[u8],
        asked: Option<&[PropertyId]>,
        control: &Control,
    ) -> Result<Certified, Error> {
        let property = asked
            .and_then(<[PropertyId]>::first)
            .map(|property| property.index());
        let evidence = source::decode(evidence)?;
        if aiger::has_header(&evidence) {
            self.ensure_blasted("a certificate in AIGER")?;
            self.check_bits(Witness::read(&evidence, self)?, asked, control)?;
            return Ok(Certified::Safe);
        }
        if btor2::circuit::is_circuit(&evidence) {
            let design = self.design("is a BTOR2 circuit")?;
            check_words(design, asked, &btor2::circuit::read(&evidence)?, control)?;
            return Ok(Certified::Safe);
        }
        let failures = self.failures(&evidence, property, control)?;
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

    /// The properties that a certificate proves. There is at least one.
    pub(crate) fn proved_by(
        &self,
        evidence: &[u8],
        control: &Control,
    ) -> Result<Vec<PropertyId>, Error> {
        let (evidence, mut proved) = (
            source::decode(evidence)?,
            Vec::from_iter(self.aig.properties()),
        );
        if aiger::has_header(&evidence) {
            self.ensure_blasted("a certificate in AIGER")?;
            let witness = Witness::read(&evidence, self)?;
            let is_implied = implied_properties(&self.aig, &witness.aig, &witness.mapping, control)
                .map_err(Error::new)?;
            proved.retain(|property| is_implied[property.index()]);
        } else if btor2::circuit::is_circuit(&evidence) {
            proved.retain(|&property| {
                self.certify_under(&evidence, Some(&[property]), control)
                    .is_ok()
            });
        } else {
            return Err(Error::new("the file holds no certificate"));
        }
        // With none, the full check says why.
        self.certify_under(
            &evidence,
            Some(&proved[..]).filter(|proved| !proved.is_empty()),
            control,
        )?;
        Ok(proved)
    }

    /// The model as it is written, for a file of which `what` is true.
    fn design(&self, what: &str) -> Result<&Design, Error> {
        let refusal = || Error::new(format!("the file {what}, but the model is AIGER"));
        Ok(&self.words().ok_or_else(refusal)?.written)
    }

    fn failures(
        &self,
        text: &[u8],
        only: Option<usize>,
        control: &Control,
    ) -> Result<Vec<(usize, usize)>, Error> {
        let is_wanted = |claimed: &[usize]| only.is_none_or(|property| claimed.contains(&property));
        let mut failures = Vec::new();
        if btor2::witness::is_witness(text) {
            let design = self.design("starts with `sat` like a BTOR2 witness")?;
            let claim = btor2::witness::read(text, design)?;
            if is_wanted(&claim.properties) {
                failures = word_path::check_claim(self, design, &claim, only, control)?;
            }
            return Ok(failures);
        }
        if !self.is_blasted() {
            return Err(Error::new(
                "the file holds neither a BTOR2 witness nor a BTOR2 circuit",
            ));
        }
        for claim in aiger::trace::read(text, &self.aig)? {
            if is_wanted(&claim.properties) {
                failures.extend(check_claim(self, &claim, only, control)?);
            }
        }
        Ok(failures)
    }

    fn check_bits(
        &self,
        witness: Witness,
        asked: Option<&[PropertyId]>,
        control: &Control,
    ) -> Result<(), Error> {
        if let Some((model, words)) = self.words().zip(witness.words.as_ref())
            && shares_the_same_bits(&model.written, &words.design)
        {
            return check_words(&model.written, asked, words, control);
        }
        let earlier = earlier::circuit_behind(self, &witness.aig, &witness.mapping, control);
        let mut circuit = earlier
            .map_err(Error::new)?
            .map_or(Cow::Borrowed(&self.aig), Cow::Owned);
        if let Some(asked) = asked {
            circuit.to_mut().bads = asked
                .iter()
                .map(|&property| circuit.bad(property))
                .collect();
        }
        check_witness(&circuit, witness, control)
    }
}

/// Whether sharing words by position also shares their bits by position.
fn shares_the_same_bits(model: &Design, witness: &Design) -> bool {
    let shapes = |design: &Design| -> Vec<_> {
        let variables = design.each_variable().take(model.variables.len());
        variables
            .map(|(id, own)| {
                (
                    design.sort(id),
                    own.is_state,
                    own.init.is_some(),
                    own.next.is_some(),
                )
            })
            .collect()
    };
    shapes(model) == shapes(witness)
}

fn check_words(
    model: &Design,
    asked: Option<&[PropertyId]>,
    witness: &WordWitness,
    control: &Control,
) -> Result<(), Error> {
    let bad = |property: &PropertyId| model.bads[property.index()];
    let bads = &asked.map_or_else(
        || model.bads.clone(),
        |asked| asked.iter().map(bad).collect(),
    );
    word_certificate::check_witness(model, bads, witness, control)
}

/// The format does not say what it means to map a gate or a constant. Replacing it by the model's
/// signal is sound, and so is ignoring the entry, but a witness that fails both may mean a third
/// thing.
fn check_witness(model: &Aig, witness: Witness, control: &Control) -> Result<(), Error> {
    let Witness {
        aig, mut mapping, ..
    } = witness;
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
