//! The input is `points`, `faces`, `owner` and `neighbour`, each after four `@` signs.
#![no_main]

libfuzzer_sys::fuzz_target!(init: volfrac_fuzz::use_one_thread(), |bytes: &[u8]| {
    let mut rest = bytes;
    let [_, points, faces, owner, neighbour] = std::array::from_fn(|_| {
        let end = rest.windows(4).position(|window| window == b"@@@@").unwrap_or(rest.len());
        let file = &rest[..end];
        rest = rest.get(end + 4..).unwrap_or_default();
        file
    });
    let _ = volfrac_io::foam::fuzz::read_mesh(points, faces, owner, neighbour);
});
