//! Whatever is read as a model survives being written in either encoding.
#![no_main]

use picket::{Encoding, Model};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(model) = Model::parse(bytes) {
        let binary = model.to_aiger(Encoding::Binary);
        for written in [&binary, &model.to_aiger(Encoding::Ascii)] {
            let again = Model::parse(written).unwrap();
            assert_eq!(again.to_aiger(Encoding::Binary), binary);
        }
    }
});
