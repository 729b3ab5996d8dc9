//! Any dictionary gives finite values or an error of one line, within the limits on time and memory.
#![no_main]

use volfrac_io::foam::fuzz::read_set_fields;

libfuzzer_sys::fuzz_target!(init: volfrac_fuzz::use_one_thread(), |bytes: &[u8]| {
    match read_set_fields(bytes) {
        Ok(read) => {
            let values = read.regions.iter().flat_map(|region| &region.values).chain(&read.defaults);
            assert!(values.flat_map(|value| &value.components).all(|number| number.is_finite()));
        }
        Err(error) => assert!(!error.to_string().contains(char::is_control), "{error:?}"),
    }
});
