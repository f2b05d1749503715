//! Traces, BTOR2 witnesses and certificates: none may prove the wrong verdict.
#![no_main]

use std::sync::LazyLock;

use picket::{Cancel, Certified, Model};

/// In each, property 0 can fail and property 1 cannot.
static MODELS: LazyLock<[Model; 3]> = LazyLock::new(|| {
    [
        "aag 5 2 3 0 0 2 1\n2\n4\n6 2\n8 8 1\n10 10 2\n6\n9\n5\n",
        "1 sort bitvec 1\n2 sort bitvec 2\n3 input 2\n4 state 2\n5 next 2 4 3\n6 zero 1\n\
         7 state 1\n8 init 1 7 6\n9 next 1 7 7\n10 state 1\n11 init 1 10 6\n12 state 2\n\
         13 redand 1 4\n14 bad 13\n15 bad 7\n",
        "1 sort bitvec 1\n2 sort bitvec 9\n3 sort array 2 1\n4 input 2\n5 state 3\n6 read 1 5 4\n\
         7 bad 6\n8 zero 1\n9 state 3\n10 init 3 9 8\n11 next 3 9 9\n12 read 1 9 4\n13 bad 12\n",
    ]
    .map(|text| Model::parse(text.as_bytes()).unwrap())
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for model in &*MODELS {
        for property in [0, 1] {
            if let Ok(certified) = model.certify(bytes, Some(property), &Cancel::new()) {
                assert_eq!(certified == Certified::Safe, property == 1);
            }
        }
    }
});
