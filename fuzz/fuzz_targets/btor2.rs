//! Whatever is bit-blasted is a well-formed circuit, and any witness can be simulated. The prelude
//! lets short inputs reach the operators.
#![no_main]

use picket::{Cancel, Encoding, Model};

const PRELUDE: &[u8] = b"1 sort bitvec 1\n2 sort bitvec 3\n3 input 1\n4 state 2\n5 bad 3\n\
    6 sort array 2 2\n7 state 6\n";

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for text in [bytes, &[PRELUDE, bytes].concat()] {
        let Ok(model) = Model::parse(text) else {
            continue;
        };
        let _ = model.certify(b"sat\nb0\n@0\n@1\n.\n", None, &Cancel::new());
        if model.is_blasted() {
            let again = Model::parse(&model.to_aiger(Encoding::Binary)).unwrap();
            assert_eq!(again.latch_count(), model.latch_count());
        }
    }
});
