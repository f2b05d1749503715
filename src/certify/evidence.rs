//! Rechecks a trace or certificate from any tool.

use std::borrow::Cow;
use std::fmt;
use std::path::Path;

use super::certificate::{check_mapped, implied_properties};
use super::path::check_claim;
use super::tally::Tally;
use super::{Rejection, earlier, liveness, word_certificate, word_path};
use crate::control::{Cancel, Control};
use crate::error::Error;
use crate::evidence::{RoundLimit, WordWitness};
use crate::format::aiger::{self, Witness};
use crate::format::{btor2, source};
use crate::ir::{Aig, Model, Node, PropertyId, WordModel};
use crate::word::Design;

/// Evidence that was found valid. Its text says so in words.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Certified {
    /// A certificate: no bad state is reachable.
    Safe,
    /// A counterexample, with each claimed property and the first step in which it fails.
    Unsafe(Vec<(usize, usize)>),
    /// A certificate for justice properties, and for the bad ones that were asked about too.
    Live,
    /// A path that loops for ever.
    #[non_exhaustive]
    Lasso {
        /// The properties that fail on it, numbered among the justice properties.
        justice: Vec<usize>,
        /// The first step of the loop.
        start: usize,
        /// Its last step.
        last: usize,
    },
}

impl fmt::Display for Certified {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Certified::Safe => write!(formatter, "valid certificate: no bad state is reachable"),
            Certified::Live => write!(formatter, "valid certificate: no path breaks a property"),
            Certified::Lasso {
                justice,
                start,
                last,
            } => {
                let labels: Vec<String> = justice
                    .iter()
                    .map(|number| format!("j{number} fails"))
                    .collect();
                write!(
                    formatter,
                    "valid counterexample: {} on the loop of steps {start} to {last}",
                    labels.join(", ")
                )
            }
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
        let evidence = source::decode(evidence)?;
        let (bads, justice) = self
            .by_kind(&asked.map_or_else(|| self.properties().collect(), <[PropertyId]>::to_vec));
        let proved = if justice.is_empty() {
            Certified::Safe
        } else {
            Certified::Live
        };
        if aiger::has_header(&evidence) {
            self.ensure_blasted("a certificate in AIGER")?;
            let witness = Witness::read(&evidence, self)?;
            if justice.is_empty() {
                self.check_bits(witness, &bads, control)?;
            } else {
                liveness::check_ranking(self, &witness, &justice, control)?;
                let bads = bads
                    .iter()
                    .map(|&property| self.aig.bad(property))
                    .collect();
                check_witness(
                    &Aig {
                        bads,
                        ..self.aig.clone()
                    },
                    witness,
                    control,
                )?;
            }
            return Ok(proved);
        }
        if btor2::circuit::is_circuit(&evidence) {
            let (model, witness) = (
                self.word_model("is a BTOR2 circuit")?,
                btor2::circuit::read(&evidence)?,
            );
            match btor2::circuit::read_round_limit(&evidence) {
                Some(limit) => {
                    check_round_limit(model, (bads, &justice), &limit, &witness, control)?
                }
                None if justice.is_empty() => {
                    check_words(&model.written, &bads, &witness, control)?
                }
                None => {
                    return Err(Error::new(format!(
                        "the certificate is not about j{}",
                        justice[0]
                    )));
                }
            }
            return Ok(proved);
        }
        let property = asked.and_then(<[PropertyId]>::first).copied();
        let shown = self.failures(&evidence, property, control)?;
        shown.ok_or_else(|| match property {
            Some(property) => Error::new(format!(
                "the file holds no evidence about {}",
                self.label(property)
            )),
            None => Error::new("the file holds neither a counterexample nor a certificate"),
        })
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
        let (evidence, mut proved) = (source::decode(evidence)?, Vec::from_iter(self.properties()));
        if aiger::has_header(&evidence) {
            self.ensure_blasted("a certificate in AIGER")?;
            let witness = Witness::read(&evidence, self)?;
            let is_implied = implied_properties(&self.aig, &witness.aig, &witness.mapping, control)
                .map_err(Error::new)?;
            let covered = liveness::covered(self, &witness, &[]);
            proved.retain(|&property| {
                self.justice_of(property).map_or_else(
                    || is_implied[property.index()],
                    |number| covered.contains(&number),
                )
            });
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
    fn word_model(&self, what: &str) -> Result<&WordModel, Error> {
        self.words()
            .ok_or_else(|| Error::new(format!("the file {what}, but the model is AIGER")))
    }

    /// Checks every trace in `text` that is about the property `only`.
    fn failures(
        &self,
        text: &[u8],
        only: Option<PropertyId>,
        control: &Control,
    ) -> Result<Option<Certified>, Error> {
        if btor2::witness::is_witness(text) {
            let model = self.word_model("starts with `sat` like a BTOR2 witness")?;
            let claim = btor2::witness::read(text, &model.written)?;
            let check =
                |tally: Tally| word_path::check_claim((self, model), &claim, tally, control);
            return Tally::new(self, &claim, only)?.map(check).transpose();
        }
        if !self.is_blasted() {
            return Err(Error::new(
                "the file holds neither a BTOR2 witness nor a BTOR2 circuit",
            ));
        }
        let (mut failures, mut lasso): (Vec<(usize, usize)>, Option<Certified>) =
            Default::default();
        for claim in aiger::trace::read(text, &self.aig)? {
            let check = |tally: Tally| check_claim(self, &claim, tally, control);
            match Tally::new(self, &claim, only)?.map(check).transpose()? {
                Some(Certified::Unsafe(more)) => failures.extend(more),
                other => lasso = lasso.or(other),
            }
        }
        Ok(if failures.is_empty() {
            lasso
        } else {
            Some(Certified::Unsafe(failures))
        })
    }

    fn check_bits(
        &self,
        witness: Witness,
        asked: &[PropertyId],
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
        if asked.len() < circuit.bads.len() {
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

fn check_round_limit(
    model: &WordModel,
    (mut bads, justice): (Vec<PropertyId>, &[usize]),
    limit: &RoundLimit,
    witness: &WordWitness,
    control: &Control,
) -> Result<(), Error> {
    if !limit.justice.is_sorted_by(|a, b| a < b)
        || limit.justice.last() >= Some(&model.liveness.justice.len())
    {
        return Err(Error::new(
            "the round limit must list justice properties of the model, in order",
        ));
    }
    for number in justice {
        let position = limit.justice.binary_search(number);
        let position =
            position.map_err(|_| Error::new(format!("the certificate is not about j{number}")))?;
        bads.push(PropertyId::new(model.written.bads.len() + position));
    }
    check_words(&limit.checked_monitor(model), &bads, witness, control)
}

fn check_words(
    model: &Design,
    asked: &[PropertyId],
    witness: &WordWitness,
    control: &Control,
) -> Result<(), Error> {
    let bads: &Vec<_> = &asked
        .iter()
        .map(|property| model.bads[property.index()])
        .collect();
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
