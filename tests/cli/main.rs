//! End-to-end tests of the `picket` command.

mod bench;
mod certify;
mod check;
mod desk;
mod fence;
mod generate;
mod habits;
mod limits;
mod liveness;
mod names;
mod outputs;
mod properties;
mod protocols;
mod shards;
mod stored;
mod verilog;
mod virtual_best;
mod words;
