//! Triangle surfaces: welding, repair, closest points and signed distances.
