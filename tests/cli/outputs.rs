//! Output paths that are not plain new files.

use crate::desk::Desk;

const TRACE: &str = "1\nb0\n\n1\n.\n";

fn desk() -> Desk {
    let desk = Desk::new();
    desk.put("model", "aag 1 1 0 0 0 1\n2\n2\n");
    desk
}

#[test]
fn a_pipe_without_a_reader_defeats_neither_the_timeout_nor_a_signal() {
    for script in [
        // On a busy machine a short limit may pass before there is a trace to write.
        "for limit in 0.2 2 20; do $picket -t $limit model pipe 2>said; status=$?
           grep pipe said >&2 && break; done; exit $status",
        // The statistics' pipe is never opened, and reading the trace shows that the run has begun.
        "mkfifo first; $picket --stats pipe model first & cat first >/dev/null; kill $!; wait $!",
    ] {
        let run = desk().shell(&format!("mkfifo pipe; {script}"));
        assert_eq!(run.status, 30, "{script}: {}", run.stderr);
        assert!(run.stderr.contains("pipe"), "{}", run.stderr);
    }
}

#[test]
fn a_late_reader_gets_the_evidence() {
    let run =
        desk().shell("mkfifo pipe; $picket model pipe >/dev/null & sleep 0.2; cat pipe; wait $!");
    assert_eq!((run.status, &run.stdout[..]), (10, TRACE));
}

#[test]
fn a_dangling_link_is_followed() {
    let desk = desk();
    let run = desk.shell(
        "ln -s middle link; ln -s target middle; $picket model link; test -L link -a -L middle",
    );
    assert_eq!((run.status, &desk.get("target")[..]), (0, TRACE));
    assert_eq!(desk.shell("ln -s loop loop; $picket model loop").status, 1);
}

#[test]
fn a_file_keeps_its_mode() {
    for (mode, shown) in [("600", "-rw-------"), ("664", "-rw-rw-r--")] {
        let desk = desk();
        let run = desk.shell(&format!(
            "touch cex; chmod {mode} cex; $picket model cex; ls -l cex"
        ));
        assert!(run.stdout.contains(shown), "{}", run.stdout);
        assert_eq!(desk.get("cex"), TRACE);
    }
}

#[test]
fn an_open_descriptor_is_written_in_place() {
    let desk = desk();
    desk.shell("{ echo before >&3; $picket model /dev/fd/3; echo after >&3; } 3>log");
    assert_eq!(desk.get("log"), format!("before\n{TRACE}after\n"));
    desk.shell("$picket model /dev/stdout >log");
    assert_eq!(desk.get("log"), format!("{TRACE}sat\n"));
}
