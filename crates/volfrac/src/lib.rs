//! Exact volume fractions of polyhedral cells inside triangle surfaces and shapes.
