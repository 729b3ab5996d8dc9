//! Whatever field the editor accepts must read back with the new values, and stay as it is when
//! edited again.
#![no_main]

use volfrac_io::foam::fuzz::{edit_field, read_field, set_patches};

const VALUES: [f64; 3] = [0.0, 0.25, 1.0];

libfuzzer_sys::fuzz_target!(init: volfrac_fuzz::use_one_thread(), |bytes: &[u8]| {
    let _ = read_field(bytes, VALUES.len());
    let _ = set_patches(bytes);
    for decomposed in [false, true] {
        if let Ok(edited) = edit_field(bytes, &VALUES, decomposed) {
            assert_eq!(read_field(&edited, VALUES.len()).unwrap(), VALUES);
            assert_eq!(edit_field(&edited, &VALUES, decomposed).unwrap(), edited);
        }
    }
});
