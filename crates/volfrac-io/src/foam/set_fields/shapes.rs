//! Boxes, spheres, cylinders and cones, under the keywords of all versions.

use glam::{DQuat, DVec3};

use super::{Items, Reading, Source};
use crate::error::{Error, ErrorKind};
use crate::foam::dictionary::{Dictionary, Entry, Tokens};

/// Finds the entry for the first of several spellings of a keyword that is present.
pub(super) fn first_of<'a>(entries: &'a Dictionary, keywords: &[&str]) -> Result<&'a Entry, Error> {
    let found = keywords.iter().find_map(|keyword| entries.get(keyword).transpose());
    found.unwrap_or_else(|| {
        let message = format!("the entry `{}` is missing; add it", keywords.join("` or `"));
        Err(entries.place.error(ErrorKind::Malformed, message))
    })
}

pub(super) fn point(entries: &Dictionary, keywords: &[&str]) -> Result<DVec3, Error> {
    first_of(entries, keywords)?.vector().map(DVec3::from)
}

/// Reads a vector and normalises it.
pub(super) fn direction(entries: &Dictionary, keyword: &str) -> Result<DVec3, Error> {
    let entry = entries.require(keyword)?;
    DVec3::from(entry.vector()?).try_normalize().ok_or_else(|| entry.invalid("is no direction"))
}

pub(super) fn radius(entries: &Dictionary, keywords: &[&str]) -> Result<f64, Error> {
    let entry = first_of(entries, keywords)?;
    let radius = entry.number()?;
    if radius >= 0.0 { Ok(radius) } else { Err(entry.invalid("is negative")) }
}

fn inner_radius(entries: &Dictionary, keyword: &str) -> Result<f64, Error> {
    entries.get(keyword)?.map_or(Ok(0.0), |_| radius(entries, &[keyword]))
}

pub(super) fn semi_axes(entry: &Entry) -> Result<[f64; 3], Error> {
    let axes = entry.vector()?;
    let are_positive = axes.iter().all(|&axis| axis > 0.0);
    if are_positive { Ok(axes) } else { Err(entry.invalid("must be positive")) }
}

/// Reads the half-space that a plane's `normal` points into.
pub(super) fn in_front(entries: &Dictionary) -> Result<Source, Error> {
    let normal = DVec3::ZERO - direction(entries, "normal")?;
    Ok(Source::HalfSpace { point: point(entries, &["point"])?.into(), normal: normal.into() })
}

fn corners(tokens: &mut Tokens) -> Result<[DVec3; 2], Error> {
    Ok([tokens.vector()?.into(), tokens.vector()?.into()])
}

