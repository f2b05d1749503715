//! What a run is about, and what bounds it.

use super::{Engine, Limits, Monitor, Options, engines_in_use};
use crate::error::Error;
use crate::ir::{Model, PropertyId};
use crate::logic::Lit;

pub(crate) struct Run<'a> {
    pub(super) model: &'a Model,
    pub(super) options: &'a Options,
    pub(super) limits: &'a Limits,
    pub(super) monitor: &'a Monitor,
    /// Those in question, ascending.
    pub(crate) properties: Vec<PropertyId>,
}

impl<'a> Run<'a> {
    /// Fails if the options do not fit the model.
    pub(crate) fn new(
        model: &'a Model,
        options: &'a Options,
        limits: &'a Limits,
        monitor: &'a Monitor,
    ) -> Result<Run<'a>, Error> {
        let properties = match options.property {
            None => model.properties().collect(),
            Some(number) => vec![model.property(number)?],
        };
        if engines_in_use(options).is_empty() {
            return Err(Error::new("the list of engines is empty"));
        }
        if let Some(basis) = &options.basis {
            model.ensure_blasted("a basis")?;
            basis.ensure_fits(&model.aig)?;
        }
        Ok(Run {
            model,
            options,
            limits,
            monitor,
            properties,
        })
    }

    /// Keeps the `number`th of `count` even parts of the properties, from 0. Those of one part have
    /// similar cones.
    pub(crate) fn keep_part(&mut self, number: usize, count: usize) {
        let model = self.model;
        let root = |&property: &PropertyId| match model.justice_of(property) {
            Some(justice) => model.liveness.signals(justice).pop().unwrap_or(Lit::TRUE),
            None => model.aig.bad(property),
        };
        let roots: Vec<Lit> = self.properties.iter().map(root).collect();
        let order = model.aig.order_by_cone(&roots);
        let bound =
            |part: usize| (order.len() as u128 * part as u128).div_ceil(count as u128) as usize;
        let kept = order[bound(number)..bound(number + 1)].iter();
        self.properties = kept.map(|&position| self.properties[position]).collect();
        self.properties.sort_unstable();
    }

    /// The bad properties in question, and then the justice properties.
    pub(super) fn by_kind(&self) -> (&[PropertyId], &[PropertyId]) {
        let is_bad = |&property: &PropertyId| self.model.justice_of(property).is_none();
        self.properties
            .split_at(self.properties.partition_point(is_bad))
    }

    /// Whether one engine has one core, which promises the same evidence each time.
    pub(super) fn must_repeat(&self) -> bool {
        self.options.jobs.get() == 1 && engines_in_use(self.options).len() == 1
    }

    /// Whether every trace must be a shortest one.
    pub(super) fn is_bmc_alone(&self) -> bool {
        engines_in_use(self.options) == [Engine::Bmc]
    }

    /// Whether the property is a goal to reach, whose trace a person will read.
    pub(super) fn is_cover(&self, property: PropertyId) -> bool {
        self.options.prefers_short_traces || self.model.names.covers.contains(&property.index())
    }
}
