//! Results for many properties, as a check and a merge of shards both present them.

pub(super) mod drawing;
pub(super) mod explanation;
pub(super) mod junit;
pub(super) mod page;
pub(super) mod result;
pub(super) mod statistics;
pub(super) mod table;
pub(super) mod tally;
