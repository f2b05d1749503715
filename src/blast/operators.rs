//! The circuit for each operator. An array is its cells in a row, the lowest address first.

use super::arithmetic::{Word, Words, complement, sign};
use crate::logic::Lit;
use crate::word::{Operator, Term, TermId, Terms};

/// An upper bound on an operator's gates, if its widest operand has `width` bits.
pub(crate) fn gate_bound(operator: Operator, width: usize) -> usize {
    use Operator::*;
    let stages = width.ilog2() as usize + 2;
    width.saturating_mul(match operator {
        Constant(_) | Variable(_) | Slice(_) | Not | Uext | Sext | Concat => 0,
        Fill | Difference => 0,
        Read | Write => 4,
        Redand | Redor | Implies | And | Nand | Or | Nor => 1,
        Inc | Dec | Neg | Redxor | Ite | Iff | Xor | Xnor | Sdivo => 3,
        Eq | Neq | Ult | Ulte | Ugt | Ugte | Slt | Slte | Sgt | Sgte | Usubo => 4,
        Add | Sub | Uaddo | Saddo | Ssubo => 8,
        Sll | Srl | Sra => 3 * stages,
        Rol | Ror => 16 * stages,
        Mul => 4 * width + 96,
        Umulo | Smulo => 4 * width + 32,
        Udiv | Urem | Sdiv | Srem | Smod => 5 * width + 48,
    })
}

impl Words<'_> {
    /// The circuit for a term that is no variable, given the words of its operands.
    pub(crate) fn of<'w>(
        &mut self,
        terms: &Terms,
        id: TermId,
        word: impl Fn(TermId) -> &'w [Lit],
    ) -> Word {
        let term = terms[id];
        if let Some(value) = terms.value_of(id) {
            let positions = 0..term.sort.width as u64;
            return positions
                .map(|position| Lit::constant(value.bit(position)))
                .collect();
        }
        if let (Operator::Ite, [condition, then, otherwise]) = (term.operator, term.slots)
            && let (Operator::Write, [array, address, value]) =
                (terms[then].operator, terms[then].slots)
            && array == otherwise
        {
            return self.write(word(array), word(condition)[0], word(address), word(value));
        }
        let operands: Vec<&[Lit]> = term.operands().iter().map(|&id| word(id)).collect();
        debug_assert!(
            term.operands()
                .iter()
                .all(|&id| word(id).len() == terms[id].sort.bit_count())
        );
        let result = self.apply(term, &operands);
        debug_assert_eq!(result.len(), term.sort.bit_count());
        result
    }

    fn read(&mut self, array: &[Lit], address: &[Lit]) -> Word {
        let width = array.len() >> address.len();
        debug_assert_eq!(array.len(), width << address.len());
        address.iter().fold(array.to_vec(), |cells, &bit| {
            let pairs = cells.chunks(2 * width);
            pairs
                .flat_map(|pair| self.select(bit, &pair[width..], &pair[..width]))
                .collect()
        })
    }

    fn write(&mut self, array: &[Lit], enable: Lit, address: &[Lit], value: &[Lit]) -> Word {
        debug_assert_eq!(array.len(), value.len() << address.len());
        let hits = address.iter().rev().fold(vec![enable], |hits, &bit| {
            let halves = hits.into_iter().flat_map(|hit| [(hit, !bit), (hit, bit)]);
            halves.map(|(hit, bit)| self.gates.and(hit, bit)).collect()
        });
        let cells = array.chunks(value.len()).zip(hits);
        cells
            .flat_map(|(cell, hit)| self.select(hit, value, cell))
            .collect()
    }

    fn apply(&mut self, term: Term, operands: &[&[Lit]]) -> Word {
        use Operator::*;
        let (a, b, width) = (operands[0], operands[operands.len() - 1], term.sort.width);
        match term.operator {
            Not => complement(a),
            Inc => self.increment_if(a, Lit::TRUE),
            Dec => complement(&self.increment_if(&complement(a), Lit::TRUE)),
            Neg => self.negate_if(a, Lit::TRUE),
            Uext => [a, &vec![Lit::FALSE; width - a.len()]].concat(),
            Sext => [a, &vec![sign(a); width - a.len()]].concat(),
            Slice(low) => a[low..low + width].to_vec(),
            Concat => [b, a].concat(),
            Ite => self.select(a[0], operands[1], b),
            And => self.bitwise(a, b, |gates, a, b| gates.and(a, b)),
            Nand => self.bitwise(a, b, |gates, a, b| !gates.and(a, b)),
            Or => self.bitwise(a, b, |gates, a, b| gates.or(a, b)),
            Nor => self.bitwise(a, b, |gates, a, b| !gates.or(a, b)),
            Xor => self.bitwise(a, b, |gates, a, b| gates.xor(a, b)),
            Xnor | Iff => self.bitwise(a, b, |gates, a, b| gates.equal(a, b)),
            Implies => self.bitwise(a, b, |gates, a, b| gates.implies(a, b)),
            Sll => reversed(&self.shift_right(&reversed(a), b, Lit::FALSE)),
            Srl => self.shift_right(a, b, Lit::FALSE),
            Sra => self.shift_right(a, b, sign(a)),
            Rol => reversed(&self.rotate_right(&reversed(a), b)),
            Ror => self.rotate_right(a, b),
            Add => self.add(a, b, Lit::FALSE).0,
            Sub => self.subtract(a, b).0,
            Mul => self.multiply(a, b),
            Udiv => self.divide(a, b).0,
            Urem => self.divide(a, b).1,
            Sdiv => self.divide_signed(a, b).0,
            Srem => self.divide_signed(a, b).1,
            Smod => self.modulo_signed(a, b),
            Redand => vec![self.gates.all(a.iter().copied())],
            Redor => vec![self.gates.any(a.iter().copied())],
            Redxor => vec![self.parity(a)],
            Eq => vec![self.equal(a, b)],
            Neq => vec![!self.equal(a, b)],
            Ult | Usubo => vec![self.less(a, b)],
            Ulte => vec![!self.less(b, a)],
            Ugt => vec![self.less(b, a)],
            Ugte => vec![!self.less(a, b)],
            Slt => vec![self.less_signed(a, b)],
            Slte => vec![!self.less_signed(b, a)],
            Sgt => vec![self.less_signed(b, a)],
            Sgte => vec![!self.less_signed(a, b)],
            Uaddo => vec![self.add(a, b, Lit::FALSE).1],
            Saddo => vec![self.sum_overflows_signed(a, b, Lit::FALSE)],
            Ssubo => vec![self.sum_overflows_signed(a, &complement(b), Lit::TRUE)],
            Umulo => vec![self.product_overflows(a, b)],
            Smulo => vec![self.product_overflows_signed(a, b)],
            Sdivo => vec![self.quotient_overflows_signed(a, b)],
            Fill => a.repeat(term.sort.cell_count()),
            Read => self.read(a, b),
            Write => self.write(a, Lit::TRUE, operands[1], b),
            Constant(_) | Variable(_) | Difference => unreachable!("{term:?} has no circuit"),
        }
    }
}

fn reversed(word: &[Lit]) -> Word {
    word.iter().rev().copied().collect()
}
