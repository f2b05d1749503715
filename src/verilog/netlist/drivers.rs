//! Gives each net its one driver, and refuses a design in which that would be a guess.

use rustc_hash::FxHashMap;

use super::{Bit, CellId, Direction, Kind, Netlist, Role};
use crate::error::Error;
use crate::verilog::source::{Marker, wire};
use crate::word::Operator;

/// A driver that takes more steps to show a `z` is taken to drive always.
const DEEPEST_THREE_STATE: usize = 200;

struct Drivers {
    /// By net.
    first: Vec<Option<Bit>>,
    /// For the nets with several, all of them.
    several: FxHashMap<u32, Vec<Bit>>,
    /// Whether a bit is driven, for those that have been asked about.
    enables: FxHashMap<Bit, Bit>,
    /// Nets without a name, each with the three-state net that it drives.
    stand_ins: Vec<(u32, u32)>,
}

impl Netlist<'_> {
    pub(super) fn resolve_drivers(&mut self) -> Result<(), Error> {
        let mut drivers = Drivers {
            first: vec![None; self.net_count],
            several: FxHashMap::default(),
            enables: FxHashMap::default(),
            stand_ins: Vec::new(),
        };
        for (net, source) in std::mem::take(&mut self.drives) {
            match drivers.first[net as usize] {
                None => drivers.first[net as usize] = Some(source),
                Some(first) => drivers
                    .several
                    .entry(net)
                    .or_insert_with(|| vec![first])
                    .push(source),
            }
        }
        let mut contested: Vec<u32> = drivers.several.keys().copied().collect();
        contested.sort_unstable();
        let mut shared_counters: Vec<usize> = Vec::new();
        for net in contested {
            let (wire, _) = self.home(Bit::Net(net));
            // Each loop has its own values, and what they leave depends on the order of their blocks.
            let value = match self.declared(wire).is_some_and(|own| own.is_loop_variable) {
                true => {
                    shared_counters.push(wire);
                    Bit::Unknown
                }
                false => self.three_state_net(net, &mut drivers)?,
            };
            drivers.first[net as usize] = Some(value);
        }
        // Yosys takes connected wires for one, and may read a driver where the source reads the net.
        for (stand_in, net) in std::mem::take(&mut drivers.stand_ins) {
            drivers.first[stand_in as usize] = Some(Bit::Net(net));
        }
        for wire in shared_counters {
            self.wires[wire].name = None;
        }
        let mut sources = drivers.first;
        self.warnings.dedup();
        let driven_constants = self.driven_constants(&sources);
        for wire in 0..self.wires.len() {
            self.drive_the_undriven(wire, &mut sources)?;
        }
        self.follow_connections(&mut sources)?;
        self.replace_bits(|bit| match bit {
            Bit::Net(net) => sources[net as usize].unwrap_or(Bit::Unknown),
            other => other,
        });
        let is_elsewhere = |wire: usize, driver: CellId| match &self[driver].kind {
            Kind::Storage(storage) => storage.nets.iter().all(|&net| self.home(net).0 != wire),
            Kind::Free { home, .. } => home.is_none_or(|(home, _)| home != wire),
            _ => true,
        };
        let is_overruled = |&wire: &usize| {
            let mut drivers = self.wires[wire].bits.iter().filter_map(|bit| bit.driver());
            drivers.any(|(id, _)| is_elsewhere(wire, id))
        };
        match driven_constants.into_iter().find(is_overruled) {
            Some(wire) => Err(self.error_about(wire, "has an initialiser, and a driver too")),
            None => Ok(()),
        }
    }

    /// The wires with a driver whose initialiser should be their only source.
    fn driven_constants(&self, sources: &[Option<Bit>]) -> Vec<usize> {
        let is_driven = |&wire: &usize| {
            let own = &self.wires[wire];
            let is_constant = self
                .declared(wire)
                .is_some_and(|declared| declared.is_constant);
            is_constant
                && sources[own.first_net..][..own.bits.len()]
                    .iter()
                    .any(Option::is_some)
        };
        (0..self.wires.len()).filter(is_driven).collect()
    }

    fn three_state_net(&mut self, net: u32, drivers: &mut Drivers) -> Result<Bit, Error> {
        let (mut values, mut enables): (Vec<Bit>, Vec<Bit>) = Default::default();
        let (all, (wire, _)) = (drivers.several[&net].clone(), self.home(Bit::Net(net)));
        if all.iter().all(|&value| value == all[0]) {
            self.warnings.push(
                self.error_about(wire, "is assigned the same value twice")
                    .to_string(),
            );
            return Ok(all[0]);
        }
        for value in all {
            let enable = self.enable(value, drivers, 0);
            if enable != Bit::Zero {
                values.push(self.behind_stand_ins(value, net, drivers));
                enables.push(enable);
            }
        }
        match values[..] {
            [] => Ok(Bit::Floating),
            [only] => Ok(only),
            _ if enables.contains(&Bit::One) => {
                Err(self.error_about(self.home(Bit::Net(net)).0, "has two drivers"))
            }
            _ => Ok(self.add(Kind::Resolve, vec![values, enables], 1, None)[0]),
        }
    }

    /// Follows a driver of `net` back through the wires that Yosys made up, and notes those.
    fn behind_stand_ins(&self, mut driver: Bit, net: u32, drivers: &mut Drivers) -> Bit {
        for _ in 0..DEEPEST_THREE_STATE {
            match driver {
                Bit::Net(own)
                    if self.wires[self.home(driver).0].name.is_none()
                        && !drivers.several.contains_key(&own) =>
                {
                    drivers.stand_ins.push((own, net));
                    driver = drivers.first[own as usize].unwrap_or(Bit::Floating);
                }
                _ => break,
            }
        }
        driver
    }

    /// A signal that is true while `bit` is not `z`.
    fn enable(&mut self, bit: Bit, drivers: &mut Drivers, depth: usize) -> Bit {
        if let Some(&known) = drivers.enables.get(&bit) {
            return known;
        }
        drivers.enables.insert(bit, Bit::One);
        let enable_of = |netlist: &mut Self, drivers: &mut Drivers, bit: Bit| {
            netlist.enable(bit, drivers, depth + 1)
        };
        let enable = match bit {
            Bit::Floating => Bit::Zero,
            Bit::Unknown if self.manifest.has_only_floating_constants => Bit::Zero,
            _ if depth == DEEPEST_THREE_STATE => Bit::One,
            Bit::Net(net) => {
                let sources = drivers
                    .several
                    .get(&net)
                    .cloned()
                    .unwrap_or_else(|| Vec::from_iter(drivers.first[net as usize]));
                let enables: Vec<Bit> = sources
                    .into_iter()
                    .map(|source| enable_of(self, drivers, source))
                    .filter(|&own| own != Bit::Zero)
                    .collect();
                match enables[..] {
                    [] => Bit::Zero,
                    _ if enables.contains(&Bit::One) => Bit::One,
                    [only] => only,
                    _ => self.add(Kind::Apply(Operator::Redor), vec![enables], 1, None)[0],
                }
            }
            _ => match bit.driver().map(|(id, offset)| (&self[id], offset)) {
                Some((cell, offset)) if matches!(cell.kind, Kind::Select | Kind::SelectOneHot) => {
                    let mut own = cell.bit(offset).expect("a selection has separate bits");
                    own.inputs[..2]
                        .iter_mut()
                        .flatten()
                        .for_each(|bit| *bit = enable_of(self, drivers, *bit));
                    match own.inputs[..2].iter().flatten().all(|&bit| bit == Bit::One) {
                        true => Bit::One,
                        false => self.add(own.kind, own.inputs, 1, own.line)[0],
                    }
                }
                _ => Bit::One,
            },
        };
        drivers.enables.insert(bit, enable);
        enable
    }

    /// `read_slang` drives with `x` what the source leaves undriven.
    fn drive_the_undriven(
        &mut self,
        number: usize,
        sources: &mut [Option<Bit>],
    ) -> Result<(), Error> {
        let wire = &self.wires[number];
        let (role, first, width) = (wire.role, wire.first_net, wire.bits.len());
        let is_own = |offset: usize| wire.bits[offset] == Bit::Net((first + offset) as u32);
        let is_open = |&offset: &usize| {
            is_own(offset)
                && matches!(
                    sources[first + offset],
                    None | Some(Bit::Unknown | Bit::Floating)
                )
        };
        if wire.name.is_none() && wire.initial.is_none() {
            return Ok(());
        }
        let open: Vec<usize> = (0..width).filter(is_open).collect();
        if role != Role::Plain
            && wire.direction != Some(Direction::Input)
            && (open.len() < width || wire.initial.is_some() && role != Role::Reference)
        {
            return Err(self.error_about(
                number,
                "has an attribute that makes it free, and a driver or an initialiser too",
            ));
        }
        if open.is_empty() {
            return Ok(());
        }
        if self
            .declared(number)
            .is_some_and(|declared| declared.is_implicit)
        {
            return Err(self.error_about(number, "is not declared, and nothing drives it"));
        }
        let special = match (wire.local_name(), role) {
            (wire::FIRST_STEP, _) => Some(Kind::FirstStep),
            (wire::GLOBAL_CLOCK, _) | (_, Role::GlobalClock) => Some(Kind::GlobalClock),
            (_, Role::Reference) => {
                let target = self
                    .referenced(number)?
                    .bits
                    .clone()
                    .into_iter()
                    .chain(std::iter::repeat(Bit::Zero));
                sources[first..][..width]
                    .iter_mut()
                    .zip(target)
                    .for_each(|(source, bit)| *source = Some(bit));
                return Ok(());
            }
            _ => matches!(
                self.marker(number),
                Some(Marker::Statement(_) | Marker::Open)
            )
            .then_some(Kind::Marker(number)),
        };
        let initial = wire.initial.clone().unwrap_or_default();
        let constant = |offset: usize| {
            initial
                .get(offset)
                .copied()
                .filter(|bit| bit.value().is_some())
        };
        for run in open.chunk_by(|&low, &high| {
            high == low + 1 && constant(low).is_some() == constant(high).is_some()
        }) {
            let free = Kind::Free {
                home: Some((number, run[0])),
                is_constant: role == Role::AnyConstant,
            };
            let values = match constant(run[0]) {
                Some(_) => run.iter().filter_map(|&offset| constant(offset)).collect(),
                None => self.add(special.clone().unwrap_or(free), Vec::new(), run.len(), None),
            };
            run.iter()
                .zip(values)
                .for_each(|(offset, value)| sources[first + offset] = Some(value));
        }
        Ok(())
    }

    /// Points each net to the constant or the cell at the end of its connections.
    fn follow_connections(&self, sources: &mut [Option<Bit>]) -> Result<(), Error> {
        let mut chain: Vec<usize> = Vec::new();
        for start in 0..sources.len() {
            let mut net = start;
            while let Some(Bit::Net(next)) = sources[net] {
                chain.push(net);
                net = next as usize;
                if chain.len() > sources.len() {
                    return Err(
                        self.error_about(self.home(Bit::Net(next)).0, super::loops::ON_A_LOOP)
                    );
                }
            }
            let end = sources[net];
            chain.drain(..).for_each(|net| sources[net] = end);
        }
        Ok(())
    }

    pub(super) fn warn_of_undriven_wires(&mut self) {
        let mut is_read = vec![false; self.cells.len()];
        let ports = self
            .memories
            .iter()
            .flat_map(|memory| &memory.writes)
            .flat_map(|port| port.operands());
        let operands = self
            .live_cells()
            .flat_map(|(_, cell)| cell.inputs.iter().flatten().copied());
        operands
            .chain(ports)
            .filter_map(Bit::driver)
            .for_each(|(id, _)| is_read[id.index()] = true);
        let mut warnings: Vec<String> = Vec::new();
        for (_, cell) in self.live_cells().filter(|(id, _)| is_read[id.index()]) {
            if let Kind::Free {
                home: Some((number, _)),
                ..
            } = cell.kind
                && let wire = &self.wires[number]
                && wire.role == Role::Plain
                && matches!(wire.direction, None | Some(Direction::Output))
                && self
                    .module_around(number)
                    .is_some_and(|module| !module.is_black_box)
            {
                warnings.push(
                    self.error_about(
                        number,
                        "has bits that nothing drives, so they may take any value in any step",
                    )
                    .to_string(),
                );
            }
        }
        for number in (0..self.wires.len()).filter(|&number| {
            self.declared(number)
                .is_some_and(|declared| declared.is_implicit)
        }) {
            warnings.push(
                self.error_about(number, "is not declared, so it is a wire of one bit")
                    .to_string(),
            );
        }
        warnings.dedup();
        self.warnings.extend(warnings);
    }
}
