//! Results as CSV.

use std::path::Path;

use crate::Result;

pub struct Table {
    name: String,
    text: String,
}

impl Table {
    pub fn new(name: impl Into<String>, header: &str) -> Self {
        Self { name: name.into(), text: format!("{header}\n") }
    }

    pub fn push(&mut self, row: impl AsRef<str>) {
        self.text.extend([row.as_ref(), "\n"]);
    }

    pub fn write(&self, folder: &Path) -> Result<()> {
        let path = folder.join(&self.name).with_extension("csv");
        std::fs::write(&path, &self.text)
            .map_err(|error| format!("{}: {error}", path.display()).into())
    }
}
