//! The command, run as a user runs it.

mod basins;
mod cases;
mod decomposed;
mod defaults;
mod fields;
mod fixtures;
mod grids;
mod interface;
#[cfg(unix)]
mod interruption;
mod means;
mod patches;
mod reruns;
mod results;
mod usage;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;
use volfrac::io::foam::{Case, Patch};

const BINARY: &str = env!("CARGO_BIN_EXE_volfrac");

/// A scratch folder that holds `case`, the unit cube in 8³ cells.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        let folder = Self(TempDir::new().unwrap());
        fixtures::write_case(&folder.path("case"), &fixtures::cube(8));
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fixtures::write(&self.path(name), content);
    }

    fn text(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(BINARY);
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        command
    }

    fn run(&self, arguments: &str) -> Output {
        self.command(arguments).output().unwrap()
    }

    fn json(&self, arguments: &str) -> Value {
        let output = self.run(&format!("{arguments} --json"));
        assert!(output.status.success(), "{arguments}: {}", stderr(&output));
        serde_json::from_slice(&output.stdout).unwrap()
    }

    fn volume(&self, arguments: &str) -> f64 {
        self.json(arguments)["volume"].as_f64().unwrap()
    }

    /// Checks the status and the message, and that no file has changed.
    #[track_caller]
    fn assert_refused(&self, arguments: &str, status: i32, words: &str) {
        let before = self.snapshot();
        let output = self.run(arguments);
        assert_eq!(output.status.code(), Some(status), "{arguments}: {}", stderr(&output));
        assert!(stderr(&output).contains(words), "{arguments}: {}", stderr(&output));
        assert!(output.stdout.is_empty() && self.snapshot() == before, "{arguments}");
    }

    fn snapshot(&self) -> BTreeMap<PathBuf, Vec<u8>> {
        let (mut files, mut folders) = (BTreeMap::new(), vec![self.0.path().to_owned()]);
        while let Some(folder) = folders.pop() {
            for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
                folders.extend(path.is_dir().then(|| path.clone()));
                files.insert(path.clone(), fs::read(path).unwrap_or_default());
            }
        }
        files
    }

    fn column(&self, table: &str, name: &str) -> Vec<f64> {
        let text = self.text(table);
        let mut rows = text.lines().map(|line| line.split(','));
        let index = rows.next().unwrap().position(|header| header == name).unwrap();
        rows.map(|mut row| row.nth(index).unwrap().parse().unwrap()).collect()
    }

    /// The numbers of all cells, and those of the first patch.
    fn stored(&self, case: &str, name: &str) -> [Vec<f64>; 2] {
        let case = Case::open(self.path(case)).unwrap();
        let stored = case.read_stored_field(&case.read_mesh().unwrap(), name).unwrap().unwrap();
        let patch: &Patch = &case.read_patches().unwrap()[0];
        [stored.values().unwrap(), stored.patch_entry(patch, "value").unwrap().unwrap_or_default()]
    }

    /// Deals the cells of `case` out to three processor folders, in no order.
    fn decompose(&self) {
        for rank in 0..3 {
            let part = self.path(&format!("case/processor{rank}"));
            fixtures::write_part(&part, &fixtures::cube(8), rank, |cell| cell % 7 % 3);
        }
    }

    fn field(&self, case: &str, name: &str) -> Vec<f64> {
        let case = Case::open(self.path(case)).unwrap();
        case.read_field(&case.read_mesh().unwrap(), name).unwrap().unwrap()
    }
}

fn stderr(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into_owned()
}

fn testdata(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata").join(name)
}

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-13, "{found} is not {expected}");
}

#[track_caller]
fn assert_all_close(found: &[f64], expected: &[f64]) {
    assert_eq!(found.len(), expected.len());
    for (found, expected) in found.iter().zip(expected) {
        assert_close(*found, *expected);
    }
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn ball(radius: f64) -> f64 {
    4.0 / 3.0 * std::f64::consts::PI * radius.powi(3)
}
