//! The header is what the sources give, and the Fortran module keeps up with it.

use std::fs;
use std::path::Path;

fn read(file: &str) -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(file)).unwrap_or_default()
}

#[test]
fn the_header_is_current() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"));
    let config = cbindgen::Config::from_file(folder.join("cbindgen.toml")).unwrap();
    let builder = cbindgen::Builder::new().with_config(config).with_src(folder.join("src/lib.rs"));
    let mut header = Vec::new();
    builder.generate().unwrap().write(&mut header);
    if std::env::var_os("VOLFRAC_BLESS").is_some() {
        fs::write(folder.join("include/volfrac.h"), &header).unwrap();
    }
    assert!(
        !read("include/volfrac.h").contains("\nextern int"),
        "it declares what the library imports"
    );
    let remedy = "run `VOLFRAC_BLESS=1 cargo test -p volfrac-c --test header`";
    assert!(read("include/volfrac.h").as_bytes() == header, "the header is out of date; {remedy}");
}

#[test]
fn the_fortran_module_has_every_constant_and_function() {
    let header = read("include/volfrac.h");
    let header = header.split("<mpi.h>").next().unwrap();
    let module = read("fortran/volfrac.f90") + &read("fortran/volfrac_c.f90");
    let (mut constants, mut functions) = (0, 0);
    for line in header.lines().filter(|line| line.starts_with(['#', 'v', 'c'])) {
        if let Some((name, value)) =
            line.strip_prefix("#define ").and_then(|own| own.split_once(' '))
        {
            assert!(module.contains(&format!(":: {name} = {value}\n")), "{name}");
            constants += 1;
        } else if let Some((start, _)) = line.split_once('(').filter(|_| !line.starts_with('#')) {
            let name = start.rsplit([' ', '*']).next().unwrap();
            assert!(module.contains(&format!("name=\"{name}\"")), "{name}");
            functions += 1;
        }
    }
    assert!(constants > 30 && functions > 30);
}
