#![no_main]

#[path = "../../tests/common/profiles.rs"]
mod profiles;

libfuzzer_sys::fuzz_target!(|input: &[u8]| profiles::check(input));
