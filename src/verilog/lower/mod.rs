//! From a netlist to a model over words.

pub(super) mod census;
mod clocks;
mod frames;
mod histories;
mod memories;
mod monitors;
mod operators;
mod overrules;
mod properties;
mod reset;
mod signals;
mod variables;

use std::sync::Arc;

use super::netlist::Netlist;
use super::request::Request;
use super::source::Marker;
use crate::error::Error;
use crate::format::btor2;
use crate::ir::rtl::Rtl;
use crate::ir::{Liveness, Model, Names, Origin};
use crate::word::{Design, TermId};
use clocks::Clocks;
use frames::Lowering;
use monitors::Monitored;
use variables::Named;

/// A design over words, with all that its model will say about the source.
pub(super) struct Lowered {
    pub(super) design: Design,
    pub(super) liveness: Liveness<TermId>,
    /// By cell.
    pub(super) cell_terms: Vec<Option<TermId>>,
    names: Names,
    named: Vec<Named>,
    pub(super) rtl: Rtl,
}

pub(super) fn lower(netlist: &Netlist<'_>, request: &Request) -> Result<Lowered, Error> {
    let statements = census::statements(netlist)?;
    let clocks = Clocks::find(netlist, request)?;
    let mut lowering = Lowering::new(netlist, &clocks);
    let monitored: Vec<Monitored> = statements
        .iter()
        .map(|own| lowering.bind_monitor(own))
        .collect();
    lowering.connect_storage();
    lowering.connect_memories()?;
    let properties = lowering.properties(&statements, &monitored, request)?;
    let mut rtl = Rtl {
        top: netlist.manifest.top.clone(),
        parameters: request
            .parameters
            .iter()
            .map(|own| (own.name.clone(), own.text.clone()))
            .collect(),
        statements: properties.statements,
        attempts: properties.attempts,
        bad_count: lowering.design.bads.len(),
        black_boxes: black_boxes(netlist),
        abstractions: (request.cuts.iter().map(|cut| format!("--cut {cut}")))
            .chain(
                request
                    .black_boxes
                    .iter()
                    .map(|own| format!("--blackbox {own}")),
            )
            .collect(),
        reset: properties.reset,
        likely_reset: request
            .reset
            .is_none()
            .then(|| lowering.likely_reset())
            .flatten(),
        ..Rtl::default()
    };
    lowering.describe_signals(&mut rtl);
    let cell_terms = lowering.cell_terms();
    lowering.add_guards(&properties.unguarded, &mut rtl);
    rtl.uninitialised = lowering.variables.uninitialised;
    Ok(Lowered {
        design: lowering.design,
        cell_terms,
        liveness: properties.liveness,
        names: properties.names,
        named: lowering.variables.named,
        rtl,
    })
}

fn black_boxes(netlist: &Netlist<'_>) -> Vec<String> {
    let manifest = netlist.manifest;
    let describe = |(path, &marker): (&String, &usize)| match &manifest.markers[marker] {
        Marker::Module(module) if module.is_black_box => Some(format!(
            "{} ({})",
            manifest.unescaped(path.trim_end_matches('.')),
            module.name
        )),
        _ => None,
    };
    let mut found: Vec<String> = netlist.instances.iter().filter_map(describe).collect();
    found.sort_unstable();
    found
}

impl Lowered {
    /// Blasts it, unless its arrays are too large.
    pub(super) fn into_model(self, netlist: &Netlist<'_>) -> Result<Model, Error> {
        let mut model = btor2::of_design(self.design, self.liveness)?;
        if let Origin::Btor2(words) = &mut model.origin {
            words.rtl = Some(Arc::new(self.rtl));
        }
        let Names {
            inputs,
            latches,
            counts_from_zero,
            ..
        } = model.names;
        model.names = Names {
            inputs,
            latches,
            counts_from_zero,
            ..self.names
        };
        signals::name_bits(&mut model, &self.named, netlist);
        Ok(model)
    }
}
