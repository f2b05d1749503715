//! The value of a term.

use num_bigint::BigUint;
use rpds::RedBlackTreeMapSync;

use super::VariableId;

#[derive(Clone, PartialEq, Eq, Debug)]
pub(crate) enum Value {
    Bits(BigUint),
    Memory(Memory),
}

impl Value {
    pub(crate) fn bits(&self) -> &BigUint {
        match self {
            Value::Bits(bits) => bits,
            Value::Memory(_) => unreachable!("the sorts have been checked"),
        }
    }

    pub(crate) fn memory(&self) -> &Memory {
        match self {
            Value::Memory(memory) => memory,
            Value::Bits(_) => unreachable!("the sorts have been checked"),
        }
    }

    pub(crate) fn memory_mut(&mut self) -> &mut Memory {
        match self {
            Value::Memory(memory) => memory,
            Value::Bits(_) => unreachable!("the sorts have been checked"),
        }
    }

    /// An array of zeros.
    pub(crate) fn empty_memory() -> Value {
        Value::Memory(Memory::default())
    }
}

/// An array's contents. A copy shares its cells with the original.
#[derive(Clone, Default, PartialEq, Eq, Debug)]
pub(crate) struct Memory {
    /// What the cells hold that are not listed.
    pub(crate) rest: BigUint,
    pub(crate) cells: RedBlackTreeMapSync<BigUint, BigUint>,
    /// In a simulation, the step and the variable whose free contents it stems from.
    pub(crate) origin: Option<(usize, VariableId)>,
}

impl Memory {
    pub(crate) fn filled(rest: BigUint) -> Memory {
        Memory {
            rest,
            ..Memory::default()
        }
    }

    pub(crate) fn read(&self, address: &BigUint) -> &BigUint {
        self.cells.get(address).unwrap_or(&self.rest)
    }

    pub(crate) fn write(&mut self, address: BigUint, value: BigUint) {
        self.cells.insert_mut(address, value);
    }

    /// The lowest address at which two arrays of `cell_count` cells differ.
    pub(crate) fn difference(&self, other: &Memory, cell_count: usize) -> Option<BigUint> {
        let differs = |address: &BigUint| self.read(address) != other.read(address);
        // One more address than are listed must include one that shows the rest.
        let lowest = (0..cell_count.min(self.cells.size() + other.cells.size() + 1))
            .take_while(|_| self.rest != other.rest)
            .map(BigUint::from)
            .find(differs);
        let listed = self.cells.keys().chain(other.cells.keys());
        lowest.or_else(|| listed.filter(|address| differs(address)).min().cloned())
    }
}

/// The number with these bits, the lowest first.
pub(crate) fn number(bits: impl Iterator<Item = bool>) -> BigUint {
    let mut number = BigUint::ZERO;
    for (position, bit) in (0..).zip(bits) {
        number.set_bit(position, bit);
    }
    number
}
