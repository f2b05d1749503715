//! Builds a counter, then proves one limit and refutes another: `cargo run --example check`.

use std::time::Duration;

use picket::{Cancel, Circuit, Encoding, Error, Lit, Model, Options, Verdict};

/// Three bits that count while enabled and wrap after 5. The count `forbidden` is bad.
fn counter(forbidden: u8) -> Result<Model, Error> {
    let mut circuit = Circuit::new();
    let enable = circuit.input();
    let bits = [(); 3].map(|()| circuit.latch(Some(false)));
    let mut count_is = |count: u8| {
        circuit.all((0..3).map(|bit| {
            if count >> bit & 1 == 1 {
                bits[bit]
            } else {
                !bits[bit]
            }
        }))
    };
    let (at_end, bad) = (count_is(5), count_is(forbidden));
    let wraps = circuit.and(enable, at_end);
    let mut carry = enable;
    for bit in bits {
        let sum = circuit.xor(bit, carry);
        let next = circuit.mux(wraps, Lit::FALSE, sum);
        circuit.set_next(bit, next);
        carry = circuit.and(bit, carry);
    }
    circuit.add_bad(bad);
    circuit.into_model()
}

fn main() -> Result<(), Error> {
    let mut options = Options::default();
    options.timeout = Some(Duration::from_secs(10));
    // A clone of this handle would let another thread stop the check.
    let cancel = Cancel::new();
    for forbidden in [7, 4] {
        let model = counter(forbidden)?;
        let evidence = match picket::check(&model, &options, &cancel)?.verdict {
            Verdict::Safe(certificate) => certificate.to_aiger(Encoding::Binary),
            Verdict::Unsafe(trace) => model.format_trace(&trace).into_bytes(),
            other => {
                println!("count {forbidden}: {other:?}");
                continue;
            }
        };
        println!(
            "count {forbidden}: {}",
            model.certify(&evidence, None, &cancel)?
        );
    }
    Ok(())
}
