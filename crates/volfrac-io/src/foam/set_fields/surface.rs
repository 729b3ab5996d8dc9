//! `surfaceToCell`, and the searchable surfaces of `searchableSurfaceToCell` and `insideSurface`.

use super::shapes::{first_of, invalid, point, semi_axes};
use super::{Reading, Source, Target, flag, lacking, optional_number};
use crate::error::Error;
use crate::foam::dictionary::{Dictionary, Tokens};

/// OpenFOAM takes a factor that is not positive for none.
fn scale(entries: &Dictionary) -> Result<f64, Error> {
    Ok(optional_number(entries, "scale")?.filter(|&scale| scale > 0.0).unwrap_or(1.0))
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
        let include_cut = cut.switch()?;
        let include_inside = entries.require("includeInside")?.switch()?;
        let include_outside = entries.require("includeOutside")?.switch()?;
        let mut outside_points = Vec::new();
        if flag(entries, "useSurfaceOrientation")? {
            if include_cut {
                return Err(invalid(cut, "does not go with `useSurfaceOrientation`"));
            }
        } else {
            let entry = entries.require("outsidePoints")?;
            outside_points = entry.whole(|tokens| tokens.items(Tokens::vector))?;
            if outside_points.is_empty() && (include_inside || include_outside) {
                return Err(invalid(entry, "needs a point"));
            }
        }
        let path = self.surroundings.named_file(entries.require("file")?, &[""])?;
        let scale = scale(entries)?;
        Ok(Source::Surface {
            path,
            scale,
            outside_points,
            include_cut,
            include_inside,
            include_outside,
            near_distance,
        })
    }

    pub(super) fn inside_surface(
        &mut self,
        entries: &Dictionary,
        target: Target,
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
                Ok(Source::Surface {
                    path: self
                        .surroundings
                        .named_file(file, &["constant/geometry", "constant/triSurface"])?,
                    scale: scale(entries)?,
                    outside_points: Vec::new(),
                    include_cut: false,
                    include_inside: true,
                    include_outside: false,
                    near_distance: None,
                })
            }
            other => Err(lacking("surface", other, &kind.place)),
        }
    }
}
