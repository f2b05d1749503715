//! A circuit as the user gave it, with its names.

use std::borrow::Cow;
use std::path::Path;

use rustc_hash::FxHashMap;

use crate::aig::Aig;
use crate::error::{Error, Place};
use crate::evidence::Trace;
use crate::format::aiger::{self, Encoding, Numbering};
use crate::format::{btor2, source};
use crate::logic::Lit;

/// The names that a file gives, by position within each section.
#[derive(Clone, Default, Debug)]
pub(crate) struct Names {
    pub(crate) inputs: FxHashMap<usize, String>,
    pub(crate) latches: FxHashMap<usize, String>,
    pub(crate) bads: FxHashMap<usize, String>,
    pub(crate) constraints: FxHashMap<usize, String>,
}

/// What is needed to relate evidence to the model's file.
#[derive(Clone, Debug)]
pub(crate) enum Origin {
    Aiger(Numbering),
    Btor2(btor2::Layout),
}

/// A sequential circuit with at least one safety property.
#[derive(Clone, Debug)]
pub struct Model {
    /// Inputs, latches, properties and constraints keep their order in the file.
    pub(crate) aig: Aig,
    pub(crate) names: Names,
    pub(crate) origin: Origin,
}

impl Model {
    pub(crate) fn from_aig(aig: Aig) -> Model {
        Model {
            origin: Origin::Aiger(Numbering::identity(aig.var_count() - 1)),
            aig,
            names: Names::default(),
        }
    }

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
        if file.aig.bads.is_empty() {
            let cause = "there is no property to check: no bad state and no output";
            return Err(Error::at(Place::Line(1), cause));
        }
        Ok(Model {
            aig: file.aig,
            names: file.names,
            origin: Origin::Aiger(file.numbering),
        })
    }

    /// The number of one-bit inputs.
    pub fn input_count(&self) -> usize {
        self.aig.inputs
    }

    /// The number of one-bit latches.
    pub fn latch_count(&self) -> usize {
        self.aig.latches.len()
    }

    /// The number of safety properties.
    pub fn property_count(&self) -> usize {
        self.aig.bads.len()
    }

    /// The name that the file gives to a zero-based property.
    pub fn property_name(&self, property: usize) -> Option<&str> {
        self.names.bads.get(&property).map(String::as_str)
    }

    /// The property that `text` stands for: a zero-based number such as `3` or `b3`, or a name.
    /// An existing number wins over a name that looks like one.
    pub fn find_property(&self, text: &str) -> Result<usize, Error> {
        let count = self.property_count();
        let digits = text.strip_prefix('b').unwrap_or(text);
        if let Some(number) = source::number(digits.as_bytes()).filter(|&number| number < count) {
            return Ok(number);
        }
        let mut named = (0..count).filter(|&property| self.property_name(property) == Some(text));
        match (named.next(), named.next()) {
            (Some(property), None) => Ok(property),
            (Some(first), Some(second)) => Err(Error::new(format!(
                "properties {first} and {second} are both named `{text}`; give a number"
            ))),
            _ => Err(self.no_such_property(text)),
        }
    }

    pub(crate) fn no_such_property(&self, property: impl std::fmt::Display) -> Error {
        let known = match self.property_count() {
            ..=1 => "only property 0".to_owned(),
            count => format!("properties 0 to {}", count - 1),
        };
        Error::new(format!(
            "there is no property `{property}`: the model has {known}"
        ))
    }

    /// The model as an AIGER file, with its names.
    pub fn to_aiger(&self, encoding: Encoding) -> Vec<u8> {
        aiger::write_named(&self.aig, &self.names, encoding)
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
            Origin::Btor2(layout) => btor2::witness::write(trace, layout),
        }
    }

    pub(crate) fn fits(&self, trace: &Trace) -> bool {
        trace.initial.len() == self.latch_count()
            && trace
                .inputs
                .iter()
                .all(|step| step.len() == self.input_count())
    }

    /// The circuit with only `property`, if one is given.
    pub(crate) fn restricted_to(&self, property: Option<usize>) -> Result<Cow<'_, Aig>, Error> {
        let mut aig = Cow::Borrowed(&self.aig);
        if let Some(property) = property {
            let bad = self.aig.bads.get(property);
            aig.to_mut().bads = vec![*bad.ok_or_else(|| self.no_such_property(property))?];
        }
        Ok(aig)
    }

    /// The circuit's literal for one of the file's. A BTOR2 model has those of [`Model::to_aiger`].
    pub(crate) fn file_literal(&self, code: usize) -> Option<Lit> {
        match &self.origin {
            Origin::Aiger(numbering) => numbering.translate(code),
            Origin::Btor2(_) => Numbering::identity(self.aig.var_count() - 1).translate(code),
        }
    }

    /// A latch's position and name, for a message.
    pub(crate) fn describe_latch(&self, position: usize) -> String {
        match self.names.latches.get(&position) {
            Some(name) => format!("latch {position} ({})", name.escape_debug()),
            None => format!("latch {position}"),
        }
    }
}
