//! Tables of numbers, as programs, spreadsheets and people save them.

mod fields;
mod lines;
mod names;

pub(crate) use fields::{Marks, SEPARATORS, check_width, is_summary, number, number_in, split};
pub(crate) use lines::{LONGEST_PREAMBLE, Line, lines};
pub(crate) use names::{Name, Role, column_for, conversion, name, names, row_of_units};
