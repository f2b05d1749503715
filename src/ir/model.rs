//! A circuit as the user gave it, with its names.

use std::borrow::Cow;

use super::rtl::Rtl;
use super::{Aig, Alias, LatchId, Liveness, Names, Numbering, PropertyId, WordModel};
use crate::error::Error;
use crate::logic::Lit;

/// What is needed to relate evidence to the model's file.
#[derive(Clone, Debug)]
pub(crate) enum Origin {
    Aiger(Numbering),
    Btor2(Box<WordModel>),
}

/// A sequential circuit with at least one safety property.
#[derive(Clone, Debug)]
pub struct Model {
    /// Inputs, latches, properties and constraints keep their order in the file.
    pub(crate) aig: Aig,
    pub(crate) liveness: Liveness,
    pub(crate) names: Names,
    pub(crate) origin: Origin,
}

impl Model {
    pub(crate) fn from_aig(aig: Aig) -> Model {
        Model {
            origin: Origin::Aiger(Numbering::identity(aig.var_count() - 1)),
            aig,
            liveness: Liveness::default(),
            names: Names::default(),
        }
    }

    pub(crate) fn words(&self) -> Option<&WordModel> {
        match &self.origin {
            Origin::Aiger(_) => None,
            Origin::Btor2(words) => Some(words),
        }
    }

    pub(crate) fn rtl(&self) -> Option<&Rtl> {
        self.words()?.rtl.as_deref()
    }

    /// Whether the model has a form as a circuit of bits. A BTOR2 model with large arrays has none.
    /// Its inputs and latches are then the bits of its other variables.
    pub fn is_blasted(&self) -> bool {
        self.words().is_none_or(|words| words.is_blasted)
    }

    /// Refuses `what`, such as "a basis", for a model that is no circuit of bits.
    pub(crate) fn ensure_blasted(&self, what: &str) -> Result<(), Error> {
        let Some(WordModel { written, .. }) = self.words().filter(|words| !words.is_blasted) else {
            return Ok(());
        };
        let sorts = written.each_variable().map(|(id, _)| written.sort(id));
        let largest = sorts
            .filter(|sort| sort.is_array())
            .max()
            .expect("it has an array");
        Err(Error::new(format!(
            "{what} is not supported for this model: its arrays, one of {largest}, are too large to blast"
        )))
    }

    /// The number of one-bit inputs.
    pub fn input_count(&self) -> usize {
        self.aig.inputs
    }

    /// The number of one-bit latches.
    pub fn latch_count(&self) -> usize {
        self.aig.latches.len()
    }

    /// The number of properties. The bad ones come first, then the justice properties.
    pub fn property_count(&self) -> usize {
        self.aig.bads.len() + self.justice_count()
    }

    /// The number of justice properties, which are the last of the properties.
    pub fn justice_count(&self) -> usize {
        self.liveness.justice.len()
    }

    pub(crate) fn properties(&self) -> impl Iterator<Item = PropertyId> + use<> {
        (0..self.property_count()).map(PropertyId::new)
    }

    /// Its number among the justice properties, unless it is a bad one.
    pub(crate) fn justice_of(&self, property: PropertyId) -> Option<usize> {
        property.index().checked_sub(self.aig.bads.len())
    }

    /// The bad ones of `properties`, and the numbers of the others among the justice properties.
    pub(crate) fn by_kind(&self, properties: &[PropertyId]) -> (Vec<PropertyId>, Vec<usize>) {
        let bads = properties
            .iter()
            .copied()
            .filter(|&property| self.justice_of(property).is_none());
        (
            bads.collect(),
            properties
                .iter()
                .filter_map(|&property| self.justice_of(property))
                .collect(),
        )
    }

    pub(crate) fn constraint_count(&self) -> usize {
        self.words().map_or(self.aig.constraints.len(), |words| {
            words.written.constraints.len()
        })
    }

    /// The name that the file gives to a zero-based property.
    pub fn property_name(&self, property: usize) -> Option<&str> {
        self.names.bads.get(&property).map(String::as_str)
    }

