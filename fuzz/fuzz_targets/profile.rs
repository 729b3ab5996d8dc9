#![no_main]

libfuzzer_sys::fuzz_target!(init: volfrac_fuzz::use_one_thread(), |bytes: &[u8]| {
    volfrac_io::fuzz::profile(bytes);
});
