//! Reads meshes and surfaces, and writes volume fractions, for volfrac.
