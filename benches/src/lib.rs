//! Geometry and timing shared by the benchmarks and experiments.
