//! Matches the checks of the netlist with the statements of the source. A difference is an error.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::Error;
use crate::verilog::netlist::{Bit, Check, Kind, Netlist, Wire};
use crate::verilog::source::{Marker, Monitor, Statement, wire};

/// A statement in one instance, and one turn of each generate loop around it.
pub(in crate::verilog) struct Elaborated<'a> {
    pub(in crate::verilog) statement: &'a Statement,
    /// Its path, which ends in a dot below the top.
    pub(in crate::verilog) scope: &'a str,
    /// A loop or a task makes several. None means that its procedure never gets to it.
    pub(in crate::verilog) checks: Vec<&'a Check>,
    /// For a temporal statement.
    pub(in crate::verilog) turns: Vec<Turn<'a>>,
}

/// The operands of a temporal statement, in one turn of the loops whose variables it reads.
pub(in crate::verilog) struct Turn<'a> {
    pub(super) scope: &'a str,
    /// It runs whenever the statement's clock has its edge.
    pub(super) clock: &'a Check,
    /// Those of the statement's checks that belong to this turn.
    pub(super) starts: Vec<&'a Check>,
    pub(super) clock_enable: Option<Bit>,
    pub(in crate::verilog) conditions: &'a [Bit],
    pub(super) bounds: Vec<&'a [Bit]>,
    pub(super) variables: Vec<&'a [Bit]>,
    pub(super) values: Vec<&'a [Bit]>,
    /// For each definition, its own wire and then its operands.
    pub(in crate::verilog) definitions: Vec<Vec<&'a [Bit]>>,
}

/// By scope and marker.
type Wires<'a> = FxHashMap<(&'a str, usize), usize>;
/// By the wire of a marker, the checks that compare it, each with the other operand.
type Checks<'a> = FxHashMap<usize, Vec<(&'a Check, &'a [Bit])>>;

/// The wire of the marker that a check compares, and what it compares it with.
fn marker_behind<'a>(netlist: &'a Netlist<'_>, condition: Bit) -> Option<(usize, &'a [Bit])> {
    let mut found: Option<usize> = None;
    let mut operand: &[Bit] = &[];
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
            (_, Some(&marker)) => {
                let other = cell.inputs.iter().find(|bits| !bits.contains(&marker));
                operand = other.map_or(&[], Vec::as_slice);
                pending.push(marker);
            }
            (Kind::Select | Kind::SelectOneHot, _) => {
                pending.extend(cell.inputs[..2].iter().flatten())
            }
            (Kind::Apply(_), _) if cell.inputs.len() == 1 => pending.extend(&cell.inputs[0]),
            _ => {}
        }
    });
    let length = operand
        .iter()
        .rposition(|&bit| bit != Bit::Zero)
        .map_or(0, |highest| highest + 1);
    Some((found?, &operand[..length]))
}

fn marker_wires<'a>(netlist: &'a Netlist<'_>) -> Wires<'a> {
    let keyed = |(number, wire): (usize, &'a Wire)| {
        Some((
            (wire.scope(), netlist.manifest.marker(wire.local_name())?),
            number,
        ))
    };
    netlist.wires.iter().enumerate().filter_map(keyed).collect()
}

/// `None` if something is missing. `scopes` has that of each turn.
fn turns<'a>(
    netlist: &'a Netlist<'_>,
    monitor: &Monitor,
    scopes: &[&'a str],
    starts: &[(&'a Check, &'a [Bit])],
    markers: &Wires<'a>,
    checks: &Checks<'a>,
) -> Option<Vec<Turn<'a>>> {
    let turn = |&scope: &&'a str| {
        let bits = |&marker: &usize| Some(&netlist.wires[*markers.get(&(scope, marker))?].bits[..]);
        let each = |markers: &[usize]| markers.iter().map(bits).collect::<Option<Vec<&[Bit]>>>();
        let [(clock, counters)] = checks.get(markers.get(&(scope, monitor.turn))?)?[..] else {
            return None;
        };
        Some(Turn {
            scope,
            clock,
            starts: starts
                .iter()
                .filter(|(_, own)| *own == counters)
                .map(|&(check, _)| check)
                .collect(),
            clock_enable: each(monitor.clock_enable.as_slice())?
                .first()
                .map(|bits| bits[0]),
            conditions: bits(&monitor.conditions)?,
            bounds: each(&monitor.bounds)?,
            variables: each(&monitor.variables)?,
            values: each(&monitor.values)?,
            definitions: monitor
                .definitions
                .iter()
                .map(|own| each(&own.markers))
                .collect::<Option<_>>()?,
        })
    };
    let turns: Vec<Turn<'a>> = scopes.iter().map(turn).collect::<Option<_>>()?;
    let is_complete = turns.iter().map(|own| own.starts.len()).sum::<usize>() == starts.len();
    (is_complete && (monitor.is_procedural || turns.len() == 1)).then_some(turns)
}

/// In the order of the source.
pub(in crate::verilog) fn statements<'a>(
    netlist: &'a Netlist<'a>,
) -> Result<Vec<Elaborated<'a>>, Error> {
    let mut checks = Checks::default();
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
        let (wire, operand) = marker_behind(netlist, check.condition).ok_or_else(stray)?;
        checks.entry(wire).or_default().push((check, operand));
    }
    let manifest = netlist.manifest;
    let markers = &marker_wires(netlist);
    ensure_complete(netlist, markers)?;
    // The loops that the translation has made are the first blocks with our prefix.
    let mut open_scopes: FxHashMap<(&str, usize), Vec<&str>> = FxHashMap::default();
    for &(scope, marker) in markers
        .keys()
        .filter(|(_, marker)| matches!(manifest.markers[*marker], Marker::Open))
    {
        let mut starts = [0]
            .into_iter()
            .chain(scope.match_indices('.').map(|(dot, _)| dot + 1));
        let length = starts.find(|&start| scope[start..].starts_with(wire::PREFIX));
        open_scopes
            .entry((&scope[..length.unwrap_or(scope.len())], marker))
            .or_default()
            .push(scope);
    }
    open_scopes
        .values_mut()
        .for_each(|scopes| scopes.sort_unstable());
    let mut found: Vec<(usize, Elaborated<'a>)> = Vec::new();
    for (&(scope, marker), &number) in markers {
        let Marker::Statement(statement) = &manifest.markers[marker] else {
            continue;
        };
        let own = checks.remove(&number).unwrap_or_default();
        let monitor = statement.monitor.as_deref();
        let must_have_check = statement.obstacle.is_none()
            && !statement.is_guarded
            && monitor.is_none_or(|monitor| monitor.is_procedural);
        let turns = monitor.map_or(Some(Vec::new()), |monitor| {
            let scopes = open_scopes
                .get(&(scope, monitor.turn))
                .map_or(&[][..], Vec::as_slice);
            turns(netlist, monitor, scopes, &own, markers, &checks)
        });
        let Some(turns) = turns.filter(|_| !(must_have_check && own.is_empty())) else {
            return Err(lost(netlist, statement, scope));
        };
        let checks = own.into_iter().map(|(check, _)| check).collect();
        found.push((
            marker,
            Elaborated {
                statement,
                scope,
                checks,
                turns,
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
        turns: Vec::new(),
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
fn ensure_complete(netlist: &Netlist<'_>, markers: &Wires<'_>) -> Result<(), Error> {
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
