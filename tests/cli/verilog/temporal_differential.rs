//! Random properties through Yosys and the engines, against the standard's semantics.
//!
//! Each design plays one lasso. A constant that is free picks one of its assumptions, and covers and
//! an eventuality show how far that one lets the lasso go.

use fastrand::Rng;
use serde_json::Value;

use super::random_property::{Lasso, SIGNALS, Statement};
use super::semantics::Evaluator;
use super::with_design;

const CLAIMS: usize = 16;
const ASSUMPTIONS: usize = 4;
const LAST_STEP: usize = 14;

fn player(lasso: &Lasso) -> String {
    let mut text = format!(
        "module top (input clk);\nreg [2:0] at = 0; always @(posedge clk) at <= at == {} ? {} : at + 1;\n",
        lasso.letters.len() - 1,
        lasso.loop_start
    );
    text += "reg [3:0] step = 0; always @(posedge clk) if (step != 15) step <= step + 1;\n(* anyconst *) reg [2:0] chosen;\n";
    for (bit, name) in SIGNALS.iter().enumerate() {
        let values: usize = lasso
            .letters
            .iter()
            .enumerate()
            .map(|(at, letter)| usize::from(letter >> bit & 1) << at)
            .sum();
        text += &format!("wire {name} = 8'd{values} >> at;\n");
    }
    text
}

/// Returns the number of statements that were compared.
fn compare(seed: u64) -> Result<usize, String> {
    let mut rng = Rng::with_seed(seed);
    let lasso = Lasso::random(&mut rng);
    let mut text = player(&lasso);
    let claims: Vec<Statement> = (0..CLAIMS)
        .map(|number| Statement::random(["assert", "cover"][number % 2], true, &mut rng))
        .collect();
    for (number, own) in claims.iter().enumerate() {
        let place = if own.is_initial { "initial " } else { "" };
        text += &format!(
            "{}\n{place}claim{number}: {} property (p{number});\n",
            own.declaration(&format!("p{number}")),
            own.keyword
        );
    }
    let mut verdicts: Vec<(String, bool)> = Vec::new();
    // One with a local variable may be refused, and then the whole design is.
    let assumptions = std::iter::repeat_with(|| Statement::random("assume", false, &mut rng))
        .filter(|own| own.local.is_none());
    for (number, own) in assumptions.take(ASSUMPTIONS).enumerate() {
        let evaluator = Evaluator::of(&own);
        let place = if own.is_initial {
            "initial"
        } else {
            "always @(posedge clk)"
        };
        text += &format!(
            "{}\n{place} if (chosen == {number}) assume property (q{number});\n",
            own.declaration(&format!("q{number}"))
        );
        text += &format!(
            "goes_on{number}: assert property (@(posedge clk) s_eventually chosen != {number});\n"
        );
        verdicts.push((
            format!("goes_on{number}"),
            !evaluator.is_hit(&lasso, None, None),
        ));
        let dead_end = (0..=LAST_STEP).find(|&step| evaluator.is_hit(&lasso, None, Some(step)));
        for step in dead_end.map_or(LAST_STEP..=LAST_STEP, |step| step.saturating_sub(1)..=step) {
            text += &format!(
                "always @* gets{number}_to{step}: cover (chosen == {number} && step == {step});\n"
            );
            verdicts.push((format!("gets{number}_to{step}"), dead_end != Some(step)));
        }
    }
    let desk = with_design(&(text.clone() + "endmodule\n"));
    let run = desk.run("top.sv --recheck --stats stats.json -v 0");
    let fault = |what: String| format!("{what}\n{text}{}{}", run.stdout, run.stderr);
    if ![0, 10, 30].contains(&run.status) {
        return Err(fault(format!("exit status {}", run.status)));
    }
    let stats = desk.json("stats.json");
    let entry = |name: &str| -> &Value {
        let mut entries = stats["properties"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|own| own["name"] == name);
        entries
            .next()
            .filter(|_| entries.next().is_none())
            .unwrap_or(&Value::Null)
    };
    let mut count = ASSUMPTIONS;
    for (number, own) in claims.iter().enumerate() {
        let name = format!("claim{number}");
        let entry = entry(&name);
        if entry["reason"]
            .as_str()
            .is_some_and(|reason| reason.contains("local variable"))
        {
            continue;
        }
        let evaluator = Evaluator::of(own);
        let [step, attempt] =
            ["step", "attempt_start"].map(|key| entry[key].as_u64().map(|own| own as usize));
        let last = step.filter(|_| entry["loop_start"].is_null());
        if step.is_some() && (attempt.is_none() || !evaluator.is_hit(&lasso, attempt, last)) {
            return Err(fault(format!("{name} is not hit by that attempt")));
        }
        verdicts.push((name, evaluator.is_hit(&lasso, None, None)));
        count += 1;
    }
    match verdicts
        .iter()
        .find(|(name, is_hit)| entry(name)["verdict"] != if *is_hit { "sat" } else { "unsat" })
    {
        Some((name, _)) => Err(fault(format!("{name} has the wrong verdict"))),
        None => Ok(count),
    }
}

/// `PICKET_LASSOS=0..500` gives a long run.
#[test]
#[ignore = "needs Yosys"]
fn verdicts_agree_with_the_formal_semantics() {
    let range = std::env::var("PICKET_LASSOS").unwrap_or("0..3".to_owned());
    let (start, end) = range.split_once("..").unwrap();
    let seeds: std::ops::Range<u64> = start.parse().unwrap()..end.parse().unwrap();
    let counts = seeds
        .clone()
        .map(|seed| compare(seed).unwrap_or_else(|fault| panic!("seed {seed}: {fault}")));
    let count: usize = counts.sum();
    println!("{count} statements agree");
    assert!(count >= seeds.count() * CLAIMS);
}
