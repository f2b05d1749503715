//! Whatever is bit-blasted is a well-formed circuit. The prelude lets short inputs reach the
//! operators.
#![no_main]

use picket::{Encoding, Model};

const PRELUDE: &[u8] = b"1 sort bitvec 1\n2 sort bitvec 3\n3 input 1\n4 state 2\n5 bad 3\n";

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for text in [bytes, &[PRELUDE, bytes].concat()] {
        if let Ok(model) = Model::parse(text) {
            let again = Model::parse(&model.to_aiger(Encoding::Binary)).unwrap();
            assert_eq!(again.latch_count(), model.latch_count());
        }
    }
});
