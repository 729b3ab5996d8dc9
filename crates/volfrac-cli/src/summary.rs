//! What the command says when it has finished.

use std::io::{self, Write};
use std::path::PathBuf;

use serde_json::json;

use crate::arguments::Arguments;
use crate::failure::Failure;

#[derive(Default)]
pub struct Summary {
    pub cells: u64,
    pub cut_cells: u64,
    pub volume: f64,
    pub surface_volume: Option<f64>,
    /// The level and the capacity.
    pub fill: Option<[f64; 2]>,
    /// What `--dict` wrote: each field with its integral over the volume.
    pub integrals: Vec<(String, Vec<f64>)>,
    pub warnings: Vec<String>,
    /// Remarks on a result that is not in doubt.
    pub notes: Vec<String>,
    pub files: Vec<PathBuf>,
    /// Those of the first rank.
    pub fields: Vec<PathBuf>,
    pub ranks: usize,
    /// For reading, immersing and writing.
    pub seconds: [f64; 3],
}

/// Writes a line to standard error. Names from files cannot steer the terminal.
pub fn say(label: &str, message: impl ToString) {
    let line = format!("{label}: {}\n", printable(&message.to_string()));
    let _ = io::stderr().write_all(line.as_bytes());
}

fn printable(text: &str) -> String {
    text.replace(char::is_control, "?")
}

/// Writes to standard output. A reader that has left, as `head` does, is no failure.
pub fn print(bytes: &[u8]) -> Result<(), Failure> {
    match io::stdout().write_all(bytes) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::about("standard output", error))
        }
        _ => Ok(()),
    }
}

/// All the digits, with an exponent where that is shorter to read.
fn number(value: f64) -> String {
    if value == 0.0 || (1e-4..1e9).contains(&value.abs()) {
        value.to_string()
    } else {
        format!("{value:e}")
    }
}

impl Summary {
    pub fn show(&self, arguments: &Arguments) -> Result<(), Failure> {
        self.warnings.iter().for_each(|warning| say("warning", warning));
        if arguments.quiet {
            return Ok(());
        }
        self.notes.iter().for_each(|note| say("note", note));
        print(if arguments.json { self.json() } else { self.text() }.as_bytes())
    }

    fn json(&self) -> String {
        let [read, immerse, write] = self.seconds;
        let mut object = json!({
            "cells": self.cells,
            "cut_cells": self.cut_cells,
            "volume": self.volume,
            "surface_volume": self.surface_volume,
            "warnings": self.warnings,
            "seconds": { "read": read, "immerse": immerse, "write": write },
        });
        if let Some([level, capacity]) = self.fill {
            object["fill"] = json!({ "level": level, "capacity": capacity });
        }
        for (name, integral) in &self.integrals {
            object["integrals"][name] =
                if let [scalar] = integral[..] { json!(scalar) } else { json!(integral) };
        }
        format!("{object}\n")
    }

    fn text(&self) -> String {
        let mut lines = vec![
            ("cells", format!("{}, of which {} are cut", self.cells, self.cut_cells)),
            ("phase volume", number(self.volume)),
        ];
        lines.extend(self.surface_volume.map(|volume| ("surface volume", number(volume))));
        if let Some([level, capacity]) = self.fill {
            lines.extend([("level", number(level)), ("capacity", number(capacity))]);
        }
        for (name, integral) in &self.integrals {
            let numbers: Vec<_> = integral.iter().copied().map(number).collect();
            lines.push(("integral", format!("{} of {name}", numbers.join(" "))));
        }
        let others = if self.ranks > 1 {
            format!(" and its like in all {} processor folders", self.ranks)
        } else {
            String::new()
        };
        lines.extend(
            self.fields.iter().map(|path| ("wrote", format!("{}{others}", path.display()))),
        );
        lines.extend(self.files.iter().map(|path| ("wrote", path.display().to_string())));
        let [read, immerse, write] = self.seconds;
        lines.push((
            "seconds",
            format!("{read:.3} to read, {immerse:.3} to immerse, {write:.3} to write"),
        ));
        lines.iter().map(|(label, value)| format!("{label:<16}{}\n", printable(value))).collect()
    }
}
