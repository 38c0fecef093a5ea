//! `eval --clamp` and `eval --inverse`.

use crate::shell::Folder;
use crate::{numbers, with_nodes};

#[test]
fn clamping_holds_the_end_values_wherever_the_flag_stands() {
    let folder = with_nodes(&[0.0, 2.0], &[1.0, 5.0], false);
    for arguments in ["--clamp fit.json -1 1 3", "fit.json -1 --clamp 1 3", "fit.json -1 1 3 --clamp"] {
        assert_eq!(folder.run(&format!("eval {arguments}"), 0), ["1.0\n3.0\n5.0\n", ""]);
    }
}

#[test]
fn the_inverse_gives_the_least_x() {
    let folder = with_nodes(&[0.0, 1.0, 2.0, 4.0, 5.0], &[4.0, 2.0, 2.0, -2.0, -2.0], false);
    let [output, note] = folder.run("eval fit.json --inverse 6 4 3 2 0 -2", 0);
    assert_eq!(numbers(&output), [-1.0, 0.0, 0.5, 1.0, 3.0, 4.0]);
    assert!(note.contains("x = -1.0 is outside"));
    assert_eq!(numbers(&folder.output("eval fit.json --inverse --clamp 6 -3")), [0.0, 4.0]);
    folder.assert_refuses("eval fit.json --inverse -3", "never reaches y = -3");
    with_nodes(&[0.0, 1.0, 2.0], &[0.0, 1.0, 0.0], false)
        .assert_refuses("eval fit.json --inverse 0", "turns at x = 1.0");
    with_nodes(&[0.0, 1.0], &[1.0, 1.0], false).assert_refuses("eval fit.json --inverse 1", "constant");
}

#[test]
fn the_inverse_in_whole_numbers_is_the_first_x_to_reach_y() {
    for sign in [1.0, -1.0] {
        let folder = with_nodes(&[-20.0, -4.0, 0.0, 3.0], &[-3.0, 1.0, 1.0, 17.0].map(|y| sign * y), true);
        folder.write("stdin", (-20..=3).map(|x| format!("{x} ")).collect::<String>());
        let outputs = numbers(&folder.output("eval fit.json"));
        folder.write("stdin", (-3..=17).map(|y| format!("{} ", sign * f64::from(y))).collect::<String>());
        let first = |y: i32| outputs.iter().position(|output| sign * output >= f64::from(y)).unwrap() as f64 - 20.0;
        assert_eq!(numbers(&folder.output("eval fit.json --inverse")), (-3..=17).map(first).collect::<Vec<_>>());
        folder.assert_refuses("eval fit.json --inverse 18", "never reaches");
    }
}

#[test]
fn the_inverse_of_dates_is_a_date() {
    let folder = Folder::with("t.csv", "day,y\n2024-01-01,0\n2024-01-05,4\n");
    folder.output("fit --data t.csv -n 0 -o fit.json");
    assert_eq!(folder.output("eval fit.json --inverse 2"), "2024-01-03\n");
    folder.assert_refuses("eval fit.json --inverse 1e9", "beyond the calendar");
}
