//! Copies each instance's wires and cells into one netlist.

use super::cells::Instance;
use super::names::split_path;
use super::rtlil::{self, Direction, Rtlil};
use super::{Bit, Kind, Memory, Netlist, Role, Wire};
use crate::error::Error;
use crate::format::MAX_VARIABLES;
use crate::verilog::source::attribute;

/// A module that is yet to be copied.
struct Pending<'m, 'a> {
    module: &'m rtlil::Module<'a>,
    path: String,
    /// Each port's identifier, with the bits that the parent connects to it.
    ports: Vec<(&'a str, Vec<Bit>)>,
}

fn role(wire: &rtlil::Wire<'_>) -> Role {
    let roles = [
        (attribute::ANY_CONSTANT, Role::AnyConstant),
        (attribute::ANY_SEQUENCE, Role::AnySequence),
        (attribute::GLOBAL_CLOCK, Role::GlobalClock),
        (attribute::REFERENCE, Role::Reference),
    ];
    roles
        .iter()
        .find(|(name, _)| wire.attributes.get(name).is_some())
        .map_or(Role::Plain, |&(_, role)| role)
}

impl Netlist<'_> {
    pub(super) fn flatten(&mut self, rtlil: &Rtlil<'_>) -> Result<(), Error> {
        let mut pending = vec![Pending {
            module: &rtlil.modules[rtlil.top],
            path: String::new(),
            ports: Vec::new(),
        }];
        while let Some(Pending {
            module,
            path,
            ports,
        }) = pending.pop()
        {
            let nets = self.add_wires(module, &path, &ports)?;
            let instance = Instance {
                module,
                nets,
                first_memory: self.memories.len(),
            };
            self.memories
                .extend(
                    module
                        .memories
                        .iter()
                        .filter(|own| own.is_declared())
                        .map(|memory| Memory {
                            name: format!("{path}{}", memory.name.trim_start_matches('\\')),
                            width: memory.width,
                            size: memory.size,
                            offset: memory.offset,
                            writes: Vec::new(),
                        }),
                );
            for [target, source] in &module.connections {
                self.drive(&instance.signal(target), &instance.signal(source));
            }
            for cell in &module.cells {
                match rtlil.modules.get(cell.kind) {
                    None => self.import(cell, &instance)?,
                    Some(module) => pending.push(Pending {
                        module,
                        path: format!("{path}{}.", cell.name.trim_start_matches('\\')),
                        ports: cell
                            .ports
                            .iter()
                            .map(|(name, bits)| (*name, instance.signal(bits)))
                            .collect(),
                    }),
                }
            }
        }
        Ok(())
    }

    pub(super) fn drive(&mut self, targets: &[Bit], sources: &[Bit]) {
        for (&target, &source) in targets.iter().zip(sources) {
            if let Bit::Net(net) = target {
                self.drives.push((net, source));
            }
        }
    }

    /// Returns the net of each of the module's bits.
    fn add_wires(
        &mut self,
        module: &rtlil::Module<'_>,
        path: &str,
        ports: &[(&str, Vec<Bit>)],
    ) -> Result<Vec<Bit>, Error> {
        let first = self.net_count;
        self.net_count += module.bit_count;
        if self.net_count > MAX_VARIABLES {
            return Err(Error::new(format!(
                "its wires have more than the limit of {MAX_VARIABLES} bits"
            )));
        }
        let mut nets: Vec<Bit> = (first..self.net_count)
            .map(|net| Bit::Net(net as u32))
            .collect();
        for (name, outer) in ports {
            let wire = module
                .by_identifier
                .get(name)
                .map(|&number| &module.wires[number]);
            let wire = wire.ok_or_else(|| {
                Error::new(format!(
                    "the instance `{path}` connects a port that its module lacks"
                ))
            })?;
            let inner = &mut nets[wire.first..][..wire.width];
            match wire.direction {
                Some(Direction::Output) => self.drive(outer, inner),
                Some(Direction::Inout) => inner
                    .iter_mut()
                    .zip(outer)
                    .for_each(|(inner, &outer)| *inner = outer),
                _ => self.drive(inner, outer),
            }
        }
        for wire in &module.wires {
            let bits = nets[wire.first..][..wire.width].to_vec();
            let direction = wire.direction.filter(|_| path.is_empty());
            if direction == Some(Direction::Input) && role(wire) != Role::GlobalClock {
                let kind = Kind::Free {
                    home: Some((self.wires.len(), 0)),
                    is_constant: role(wire) == Role::AnyConstant,
                };
                let value = self.add(kind, Vec::new(), wire.width, None);
                self.drive(&bits, &value);
            }
            let name = wire
                .name
                .strip_prefix('\\')
                .filter(|name| !name.contains("$func$"));
            self.wires.push(Wire {
                name: name.map(|name| [path, name].concat()),
                scope_length: path.len() + name.map_or(0, |name| split_path(name).0.len()),
                is_history: name.is_none() && wire.name.starts_with("$past")
                    || wire.name.starts_with("$$past"),
                first_net: first + wire.first,
                bits,
                offset: wire.offset,
                is_ascending: wire.is_ascending,
                direction,
                role: name.map_or(Role::Plain, |_| role(wire)),
                initial: wire.attributes.bits("init"),
                line: name.and_then(|_| wire.attributes.line()),
            });
        }
        Ok(nets)
    }
}
