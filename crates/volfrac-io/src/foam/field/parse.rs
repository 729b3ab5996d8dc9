//! A field's file, taken apart.

use crate::error::{Error, ErrorKind, Fault, Parsed, quoted};
use crate::foam::file;
use crate::foam::syntax::{Dictionary, Entry, Follower, Scanner};
use crate::source::Source;

pub(crate) struct FieldFile<'a> {
    pub scanner: Scanner<'a>,
    pub top: Dictionary,
}

impl<'a> FieldFile<'a> {
    pub fn parse(source: &'a Source) -> Result<Self, Error> {
        file::parse(source, |scanner, header| {
            if header.class != "volScalarField" {
                let found = match header.class.as_str() {
                    "" => "it has no FoamFile header with a class".to_owned(),
                    class => format!("it is a {}", quoted(class.as_bytes())),
                };
                let message =
                    format!("{found}, where a volScalarField is needed; name another field");
                return Err(Fault::new(ErrorKind::WrongRole, message));
            }
            let start = scanner.clone();
            let top = scanner.top_dictionary()?;
            let complete = scanner.find(&top, "boundaryField").is_some()
                || top.entries.iter().any(|entry| scanner.is_directive(entry));
            if !complete {
                return Err(scanner.place(Fault::truncated("`boundaryField`")));
            }
            let file = Self { scanner: scanner.clone(), top };
            let boundary = scanner.find(&file.top, "boundaryField");
            let may_grow = file.internal_field().is_none()
                || boundary.is_none_or(|entry| entry.dictionary.is_none());
            if may_grow && !takes_another_entry(&start) {
                return Err(scanner.place(Fault::truncated("the end of a comment or a directive")));
            }
            Ok(file)
        })
    }

    /// The entry that sets the cells' values, unless a directive after it might set them again.
    pub fn internal_field(&self) -> Option<&Entry> {
        let entries = self.top.entries.iter().rev();
        entries
            .take_while(|entry| !self.scanner.is_directive(entry))
            .find(|entry| self.scanner.keyword(entry) == b"internalField")
    }

    /// Whether any patch has a list of values, which ties the file to one mesh.
    pub fn has_patch_lists(&self) -> bool {
        let boundary = self
            .scanner
            .find(&self.top, "boundaryField")
            .and_then(|entry| entry.dictionary.as_ref());
        boundary.is_some_and(|boundary| descendants(boundary).iter().any(|entry| entry.has_list))
    }

    pub fn values(&self, cell_count: usize) -> Parsed<Vec<f64>> {
        let unreadable = || {
            Fault::unsupported(
                "its `internalField` is neither a plain `uniform` number nor a `nonuniform` list; \
                 expand it first with `foamDictionary -expand`",
            )
        };
        let entry = self.scanner.find(&self.top, "internalField").ok_or_else(unreadable)?;
        let mut value = self.scanner.value_of(entry);
        let mut word = || Ok::<_, Fault>(&self.scanner.bytes[value.token()?.unwrap_or_default()]);
        let values = match word()? {
            b"uniform" => {
                let text =
                    self.scanner.resolve(&self.top, String::from_utf8_lossy(word()?).into_owned());
                let number = text.and_then(|text| text.parse().ok()).ok_or_else(unreadable)?;
                vec![number; cell_count]
            }
            b"nonuniform" => {
                if entry.has_list && word()? != b"List<scalar>" {
                    return Err(unreadable());
                }
                let list = value.list::<f64>(Follower::Entry)?;
                let count = list.len();
                list.expand(cell_count).filter(|_| count == cell_count).ok_or_else(|| {
                    Fault::invalid(format!(
                        "it has {count} values for {cell_count} cells; it belongs to another mesh, so set it again"
                    ))
                })?
            }
            _ => return Err(unreadable()),
        };
        value.expect(b';')?;
        match values.iter().position(|value| !value.is_finite()) {
            Some(cell) => Err(Fault::invalid(format!(
                "its value in cell {cell} is not finite; set the field again"
            ))),
            None => Ok(values),
        }
    }
}

/// Whether an entry appended to the file would count. An unfinished comment or directive, which is
/// otherwise harmless, would swallow it.
fn takes_another_entry(start: &Scanner) -> bool {
    let bytes = [start.bytes, b"\nprobe 0;"].concat();
    let top = Scanner { bytes: &bytes, ..*start }.top_dictionary();
    top.is_ok_and(|top| {
        top.entries.last().is_some_and(|entry| {
            entry.keyword.start > start.bytes.len() && entry.keyword.len() == "probe".len()
        })
    })
}

/// The entries of a dictionary and of all those within it.
pub(super) fn descendants(dictionary: &Dictionary) -> Vec<&Entry> {
    let mut entries: Vec<&Entry> = dictionary.entries.iter().collect();
    let mut next = 0;
    while let Some(entry) = entries.get(next) {
        entries.extend(entry.dictionary.iter().flat_map(|inner| &inner.entries));
        next += 1;
    }
    entries
}
