//! The value of one signal in many runs of a circuit, a bit for each.

use std::array::from_fn;
use std::ops::{BitAnd, BitOr, BitXor, Not};

pub(crate) trait Word:
    Copy + BitAnd<Output = Self> + BitOr<Output = Self> + BitXor<Output = Self> + Not<Output = Self>
{
    /// Calls `part` once for every 64 runs.
    fn from_parts(part: impl FnMut() -> u64) -> Self;

    /// The same value in every run.
    #[inline(always)]
    fn constant(value: bool) -> Self {
        Self::from_parts(|| u64::from(value).wrapping_neg())
    }
}

impl Word for u64 {
    #[inline(always)]
    fn from_parts(mut part: impl FnMut() -> u64) -> u64 {
        part()
    }
}

/// 256 runs: one AVX2 register.
#[derive(Clone, Copy)]
#[repr(align(32))]
pub(crate) struct Wide([u64; 4]);

impl Wide {
    pub(crate) const RUNS: usize = 256;

    /// Run i takes the value of run `parents[i / 16]`.
    pub(super) fn inherit(self, parents: &[usize; 16]) -> Wide {
        let share = |position: usize| u64::from(self.in_run(parents[position])) * 0xffff;
        Wide(from_fn(|part| {
            (0..4).fold(0, |bits, place| {
                bits | share(4 * part + place) << (16 * place)
            })
        }))
    }

    /// By run, the values of up to eight signals, the first in the lowest bit.
    pub(crate) fn transpose(signals: &[Wide]) -> [u8; Wide::RUNS] {
        let mut values = [0; Wide::RUNS];
        for (octet, runs) in values.chunks_exact_mut(8).enumerate() {
            let spread = |(place, signal): (usize, &Wide)| {
                let byte = signal.0[octet / 8] >> (octet % 8 * 8) & 0xff;
                // Copies the byte eight times, keeps bit i of copy i, and moves that to its top.
                let picked = (byte * 0x0101_0101_0101_0101) & 0x8040_2010_0804_0201;
                ((picked + 0x7f7f_7f7f_7f7f_7f7f) & 0x8080_8080_8080_8080) >> (7 - place)
            };
            let bytes = signals.iter().enumerate().map(spread).fold(0, BitOr::bitor);
            runs.copy_from_slice(&bytes.to_le_bytes());
        }
        values
    }

    pub(crate) fn in_run(self, run: usize) -> bool {
        self.0[run / 64] >> (run % 64) & 1 == 1
    }

    /// The first run in which the signal is true.
    pub(crate) fn first_run(self) -> Option<usize> {
        let part = self.0.iter().position(|&part| part != 0)?;
        Some(64 * part + self.0[part].trailing_zeros() as usize)
    }
}

impl Word for Wide {
    #[inline(always)]
    fn from_parts(mut part: impl FnMut() -> u64) -> Wide {
        Wide([part(), part(), part(), part()])
    }
}

macro_rules! partwise {
    ($operator:ident, $method:ident) => {
        impl $operator for Wide {
            type Output = Wide;

            #[inline(always)]
            fn $method(self, other: Wide) -> Wide {
                // Spelled out, since a closure is not always inlined into the AVX2 loop.
                let ([a, b, c, d], [e, f, g, h]) = (self.0, other.0);
                Wide([a.$method(e), b.$method(f), c.$method(g), d.$method(h)])
            }
        }
    };
}

partwise!(BitAnd, bitand);
partwise!(BitOr, bitor);
partwise!(BitXor, bitxor);

impl Not for Wide {
    type Output = Wide;

    #[inline(always)]
    fn not(self) -> Wide {
        self ^ Wide::constant(true)
    }
}
