//! Each family against its description.
