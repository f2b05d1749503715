//! The basis B of the `ai` engines: a cube per line, one of `0`, `1`, `-` per latch.

use std::path::Path;

use super::source;
use crate::error::{Error, Place};
use crate::ir::Aig;
use crate::ir::Model;
use crate::logic::Cube;

/// A non-empty list of cubes over the latches of one model.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Basis {
    cubes: Vec<Cube>,
}

impl Basis {
    /// Reads a basis for `model` from a file, or from standard input for `-`.
    pub fn read(path: impl AsRef<Path>, model: &Model) -> Result<Basis, Error> {
        source::read(path.as_ref(), |bytes| Basis::parse(bytes, model))
    }

    /// Parses a cube per line, with one of `0`, `1` and `-` for each latch of `model` in file
    /// order. White space is ignored, and `#` starts a comment.
    pub fn parse(bytes: &[u8], model: &Model) -> Result<Basis, Error> {
        model.ensure_blasted("a basis")?;
        let text = source::decode(bytes)?;
        let mut cubes = Vec::new();
        for (number, line) in source::lines(&text) {
            let line = line.split(|&byte| byte == b'#').next().unwrap_or(line);
            if !line.is_empty() {
                let cube = parse_cube(line, &model.aig);
                cubes.push(cube.map_err(|cause| Error::at(Place::Line(number), cause))?);
            }
        }
        if cubes.is_empty() {
            if model.latch_count() > 0 {
                return Err(Error::new("the basis has no cube"));
            }
            // Without latches the only cube is written as an empty line.
            cubes.push(Cube::default());
        }
        Ok(Basis { cubes })
    }

    /// Refuses a basis that was parsed for a model with other latches.
    pub(crate) fn ensure_fits(&self, aig: &Aig) -> Result<(), Error> {
        let mut lits = self.cubes.iter().flat_map(|cube| cube.iter());
        if lits.all(|lit| aig.latch_of(lit.var()).is_some()) {
            return Ok(());
        }
        Err(Error::new("the basis was made for another model"))
    }

    /// The cubes in file order, over the model's latch variables.
    pub(crate) fn cubes(&self) -> &[Cube] {
        &self.cubes
    }
}

fn parse_cube(line: &[u8], aig: &Aig) -> Result<Cube, String> {
    let values = source::name(line)
        .chars()
        .filter(|character| !character.is_whitespace())
        .map(|character| match character {
            '0' => Ok(Some(false)),
            '1' => Ok(Some(true)),
            '-' => Ok(None),
            other => Err(format!("expected 0, 1 or -, found {other:?}")),
        })
        .collect::<Result<Vec<_>, _>>()?;
    if values.len() != aig.latches.len() {
        return Err(format!(
            "expected one value per latch, {} in all, but found {}",
            aig.latches.len(),
            values.len()
        ));
    }
    let latches = aig.latch_vars().zip(values);
    Ok(latches
        .filter_map(|(var, value)| Some(var.equals(value?)))
        .collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<Vec<Vec<u32>>, String> {
        let model = Model::parse(b"aag 4 1 3 0 0 1\n2\n4 2\n6 2\n8 2\n8\n").unwrap();
        let basis = Basis::parse(text.as_bytes(), &model).map_err(|error| error.to_string())?;
        let codes = |cube: &Cube| cube.iter().map(|lit| lit.code()).collect();
        Ok(basis.cubes().iter().map(codes).collect())
    }

    #[test]
    fn cubes_are_over_the_latches_in_file_order() {
        let text = "\u{feff}# two cubes\r\n1-0 \r\n\r\n- - - # true";
        assert_eq!(parse(text), Ok(vec![vec![4, 9], vec![]]));
    }

    #[test]
    fn a_bad_line_gets_its_number() {
        assert_eq!(
            parse("111\n\n1x1\n").unwrap_err(),
            "line 3: expected 0, 1 or -, found 'x'"
        );
        assert!(
            parse("111\n11\n")
                .unwrap_err()
                .starts_with("line 2: expected one value per latch, 3")
        );
        assert_eq!(parse("\n").unwrap_err(), "the basis has no cube");
    }
}