impl Reading<'_> {
    /// Warns that a shape selects nothing, which OpenFOAM accepts silently, and returns the empty
    /// source.
    fn nothing(&mut self, entries: &Dictionary, cause: &str) -> Source {
        self.warn(&entries.place, &format!("this selects nothing, because {cause}"));
        Source::Union(Vec::new())
    }

    pub(super) fn boxes(&mut self, entries: &Dictionary, target: Items) -> Result<Source, Error> {
        let entry = first_of(entries, &["boxes", "box", "min"])?;
        let boxes = match entry.keyword.as_str() {
            "boxes" => entry.whole(|tokens| tokens.items(corners))?,
            "box" => vec![entry.whole(corners)?],
            _ => {
                let low = DVec3::from(entry.vector()?);
                let other = first_of(entries, &["max", "span"])?;
                let start = if other.keyword.as_str() == "span" { low } else { DVec3::ZERO };
                vec![[low, (start + DVec3::from(other.vector()?)).min(DVec3::MAX)]]
            }
        };
        let parts = boxes.into_iter().map(|[low, high]| {
            if low.cmpgt(high).any() {
                self.nothing(entries, "a box's first corner is not its lowest")
            } else if target == Items::Cells && low.cmpeq(high).any() {
                self.nothing(entries, "a box has no thickness")
            } else {
                Source::Box(low.into(), high.into())
            }
        });
        Ok(Source::union(parts.collect()))
    }

    /// Reads a rotated box. It is given by its edges or, in OpenFOAM.org, by an upright box and the
    /// rotation from `n1` to `n2`.
    pub(super) fn rotated_box(&mut self, entries: &Dictionary) -> Result<Source, Error> {
        let Some(upright) = entries.get("box")? else {
            let edges = [point(entries, &["i"])?, point(entries, &["j"])?, point(entries, &["k"])?];
            return self.parallelepiped(entries, point(entries, &["origin"])?, edges);
        };
        let [low, high] = upright.whole(corners)?;
        let centre = entries.get("centre")?.map(Entry::vector).transpose()?;
        let centre = centre.map_or(low.midpoint(high), DVec3::from);
        let (from, to) = (direction(entries, "n1")?, direction(entries, "n2")?);
        if from.dot(to) < 1e-12 - 1.0 {
            let second = entries.require("n2")?;
            return Err(second.invalid("is opposite to `n1`, which leaves the turn open"));
        }
        let turn = DQuat::from_rotation_arc(from, to);
        let edges = DVec3::AXES.map(|axis| turn * (axis * (high - low)));
        self.parallelepiped(entries, centre + turn * (low - centre), edges)
    }

    /// Reads a box that is given by its `span` along the axes `e1` and `e3`. The axis `e3` is kept
    /// exactly, and `e1` is made perpendicular to it.
    pub(super) fn spanned_box(&mut self, entries: &Dictionary) -> Result<Source, Error> {
        let (third, span) = (direction(entries, "e3")?, point(entries, &["span"])?);
        let Some(second) = third.cross(direction(entries, "e1")?).try_normalize() else {
            return Err(entries.require("e1")?.invalid("is parallel to `e3`"));
        };
        let edges = [second.cross(third) * span.x, second * span.y, third * span.z];
        self.parallelepiped(entries, point(entries, &["origin"])?, edges)
    }

    fn parallelepiped(
        &mut self,
        entries: &Dictionary,
        origin: DVec3,
        edges: [DVec3; 3],
    ) -> Result<Source, Error> {
        let volume = edges[0].cross(edges[1]).dot(edges[2]);
        if !volume.is_finite() || !origin.is_finite() {
            let message = "this box is too large to compute with; make it smaller";
            return Err(entries.place.error(ErrorKind::Invalid, message));
        }
        Ok(if volume > 0.0 {
            Source::Parallelepiped { origin: origin.into(), edges: edges.map(Into::into) }
        } else {
            self.nothing(entries, "the box's edges are not right-handed")
        })
    }

    pub(super) fn sphere(&mut self, entries: &Dictionary) -> Result<Source, Error> {
        let centre = point(entries, &["origin", "centre"])?.into();
        let (outer, inner) = (radius(entries, &["radius"])?, inner_radius(entries, "innerRadius")?);
        let sphere = |radius| Source::Sphere { centre, radius };
        Ok(match inner {
            _ if outer <= inner => {
                self.nothing(entries, "the radius is zero or within the inner one")
            }
            0.0 => sphere(outer),
            _ => sphere(outer).without(sphere(inner)),
        })
    }

    pub(super) fn cylinder(&mut self, entries: &Dictionary) -> Result<Source, Error> {
        let outer = radius(entries, &["radius", "outerRadius"])?;
        self.tube(entries, [outer; 2], [inner_radius(entries, "innerRadius")?; 2])
    }

    pub(super) fn cone(&mut self, entries: &Dictionary) -> Result<Source, Error> {
        let outer = [radius(entries, &["radius1"])?, radius(entries, &["radius2"])?];
        let inner =
            [inner_radius(entries, "innerRadius1")?, inner_radius(entries, "innerRadius2")?];
        self.tube(entries, outer, inner)
    }

    fn tube(
        &mut self,
        entries: &Dictionary,
        outer: [f64; 2],
        inner: [f64; 2],
    ) -> Result<Source, Error> {
        let ends =
            [point(entries, &["point1", "p1"])?.into(), point(entries, &["point2", "p2"])?.into()];
        let cone = |radii| Source::Cone { ends, radii };
        Ok(if ends[0] == ends[1] {
            self.nothing(entries, "its two ends are the same point")
        } else if outer[0] <= inner[0] && outer[1] <= inner[1] {
            self.nothing(entries, "the radius is zero or within the inner one")
        } else if inner == [0.0; 2] {
            cone(outer)
        } else {
            cone(outer).without(cone(inner))
        })
    }
}
