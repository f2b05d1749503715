//! End-to-end tests of the `picket` command.

mod bench;
mod certify;
mod check;
mod desk;
mod equiv;
mod fence;
mod generate;
mod habits;
mod limits;
mod liveness;
mod names;
mod outputs;
mod projects;
mod properties;
mod protocols;
mod shards;
mod stored;
mod verilog;
mod virtual_best;
mod words;
