//! Mutants of a design, and one model that holds them all behind switches.

mod sites;

use std::collections::BTreeMap;

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::Elaborated;
use super::lower::Lowered;
use super::netlist::{Bit, CellId, Kind, Netlist};
use super::schematic::{Schematic, SourceLine};
use super::source::Sources;
use crate::error::Error;
use crate::ir::{Model, PropertyId};
use crate::word::{Operator, TermId};
use sites::{Occasion, Site, Sites};

#[derive(Clone, Copy)]
enum Fault {
    Zeros,
    Ones,
    InvertedLowestBit,
}

impl Fault {
    /// In the terms of the source.
    fn describe(self, site: &Site, netlist: &Netlist<'_>) -> String {
        let (width, is_negated) = (
            site.place.bits(netlist).len(),
            site.place.is_negated(netlist),
        );
        let effect = match (self, width, is_negated) {
            (Fault::Zeros, _, false) | (Fault::Ones, _, true) => "is always 0",
            (Fault::Zeros, _, true) | (Fault::Ones, 1, false) => "is always 1",
            (Fault::Ones, ..) => "is all ones",
            (Fault::InvertedLowestBit, 1, _) => "is inverted",
            (Fault::InvertedLowestBit, ..) => "has its lowest bit inverted",
        };
        format!("{} {effect}", site.subject)
    }

    fn applied(self, netlist: &mut Netlist<'_>, mut bits: Vec<Bit>) -> Vec<Bit> {
        match self {
            Fault::Zeros => bits.fill(Bit::Zero),
            Fault::Ones => bits.fill(Bit::One),
            Fault::InvertedLowestBit => {
                bits[0] = netlist.append(Kind::Apply(Operator::Not), vec![vec![bits[0]]], 1)[0]
            }
        }
        bits
    }
}

/// Each with its site. A mutant's number is its position here, counted from 1.
fn faults(sites: &Sites, netlist: &Netlist<'_>) -> Vec<(usize, Fault)> {
    let mut faults: Vec<(usize, Fault)> = Vec::new();
    for (number, site) in sites.all.iter().enumerate() {
        let bits = site.place.bits(netlist);
        let is_all = |constant: Bit| bits.iter().all(|&bit| bit == constant);
        let is_new = [
            !is_all(Bit::Zero),
            !is_all(Bit::One),
            bits.len() > 1 || bits[0].value().is_none(),
        ];
        let kinds = [Fault::Zeros, Fault::Ones, Fault::InvertedLowestBit]
            .into_iter()
            .zip(is_new);
        faults.extend(
            kinds
                .filter(|&(_, is_new)| is_new)
                .map(|(fault, _)| (number, fault)),
        );
    }
    faults
}

/// The netlist of one mutant.
pub(super) fn apply<'a>(
    netlist: Netlist<'a>,
    sources: &'a Sources,
    number: usize,
) -> Result<Netlist<'a>, Error> {
    let schematic = Schematic::new(netlist, sources);
    let sites = Sites::of(&schematic);
    let faults = faults(&sites, &schematic.netlist);
    let missing = || {
        Error::new(format!(
            "there is no mutant {number}: the design has 1 to {}",
            faults.len()
        ))
    };
    let &(site, fault) = faults.get(number.wrapping_sub(1)).ok_or_else(missing)?;
    let (site, mut netlist) = (&sites.all[site], schematic.netlist);
    let description = fault.describe(site, &netlist);
    let warning = format_args!("this is mutant {number}, in which {description}");
    netlist
        .warnings
        .push(netlist.error_at(Some(site.line), warning).to_string());
    site.place
        .rewire(&mut netlist, |netlist, bits| fault.applied(netlist, bits));
    Ok(netlist)
}

/// A line of the source that assigns or decides, in all its instances.
pub(crate) struct SwitchedLine {
    pub(crate) source: SourceLine,
    /// The input that makes all its values free.
    pub(crate) switch: usize,
    /// It fails when the line is in force.
    pub(crate) occasion: PropertyId,
}

pub(crate) struct Mutant {
    /// For `--mutant`.
    pub(crate) number: usize,
    /// Its position among the lines.
    pub(crate) line: usize,
    pub(crate) description: String,
    /// The input that puts the fault in.
    pub(crate) switch: usize,
}

/// With all switches at 0, the model behaves as the design does.
pub(crate) struct Instrumented {
    /// The occasions of the lines follow its own bad properties.
    pub(crate) model: Model,
    /// In the order of the source.
    pub(crate) lines: Vec<SwitchedLine>,
    pub(crate) mutants: Vec<Mutant>,
    /// How many the design has in all.
    pub(crate) mutant_count: usize,
}

fn free(netlist: &mut Netlist<'_>, width: usize) -> Vec<Bit> {
    netlist.append(
        Kind::Free {
            home: None,
            is_constant: false,
        },
        Vec::new(),
        width,
    )
}

fn select(netlist: &mut Netlist<'_>, switch: Bit, then: Vec<Bit>, otherwise: Vec<Bit>) -> Vec<Bit> {
    let width = then.len();
    netlist.append(Kind::Select, vec![otherwise, then, vec![switch]], width)
}

/// Makes terms of occasions.
struct Occasions<'o> {
    lowered: &'o mut Lowered,
    sites: &'o Sites,
    /// By multiplexer, as they were before any switch.
    conditions: FxHashMap<CellId, Vec<Bit>>,
    /// By multiplexer, that its output counts.
    known: FxHashMap<CellId, TermId>,
}

