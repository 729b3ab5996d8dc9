//! The named region of each given triangle, such as the solids of an STL file.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Soup, Surface, SurfaceError};

/// Files list their triangles region by region, so the regions are stored as runs. A file of one
/// solid then costs nothing for each triangle.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Regions {
    names: Vec<String>,
    /// The runs, in the order of their triangles. Triangles after the last run have no region.
    runs: Vec<Run>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Run {
    /// The index after the run's last triangle.
    end: u32,
    region: Option<u32>,
}

impl Regions {
    fn of(&self, triangle: u32) -> Option<u32> {
        self.runs.get(self.runs.partition_point(|run| run.end <= triangle))?.region
    }

    /// Gives `region` to the triangles from the end of the last run up to `end`.
    fn extend_to(&mut self, end: u32, region: Option<u32>) {
        match self.runs.last_mut() {
            Some(last) if last.region == region || last.end == end => last.end = end,
            _ => self.runs.push(Run { end, region }),
        }
    }

    /// Adds the regions of triangles that are numbered from `first`. Equal names are one region.
    pub(super) fn append(&mut self, first: u32, other: &Self) {
        if other.names.is_empty() {
            return;
        }
        let known: FxHashMap<String, u32> = self.names.iter().cloned().zip(0..).collect();
        let mut numbers = Vec::with_capacity(other.names.len());
        for name in &other.names {
            numbers.push(known.get(name).copied().unwrap_or_else(|| {
                self.names.push(name.clone());
                self.names.len() as u32 - 1
            }));
        }
        self.extend_to(first, None);
        for run in &other.runs {
            self.extend_to(first + run.end, run.region.map(|region| numbers[region as usize]));
        }
    }
}

impl Soup {
    /// Gives each triangle its region, as an index into `names`, or `None` for no region. The
    /// [`Surface`] that is made of the soup keeps them.
    ///
    /// ```
    /// use surface_octree::{Soup, Surface, SurfaceOptions};
    ///
    /// let corners = vec![[0.0, 0.0, 0.0], [3.0, 0.0, 0.0], [0.0, 2.0, 0.0], [0.0, 0.0, 1.0]];
    /// let soup = Soup::new(corners, vec![[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]])?;
    /// let soup = soup.with_regions(["floor", "walls"], [Some(0), Some(1), None, Some(1)])?;
    /// let tent = Surface::from_soup(soup, SurfaceOptions::default())?;
    /// assert_eq!(tent.region_names(), ["floor", "walls"]);
    /// assert_eq!((tent.region(1), tent.region(2)), (Some(1), None));
    /// # Ok::<(), surface_octree::SurfaceError>(())
    /// ```
    ///
    /// # Errors
    /// If there is not one region for each triangle, a region has no name, or a name is repeated.
    pub fn with_regions(
        self,
        names: impl IntoIterator<Item = impl Into<String>>,
        regions: impl IntoIterator<Item = Option<u32>>,
    ) -> Result<Self, SurfaceError> {
        self.with_region_runs(names, regions.into_iter().map(|region| (region, 1)))
    }

    /// Like [`with_regions`](Self::with_regions), but each item is a region and the number of
    /// consecutive triangles that are in it.
    ///
    /// # Errors
    /// As for [`with_regions`](Self::with_regions).
    pub fn with_region_runs(
        mut self,
        names: impl IntoIterator<Item = impl Into<String>>,
        runs: impl IntoIterator<Item = (Option<u32>, usize)>,
    ) -> Result<Self, SurfaceError> {
        let names: Vec<String> = names.into_iter().map(Into::into).collect();
        let mut seen = FxHashSet::default();
        if let Some(name) = names.iter().find(|&name| !seen.insert(name)) {
            return Err(SurfaceError::RepeatedRegionName { name: name.clone() });
        }
        let (expected, name_count) = (self.triangles().len(), names.len());
        let (mut regions, mut given) = (Regions { names, runs: Vec::new() }, 0_usize);
        for (region, count) in runs {
            if let Some(region) = region
                && region as usize >= name_count
            {
                return Err(SurfaceError::NoSuchRegion { triangle: given, region, name_count });
            }
            given = given.saturating_add(count);
            if count > 0 && given <= expected {
                regions.extend_to(given as u32, region);
            }
        }
        if given != expected {
            return Err(SurfaceError::RegionCount { expected, given });
        }
        // Soups that mean the same compare equal, since none stores a last run without a region.
        regions.runs.pop_if(|run| run.region.is_none());
        self.regions = Arc::new(regions);
        Ok(self)
    }

    /// The name of each region. No name is repeated.
    pub fn region_names(&self) -> &[String] {
        &self.regions.names
    }

    /// The region of a triangle, as an index into [`region_names`](Self::region_names). It is `None`
    /// if the triangle is in no region, or does not exist.
    pub fn region(&self, triangle: u32) -> Option<u32> {
        self.regions.of(triangle)
    }
}

impl Surface {
    /// The name of each region: the solids of an ASCII STL file, the groups of an OBJ file, or the
    /// names given to [`Soup::with_regions`]. No name is repeated. The result of a set operation has
    /// no regions.
    pub fn region_names(&self) -> &[String] {
        &self.regions.names
    }

    /// The region of a given triangle, as an index into [`region_names`](Self::region_names).
    /// `source` is what [`source`](Self::source) returns. The region is `None` if that triangle is
    /// in none, or does not exist.
    pub fn region(&self, source: u32) -> Option<u32> {
        self.regions.of(source)
    }
}
