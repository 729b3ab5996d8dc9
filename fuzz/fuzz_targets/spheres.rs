#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| volfrac_io::fuzz::spheres(bytes));
