//! The files of shards, and `picket merge`.

use serde_json::{Value, json};

use crate::check::FOUR_PROPERTIES;
use crate::desk::{Desk, Run};

/// Two latches that stay 0, and one that toggles. Only b2 fails, and it has a shard of its own.
const LAST_FAILS: &str = "aag 3 0 3 0 0 3\n2 2\n4 4\n6 7\n2\n4\n6\n";
const ALL_HOLD: &str = "aag 3 0 3 0 0 3\n2 2\n4 4\n6 6\n2\n4\n6\n";

fn checked_in_shards(model: &str, count: usize, arguments: &str) -> Desk {
    let desk = Desk::new();
    desk.put("model", model);
    for number in 1..=count {
        desk.run(&format!("--shard {number}/{count} {arguments} model"));
    }
    desk
}

fn merge(desk: &Desk, arguments: &str) -> Run {
    desk.shell(&format!("$picket merge {arguments}"))
}

fn keys(object: &Value) -> Vec<&String> {
    object.as_object().unwrap().keys().collect()
}

#[test]
fn a_name_that_shards_share_never_holds_a_pass() {
    for order in [[1, 2, 3], [2, 3, 1], [3, 1, 2]] {
        let desk = Desk::new();
        desk.put("model.aag", LAST_FAILS);
        for (earlier, number) in order.into_iter().enumerate() {
            desk.run(&format!("--shard {number}/3 --out out model.aag"));
            if earlier > 0 {
                assert_ne!(desk.json("out/model.json")["verdict"], "unsat");
                assert!(desk.get("out/model.html").contains("several shards"));
            }
        }
        let mut verdicts = order.map(|number| {
            let page = desk.get(&format!("out/model.shard-{number}-of-3.html"));
            assert!(page.contains(&format!("shard {number} of 3</h1>")));
            desk.json(&format!("out/model.shard-{number}-of-3.json"))["verdict"].to_string()
        });
        verdicts.sort();
        assert_eq!(verdicts, ["\"sat\"", "\"unsat\"", "\"unsat\""]);
        assert_eq!(merge(&desk, "out/*.json").status, 10);
    }
}

#[test]
fn a_shard_with_a_name_of_its_own_is_read_back_under_it() {
    let desk = Desk::new();
    desk.put("model", ALL_HOLD);
    for (shard, name) in [("1/2", "a.json"), ("2/2", "b"), ("2/2", "b"), ("1/3", "b")] {
        desk.run(&format!("--shard {shard} --stats {name} model"));
        let statistics = desk.json(name);
        assert_eq!(statistics["verdict"], "unsat");
        assert_eq!(statistics["properties"][0]["verdict"], "unsat");
    }
    assert_eq!(merge(&desk, "a.json b.shard-2-of-2").status, 0);

    let before = desk.files().len();
    desk.run("--shard 1/2 --stats c-shard-1-of-2.json model");
    assert_eq!(desk.files().len(), before + 1);
    let piped = desk
        .run("--shard 1/2 -v 0 --stats /dev/stderr model")
        .stderr;
    assert_eq!(
        serde_json::from_str::<Value>(&piped).unwrap()["verdict"],
        "unsat"
    );
}

#[test]
fn an_empty_shard_has_the_documented_keys() {
    let desk = checked_in_shards(ALL_HOLD, 4, "--stats s");
    let empty = desk.json("s.shard-4-of-4");
    assert_eq!(empty["properties"], json!([]));
    for key in "format_version verdict seconds jobs engine depth iterations terms multi_literal_terms \
        sat_calls lemmas core_seconds engines simplification transformations cleared_steps warnings \
        vacuous shard".split_whitespace()
    {
        assert!(empty.get(key).is_some(), "{key}");
    }
    assert_eq!(merge(&desk, "s.shard-*").status, 0);
    assert_eq!(merge(&desk, "s.shard-[123]-*").status, 30);
}

#[test]
fn a_merge_says_what_one_run_says() {
    let vacuous = "aag 1 0 1 0 0 2 1\n2 2\n2\n2\n2\n";
    let live = "aag 1 0 1 0 0 1 0 1\n2 3\n0\n1\n2\n";
    for (model, arguments, status, row) in [
        (ALL_HOLD, "", 0, "b2  assert                proved"),
        (
            LAST_FAILS,
            "",
            10,
            "b2  assert                FAILS in step 1",
        ),
        (ALL_HOLD, "-e bmc --max-depth 4", 30, "unknown after step"),
        (
            FOUR_PROPERTIES,
            "--cover",
            10,
            "b1  cover  toggled          reached in step 1",
        ),
        (vacuous, "", 0, "proved, vacuous"),
        (vacuous, "--strict", 10, "proved, vacuous"),
        (
            live,
            "",
            10,
            "j0  assert                FAILS on the loop of steps",
        ),
    ] {
        let desk = checked_in_shards(model, 2, &format!("{arguments} --stats s"));
        let whole = desk.run(&format!("--all {arguments} --stats whole model"));
        let merged = merge(&desk, "s.shard-* --stats s --report page");
        assert_eq!(
            [whole.status, merged.status],
            [status; 2],
            "{}",
            merged.stderr
        );
        assert!(merged.stdout.contains(row), "{}", merged.stdout);
        let tally = merged.stderr.lines().last().unwrap();
        assert!(whole.stderr.contains(tally) && desk.get("page").contains(tally));

        let essence = |name: &str| {
            let top = desk.json(name);
            let of = |own: &Value| {
                ["verdict", "vacuous", "property", "label", "name", "cover"]
                    .map(|key| own[key].clone())
            };
            let properties = top["properties"].as_array().unwrap();
            Vec::from_iter(properties.iter().chain([&top]).map(of))
        };
        assert_eq!(essence("s"), essence("whole"), "{arguments}");
        assert_eq!(
            desk.json("s")["shards"],
            json!({"count": 2, "merged": [1, 2]})
        );
    }
}

