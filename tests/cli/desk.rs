//! Runs `picket` in a folder of its own.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    /// Verdicts are printed as they come.
    pub fn sorted_lines(&self) -> String {
        let mut lines: Vec<&str> = self.stdout.split_inclusive('\n').collect();
        lines.sort_unstable();
        lines.concat()
    }
}

/// A folder to run `picket` in.
pub struct Desk(TempDir);

impl Desk {
    pub fn new() -> Desk {
        Desk(TempDir::new().unwrap())
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_picket"));
        command
            .current_dir(&self.0)
            .args(arguments.split_whitespace());
        command.stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        finish(self.command(arguments).spawn().unwrap())
    }

    /// Runs a shell script, in which `$picket` is the command.
    pub fn shell(&self, script: &str) -> Run {
        let mut command = Command::new("sh");
        command
            .current_dir(&self.0)
            .env("picket", env!("CARGO_BIN_EXE_picket"))
            .args(["-c", script]);
        finish(
            command
                .stdout(Stdio::piped())
                .stderr(Stdio::piped())
                .spawn()
                .unwrap(),
        )
    }

    /// With a copy of each file in a folder of `tests/data`.
    pub fn with_all(folder: &str) -> Desk {
        let desk = Desk::new();
        for entry in fs::read_dir(repository("tests/data").join(folder)).unwrap() {
            let entry = entry.unwrap();
            desk.put(
                entry.file_name().to_str().unwrap(),
                fs::read(entry.path()).unwrap(),
            );
        }
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn put(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), contents).unwrap();
    }

    pub fn get(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.get(name)).unwrap()
    }

    pub fn files(&self) -> Vec<String> {
        let mut names: Vec<_> = fs::read_dir(&self.0)
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    pub fn with(model: &str) -> Desk {
        let desk = Desk::new();
        desk.put("model", fs::read(repository(model)).unwrap());
        desk
    }

    /// With a model that `-e bmc` never finishes.
    pub fn endless() -> Desk {
        Desk::with("examples/designs/arbiter.aag")
    }
}

pub fn finish(child: std::process::Child) -> Run {
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run {
        status: output.status.code().unwrap(),
        stdout: text(output.stdout),
        stderr: text(output.stderr),
    }
}

pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn table(path: &str) -> Vec<(String, String)> {
    let text = fs::read_to_string(repository(path)).unwrap();
    let row = |line: &str| {
        line.split_once('\t')
            .map(|(a, b)| (a.to_owned(), b.to_owned()))
            .unwrap()
    };
    text.lines().skip(1).map(row).collect()
}
