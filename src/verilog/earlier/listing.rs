//! The BTOR2 that Yosys writes for a design.
//!
//! Yosys gives a name and a place only to assertions, and writes either those or the covers. So the
//! script makes assertions of covers and assumptions too, and each keeps a mark among its places.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::Error;
use crate::format::btor2;
use crate::ir::{Model, Names};

pub(super) const COVER: &str = "picket-cover.v";
pub(super) const COVER_MAP: &str = r#"(* techmap_celltype = "$cover" *)
module picket_cover (input A, EN);
  \$assert _TECHMAP_REPLACE_ (.A(!A), .EN(EN));
endmodule
"#;
pub(super) const ASSUMPTION: &str = "picket-assumption.v";
pub(super) const ASSUMPTION_MAP: &str = r#"(* techmap_celltype = "$assume" *)
module picket_assumption (input A, EN);
  \$assert _TECHMAP_REPLACE_ (.A(A), .EN(EN));
endmodule
"#;
const UNNAMED: &str = "picket_unnamed_";

pub(super) struct Listing {
    text: String,
    /// Of the properties and constraints.
    names: Names,
}

/// `text` with the first of the paths that it holds as the user would write it.
pub(super) fn in_users_terms(text: &str, paths: &[(String, String)]) -> String {
    let found = paths.iter().find(|(given, _)| text.contains(given));
    found.map_or(text.to_owned(), |(given, shown)| text.replace(given, shown))
}

/// The last line of the last place, such as `a.sv:12` for `b.sv:3.1-3.9|a.sv:11.24-12.19`. Some
/// releases start a statement's range at the end of the one before.
fn line_of(places: &str, paths: &[(String, String)]) -> Option<String> {
    let place = places
        .rsplit('|')
        .find(|place| !place.starts_with("picket-"))?;
    let (file, range) = place.rsplit_once(':')?;
    Some(format!(
        "{}:{}",
        in_users_terms(file, paths),
        range.rsplit('-').next()?.split('.').next()?
    ))
}

impl Listing {
    pub(super) fn new(listing: &str, paths: &[(String, String)]) -> Listing {
        let (mut text, mut names) = (String::new(), Names::default());
        let (mut properties, mut constraints) = (0, 0);
        for line in listing.lines() {
            let (code, places) = line.split_once(" ; ").unwrap_or((line, ""));
            let [id, "bad", condition, ref symbol @ ..] =
                code.split(' ').collect::<Vec<&str>>()[..]
            else {
                constraints += usize::from(code.split(' ').nth(1) == Some("constraint"));
                text += &format!("{code}\n");
                continue;
            };
            let is_marked = |mark: &str| places.split('|').any(|place| place.starts_with(mark));
            let name = symbol
                .first()
                .filter(|name| !name.contains(UNNAMED))
                .map(|&name| name.to_owned());
            let source = line_of(places, paths);
            if is_marked(ASSUMPTION) {
                let described: Vec<String> = name.into_iter().chain(source).collect();
                names.constraints.insert(constraints, described.join(", "));
                constraints += 1;
                text += &format!("{id} constraint -{condition}\n");
            } else {
                names
                    .bads
                    .extend(name.or(source.clone()).map(|name| (properties, name)));
                names
                    .sources
                    .extend(source.map(|source| (properties, source)));
                names.covers.extend(is_marked(COVER).then_some(properties));
                properties += 1;
                text += &format!("{id} bad {condition}\n");
            }
        }
        Listing { text, names }
    }

    pub(super) fn model(&self) -> Result<Model, Error> {
        let unreadable = |error: Error| {
            Error::new(format!(
                "the BTOR2 that Yosys made of it cannot be read: {error}"
            ))
        };
        let mut model = btor2::read_goals(self.text.as_bytes(), 0).map_err(unreadable)?;
        if model.aig.bads.is_empty() {
            return Err(Error::new(
                "there is nothing to check: the design has no assertion and no cover",
            ));
        }
        let Names {
            inputs, latches, ..
        } = model.names;
        model.names = Names {
            inputs,
            latches,
            counts_from_zero: true,
            ..self.names.clone()
        };
        Ok(model)
    }
}

/// `info` lists the clocked edges by node. One wire may have several nodes, one for each name.
pub(super) fn has_several_clocks(listing: &str, info: &str) -> bool {
    let mut origins: FxHashMap<&str, &str> = FxHashMap::default();
    for line in listing.lines() {
        if let [id, "uext", _, operand, "0", ..] = line.split(' ').collect::<Vec<&str>>()[..] {
            origins.insert(id, origins.get(operand).copied().unwrap_or(operand));
        }
    }
    let edges = info
        .lines()
        .filter_map(|line| line.split_once(' '))
        .filter(|(kind, _)| kind.ends_with("edge") || *kind == "event");
    let clocks: FxHashSet<(&str, &str)> = edges
        .map(|(kind, node)| (kind, origins.get(node).copied().unwrap_or(node)))
        .collect();
    clocks.len() > 1 || clocks.iter().any(|&(kind, _)| kind == "event")
}
