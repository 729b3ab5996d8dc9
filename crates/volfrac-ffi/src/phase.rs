//! A phase behind a handle, which can be moved if it is one surface.

use std::sync::Arc;

use volfrac::files::{Bodies, Source};
use volfrac::{Error, Phase, Placement, Soup, Surface, SurfaceOptions};

use crate::bad_argument;

/// The stages recurse into a phase, and a loop in a script would nest one until the stack ends.
const DEEPEST: usize = 500;

#[derive(Clone)]
pub struct PhaseHandle(Kind);

#[derive(Clone)]
enum Kind {
    Surface(Triangles),
    Other(Phase<'static>),
}

#[derive(Clone)]
struct Triangles {
    surface: Arc<Surface>,
    /// What the caller gave, if the repair changed more than its winding. It is repaired at each move.
    given: Option<Arc<Soup>>,
    options: SurfaceOptions,
    /// The name of the file that it was read from.
    file: Option<String>,
}

impl From<Phase<'static>> for PhaseHandle {
    fn from(phase: Phase<'static>) -> Self {
        Self(Kind::Other(phase))
    }
}

impl PhaseHandle {
    pub fn read(source: Source, options: SurfaceOptions) -> Result<Self, Error> {
        let options = source.options(options);
        let bodies = Bodies::read(&[source], &Placement::default(), options)?;
        let [body] = bodies.as_slice() else { return Ok(bodies.phase().into()) };
        let Some(surface) = body.surface().cloned() else { return Ok(body.phase().into()) };
        let file = Some(body.name().to_owned());
        Ok(Self(Kind::Surface(Triangles { surface, given: None, options, file })))
    }

    /// It keeps the soup's numbering.
    pub fn of_soup(soup: Soup, options: SurfaceOptions) -> Result<Self, Error> {
        let surface = Arc::new(Surface::from_soup(soup.clone(), options)?);
        let count = soup.vertices().len();
        let is_kept = surface.vertices() == soup.vertices()
            && surface.triangles().len() == soup.triangles().len()
            && (0..count).all(|vertex| surface.vertex_index(vertex) == Some(vertex));
        let given = (!is_kept).then(|| Arc::new(soup));
        Ok(Self(Kind::Surface(Triangles { surface, given, options, file: None })))
    }

    pub fn phase(&self) -> Phase<'static> {
        match &self.0 {
            Kind::Surface(Triangles { surface, file, .. }) => {
                let phase = Phase::from(Arc::clone(surface));
                file.iter().fold(phase, |phase, file| phase.with_file_name(file))
            }
            Kind::Other(phase) => phase.clone(),
        }
    }

    /// `join` is one of [`Phase::union`] and its like.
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

    /// In the numbering that [`move_to`](Self::move_to) takes.
    pub fn vertices(&self) -> Result<&[[f64; 3]], Error> {
        let own = self.triangles_or_error()?;
        Ok(own.given.as_deref().map_or(own.surface.vertices(), Soup::vertices))
    }

    pub fn triangles(&self) -> Result<&[[u32; 3]], Error> {
        let own = self.triangles_or_error()?;
        Ok(own.given.as_deref().map_or(own.surface.triangles(), Soup::triangles))
    }

    /// Moves the vertices. If it `repairs`, the result is that of a new surface on them, even
    /// where parts have run into each other. Copies stay where they were, and a failure changes nothing.
    pub fn move_to(&mut self, vertices: &[[f64; 3]], repairs: bool) -> Result<(), Error> {
        let (count, given) = (self.vertices()?.len(), vertices.len());
        if given != count {
            return Err(bad_argument(format!(
                "{given} positions were given for the {count} vertices of the surface; give one for each"
            )));
        }
        match &mut self.0 {
            Kind::Surface(Triangles { surface, given: None, .. }) if !repairs => {
                Arc::make_mut(surface).set_vertices(vertices)?;
            }
            _ => {
                let soup = Soup::new(vertices.to_vec(), self.triangles()?.to_vec())?;
                *self = Self::of_soup(soup, self.triangles_or_error()?.options)?;
            }
        }
        Ok(())
    }

    fn triangles_or_error(&self) -> Result<&Triangles, Error> {
        let Kind::Surface(own) = &self.0 else {
            return Err(bad_argument(
                "this phase is not one surface of triangles; use the surface from before it was placed or combined",
            ));
        };
        Ok(own)
    }
}