#[test]
fn a_missing_or_killed_shard_leaves_the_verdict_open() {
    let desk = checked_in_shards(ALL_HOLD, 3, "--stats s");
    let assert_open = |files: &str| {
        let run = merge(&desk, &format!("{files} --stats all"));
        assert_eq!(run.status, 30, "{}", run.stderr);
        assert!(
            run.stderr.contains("shard 2 of 3 is missing"),
            "{}",
            run.stderr
        );
        assert!(run.stderr.contains("2 proved, 0 failed, 1 unknown"));
        assert_eq!(desk.json("all")["verdict"], "unknown");
    };
    assert_open("s.shard-[13]-*");
    // The writer's end of the pipe opens once the shard has started to read its model.
    desk.shell("mkfifo pipe; $picket --shard 2/3 --stats s pipe & exec 3>pipe; kill -9 $!; wait");
    assert_open("s.shard-*");
    assert_eq!(desk.json("s")["verdict"], "unknown");

    let failing = checked_in_shards(FOUR_PROPERTIES, 4, "--stats s");
    assert_eq!(merge(&failing, "s.shard-[123]-*").status, 10);
}

#[test]
fn a_repeated_or_foreign_shard_is_refused() {
    let desk = checked_in_shards(ALL_HOLD, 2, "--stats s");
    desk.put("other", ALL_HOLD.replace("6 6", "6 2"));
    for (making, cause) in [
        ("cp s.shard-1-of-2 x", "this is shard 1 of 2, and so is"),
        ("$picket --shard 2/2 --stats x other", "another model"),
        (
            "$picket --shard 2/2 --cover --stats x model",
            "other properties",
        ),
        (
            "$picket --shard 2/3 --stats x model",
            "this is shard 2 of 3, but",
        ),
        (
            "$picket --all --stats x model",
            "not from a run with --shard",
        ),
        (
            "sed 's/\"number\": 1/\"number\": 2/' s.shard-1-of-2 >x",
            "too",
        ),
        ("rm x", "cannot read"),
    ] {
        desk.shell(making);
        let run = merge(&desk, "s.shard-1-of-2 x --stats all");
        assert_eq!((run.status, &run.stdout[..]), (1, ""), "{making}");
        assert!(
            run.stderr.starts_with("picket: x: ") && run.stderr.contains(cause),
            "{}",
            run.stderr
        );
        assert!(!desk.path("all").exists());
    }
}

#[test]
fn models_that_differ_only_in_the_logic_of_large_arrays_are_foreign() {
    let desk = Desk::with_all("memories");
    desk.run("--shard 1/2 -e bmc --max-depth 0 --stats a stack-32x32.btor2");
    for (model, status) in [("stack-32x32.btor2", 30), ("stack-broken-32x32.btor2", 1)] {
        desk.run(&format!("--shard 2/2 --stats b {model}"));
        assert_eq!(merge(&desk, "a b").status, status, "{model}");
    }
}

#[test]
fn a_damaged_shard_is_refused() {
    let desk = checked_in_shards(LAST_FAILS, 1, "--stats s");
    let whole = desk.json("s");
    let changed = |change: fn(&mut Value)| {
        let mut statistics = whole.clone();
        change(&mut statistics);
        statistics.to_string()
    };
    let text = desk.get("s");
    for damaged in [
        String::new(),
        text[..text.len() / 2].to_owned(),
        text[..text.len() - 2].to_owned(),
        changed(|top| top["verdict"] = json!("unsat")),
        changed(|top| top["properties"][2]["verdict"] = json!("unsat")),
        changed(|top| top["properties"][2]["property"] = Value::Null),
        changed(|top| top["properties"][2] = top["properties"][1].clone()),
        changed(|top| top["properties"] = json!([])),
        changed(|top| top["shard"]["number"] = json!(0)),
        changed(|top| top["shard"]["all_properties"] = json!(2)),
        changed(|top| top["shard"]["all_properties"] = json!(4)),
        changed(|top| top["format_version"] = json!(2)),
    ] {
        desk.put("x", &damaged);
        let run = merge(&desk, "x");
        assert!(
            run.status == 1 && run.stderr.starts_with("picket: x: "),
            "{damaged}: {}",
            run.stderr
        );
    }
    assert_eq!(merge(&desk, "s --stats merged").status, 10);
    let merged = desk.json("merged");
    assert_eq!(
        keys(&merged["properties"][2]),
        keys(&whole["properties"][2])
    );
}

#[test]
fn slurm_gives_the_default_number_of_jobs() {
    let desk = Desk::new();
    desk.put("model.aag", ALL_HOLD);
    let cores = std::thread::available_parallelism().unwrap().get();
    for (command, jobs) in [
        ("SLURM_CPUS_PER_TASK=1 $picket --stats s model.aag", 1),
        ("SLURM_CPUS_PER_TASK=1 $picket -j 3 --stats s model.aag", 3),
        (
            "SLURM_CPUS_PER_TASK=100000 $picket --stats s model.aag",
            cores,
        ),
        #[cfg(target_os = "linux")]
        (
            "SLURM_CPUS_PER_TASK=1 $picket bench run . --picket 'p=--stats s'",
            1,
        ),
    ] {
        assert_eq!(desk.shell(command).status, 0, "{command}");
        assert_eq!(desk.json("s")["jobs"], jobs, "{command}");
    }
}
