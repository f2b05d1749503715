//! A basis is read or refused, for models with and without latches.
#![no_main]

use picket::{Basis, Model};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for text in ["aag 0 0 0 0 0 1\n0\n", "aig 3 0 3 0 0 1\n2\n4\n6\n2\n"] {
        let model = Model::parse(text.as_bytes()).unwrap();
        if let Err(error) = Basis::parse(bytes, &model) {
            assert!(!error.to_string().contains(char::is_control));
        }
    }
});
