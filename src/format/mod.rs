//! The file formats that Picket reads and writes.
