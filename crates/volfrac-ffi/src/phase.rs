//! A phase behind a handle, which can be moved if it is one surface.

use std::sync::Arc;

use volfrac::files::{Bodies, Source};
use volfrac::surface_octree::internal::{Moves, welded_soup};
use volfrac::{Error, Phase, Placement, Soup, Surface, SurfaceOptions};

use crate::{Index, Indices, bad_argument, check_position_count};

/// How deep a phase may be nested. The stages recurse into a phase, and a loop in a script could
/// nest one until the stack overflows.
const DEEPEST: usize = 500;

#[derive(Clone)]
pub enum PhaseHandle {
    Surface(Triangles),
    Other(Phase<'static>),
}

#[derive(Clone)]
pub struct Triangles {
    surface: Arc<Surface>,
    /// The triangles as the caller gave them, if the repair changed more than their winding. Each
    /// move then repairs them again.
    given: Option<Arc<Soup>>,
    options: SurfaceOptions,
    /// The name of the file that it was read from.
    file: Option<String>,
}

/// All that is needed to build a surface's handle again, with the same bits and the same warnings.
pub struct SurfaceState {
    pub soup: Soup,
    pub moves: Moves,
    pub options: SurfaceOptions,
    pub file: Option<String>,
    /// Whether the handle shows the soup's vertices and triangles in place of the repaired ones.
    pub keeps_given: bool,
}

/// Makes a soup of a caller's arrays. `corners` has three indices for each triangle.
pub fn soup_of(vertices: &[[f64; 3]], corners: &[impl Index], base: u8) -> Result<Soup, Error> {
    let corners = Indices("triangles", corners);
    corners.check_numbers((vertices.len(), "vertices"), base, 0)?;
    let triangles = corners.narrowed(base.into())?.as_chunks().0.to_vec();
    Ok(Soup::new(vertices.to_vec(), triangles)?)
}

impl From<Phase<'static>> for PhaseHandle {
    fn from(phase: Phase<'static>) -> Self {
        Self::Other(phase)
    }
}

impl Triangles {
    fn new(soup: Soup, options: SurfaceOptions) -> Result<Self, Error> {
        let surface = Surface::from_soup(soup.clone(), options)?;
        let count = soup.vertices().len();
        let is_kept = surface.vertices() == soup.vertices()
            && surface.triangles().len() == soup.triangles().len()
            && (0..soup.triangles().len()).all(|at| surface.source(at) == Some(at as u32))
            && (0..count).all(|vertex| surface.vertex_index(vertex) == Some(vertex));
        let given = (!is_kept).then(|| Arc::new(soup));
        Ok(Self::showing(surface, given, options, None))
    }

    /// Derivatives must be by the vertices that the handle shows, so the surface learns of `given`.
    fn showing(
        surface: Surface,
        given: Option<Arc<Soup>>,
        options: SurfaceOptions,
        file: Option<String>,
    ) -> Self {
        let surface = Arc::new(given.iter().cloned().fold(surface, Surface::numbered_as));
        Self { surface, given, options, file }
    }
}

impl PhaseHandle {
    pub fn read(source: Source, options: SurfaceOptions) -> Result<Self, Error> {
        let options = source.options(options);
        let bodies = Bodies::read(&[source], &Placement::default(), options)?;
        let [body] = bodies.as_slice() else { return Ok(bodies.phase().into()) };
        let Some(surface) = body.surface().cloned() else { return Ok(body.phase().into()) };
        let file = Some(body.name().to_owned());
        Ok(Self::Surface(Triangles { surface, given: None, options, file }))
    }

    /// Makes a surface from a caller's arrays. `corners` has three indices for each triangle.
    pub fn of_triangles(
        vertices: &[[f64; 3]],
        corners: &[impl Index],
        base: u8,
        options: SurfaceOptions,
    ) -> Result<Self, Error> {
        Self::of_soup(soup_of(vertices, corners, base)?, options)
    }

    /// Repairs a soup into a surface. The handle keeps the soup's numbering of the vertices.
    pub fn of_soup(soup: Soup, options: SurfaceOptions) -> Result<Self, Error> {
        Triangles::new(soup, options).map(Self::Surface)
    }

