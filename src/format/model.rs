//! A model from bytes and back, in whichever format it has.

use std::borrow::Cow;
use std::path::Path;

use super::aiger::{self, Encoding};
use super::{btor2, source};
use crate::blast::blast;
use crate::error::{Error, Place};
use crate::evidence::{Certificate, Joint, Proof, Trace};
use crate::ir::{Model, Names, Origin};
use crate::logic::Cdnf;

impl Model {
    /// Reads a model from a file, or from standard input for `-`. See [`Model::parse`].
    pub fn read(path: impl AsRef<Path>) -> Result<Model, Error> {
        source::read(path.as_ref(), Model::parse)
    }

    /// Parses AIGER 1.9 or BTOR2, plain or compressed with gzip or xz. The content decides which.
    pub fn parse(bytes: &[u8]) -> Result<Model, Error> {
        let bytes = source::decode(bytes)?;
        if btor2::is_btor2(&bytes) {
            return btor2::read(&bytes);
        }
        let file = aiger::read(&bytes)?;
        if file.aig.bads.is_empty() && file.liveness.justice.is_empty() {
            let cause =
                "there is no property to check: no bad state, no justice property and no output";
            return Err(Error::at(Place::Line(1), cause));
        }
        Ok(Model {
            aig: file.aig,
            liveness: file.liveness,
            names: file.names,
            origin: Origin::Aiger(file.numbering),
        })
    }

    /// The property that `text` stands for: a zero-based number such as `3` or `b3`, or a name.
    /// An existing number wins over a name that looks like one.
    pub fn find_property(&self, text: &str) -> Result<usize, Error> {
        let count = self.property_count();
        let (digits, first, end) = match text.strip_prefix('j') {
            Some(digits) => (digits, self.aig.bads.len(), count),
            None => (
                text.strip_prefix('b').unwrap_or(text),
                0,
                self.aig.bads.len(),
            ),
        };
        if let Some(number) =
            source::number(digits.as_bytes()).filter(|&number| number < end - first)
        {
            return Ok(first + number);
        }
        // What follows a `;` may be meant as a comment, so a name also goes by its first part.
        let is_exact = (0..count).any(|property| self.property_name(property) == Some(text));
        let fits = |name: &str| name == text || !is_exact && name.split(';').next() == Some(text);
        let mut named =
            (0..count).filter(|&property| self.property_name(property).is_some_and(fits));
        match (named.next(), named.next()) {
            (Some(property), None) => Ok(property),
            (Some(first), Some(second)) => Err(Error::new(format!(
                "properties {first} and {second} are both named `{text}`; give a number"
            ))),
            _ => Err(self.no_such_property(text)),
        }
    }

    /// The model as an AIGER file, with its names. It is empty unless [`Model::is_blasted`].
    pub fn to_aiger(&self, encoding: Encoding) -> Vec<u8> {
        if !self.is_blasted() {
            return Vec::new();
        }
        aiger::write_named(&self.aig, &self.liveness, &self.names, encoding)
    }

    /// A trace of this model as an AIGER counterexample, or as a witness for a BTOR2 model.
    ///
    /// # Panics
    ///
    /// If the trace does not have this model's numbers of inputs and latches.
    pub fn format_trace(&self, trace: &Trace) -> String {
        assert!(self.fits(trace), "the trace belongs to another model");
        match &self.origin {
            Origin::Aiger(_) => aiger::trace::write(trace),
            Origin::Btor2(words) => btor2::witness::write(trace, words),
        }
    }

    pub(crate) fn fits(&self, trace: &Trace) -> bool {
        trace.initial.len() == self.latch_count()
            && trace
                .inputs
                .iter()
                .all(|step| step.len() == self.input_count())
    }
}

impl Joint {
    /// Takes in a certificate for `model`, and returns whether it could.
    pub(crate) fn add(&mut self, model: &Model, part: &Certificate) -> bool {
        let fits = !part.is_opaque()
            && part.words.as_ref().is_none_or(|words| {
                // A checker adds monitors to the model for a round limit, which the other parts lack.
                // And a claim about any cell has no form as gates.
                words.round_limit.is_none()
                    && (!model.is_blasted() || words.witness.prophecies.is_empty())
            });
        if fits {
            self.add_fitting(model, &part.in_gates_for(model));
        }
        fits
    }
}

impl Certificate {
    /// For a blasted model, the same as a circuit of bits that extends it.
    fn in_gates_for(&self, model: &Model) -> Cow<'_, Certificate> {
        let Some(words) = self.words.as_ref().filter(|_| model.is_blasted()) else {
            return Cow::Borrowed(self);
        };
        let circuit = blast(&words.witness.design, &[]).aig;
        Cow::Owned(Certificate {
            circuit,
            ..Certificate::without_circuit(Proof::new(Cdnf::default(), self.argument))
        })
    }

    /// The witness circuit as a file: AIGER, or else BTOR2 where [`Certificate::is_aiger`] says that
    /// it has no such form. [`Model::certify`] reads both.
    pub fn to_aiger(&self, encoding: Encoding) -> Vec<u8> {
        if let Some(bytes) = &self.stored {
            return bytes.to_vec();
        }
        let Some(words) = &self.words else {
            return aiger::write_witness(self, encoding, "");
        };
        let mut text = btor2::circuit::write(&words.witness).into_bytes();
        text.extend(
            words
                .round_limit
                .iter()
                .flat_map(|limit| btor2::circuit::write_round_limit(limit).into_bytes()),
        );
        match self
            .is_aiger()
            .then(|| btor2::circuit::read_with_gates(&text))
            .flatten()
        {
            // With the words in its comments, a checker can reason about whole multipliers.
            Some((_, aig)) => [
                &aiger::write_named(&aig, &self.liveness, &Names::default(), encoding)[..],
                b"c\n",
                &text,
            ]
            .concat(),
            None => text,
        }
    }
}
