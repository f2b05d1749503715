//! Monotonizes a circuit and takes the hull of a CNF: `cargo run --example monotonize`.

use picket::{Cancel, Circuit, Cube, Error, Lit};

fn main() -> Result<(), Error> {
    let cancel = Cancel::new();
    let mut circuit = Circuit::new();
    let bits: Vec<Lit> = (0..41).map(|_| circuit.input()).collect();

    // Even parity has 2^40 terms, but the cost follows the result, which has one for each bit.
    let even = bits
        .iter()
        .fold(Lit::TRUE, |sum, &bit| circuit.xor(sum, bit));
    let ones: Cube = bits.iter().copied().collect();
    let result = circuit.monotonize(even, &ones, &cancel)?;
    println!("even parity, away from all ones: {} terms", result.len());

    // Each clause excludes a state of the basis, so the hull is the formula itself.
    let (x, y, z) = (bits[0], bits[1], bits[2]);
    let mixed = circuit.cnf([[x, y, z], [!x, !y, !z]]);
    let basis = [[!x, !y, !z], [x, y, z]].map(Cube::from_iter);
    for (cube, factor) in basis
        .iter()
        .zip(circuit.hull(mixed, &basis, &cancel)?.iter())
    {
        println!("not all equal, away from {cube:?}: {factor:?}");
    }
    Ok(())
}