    pub fn of_state(state: SurfaceState) -> Result<Self, Error> {
        let SurfaceState { soup, moves, options, file, keeps_given } = state;
        let given = keeps_given.then(|| Arc::new(soup.clone()));
        let mut surface = Surface::from_soup(soup, options)?;
        moves.repeat(&mut surface)?;
        Ok(Self::Surface(Triangles::showing(surface, given, options, file)))
    }

    pub fn state(&self) -> Result<SurfaceState, Error> {
        let Triangles { surface, given, options, file } = self.triangles_or_error()?;
        let (soup, moves) = match given {
            Some(soup) => (Soup::clone(soup), Moves::default()),
            None => welded_soup(surface)?,
        };
        let keeps_given = given.is_some();
        Ok(SurfaceState { soup, moves, options: *options, file: file.clone(), keeps_given })
    }

    pub fn phase(&self) -> Phase<'static> {
        match self {
            Self::Surface(Triangles { surface, file, .. }) => {
                let phase = Phase::from(Arc::clone(surface));
                file.iter().fold(phase, |phase, file| phase.with_file_name(file))
            }
            Self::Other(phase) => phase.clone(),
        }
    }

    /// Combines two phases by `join`, which is a set operation such as [`Phase::union`].
    pub fn joined(
        &self,
        other: &Self,
        join: fn(Phase<'static>, Phase<'static>) -> Phase<'static>,
    ) -> Result<Self, Error> {
        let phase = join(self.phase(), other.phase());
        if phase.nesting_depth() > DEEPEST {
            return Err(bad_argument(format!(
                "the phase would be nested more than {DEEPEST} deep; unite what is added, unite what is taken away, and take their difference"
            )));
        }
        Ok(phase.into())
    }

    pub fn surface(&self) -> Result<&Surface, Error> {
        Ok(&self.triangles_or_error()?.surface)
    }

    /// The vertices of the surface, in the numbering that [`move_to`](Self::move_to) takes.
    pub fn vertices(&self) -> Result<&[[f64; 3]], Error> {
        let Triangles { surface, given, .. } = self.triangles_or_error()?;
        Ok(given.as_deref().map_or(surface.vertices(), Soup::vertices))
    }

    pub fn triangles(&self) -> Result<&[[u32; 3]], Error> {
        let Triangles { surface, given, .. } = self.triangles_or_error()?;
        Ok(given.as_deref().map_or(surface.triangles(), Soup::triangles))
    }

    /// The region of each of the [`triangles`](Self::triangles).
    pub fn regions(&self) -> Result<impl Iterator<Item = Option<u32>>, Error> {
        let Triangles { surface, given, .. } = self.triangles_or_error()?;
        let source = |at: usize| if given.is_some() { Some(at as u32) } else { surface.source(at) };
        Ok((0..self.triangles()?.len()).map(move |at| surface.region(source(at)?)))
    }

    /// Moves the vertices. With `repairs` the surface is built anew, so the result is right even
    /// where parts have run into each other. Clones of the handle stay where they were, and a
    /// failure changes nothing.
    pub fn move_to(&mut self, vertices: &[[f64; 3]], repairs: bool) -> Result<(), Error> {
        check_position_count(vertices.len(), self.vertices()?.len(), "vertices of the surface")?;
        match self {
            Self::Surface(Triangles { surface, given: None, .. }) if !repairs => {
                Arc::make_mut(surface).set_vertices(vertices)?;
            }
            _ => {
                let soup = Soup::new(vertices.to_vec(), self.triangles()?.to_vec())?;
                let soup = soup.with_regions(self.surface()?.region_names(), self.regions()?)?;
                let old = self.triangles_or_error()?;
                *self = Self::Surface(Triangles {
                    file: old.file.clone(),
                    ..Triangles::new(soup, old.options)?
                });
            }
        }
        Ok(())
    }

    fn triangles_or_error(&self) -> Result<&Triangles, Error> {
        match self {
            Self::Surface(triangles) => Ok(triangles),
            Self::Other(_) => Err(bad_argument(
                "this phase is not one surface of triangles; use the surface from before it was placed or combined",
            )),
        }
    }
}
