#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| dagasp::fuzzing::rewrite_source(input));
