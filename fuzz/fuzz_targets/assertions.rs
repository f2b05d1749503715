//! Verilog text is refused, or each of its temporal statements is compiled or gets a reason.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    // An included file could be any file of this machine.
    if !text.contains("include") {
        picket::workloads::compile_assertions(text);
    }
});
