//! The library through its public API, against closed forms, brute force and invariants.

mod bad_input;
mod blocks;
mod bodies;
mod closest;
mod combinations;
mod curved_moments;
mod cut_cells;
mod dirty;
mod distances;
mod enclosing;
#[cfg(feature = "io")]
mod files;
mod formulas;
mod grids;
mod laws;
mod layout;
mod moments;
mod one_way;
mod open;
mod oracle;
mod owning;
mod parry;
mod periods;
mod pieces;
mod planar;
mod proportions;
mod ranks;
mod samples;
mod shapes;
mod slivers;
mod smca;
mod smci;
mod solver;
mod stacking;
mod walls;
