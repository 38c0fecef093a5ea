//! Redirections, caps on memory and signals lose no file and leave none behind.

use std::fs;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::{FREEKNOT, folder_with, output_in, script_in};

const TABLE: &str = "x,y\n0,1\n1,0\n2,2\n";

fn has_hidden_file(folder: &Path) -> bool {
    fs::read_dir(folder).unwrap().any(|entry| entry.unwrap().file_name().to_string_lossy().starts_with('.'))
}

#[test]
fn an_open_descriptor_is_appended_to() {
    for output in ["/dev/stdout >>log", "/dev/stderr 2>>log", "/dev/fd/5 5>>log", "/proc/self/fd/1 >>log", "log >>log"]
    {
        let folder = folder_with("log", "before\n");
        output_in(folder.path(), "fit x^2 -n 1 -o r.json");
        script_in(folder.path(), &format!("$FK fit x^2 -n 1 -o {output}; $FK export r.json --as csv -o {output}"));
        let text = |name| fs::read_to_string(folder.path().join(name)).unwrap();
        let csv = output_in(folder.path(), "export r.json --as csv");
        assert_eq!(text("log"), format!("before\n{}{csv}", text("r.json")), "{output}");
    }
}

#[test]
fn the_input_is_not_replaced_under_any_name() {
    let folder = folder_with("in.csv", TABLE);
    let result = output_in(folder.path(), "fit x^2 -n 1 --json -o r.json");
    for script in [
        "$FK fit -n 1 --data - -o in.csv <in.csv",
        "$FK fit -n 1 --data /dev/stdin -o in.csv <in.csv",
        "$FK fit -n 1 --data /dev/fd/5 -o in.csv 5<in.csv",
        "$FK fit -n 1 --data in.csv -o /dev/stdout >>in.csv",
        "ln in.csv hard; $FK fit -n 1 --data in.csv -o hard",
        "ln -s in.csv soft.svg; $FK fit -n 1 --data - --plot soft.svg <in.csv",
        "$FK export - --as c -o r.json <r.json",
    ] {
        let ran = script_in(folder.path(), script);
        assert!(ran.status == 2 && ran.errors.contains("also the input"), "{script}: {}", ran.errors);
    }
    assert_eq!(
        ["in.csv", "r.json"].map(|name| fs::read_to_string(folder.path().join(name)).unwrap()),
        [TABLE, &result]
    );
}

#[test]
fn a_cap_on_memory_gives_a_result_or_an_error() {
    let rows: String = (0..200_000_i64).map(|i| format!("{i},{}\n", (i - 70_000).abs() + i * 7919 % 101)).collect();
    let folder = folder_with("long.csv", &rows);
    let capped =
        |megabytes: usize, words: &str| script_in(folder.path(), &format!("ulimit -v {megabytes}000; $FK {words}"));
    let least = (4..200).find(|&megabytes| capped(megabytes, "--version").status == 0).unwrap();
    let mut statuses = Vec::new();
    for megabytes in (least + 2..least + 40).step_by(2).chain([least + 60, least + 120]) {
        let ran = capped(megabytes, "fit --data long.csv -n 1 --plot p.png");
        assert!(ran.status == 0 || (ran.status == 2 && ran.errors.contains("memory")), "{megabytes}: {}", ran.errors);
        statuses.push(ran.status);
    }
    assert!(statuses.contains(&0) && statuses.contains(&2));
}

/// Sends a signal while the temporary file exists. Gives the signal that ended the command, and whether it saved.
fn signalled_while_saving(preamble: &str, signal: i32) -> (Option<i32>, bool) {
    let folder = folder_with("r.json", "old");
    let script = format!("{preamble} exec \"$0\" fit x^2 -n 300000 --start uniform --iterations 0 -o r.json");
    let mut command = Command::new("bash");
    let mut child = command.args(["-c", &script, FREEKNOT]).current_dir(&folder).stdout(Stdio::null()).spawn().unwrap();
    // The same shell watches and sends, so that no time passes in between.
    let watch = format!("until [ -e .freeknot* ] || [ $SECONDS -gt 60 ]; do :; done; kill -{signal} {}", child.id());
    script_in(folder.path(), &watch);
    let ended_by = child.wait().unwrap().signal();
    assert!(!has_hidden_file(folder.path()), "signal {signal}");
    let text = fs::read_to_string(folder.path().join("r.json")).unwrap();
    assert!(text == "old" || text.ends_with("\n}\n"));
    (ended_by, text != "old")
}

#[test]
fn a_signal_while_saving_leaves_no_hidden_file() {
    let (interrupt, terminate) = (2, 15);
    assert_eq!(signalled_while_saving("", terminate).0, Some(terminate));
    // A shell's background jobs, which this test may be one of, ignore Ctrl-C.
    assert!(matches!(signalled_while_saving("", interrupt), (Some(2), _) | (None, true)));
}

#[test]
fn an_ignored_signal_stays_ignored() {
    assert_eq!(signalled_while_saving("trap '' HUP;", 1), (None, true));
}

#[test]
fn a_cap_on_the_size_of_files_keeps_the_old_one() {
    let folder = folder_with("r.json", "old");
    assert_ne!(script_in(folder.path(), "ulimit -c 0 -f 1; $FK fit x^2 -n 200 -o r.json").status, 0);
    assert_eq!(fs::read_to_string(folder.path().join("r.json")).unwrap(), "old");
    assert!(!has_hidden_file(folder.path()));
}
