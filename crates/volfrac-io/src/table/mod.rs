//! Tables of numbers, as programs, spreadsheets and people save them.

mod fields;
mod layout;
mod lines;
mod names;

pub(crate) use fields::{SEPARATORS, has_unpaired_quote, is_summary, number};
pub(crate) use layout::Layout;
pub(crate) use lines::{LONGEST_PREAMBLE, Line, lines};
pub(crate) use names::{Column, Names, Role, role_of, scaled_columns, take_units};
