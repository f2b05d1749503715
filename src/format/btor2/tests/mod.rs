mod circuits;
mod lines;
mod operators;
mod witnesses;

use crate::Model;

/// Lines are separated by ` / `.
fn parse(lines: &str) -> Result<Model, String> {
    Model::parse(lines.replace(" / ", "\n").as_bytes()).map_err(|error| error.to_string())
}
