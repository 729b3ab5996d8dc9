//! Turns each block of Rust in the README and the docs into a test, named by its page and line.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=../../README.md");
    println!("cargo::rerun-if-changed=../../docs");
    let mut pages = vec![PathBuf::from("../../README.md")];
    for entry in fs::read_dir("../../docs")? {
        pages.push(entry?.path());
    }
    let mut tests = String::new();
    for page in pages.iter().filter(|page| page.extension().is_some_and(|ending| ending == "md")) {
        let name =
            page.file_stem().unwrap_or_default().to_string_lossy().to_lowercase().replace('-', "_");
        let text = fs::read_to_string(page)?;
        for (start, fence) in text.match_indices("```rust\n") {
            let line = 1 + text[..start].lines().count();
            let code = text[start + fence.len()..].split("```").next().unwrap_or_default();
            if code.contains("Mpi") {
                tests.push_str("#[cfg(feature = \"mpi\")]\n");
            }
            // A macro's variables are its own, unless their names are passed to it.
            let names =
                "mesh, surface, immerser, water, oil, mercury, tank, domain, placements, solver";
            writeln!(tests, "example!({name}_line_{line}, [{names}], {{\n{code}}});")?;
        }
    }
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("examples.rs"), tests)?)
}
