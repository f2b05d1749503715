//! What the source calls the parts of a netlist, and where it declares them.

use std::fmt::Display;
use std::ops::Range;

use super::{Bit, Home, Netlist, Wire};
use crate::error::Error;
use crate::ir::rtl::element_names;
use crate::verilog::source::{DeclaredSignal, Marker, Module, wire};

/// A wire, or one element of a wire that is an array.
pub(in crate::verilog) struct Word {
    pub(in crate::verilog) name: String,
    pub(in crate::verilog) bits: Range<usize>,
}

/// Splits `u.lane[2].q` into `u.lane[2].` and `q`.
pub(in crate::verilog) fn split_path(name: &str) -> (&str, &str) {
    name.split_at(
        name.bytes()
            .rposition(|byte| byte == b'.')
            .map_or(0, |dot| dot + 1),
    )
}

impl Wire {
    pub(in crate::verilog) fn local_name(&self) -> &str {
        self.name
            .as_ref()
            .map_or("", |name| &name[self.scope_length..])
    }

    /// The path of its instance or block, which ends in a dot below the top.
    pub(in crate::verilog) fn scope(&self) -> &str {
        self.name
            .as_ref()
            .map_or("", |name| &name[..self.scope_length])
    }

    /// Whether the source has it, and neither Yosys nor the translation made it.
    pub(in crate::verilog) fn is_the_users(&self) -> bool {
        self.name.is_some() && !self.local_name().starts_with(wire::PREFIX)
    }
}

impl<'a> Netlist<'a> {
    pub(in crate::verilog) fn marker(&self, wire: usize) -> Option<&'a Marker> {
        let manifest = self.manifest;
        Some(&manifest.markers[manifest.marker(self.wires[wire].local_name())?])
    }

    pub(super) fn find_instances(&mut self) {
        for wire in &self.wires {
            if let Some(marker) = self.manifest.marker(wire.local_name())
                && matches!(self.manifest.markers[marker], Marker::Module(_))
            {
                self.instances.insert(wire.scope().to_owned(), marker);
            }
        }
    }

    pub(super) fn find_declarations(&mut self) {
        let declared = |wire: usize| {
            self.module_around(wire)?
                .signals
                .get(self.wires[wire].local_name())
        };
        self.declarations = (0..self.wires.len()).map(declared).collect();
    }

    pub(super) fn find_dimensions(&mut self) {
        for (number, wire) in self.wires.iter().enumerate() {
            if let Some(Marker::Dimensions(signal)) = self.marker(number) {
                let bound = |bits: &[Bit]| {
                    Some(i64::from(
                        bits.iter()
                            .rev()
                            .try_fold(0u32, |sum, bit| Some(sum << 1 | u32::from(bit.value()?)))?
                            as i32,
                    ))
                };
                let bounds = wire
                    .bits
                    .rchunks_exact(64)
                    .map(|pair| Some([bound(&pair[32..])?, bound(&pair[..32])?]));
                self.dimensions.extend(
                    bounds
                        .collect::<Option<Vec<[i64; 2]>>>()
                        .map(|bounds| ([wire.scope(), signal].concat(), bounds)),
                );
            }
        }
    }

    pub(super) fn module_around(&self, wire: usize) -> Option<&'a Module> {
        self.wires[wire].name.as_ref()?;
        self.module_of(self.wires[wire].scope())
    }

    /// That of the instance in which a scope lies.
    pub(in crate::verilog) fn module_of(&self, scope: &str) -> Option<&'a Module> {
        self.instance_of(scope).map(|(_, module)| module)
    }

    /// The path and the module of that instance.
    pub(in crate::verilog) fn instance_of<'s>(
        &self,
        mut scope: &'s str,
    ) -> Option<(&'s str, &'a Module)> {
        loop {
            match self
                .instances
                .get(scope)
                .map(|&marker| &self.manifest.markers[marker])
            {
                Some(Marker::Module(module)) => return Some((scope, module)),
                _ => scope = split_path(scope.strip_suffix('.')?).0,
            }
        }
    }

    pub(super) fn declared(&self, wire: usize) -> Option<&'a DeclaredSignal> {
        self.declarations[wire].filter(|_| self.wires[wire].name.is_some())
    }

    /// The wire that a net belongs to.
    pub(in crate::verilog) fn home(&self, net: Bit) -> Home {
        let net = if let Bit::Net(net) = net {
            net as usize
        } else {
            0
        };
        let wire = self.wires.partition_point(|wire| wire.first_net <= net) - 1;
        (wire, net - self.wires[wire].first_net)
    }

    /// The wire whose path is the escaped name of another.
    pub(super) fn referenced(&self, wire: usize) -> Result<&Wire, Error> {
        let own = &self.wires[wire];
        let path = [
            own.scope(),
            self.manifest
                .unescaped(own.local_name())
                .trim_matches(['\\', ' ']),
        ]
        .concat();
        let found = self
            .wires
            .iter()
            .find(|other| other.name.as_ref() == Some(&path));
        found.ok_or_else(|| self.error_about(wire, "is the path of no wire"))
    }

    /// The elements of an array, the one on the left first, or else the whole wire. `read_slang`
    /// puts the element on the left in the highest bits.
    pub(in crate::verilog) fn words(&self, wire: &Wire) -> Vec<Word> {
        let (name, total) = (wire.name.clone().unwrap_or_default(), wire.bits.len());
        let dimensions = self.dimensions.get(&name).map_or(&[][..], Vec::as_slice);
        let count = dimensions.iter().try_fold(1usize, |count, [left, right]| {
            count.checked_mul(left.abs_diff(*right) as usize + 1)
        });
        let fits = count.is_some_and(|count| total > 0 && total % count == 0);
        let names = element_names(name, if fits { dimensions } else { &[] });
        let width = total / names.len();
        let word = |(position, name): (usize, String)| Word {
            name,
            bits: total - (position + 1) * width..total - position * width,
        };
        names.into_iter().enumerate().map(word).collect()
    }

    pub(in crate::verilog) fn error_at(&self, line: Option<usize>, cause: impl Display) -> Error {
        line.map_or_else(
            || Error::new(&cause),
            |line| self.manifest.origins.error(line, &cause),
        )
    }

    pub(in crate::verilog) fn error_about(&self, wire: usize, cause: impl Display) -> Error {
        let own = &self.wires[wire];
        let line = self
            .declared(wire)
            .map(|declared| declared.line)
            .or(own.line);
        match &own.name {
            Some(name) => self.error_at(
                line,
                format_args!("`{}` {cause}", self.manifest.unescaped(name)),
            ),
            None => self.error_at(line, format_args!("a signal {cause}")),
        }
    }
}
