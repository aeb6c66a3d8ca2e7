//! Searching, sorting, counting and comparing the rows of any table.