    /// The name that the file gives to a zero-based input.
    pub fn input_name(&self, input: usize) -> Option<&str> {
        self.names.inputs.get(&input).map(String::as_str)
    }

    /// The name that the file gives to a zero-based latch.
    pub fn latch_name(&self, latch: usize) -> Option<&str> {
        self.names.latches.get(&latch).map(String::as_str)
    }

    pub(crate) fn no_such_property(&self, property: impl std::fmt::Display) -> Error {
        let range = |letter: char, count: usize| match count {
            0 => None,
            1 => Some(format!("{letter}0")),
            _ => Some(format!("{letter}0 to {letter}{}", count - 1)),
        };
        let known = match (self.aig.bads.len(), self.justice_count()) {
            (..=1, 0) => "only property 0".to_owned(),
            (count, 0) => format!("properties 0 to {}", count - 1),
            (bads, justice) => {
                Vec::from_iter(range('b', bads).into_iter().chain(range('j', justice)))
                    .join(" and ")
            }
        };
        Error::new(format!(
            "there is no property `{property}`: the model has {known}"
        ))
    }

    /// A property by its number in the public interface.
    pub(crate) fn property(&self, number: usize) -> Result<PropertyId, Error> {
        (number < self.property_count())
            .then(|| PropertyId::new(number))
            .ok_or_else(|| self.no_such_property(number))
    }

    /// The circuit with only `property`, if one is given.
    pub(crate) fn restricted_to(&self, property: Option<usize>) -> Result<Cow<'_, Aig>, Error> {
        let mut aig = Cow::Borrowed(&self.aig);
        if let Some(number) = property {
            aig.to_mut().bads =
                Vec::from_iter(self.aig.bads.get(self.property(number)?.index()).copied());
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

    /// How lines of output and file names call a property.
    pub(crate) fn label(&self, property: PropertyId) -> String {
        property.label(self.aig.bads.len())
    }

    /// A property's label and name, for a message.
    pub(crate) fn describe_property(&self, property: PropertyId) -> String {
        match self.names.bads.get(&property.index()) {
            Some(name) => format!("{} ({})", self.label(property), name.escape_debug()),
            None => self.label(property),
        }
    }

    /// By input and then latch, the name that the design's source gives it. Tools make up the others,
    /// and differently after each edit.
    pub(crate) fn source_names(&self) -> Vec<Option<Alias<'_>>> {
        let (aig, names) = (&self.aig, &self.names);
        let is_made_up = |part: &str| part.starts_with('$') || part == "_witness_";
        let inputs = (0..aig.inputs).map(|position| names.inputs.get(&position));
        let latches = (0..aig.latches.len()).map(|position| names.latches.get(&position));
        let mut found: Vec<Option<Alias<'_>>> = inputs
            .chain(latches)
            .map(|symbol| {
                let aliases = names
                    .aliases(symbol?)
                    .filter(|alias| !alias.name.split('.').any(is_made_up));
                aliases.min_by_key(|alias| alias.name.matches('.').count())
            })
            .collect();
        for (place, symbol) in self
            .words()
            .into_iter()
            .flat_map(|words| words.places.iter().zip(&words.symbols))
        {
            if symbol.is_none() || !place.latches.is_empty() {
                found[place.inputs.clone()].fill(None);
            }
            if symbol.is_none() {
                found[aig.inputs..][place.latches.clone()].fill(None);
            }
        }
        found
    }

    /// A latch's position and name, for a message.
    pub(crate) fn describe_latch(&self, latch: LatchId) -> String {
        let position = latch.index();
        match self.names.latches.get(&position) {
            Some(name) => format!("latch {position} ({})", name.escape_debug()),
            None => format!("latch {position}"),
        }
    }
}

impl PropertyId {
    /// Such as `b3` or `j0`, in a model with `bad_count` bad properties.
    pub(crate) fn label(self, bad_count: usize) -> String {
        match self.index().checked_sub(bad_count) {
            Some(number) => format!("j{number}"),
            None => format!("b{}", self.index()),
        }
    }
}
