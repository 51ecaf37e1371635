#![no_main]

#[allow(dead_code)]
#[path = "../../tests/common/robustness.rs"]
mod robustness;

libfuzzer_sys::fuzz_target!(|input: &[u8]| robustness::pattern(input));
