//! Polyhedral meshes as index sets, with cell and face geometry.
