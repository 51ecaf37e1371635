#![no_main]

#[path = "../../tests/common/logs.rs"]
#[allow(dead_code)]
mod logs;

libfuzzer_sys::fuzz_target!(|input: &[u8]| logs::check(input));
