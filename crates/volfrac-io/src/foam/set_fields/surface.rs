//! `surfaceToCell`, and the searchable surfaces of `searchableSurfaceToCell` and `insideSurface`.

use super::shapes::{first_of, point, semi_axes};
use super::{Items, Reading, Source, SurfaceSource, flag, lacking, optional_number};
use crate::error::Error;
use crate::foam::dictionary::{Dictionary, Tokens};

/// The lengths that OpenFOAM.org knows, in metres.
const UNITS: [(&str, f64); 9] = [
    ("m", 1.0),
    ("um", 1e-6),
    ("mm", 1e-3),
    ("cm", 1e-2),
    ("km", 1e3),
    ("in", 0.0254),
    ("ft", 0.3048),
    ("yd", 0.9144),
    ("mi", 1609.344),
];

/// Reads the factor that `scale` or `units` gives. OpenFOAM ignores a `scale` that is not positive.
fn scale(entries: &Dictionary) -> Result<f64, Error> {
    let scale = optional_number(entries, "scale")?;
    let Some(units) = entries.get("units")? else {
        return Ok(scale.filter(|&scale| scale > 0.0).unwrap_or(1.0));
    };
    if scale.is_some() {
        return Err(units.invalid("does not go with `scale`"));
    }
    let name = units.whole(|tokens| {
        tokens.expect(b'[')?;
        let name = tokens.text()?;
        tokens.expect(b']').map(|()| name)
    })?;
    let known = UNITS.iter().find(|(unit, _)| *unit == name).map(|&(_, metres)| metres);
    known.ok_or_else(|| {
        units.invalid(&format!("must be one of {}", UNITS.map(|unit| unit.0).join(", ")))
    })
}

impl Reading<'_> {
    pub(super) fn classified_by_surface(&mut self, entries: &Dictionary) -> Result<Source, Error> {
        let near_distance =
            Some(entries.require("nearDistance")?.number()?).filter(|&distance| distance > 0.0);
        if let Some(curvature) = entries.get("curvature")?
            && near_distance.is_some()
            && curvature.number()? >= -1.0
        {
            return Err(lacking("selection by", "curvature", &curvature.place));
        }
        let cut = entries.require("includeCut")?;
        let mut surface = SurfaceSource {
            include_cut: cut.switch()?,
            include_inside: entries.require("includeInside")?.switch()?,
            include_outside: entries.require("includeOutside")?.switch()?,
            follows_normals: flag(entries, "useSurfaceOrientation")?,
            near_distance,
            ..SurfaceSource::default()
        };
        if !surface.follows_normals {
            let entry = entries.require("outsidePoints")?;
            surface.outside_points = entry.whole(|tokens| tokens.items(Tokens::vector))?;
            let needs_point = surface.include_inside || surface.include_outside;
            if needs_point && surface.outside_points.is_empty() {
                return Err(entry.invalid("needs a point"));
            }
        } else if surface.include_cut {
            return Err(cut.invalid("does not go with `useSurfaceOrientation`"));
        }
        let path = self.surroundings.named_file(entries.require("file")?, &[""])?;
        Ok(Source::Surface(SurfaceSource { path, scale: scale(entries)?, ..surface }))
    }

    pub(super) fn inside_surface(
        &mut self,
        entries: &Dictionary,
        target: Items,
    ) -> Result<Source, Error> {
        let kind = first_of(entries, &["surfaceType", "surface"])?;
        match kind.text()? {
            "box" | "searchableBox" => self.boxes(entries, target),
            "rotatedBox" | "searchableRotatedBox" => self.spanned_box(entries),
            "cylinder" | "searchableCylinder" => self.cylinder(entries),
            "cone" | "searchableCone" => self.cone(entries),
            "sphere" | "searchableSphere" => match entries.require("radius")? {
                radii if radii.tokens()?.is_at(b'(') => {
                    let centre = point(entries, &["origin", "centre"])?.into();
                    Ok(Source::Ellipsoid { centre, semi_axes: semi_axes(radii)? })
                }
                _ => self.sphere(entries),
            },
            "triSurfaceMesh" | "closedTriSurfaceMesh" | "triSurface" | "closedTriSurface" => {
                let file = first_of(entries, &["file", "surfaceName"])?;
                let folders = ["constant/geometry", "constant/triSurface"];
                Ok(Source::Surface(SurfaceSource {
                    path: self.surroundings.named_file(file, &folders)?,
                    scale: scale(entries)?,
                    follows_normals: true,
                    include_inside: true,
                    ..SurfaceSource::default()
                }))
            }
            other => Err(lacking("surface", other, &kind.place)),
        }
    }
}
