//! The lists of dictionaries in a mesh: `boundary` and `cellZones`; and its sets.
#![no_main]

use volfrac_io::foam::fuzz::{read_cell_set, read_cell_zone, read_patches};

libfuzzer_sys::fuzz_target!(init: volfrac_fuzz::use_one_thread(), |bytes: &[u8]| {
    let _ = read_patches(bytes);
    let _ = read_cell_zone(bytes, "tank", 100);
    let _ = read_cell_set(bytes, 100);
});
