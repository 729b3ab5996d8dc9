//! Carries inside and outside from a narrow band to the bulk of a mesh.
