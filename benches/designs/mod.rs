//! The design that the benchmarks run on: FIFOs, each watched by a scoreboard.

use picket::{Circuit, Lit, Model};

fn register(circuit: &mut Circuit, bits: usize, initial: Option<bool>) -> Vec<Lit> {
    (0..bits).map(|_| circuit.latch(initial)).collect()
}

fn load(circuit: &mut Circuit, register: &[Lit], enable: Lit, value: &[Lit]) {
    for (&bit, &new) in register.iter().zip(value) {
        let next = circuit.mux(enable, new, bit);
        circuit.set_next(bit, next);
    }
}

fn count(circuit: &mut Circuit, counter: &[Lit], mut carry: Lit) {
    for &bit in counter {
        let sum = circuit.xor(bit, carry);
        circuit.set_next(bit, sum);
        carry = circuit.and(bit, carry);
    }
}

fn equal(circuit: &mut Circuit, a: &[Lit], b: &[Lit]) -> Lit {
    let same: Vec<Lit> = a.iter().zip(b).map(|(&a, &b)| !circuit.xor(a, b)).collect();
    circuit.all(same)
}

/// Returns the signal that is true when the word that the scoreboard picked comes out changed.
fn fifo(circuit: &mut Circuit, address_bits: usize, width: usize) -> Lit {
    let data: Vec<Lit> = (0..width).map(|_| circuit.input()).collect();
    let [wants_push, wants_pop, wants_pick] = [(); 3].map(|()| circuit.input());
    let [head, tail] = [(); 2].map(|()| register(circuit, address_bits + 1, Some(false)));
    let same_slot = equal(circuit, &head[..address_bits], &tail[..address_bits]);
    let wrapped = circuit.xor(head[address_bits], tail[address_bits]);
    let (full, empty) = (
        circuit.and(same_slot, wrapped),
        circuit.and(same_slot, !wrapped),
    );
    let (push, pop) = (
        circuit.and(wants_push, !full),
        circuit.and(wants_pop, !empty),
    );
    count(circuit, &tail, push);
    count(circuit, &head, pop);

    let mut output = vec![Lit::FALSE; width];
    for slot in 0..1usize << address_bits {
        let address: Vec<Lit> = (0..address_bits)
            .map(|bit| [Lit::FALSE, Lit::TRUE][slot >> bit & 1])
            .collect();
        let word = register(circuit, width, None);
        let (at_tail, at_head) = (
            equal(circuit, &tail, &address),
            equal(circuit, &head, &address),
        );
        let write = circuit.and(push, at_tail);
        load(circuit, &word, write, &data);
        for (bit, &stored) in output.iter_mut().zip(&word) {
            *bit = circuit.mux(at_head, stored, *bit);
        }
    }

    let watching = circuit.latch(Some(false));
    let (position, expected) = (
        register(circuit, address_bits + 1, Some(false)),
        register(circuit, width, Some(false)),
    );
    let pick = circuit.all([wants_pick, push, !watching]);
    load(circuit, &position, pick, &tail);
    load(circuit, &expected, pick, &data);
    let at_front = equal(circuit, &head, &position);
    let leaves = circuit.all([watching, pop, at_front]);
    let keeps_watching = circuit.mux(watching, !leaves, pick);
    circuit.set_next(watching, keeps_watching);
    let intact = equal(circuit, &output, &expected);
    circuit.and(leaves, !intact)
}

/// `count` FIFOs of `2^address_bits` words. The design is safe.
pub fn fifos(count: usize, address_bits: usize, width: usize) -> Model {
    let mut circuit = Circuit::new();
    for _ in 0..count {
        let corrupted = fifo(&mut circuit, address_bits, width);
        circuit.add_bad(corrupted);
    }
    circuit.into_model().expect("the design is well formed")
}
