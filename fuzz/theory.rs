#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| dagasp::fuzzing::read_theory(input));
