//! A small Boolean function as two covers of bit-mask cubes.

use crate::logic::{Lit, Var, set_bits};

/// With two bits for each variable, a cube fits a [`Mask`].
const MAX_SUPPORT: usize = 24;

/// Bit `2 * i` stands for the `i`th variable of the support, and the next bit for its negation.
type Mask = u64;
const POSITIVE_BITS: Mask = 0x5555_5555_5555_5555;

fn negated(cube: Mask) -> Mask {
    (cube & POSITIVE_BITS) << 1 | (cube >> 1) & POSITIVE_BITS
}

pub(super) struct Function {
    support: Vec<Var>,
    /// Where the function is false, and where it is true.
    covers: [Vec<Mask>; 2],
}

impl Function {
    pub(super) fn and(a: Lit, b: Lit) -> Function {
        let mut support: Vec<Var> = Vec::with_capacity(2);
        let mut covers: [Vec<Mask>; 2] = [Vec::with_capacity(2), vec![0]];
        for lit in [a, b].into_iter().filter(|&lit| lit != Lit::TRUE) {
            let mask = 1 << (2 * place(&mut support, lit.var()) + usize::from(lit.is_negated()));
            covers[0].push(negated(mask));
            covers[1][0] |= mask;
        }
        if a == Lit::FALSE || b == Lit::FALSE || a == !b {
            return Function {
                support: Vec::new(),
                covers: [vec![0], Vec::new()],
            };
        }
        Function { support, covers }
    }

    pub(super) fn support(&self) -> &[Var] {
        &self.support
    }

    pub(super) fn clause_count(&self) -> usize {
        self.covers[0].len() + self.covers[1].len()
    }

    pub(super) fn cubes(&self, value: bool) -> impl Iterator<Item = impl Iterator<Item = Lit>> {
        self.covers[usize::from(value)]
            .iter()
            .map(|&cube| set_bits(cube).map(|bit| self.support[bit / 2].equals(bit % 2 == 0)))
    }

    /// This function with `inner` in the place of `var`, unless that is too large.
    pub(super) fn substitute(
        &self,
        var: Var,
        inner: &Function,
        max_cubes: usize,
    ) -> Option<Function> {
        let slot = self.support.iter().position(|&other| other == var)?;
        let mut support = Vec::with_capacity(self.support.len() + inner.support.len());
        support.extend(self.support.iter().filter(|&&other| other != var));
        let mut places = [0; MAX_SUPPORT];
        for (position, &inner_var) in inner.support.iter().enumerate() {
            places[position] = place(&mut support, inner_var);
        }
        if support.len() > MAX_SUPPORT {
            return None;
        }
        let relocate = |cube: Mask| {
            set_bits(cube).fold(0, |moved: Mask, bit| {
                moved | 1 << (2 * places[bit / 2] + bit % 2)
            })
        };
        let below: Mask = (1 << (2 * slot)) - 1;
        let mut covers: [Vec<Mask>; 2] = Default::default();
        for (cover, outer) in covers.iter_mut().zip(&self.covers) {
            for &cube in outer {
                let rest = cube & below | (cube >> 2) & !below;
                let replacements: &[Mask] = match (cube >> (2 * slot)) & 3 {
                    0 => &[0],
                    1 => &inner.covers[1],
                    _ => &inner.covers[0],
                };
                let products = replacements.iter().map(|&part| rest | relocate(part));
                cover.extend(products.filter(|&product| product & negated(product) == 0));
            }
            if cover.len() > max_cubes {
                return None;
            }
            minimize(cover);
        }
        Some(Function { support, covers })
    }
}

fn place(support: &mut Vec<Var>, var: Var) -> usize {
    support
        .iter()
        .position(|&other| other == var)
        .unwrap_or_else(|| {
            support.push(var);
            support.len() - 1
        })
}

/// Shortens cubes by self-subsuming resolution, and drops those that one or two others imply.
fn minimize(cover: &mut Vec<Mask>) {
    let mut position = 0;
    while position < cover.len() {
        let cube = cover.swap_remove(position);
        // Within `cube`, another cube that needs one more literal covers half of it.
        let (mut halves, mut shortened, mut implied): (Mask, Mask, bool) = (0, cube, false);
        for &other in cover.iter() {
            let missing = other & !cube;
            implied |= missing == 0;
            if missing.is_power_of_two() {
                halves |= missing;
                if shortened == cube {
                    shortened &= !negated(missing);
                }
            }
        }
        if implied || halves & negated(halves) != 0 {
            continue;
        }
        cover.push(shortened);
        let last = cover.len() - 1;
        cover.swap(position, last);
        position = if shortened == cube { position + 1 } else { 0 };
    }
}
