//! Matches the checks of the netlist with the statements of the source. A difference is an error.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::Error;
use crate::verilog::netlist::{Bit, Check, Kind, Netlist};
use crate::verilog::source::{Marker, Statement, wire};

/// A statement in one instance, and one turn of each generate loop around it.
pub(super) struct Elaborated<'a> {
    pub(super) statement: &'a Statement,
    /// Its path, which ends in a dot below the top.
    pub(super) scope: &'a str,
    /// A loop or a task makes several. None means that its procedure never gets to it.
    pub(super) checks: Vec<&'a Check>,
    /// What must eventually hold.
    pub(super) goal: Option<Bit>,
}

/// The wire of the marker with which a check's condition is compared.
fn marker_behind(netlist: &Netlist<'_>, condition: Bit) -> Option<usize> {
    let mut found: Option<usize> = None;
    netlist.walk([condition], |id, pending| {
        let (cell, is_marker) = (&netlist[id], |bit: &&Bit| {
            bit.driver()
                .is_some_and(|(id, _)| matches!(netlist[id].kind, Kind::Marker(_)))
        });
        match (&cell.kind, cell.inputs.iter().flatten().find(is_marker)) {
            (&Kind::Marker(wire), _) => {
                found = Some(wire);
                pending.clear();
            }
            (_, Some(&marker)) => pending.push(marker),
            (Kind::Select | Kind::SelectOneHot, _) => {
                pending.extend(cell.inputs[..2].iter().flatten())
            }
            (Kind::Apply(_), _) if cell.inputs.len() == 1 => pending.extend(&cell.inputs[0]),
            _ => {}
        }
    });
    found
}

/// In the order of the source.
pub(super) fn statements<'a>(netlist: &'a Netlist<'a>) -> Result<Vec<Elaborated<'a>>, Error> {
    let mut checks: FxHashMap<usize, Vec<&Check>> = FxHashMap::default();
    for check in netlist
        .checks
        .iter()
        .filter(|check| check.enable != Bit::Zero)
    {
        let stray = || {
            netlist.error_at(
                check.line,
                "Yosys made a check here that belongs to no statement of the source",
            )
        };
        checks
            .entry(marker_behind(netlist, check.condition).ok_or_else(stray)?)
            .or_default()
            .push(check);
    }
    let manifest = netlist.manifest;
    let markers: FxHashMap<(&str, usize), usize> = (netlist.wires.iter().enumerate())
        .filter_map(|(number, wire)| {
            Some(((wire.scope(), manifest.marker(wire.local_name())?), number))
        })
        .collect();
    ensure_complete(netlist, &markers)?;
    let mut found: Vec<(usize, Elaborated<'a>)> = Vec::new();
    for (&(scope, marker), &number) in &markers {
        let Marker::Statement(statement) = &manifest.markers[marker] else {
            continue;
        };
        let checks = checks.remove(&number).unwrap_or_default();
        let goal = statement
            .goal
            .and_then(|goal| Some(netlist.wires[*markers.get(&(scope, goal))?].bits[0]));
        if checks.is_empty() && !statement.is_guarded && statement.obstacle.is_none()
            || goal.is_some() != statement.goal.is_some()
        {
            return Err(lost(netlist, statement, scope));
        }
        found.push((
            marker,
            Elaborated {
                statement,
                scope,
                checks,
                goal,
            },
        ));
    }
    found.sort_by_cached_key(|(marker, own)| {
        (own.statement.line, *marker, natural_order(own.scope))
    });
    let strays = manifest.strays.iter().map(|statement| Elaborated {
        statement,
        scope: "",
        checks: Vec::new(),
        goal: None,
    });
    Ok(found
        .into_iter()
        .map(|(_, own)| own)
        .chain(strays)
        .collect())
}

/// A key under which `lane[2]` comes before `lane[10]`.
fn natural_order(path: &str) -> Vec<(usize, &[u8])> {
    let runs = path
        .as_bytes()
        .chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    runs.map(|run| {
        (
            if run[0].is_ascii_digit() {
                run.len()
            } else {
                0
            },
            run,
        )
    })
    .collect()
}

fn lost(netlist: &Netlist<'_>, statement: &Statement, scope: &str) -> Error {
    let instance = netlist
        .manifest
        .unescaped(format!("{}.{scope}", netlist.manifest.top).trim_end_matches('.'));
    netlist.error_at(
        Some(statement.line),
        format_args!(
            "the source has this `{}`, but what Yosys made of `{instance}` does not",
            statement.kind.keyword()
        ),
    )
}

/// Whatever lies outside every generate construct must be there.
fn ensure_complete(
    netlist: &Netlist<'_>,
    markers: &FxHashMap<(&str, usize), usize>,
) -> Result<(), Error> {
    let (all, present): (&[Marker], FxHashSet<usize>) = (
        &netlist.manifest.markers,
        netlist.instances.values().copied().collect(),
    );
    if !netlist.instances.contains_key("") {
        return Err(Error::new(format!(
            "what Yosys made of the top module lacks its `{}` wires",
            wire::PREFIX
        )));
    }
    for (scope, &marker) in &netlist.instances {
        let Marker::Module(module) = &all[marker] else {
            continue;
        };
        let absent_statements = module
            .statements
            .iter()
            .filter(|&&own| !markers.contains_key(&(scope, own)));
        let absent = absent_statements
            .chain(
                module
                    .children
                    .iter()
                    .filter(|child| !present.contains(child)),
            )
            .next();
        match absent.map(|&own| &all[own]) {
            Some(Marker::Statement(statement)) => return Err(lost(netlist, statement, scope)),
            Some(Marker::Module(child)) => {
                return Err(Error::new(format!(
                    "`{}` has an instance of `{}`, but what Yosys made of it does not",
                    module.name, child.name
                )));
            }
            _ => {}
        }
    }
    Ok(())
}
