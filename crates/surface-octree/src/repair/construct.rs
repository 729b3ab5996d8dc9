//! From a soup to a surface.

use std::borrow::Cow;
use std::sync::Arc;

use glam::DVec3;

use super::holes::cap_holes;
use super::pipeline::{repair, resolve_afresh};
use crate::connectivity::{NONE, weld};
use crate::surface::{
    Faces, Numbering, Origin, Report, Rim, Soup, Surface, SurfaceError, SurfaceOptions,
};

impl Surface {
    /// Builds a surface with the default options.
    ///
    /// # Errors
    /// As [`Soup::new`] and [`Surface::from_soup`].
    pub fn new(vertices: Vec<[f64; 3]>, triangles: Vec<[u32; 3]>) -> Result<Self, SurfaceError> {
        Self::from_soup(Soup::new(vertices, triangles)?, SurfaceOptions::default())
    }

    /// Welds and repairs a soup: closes cracks, orients the triangles and unites the bodies.
    ///
    /// [`report`](Self::report) says what was done. Holes stay open until
    /// [`with_holes`](Self::with_holes) is told which rims they are.
    ///
    /// # Errors
    /// If no triangle has an area, if the options are strict and a repair is needed, or if the
    /// triangles would cut each other into too many pieces.
    pub fn from_soup(soup: Soup, options: SurfaceOptions) -> Result<Self, SurfaceError> {
        let regions = Arc::clone(&soup.regions);
        let (vertices, mut triangles) = soup.into_parts();
        let (vertices, numbers) = weld(vertices, &mut triangles);
        let numbering =
            numbers.map_or(Numbering::Kept(vertices.len()), |n| Numbering::Welded(n.into()));
        let (vertex_count, given) = (vertices.len(), triangles.clone());
        let mut surface = repair(vertices, Faces::new(triangles), options)?;
        if surface.vertices.len() != vertex_count || surface.triangles != given {
            surface.history.given = Some((vertex_count, Arc::new(given)));
        }
        (surface.numbering, surface.regions) = (numbering, regions);
        Ok(surface)
    }

    /// Only welds a soup and builds its tree: the baseline of the benchmark of the checks.
    #[doc(hidden)]
    pub fn unchecked(soup: Soup) -> Self {
        let (vertices, mut triangles) = soup.into_parts();
        let (vertices, _) = weld(vertices, &mut triangles);
        Self::of_pieces(vertices, triangles, Vec::new())
    }

    /// Declares an [`unchecked`](Self::unchecked) surface open along these edges, for the tests.
    #[doc(hidden)]
    pub fn with_rim(mut self, edges: Vec<[u32; 2]>) -> Self {
        self.rims.push(Rim::new(edges, &self.vertices));
        self
    }

    /// What was found and repaired.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// The loops at which the surface ends.
    pub fn rims(&self) -> &[Rim] {
        &self.rims
    }

    /// The surface with the named [`rims`](Self::rims) capped, then oriented and united afresh.
    ///
    /// Only the caller knows whether a rim is a hole or lies on the boundary of its domain.
    /// A sheet that encloses nothing once capped is dropped and reported, so the result may have
    /// no triangles. Its report replaces this one's. With no rim named, it is `self`.
    ///
    /// ```
    /// # use surface_octree::Surface;
    /// let corners = vec![[0.0, 0.0, 0.0], [3.0, 0.0, 0.0], [0.0, 2.0, 0.0], [0.0, 0.0, 1.0]];
    /// let three_faces = Surface::new(corners, vec![[0, 2, 1], [0, 1, 3], [0, 3, 2]])?;
    /// assert_eq!(three_faces.volume(), None);
    /// assert_eq!(three_faces.with_holes(&[0])?.volume(), Some(1.0));
    /// # Ok::<(), surface_octree::SurfaceError>(())
    /// ```
    ///
    /// # Errors
    /// If an index names no rim, or if the surface was built in strict mode and a rim is named;
    /// and as [`from_soup`](Self::from_soup).
    pub fn with_holes(&self, holes: &[usize]) -> Result<Cow<'_, Surface>, SurfaceError> {
        let rim_count = self.rims.len();
        let mut is_hole = vec![false; rim_count];
        for &rim in holes {
            *is_hole.get_mut(rim).ok_or(SurfaceError::NoSuchRim { rim, rim_count })? = true;
        }
        let stitched = match &self.stitched {
            Some(stitched) if !holes.is_empty() => stitched,
            _ => return Ok(Cow::Borrowed(self)),
        };
        let vertices = self.vertices[..stitched.vertex_count].to_vec();
        let (mut faces, mut report) = (stitched.faces.clone(), stitched.report.clone());
        cap_holes(&vertices, &mut faces, &self.rims, &is_hole, &mut report);
        let mut capped = resolve_afresh(vertices, faces, report, stitched.options)?;
        capped.numbering = self.numbering.clone();
        let unchanged = || (self.vertices.len(), Arc::new(self.triangles.clone()));
        capped.history.given = Some(self.history.given.clone().unwrap_or_else(unchanged));
        capped.regions = Arc::clone(&self.regions);
        Ok(Cow::Owned(capped))
    }
}

/// Builds a surface of triangles that derive from those of another, such as periodic copies. Each
/// comes with the source that its parts are to keep.
pub fn derived(
    triangles: impl Iterator<Item = ([DVec3; 3], Option<u32>)>,
    options: SurfaceOptions,
) -> Result<Surface, SurfaceError> {
    let (mut vertices, mut faces) = (Vec::new(), Faces::default());
    for (corners, source) in triangles {
        let first = vertices.len() as u32;
        faces.push([first, first + 1, first + 2], Origin::given(source.unwrap_or(NONE)));
        vertices.extend(corners.map(<[f64; 3]>::from));
    }
    let (vertices, mut triangles) = Soup::new(vertices, faces.triangles)?.into_parts();
    let (vertices, _) = weld(vertices, &mut triangles);
    repair(vertices, Faces { triangles, ..faces }, options)
}
