//! OpenFOAM.org's `defaultValues { … }` and `zones { name { type box; … values { … } } }`.

use super::regions::names;
use super::shapes::first_of;
use super::{Items, Name, Reading, Source, Value, lacking};
use crate::error::{Error, ErrorKind};
use crate::foam::dictionary::{Dictionary, Entry, Tokens};

/// Reads values of the form `{ T 300; U (1 0 0); }`.
pub(super) fn values(entry: &Entry) -> Result<Vec<Value>, Error> {
    let entries = entry.dictionary()?.entries()?;
    entries.iter().map(|entry| value(entry.keyword.as_str(), entry)).collect()
}

fn value(field: &str, entry: &Entry) -> Result<Value, Error> {
    let components = entry.whole(|tokens| {
        tokens.accept_word("uniform");
        if tokens.is_at(b'(') { tokens.items(Tokens::number) } else { Ok(vec![tokens.number()?]) }
    })?;
    if ![1, 3, 6, 9].contains(&components.len()) {
        return Err(entry.invalid("must have 1, 3, 6 or 9 components"));
    }
    Value::new(field, &entry.place, components)
}

/// Returns a zone's type. A zone without one is looked up among the mesh's zones.
fn kind(entries: &Dictionary) -> Result<&str, Error> {
    entries.get("type")?.map_or(Ok("lookup"), Entry::text)
}

fn stated_target(entries: &Dictionary) -> Result<Option<Items>, Error> {
    let Some(entry) = entries.get("zoneType")? else {
        return Ok((kind(entries)? == "patch").then_some(Items::Faces));
    };
    match entry.text()? {
        "cell" => Ok(Some(Items::Cells)),
        "face" => Ok(Some(Items::Faces)),
        _ => Err(entry.invalid("must be cell or face")),
    }
}

/// The mesh's zones of these names. The name `all` stands for every cell or face.
fn lookup(names: Vec<Name>) -> Source {
    if names.iter().any(|name| name.as_str() == "all") { Source::All } else { Source::Zones(names) }
}

impl Reading<'_> {
    pub(super) fn zones(&mut self, top: &Dictionary) -> Result<(), Error> {
        if let Some(patches) = top.literal("extrapolatePatches")? {
            for entry in patches.dictionary()?.entries()? {
                self.result.extrapolated.push((entry.keyword.clone(), names(entry)?));
            }
        }
        let Some(zones) = top.literal("zones")? else { return Ok(()) };
        for zone in zones.dictionary()?.entries()? {
            let entries = zone.dictionary()?;
            let target = stated_target(entries)?.unwrap_or(Items::Cells);
            let source = self.zone(zone, target)?;
            let name = format!("{} {}", kind(entries)?, zone.keyword);
            if let Some(entry) = entries.literal("boundaryValues")? {
                let message = "OpenFOAM has no `boundaryValues`; give the patches a zone with `zoneType face`, or list them in `extrapolatePatches`";
                return Err(entry.place.error(ErrorKind::Invalid, message));
            }
            self.add(&name, &zone.place, target, source, values(entries.require("values")?)?);
        }
        Ok(())
    }

    /// Reads a patch's `{ type zonal; defaultValue 0; zones { name { type box; … value 1; } } }`.
    pub(super) fn zonal(&mut self, field: &str, function: &Dictionary) -> Result<(), Error> {
        self.result.defaults.push(value(field, function.require("defaultValue")?)?);
        for zone in function.require("zones")?.dictionary()?.entries()? {
            let source = self.zone(zone, Items::Faces)?;
            let values = vec![value(field, zone.dictionary()?.require("value")?)?];
            self.add(zone.keyword.as_str(), &zone.place, Items::Faces, source, values);
        }
        Ok(())
    }

    fn zone(&mut self, zone: &Entry, target: Items) -> Result<Source, Error> {
        let entries = zone.dictionary()?;
        if stated_target(entries)?.is_some_and(|stated| stated != target) {
            return Err(zone.invalid("mixes cells and faces"));
        }
        let name = |keywords: &[&str]| -> Result<Vec<Name>, Error> {
            let entry = keywords.iter().find_map(|keyword| entries.get(keyword).transpose());
            Ok(vec![Name::literal(entry.map_or(Ok(zone.keyword.as_str()), |entry| entry?.text())?)])
        };
        let body = match kind(entries)? {
            "box" => self.boxes(entries, target)?,
            "sphere" => self.sphere(entries)?,
            "cylinder" | "annulus" => self.cylinder(entries)?,
            "truncatedCone" => self.cone(entries)?,
            "insideSurface" => self.inside_surface(entries, target)?,
            "all" => {
                let message = "`all` is the name of a zone, not a type; write `type lookup; name all; zoneType cell;`";
                return Err(zone.place.error(ErrorKind::Invalid, message));
            }
            "lookup" => return Ok(lookup(name(&["name"])?)),
            "set" => return Ok(Source::Sets(name(&["setName", "name"])?)),
            "patch" if target == Items::Faces => {
                return Ok(Source::Patches(names(first_of(entries, &["patches", "patch"])?)?));
            }
            "union" => return Ok(Source::union(self.parts(entries, target)?)),
            "invert" => return Ok(Source::union(self.parts(entries, target)?).not()),
            "intersection" => return Ok(Source::Intersection(self.parts(entries, target)?)),
            "difference" => {
                let mut parts = self.parts(entries, target)?;
                return Ok(parts.remove(0).without(Source::union(parts)));
            }
            other => return Err(lacking("type of zone", other, &zone.place)),
        };
        self.restricted(body, entries, target)
    }

    /// Applies `select outside` to a body, and confines the body to its `zone` or `zones`.
    fn restricted(
        &mut self,
        body: Source,
        entries: &Dictionary,
        target: Items,
    ) -> Result<Source, Error> {
        let body = match entries.get("select")? {
            Some(select) if select.text()? == "outside" => body.not(),
            Some(select) if select.text()? != "inside" => {
                return Err(select.invalid("must be inside or outside"));
            }
            _ => body,
        };
        let within = match (entries.literal("zone")?, entries.literal("zones")?) {
            (None, None) => return Ok(body),
            (Some(_), Some(zones)) => return Err(zones.invalid("does not go with `zone`")),
            (Some(zone), _) if zone.is_dictionary() => self.zone(zone, target)?,
            (_, Some(zones)) if zones.is_dictionary() => {
                Source::union(self.parts(zones.dictionary()?, target)?)
            }
            (Some(entry), _) | (_, Some(entry)) => lookup(names(entry)?),
        };
        Ok(Source::Intersection(vec![body, within]))
    }

    /// Reads the zones within a dictionary, of which there must be at least one. Each is a
    /// dictionary, or the bare name of one of the mesh's zones.
    fn parts(&mut self, entries: &Dictionary, target: Items) -> Result<Vec<Source>, Error> {
        let mut parts = Vec::new();
        for entry in entries.entries()? {
            if entry.keyword.as_str() == "values" {
                continue;
            } else if entry.is_dictionary() {
                parts.push(self.zone(entry, target)?);
            } else if entry.tokens()?.rest.is_empty() {
                parts.push(lookup(vec![entry.keyword.clone()]));
            }
        }
        if parts.is_empty() {
            let message = "this combines no zones; add some";
            return Err(entries.place.error(ErrorKind::Malformed, message));
        }
        Ok(parts)
    }
}
