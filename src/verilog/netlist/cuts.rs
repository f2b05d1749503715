//! Cut points: signals and memories whose readers get any value, whatever drives them.
//!
//! The free value may be the true one, so the model keeps every behaviour of the design.

use rustc_hash::FxHashMap;
use wildmatch::WildMatch;

use super::{Bit, Kind, Netlist, Role};
use crate::error::Error;
use crate::ir::fits;

impl Netlist<'_> {
    /// Wires that are only connected are one signal, and so are cut together.
    pub(super) fn cut(&mut self, text: &str) -> Result<(), Error> {
        let (pattern, manifest) = (WildMatch::new(text), self.manifest);
        let is_named = |name: &str| fits(&pattern, manifest.unescaped(name).trim_end());
        let wires = Vec::from_iter((0..self.wires.len()).filter(|&number| {
            let wire = &self.wires[number];
            wire.is_the_users() && wire.name.as_deref().is_some_and(is_named)
        }));
        let is_cut = Vec::from_iter(self.memories.iter().map(|own| is_named(&own.name)));
        if wires.is_empty() && !is_cut.contains(&true) {
            return Err(Error::new(format!(
                "no signal or memory fits `{text}` of --cut"
            )));
        }
        let mut images: FxHashMap<Bit, Bit> = FxHashMap::default();
        for number in wires {
            let bits = self.wires[number].bits.clone();
            let is_computed = |bit: &Bit| {
                let kind = bit.driver().map(|(id, _)| &self[id].kind);
                kind.is_some_and(|kind| {
                    !matches!(
                        kind,
                        Kind::Free {
                            is_constant: false,
                            ..
                        } | Kind::GlobalClock
                    )
                })
            };
            let computed =
                Vec::from_iter((0..bits.len()).filter(|&offset| is_computed(&bits[offset])));
            for run in computed.chunk_by(|&low, &high| high == low + 1) {
                let free = Kind::Free {
                    home: Some((number, run[0])),
                    is_constant: false,
                };
                for (&offset, image) in run.iter().zip(self.add(free, Vec::new(), run.len(), None))
                {
                    images.entry(bits[offset]).or_insert(image);
                }
                self.wires[number].role = Role::AnySequence;
            }
        }
        self.replace_bits(|bit| images.get(&bit).copied().unwrap_or(bit));
        for cell in &mut self.cells {
            if matches!(cell.kind, Kind::Read(memory) if is_cut[memory]) {
                cell.kind = Kind::Free {
                    home: None,
                    is_constant: false,
                };
                cell.inputs.clear();
            }
        }
        Ok(())
    }
}
