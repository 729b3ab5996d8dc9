//! What the command says when it has finished.

use std::io::{self, Write};
use std::path::PathBuf;

use serde_json::json;
use volfrac::Remark;
use volfrac::files::FieldReport;

use crate::arguments::Arguments;
use crate::failure::Failure;
use crate::wording::option_for;

#[derive(Default)]
pub struct Summary {
    pub cells: usize,
    pub cut_cells: usize,
    pub volume: f64,
    pub surface_volume: Option<f64>,
    /// The level and the capacity, after a fill.
    pub fill: Option<[f64; 2]>,
    pub fields: Vec<FieldReport>,
    pub remarks: Vec<Remark>,
    pub files: Vec<PathBuf>,
    /// The files of the fields and the cell set that the first rank wrote.
    pub case_files: Vec<PathBuf>,
    pub ranks: usize,
    /// The time spent on reading, immersing and writing.
    pub seconds: [f64; 3],
}

/// Writes a line to standard error. Control characters are replaced, so that a name read from a
/// file cannot send commands to the terminal.
pub fn say(label: &str, message: impl ToString) {
    let line = format!("{label}: {}\n", printable(&message.to_string()));
    let _ = io::stderr().write_all(line.as_bytes());
}

fn printable(text: &str) -> String {
    text.replace(char::is_control, "?")
}

/// Writes to standard output. A pipe that its reader has closed, as `head` does, is no failure.
pub fn print(bytes: &[u8]) -> Result<(), Failure> {
    match io::stdout().write_all(bytes) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::about("standard output", error))
        }
        _ => Ok(()),
    }
}

/// Formats a number with all its digits, and with an exponent if it is very large or small.
fn number(value: f64) -> String {
    if value == 0.0 || (1e-4..1e9).contains(&value.abs()) {
        value.to_string()
    } else {
        format!("{value:e}")
    }
}

impl Summary {
    pub fn show(&self, arguments: &Arguments) -> Result<(), Failure> {
        let texts = |are_notes: bool| {
            let remarks = self.remarks.iter().filter(|remark| remark.is_note() == are_notes);
            let wording = &|remedy: &_| option_for(remedy, arguments.scale_factor());
            Vec::from_iter(remarks.map(|remark| remark.worded(wording)))
        };
        let warnings = texts(false);
        warnings.iter().for_each(|warning| say("warning", warning));
        if arguments.quiet {
            return Ok(());
        }
        texts(true).iter().for_each(|note| say("note", note));
        print(if arguments.json { self.json(&warnings) } else { self.text() }.as_bytes())
    }

    fn json(&self, warnings: &[String]) -> String {
        let [read, immerse, write] = self.seconds;
        let mut object = json!({
            "cells": self.cells,
            "cut_cells": self.cut_cells,
            "volume": self.volume,
            "surface_volume": self.surface_volume,
            "warnings": warnings,
            "seconds": { "read": read, "immerse": immerse, "write": write },
        });
        if let Some([level, capacity]) = self.fill {
            object["fill"] = json!({ "level": level, "capacity": capacity });
        }
        for FieldReport { name, mean, integral, .. } in &self.fields {
            object["means"][name] = json!(mean.to_string());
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
        for FieldReport { name, mean, integral, .. } in &self.fields {
            let numbers: Vec<_> = integral.iter().copied().map(number).collect();
            let integral = format!("{} of {name}, with cut cells by {mean}", numbers.join(" "));
            lines.push(("integral", integral));
        }
        let others = match self.ranks {
            1 => String::new(),
            count => format!(" and its like in all {count} processor folders"),
        };
        for path in &self.case_files {
            lines.push(("wrote", format!("{}{others}", path.display())));
        }
        lines.extend(self.files.iter().map(|path| ("wrote", path.display().to_string())));
        let [read, immerse, write] = self.seconds;
        let seconds = format!("{read:.3} to read, {immerse:.3} to immerse, {write:.3} to write");
        lines.push(("seconds", seconds));
        lines.iter().map(|(label, value)| format!("{label:<16}{}\n", printable(value))).collect()
    }
}
