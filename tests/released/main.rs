//! Each release's examples, unchanged. That they compile shows that the Rust interface has held.

// Only their own `main` functions call the rest.
#![allow(dead_code)]

mod examples_4b6e6db {
    mod bounds;
    mod check;
    mod learn;
    mod monotonize;
}