impl Occasions<'_> {
    /// `None` for a bit that has a value only while clocks change.
    fn bit(&mut self, bit: Bit) -> Option<TermId> {
        let terms = &mut self.lowered.design.terms;
        Some(match bit.driver() {
            Some((id, offset)) => terms.slice(self.lowered.cell_terms[id.index()]?, offset, 1),
            None => terms.constant(1, u8::from(bit.value()?)),
        })
    }

    /// It errs towards true.
    fn term(&mut self, occasion: Occasion) -> TermId {
        let always = self.lowered.design.terms.ones(1);
        let (id, way) = match occasion {
            Occasion::Always => return always,
            Occasion::While(bit) => return self.bit(bit).unwrap_or(always),
            Occasion::On(way) => way,
        };
        if !self.known.contains_key(&id) {
            let sites = self.sites;
            let entries = Vec::from_iter(sites.entries[&id].iter().map(|&entry| self.term(entry)));
            self.known
                .insert(id, self.lowered.design.terms.any(entries));
        }
        let conditions = self.conditions[&id].clone();
        let deciding = way
            .checked_sub(1)
            .map_or(&conditions[..], |own| &conditions[own..=own]);
        let mut needed = Vec::from_iter(deciding.iter().filter_map(|&bit| self.bit(bit)));
        let terms = &mut self.lowered.design.terms;
        if way == 0 {
            needed.iter_mut().for_each(|own| *own = terms.not(*own));
        }
        terms.all(needed.into_iter().chain([self.known[&id]]))
    }
}

impl Elaborated {
    /// With a random sample of at most `most` mutants.
    pub(crate) fn instrumented(&self, most: usize, seed: u64) -> Result<Instrumented, Error> {
        let schematic = Schematic::new(self.netlist()?, &self.sources);
        let sites = Sites::of(&schematic);
        let faults = faults(&sites, &schematic.netlist);
        let mut chosen =
            Rng::with_seed(seed).choose_multiple(0..faults.len(), most.min(faults.len()));
        chosen.sort_unstable();
        let mut by_line: BTreeMap<SourceLine, Vec<usize>> = BTreeMap::new();
        for (number, site) in sites.all.iter().enumerate() {
            if let Some(line) = schematic.source_line(site.line) {
                by_line.entry(line).or_default().push(number);
            }
        }
        let conditions = sites
            .entries
            .keys()
            .filter_map(|&id| Some((id, schematic.conditions(id)?.to_vec())));
        let conditions: FxHashMap<CellId, Vec<Bit>> = conditions.collect();

        let mut netlist = schematic.netlist;
        let (mut switches, mut mutants): (Vec<Bit>, Vec<(Mutant, Bit)>) = Default::default();
        for (line, numbers) in by_line.values().enumerate() {
            switches.extend(free(&mut netlist, 1));
            for &number in numbers {
                let site = &sites.all[number];
                site.place.rewire(&mut netlist, |netlist, mut bits| {
                    let first = chosen.partition_point(|&own| faults[own].0 < number);
                    for &own in chosen[first..]
                        .iter()
                        .take_while(|&&own| faults[own].0 == number)
                    {
                        let (fault, switch) = (faults[own].1, free(netlist, 1)[0]);
                        let description = fault.describe(site, netlist);
                        mutants.push((
                            Mutant {
                                number: own + 1,
                                line,
                                description,
                                switch: 0,
                            },
                            switch,
                        ));
                        let faulty = fault.applied(netlist, bits.clone());
                        bits = select(netlist, switch, faulty, bits);
                    }
                    let any = free(netlist, bits.len());
                    select(netlist, switches[line], any, bits)
                });
            }
        }

        let mut lowered = self.lower(&netlist)?;
        let first_occasion = lowered.design.bads.len();
        let mut occasions = Occasions {
            lowered: &mut lowered,
            sites: &sites,
            conditions,
            known: FxHashMap::default(),
        };
        for numbers in by_line.values() {
            let each = Vec::from_iter(
                numbers
                    .iter()
                    .map(|&number| occasions.term(sites.all[number].occasion)),
            );
            let design = &mut occasions.lowered.design;
            design.bads.push(design.terms.any(each));
        }
        let cell_terms = std::mem::take(&mut lowered.cell_terms);
        let model = self.finish(lowered, &netlist)?;
        model
            .ensure_blasted("coverage")
            .map_err(|error| self.in_design(error))?;
        let input_of = |switch: Bit| {
            let words = model.words()?;
            let variable = words
                .written
                .variable_of(cell_terms[switch.driver()?.0.index()]?)?;
            Some(words.places[variable.index()].inputs.start)
        };
        let input_of = |switch: Bit| input_of(switch).expect("a switch is an input");
        let lines = by_line.into_keys().zip(switches).zip(first_occasion..);
        Ok(Instrumented {
            lines: Vec::from_iter(lines.map(|((source, switch), occasion)| SwitchedLine {
                source,
                switch: input_of(switch),
                occasion: PropertyId::new(occasion),
            })),
            mutants: (mutants.into_iter())
                .map(|(own, switch)| Mutant {
                    switch: input_of(switch),
                    ..own
                })
                .collect(),
            mutant_count: faults.len(),
            model,
        })
    }
}
