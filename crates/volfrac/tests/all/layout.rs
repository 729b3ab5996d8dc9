//! The folders of the core import in one direction, in the order that each `lib.rs` lists them.

use std::fs;
use std::path::Path;

/// The text of a module and all within it, without comments and unit tests.
fn code(path: &Path) -> String {
    let Ok(entries) = fs::read_dir(path) else {
        let text = fs::read_to_string(path.with_extension("rs")).unwrap();
        let lines = text.split("\nmod tests {").next().unwrap().lines();
        return lines.filter(|line| !line.trim_start().starts_with("//")).collect();
    };
    let files =
        entries.map(|entry| entry.unwrap().path()).filter(|file| !file.ends_with("tests.rs"));
    files.map(|file| code(&file)).collect()
}

#[test]
fn no_module_imports_from_one_above_it() {
    for name in ["volfrac", "surface-octree"] {
        let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(name).join("src");
        let contents = fs::read_to_string(source.join("lib.rs")).unwrap();
        let declared = contents.lines().filter_map(|line| {
            line.trim_start_matches("pub ").strip_prefix("mod ")?.strip_suffix(';')
        });
        let modules: Vec<&str> = declared.collect();
        let count = 1 + modules.iter().position(|module| *module == "geometry").unwrap();
        assert!(count >= 7);
        for (index, module) in modules[..count].iter().enumerate() {
            let code = code(&source.join(module));
            for above in &modules[..index] {
                assert!(
                    !code.contains(&format!("crate::{above}::")),
                    "{name}: {module} imports {above}"
                );
            }
            // A public name could come from anywhere, so only the top-level vocabulary may be used so.
            for import in
                code.split("use crate::").skip(1).filter_map(|rest| rest.split(';').next())
            {
                let names = import
                    .split(|c: char| !c.is_alphanumeric() && c != '_')
                    .filter(|name| !name.is_empty());
                let is_by_path = import.starts_with(char::is_lowercase);
                let is_allowed =
                    |name| ["Error", "Warning"].contains(&name) || modules[index..].contains(&name);
                assert!(
                    is_by_path || names.into_iter().all(is_allowed),
                    "{name}: {module} imports {import}"
                );
            }
        }
    }
}
