//! `defaultFieldValues ( … );` and `regions ( boxToCell { … } … );`.

use super::shapes::first_of;
use super::{Items, Name, Reading, SetFields, Source, Value, lacking};
use crate::error::{Error, ErrorKind, quoted};
use crate::foam::dictionary::{Dictionary, Entry, Place, Tokens};
use crate::foam::field::Rank;
use crate::foam::syntax::Follower;

fn area_fields(place: &Place) -> Error {
    let message = "finite-area fields are not supported; set them with setFields";
    place.error(ErrorKind::Unsupported, message)
}

impl Reading<'_> {
    /// Reads a `setFieldsDict`. As in OpenFOAM.org, `defaultValues` hides `defaultFieldValues`, and
    /// zones come before regions.
    pub(super) fn set_fields(&mut self, top: &Dictionary) -> Result<(), Error> {
        if let Some(defaults) = top.literal("defaultValues")? {
            self.result.defaults = super::zones::values(defaults)?;
        } else if let Some(defaults) = top.literal("defaultFieldValues")? {
            self.result.defaults = self.typed_values(defaults)?;
        }
        self.zones(top)?;
        if let Some(regions) = top.literal("regions")? {
            regions.whole(|tokens| tokens.items(|tokens| self.region(tokens)))?;
        } else if top.literal("zones")?.is_none() {
            let message = "there are neither `regions` nor `zones`, so only the defaults are set";
            self.warn(&top.place, message);
        }
        let Some(place) = self.area_value.take() else { return Ok(()) };
        let SetFields { defaults, regions, .. } = &self.result;
        if defaults.is_empty() && regions.iter().all(|region| region.values.is_empty()) {
            return Err(area_fields(&place));
        }
        let message =
            "the case has no finite-area mesh, so its area fields are skipped, as by setFields";
        self.warn(&place, message);
        Ok(())
    }

    fn region(&mut self, tokens: &mut Tokens) -> Result<(), Error> {
        let place = tokens.place();
        let kind = tokens.text()?;
        let entries = tokens.dictionary(place)?;
        while tokens.accept(b';') {}
        let (selector, target) = match (kind.strip_suffix("ToCell"), kind.strip_suffix("ToFace")) {
            (Some(selector), _) => (selector, Items::Cells),
            (_, Some(selector)) => (selector, Items::Faces),
            _ => return Err(lacking("source", kind, place)),
        };
        if let Some(motion) = entries.literal("solidBodyMotionFunction")? {
            return Err(lacking("option", "solidBodyMotionFunction", &motion.place));
        }
        let source = self.selection(selector, target, &entries)?;
        let source = source.ok_or_else(|| lacking("source", kind, place))?;
        let values = self.typed_values(entries.require("fieldValues")?)?;
        self.add(kind, place, target, source, values);
        Ok(())
    }

    /// Reads the source whose name is `selector` followed by `ToCell` or `ToFace`. Returns `None`
    /// if that source is not supported.
    fn selection(
        &mut self,
        selector: &str,
        target: Items,
        entries: &Dictionary,
    ) -> Result<Option<Source>, Error> {
        Ok(Some(match (selector, target) {
            ("box", _) => self.boxes(entries, target)?,
            ("rotatedBox", _) => self.rotated_box(entries)?,
            ("sphere", _) => self.sphere(entries)?,
            ("cylinder" | "cylinderAnnulus", _) => self.cylinder(entries)?,
            ("truncatedCone", _) => self.cone(entries)?,
            ("clipPlane", _) => super::shapes::in_front(entries)?,
            ("surface", Items::Cells) => self.classified_by_surface(entries)?,
            ("searchableSurface", _) => self.inside_surface(entries, target)?,
            ("zone", _) => Source::Zones(names(first_of(entries, &["zones", "zone", "name"])?)?),
            ("cell", Items::Cells) | ("face", Items::Faces) => {
                let entry = first_of(entries, &["sets", "zones", "set", "zone"])?;
                let names = names(entry)?.iter().map(|name| Name::literal(name.as_str())).collect();
                let are_zones = entry.keyword.as_str().starts_with("zone");
                if are_zones { Source::Zones(names) } else { Source::Sets(names) }
            }
            ("label", _) => Source::Labels(entries.require("value")?.whole(labels)?),
            ("patch", Items::Faces) => {
                Source::Patches(names(first_of(entries, &["patches", "patch", "name"])?)?)
            }
            ("boundary", Items::Faces) => Source::All,
            _ => return Ok(None),
        }))
    }

    /// Reads a list such as `( volScalarFieldValue T 300 … )`.
    fn typed_values(&mut self, entry: &Entry) -> Result<Vec<Value>, Error> {
        let values = entry.whole(|tokens| tokens.items(|tokens| self.typed_value(tokens)))?;
        Ok(values.into_iter().flatten().collect())
    }

    fn typed_value(&mut self, tokens: &mut Tokens) -> Result<Option<Value>, Error> {
        let place = tokens.place();
        let kind = tokens.text()?;
        let rank = kind.strip_prefix("vol").or_else(|| kind.strip_prefix("area"));
        let class =
            rank.and_then(|rank| rank.strip_suffix("Value")).map(|rank| format!("vol{rank}"));
        let Some(rank) = class.as_deref().and_then(Rank::of_class) else {
            let message = format!(
                "{} is no type of value; write volScalarFieldValue, volVectorFieldValue or the like",
                quoted(kind.as_bytes())
            );
            return Err(place.error(ErrorKind::Malformed, message));
        };
        let field = tokens.text()?;
        let components = rank.read(tokens)?;
        if kind.starts_with("vol") {
            return Value::new(field, place, components).map(Some);
        } else if self.has_area_mesh {
            return Err(area_fields(place));
        }
        self.area_value.get_or_insert_with(|| place.clone());
        Ok(None)
    }
}

/// Reads one name, or a list of names.
pub(super) fn names(entry: &Entry) -> Result<Vec<Name>, Error> {
    entry.whole(|tokens| match tokens.rest.len() {
        1 => Ok(vec![tokens.name()?]),
        _ => tokens.items(Tokens::name),
    })
}

fn labels(tokens: &mut Tokens) -> Result<Vec<usize>, Error> {
    let place = tokens.place();
    if tokens.is_at_list() {
        let (_, mut scanner) = tokens.list()?;
        let list = scanner.list::<u32>(Follower::Entry).map_err(|fault| place.file.error(fault))?;
        let labels = list.expand(1).ok_or_else(|| {
            place.error(ErrorKind::Invalid, "this list repeats one index; give it once")
        })?;
        return Ok(labels.into_iter().map(|label| label as usize).collect());
    }
    tokens.items(|tokens| {
        let before = tokens.clone();
        let number = tokens.number()?;
        let is_index = f64::from(number as u32) == number;
        if is_index { Ok(number as usize) } else { Err(before.unexpected("an index")) }
    })
}
