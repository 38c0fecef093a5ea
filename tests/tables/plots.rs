//! `--plot`.

use crate::generate::{Random, Samples};
use crate::shell::Folder;

const SPLINE_DOT: &str = "fill=\"#d55e00\"";

/// The picture without its font.
fn drawn(folder: &Folder, arguments: &str) -> String {
    folder.output(&format!("{arguments} --plot plot.svg"));
    let svg = folder.text("plot.svg");
    assert!(svg.starts_with("<svg") && svg.trim_end().ends_with("</svg>"));
    assert_eq!(svg.matches("@font-face").count(), 1);
    let picture = svg.rsplit("</style>").next().unwrap();
    assert!(!picture.contains("NaN") && !picture.contains("inf"), "{arguments}");
    picture.to_owned()
}

fn has_text(svg: &str, text: &str) -> bool {
    svg.contains(&format!(">{text}</text>"))
}

/// The x of each dot in the spline's colour: the knots, then the one in the legend.
fn knot_dots(svg: &str) -> Vec<f64> {
    let dots = svg.split("<circle cx=\"").skip(1).filter(|dot| dot.split('>').next().unwrap().contains(SPLINE_DOT));
    dots.map(|dot| dot.split('"').next().unwrap().parse().unwrap()).collect()
}

#[test]
fn each_kind_of_problem_shows_its_spline_error_and_history() {
    let folder = Folder::with("peak.csv", Samples::peak().csv());
    for (arguments, truth) in [("fit --data peak.csv", "data"), ("fit exp(x)", "target"), ("solve --f 1", "solution")] {
        let svg = drawn(&folder, &format!("{arguments} -n 4"));
        assert!([truth, "spline", &format!("spline − {truth}")].iter().all(|text| has_text(&svg, text)));
        assert_eq!([has_text(&svg, "95 % interval"), !has_text(&svg, "iteration")], [truth == "data"; 2]);
        assert_eq!(knot_dots(&svg).len(), 4 + 1);
    }
    let dots = knot_dots(&drawn(&folder, "fit exp(x) --start 0.1,0.2,0.8 --iterations 0"));
    assert!(((dots[2] - dots[1]) - 6.0 * (dots[1] - dots[0])).abs() < 0.1, "coordinates have two decimals");
}

#[test]
fn a_layer_gets_a_close_up_and_a_png_is_one() {
    let folder = Folder::with("plot.PNG", "old");
    let paper = "solve --a 1e-6 --r 1 --exact tanh(1000*(x^2-1/4))-tanh(750) --on -1,1 -n 16";
    let svg = drawn(&folder, paper);
    assert!(has_text(&svg, "close-up"));
    assert_eq!(knot_dots(&svg).len(), 16 + 8 + 1);
    folder.output(&format!("{paper} --plot plot.PNG"));
    let png = std::fs::read(folder.path("plot.PNG")).unwrap();
    assert!(png.starts_with(b"\x89PNG\r\n\x1a\n") && png.ends_with(b"IEND\xae\x42\x60\x82") && png.len() > 10_000);
}

#[test]
fn names_stay_text() {
    let folder = Folder::with("<b>&.csv", "<script>a</script>,$\\alpha$ \u{7}&\n0,1\n1,0\n2,2\n");
    let svg = drawn(&folder, "fit --data <b>&.csv -n 0");
    for text in ["&lt;b&gt;&amp;.csv", "&lt;script&gt;a&lt;/script&gt;", "$\\alpha$  &amp;"] {
        assert!(has_text(&svg, text), "{text}");
    }
}

#[test]
fn extreme_scales_get_readable_axes() {
    let folder = Folder::with("late.csv", "1600000000,1e-300\n1600000001,3e-300\n1600000002,2e-300\n");
    folder.write("wide.csv", "0,-8e307\n1e308,8e307\n");
    folder.write("level.csv", "1,5\n1.0000000000000002,5\n");
    let svg = drawn(&folder, "fit --data late.csv -n 1");
    assert!(has_text(&svg, "column 1 − 1600000000") && has_text(&svg, "2e−300"));
    assert!(has_text(&drawn(&folder, "fit --data wide.csv -n 0"), "5e307"));
    assert!(has_text(&drawn(&folder, "fit --data level.csv -n 0"), "5"));
    assert!(has_text(&drawn(&folder, "fit 0 -n 2"), "0"));
    assert!(has_text(&drawn(&folder, "fit x^(-1/4) -n 6"), "target"));
}

#[test]
fn the_size_of_a_picture_does_not_grow_with_the_rows_or_knots() {
    let mut random = Random::new(0);
    let folder = Folder::with("t.csv", Samples::of((0..200_000).map(f64::from), |_| random.noise()).csv());
    // A dot takes about 70 bytes, and a point of a line about 20: all of them would take 28 and 4 MB.
    assert!(drawn(&folder, "fit --data t.csv -n 0").len() < 3_000_000);
    assert!(drawn(&folder, "fit sin(x) -n 200000 --start uniform --iterations 0").len() < 500_000);
}

#[test]
fn a_bad_path_is_refused_before_the_work() {
    // The work would fail too, and with another message.
    let folder = Folder::with("old.svg", "old");
    folder.assert_refuses("fit --data none.csv -n 1 --plot plot.pdf", ".svg or .png");
    folder.assert_refuses("fit --data none.csv -n 1 --plot none/plot.svg", "folder does not exist");
    folder.assert_refuses("fit --data none.csv -n 1 --plot old.svg", "cannot read");
    assert_eq!(folder.text("old.svg"), "old");
}

#[test]
fn a_largest_error_shows_its_band_and_no_history() {
    let folder = Folder::with("peak.csv", Samples::peak().csv());
    // The band has two lines in the error's panel, two around the target if they can be seen, and one in the legend.
    for (arguments, label, lines) in [
        ("fit sin(x) --on 0,6 --max-error 0.1", "spline − target", 5),
        ("fit sin(x) --on 0,6 --max-error 1e-4 --side above", "spline − target", 3),
        ("fit sin(x) --on -1,2 --max-error 1e-3 --relative", "relative error", 3),
        ("fit x^2 --weight x --max-error 1e-2", "weighted error", 5),
        ("fit --data peak.csv --norm max -n 1", "spline − data", 5),
    ] {
        let svg = drawn(&folder, arguments);
        assert!(has_text(&svg, "band") && has_text(&svg, label) && !has_text(&svg, "iteration"), "{arguments}");
        assert_eq!(svg.matches("stroke=\"#009e73\"").count(), lines, "{arguments}");
    }
    let svg = drawn(&folder, "fit exp(x) --on 0,20 -n 9 --relative");
    assert!(has_text(&svg, "relative error") && has_text(&svg, "iteration") && !has_text(&svg, "band"));
}

#[test]
fn a_table_shows_each_interval_twice_and_the_descent_from_a_given_start() {
    let folder = Folder::with("peak.csv", Samples::peak().csv());
    // Two free knots in two panels, and the legend.
    let svg = drawn(&folder, "fit --data peak.csv --start 800,1000 --fixed 897");
    assert_eq!(svg.matches("fill=\"#e69f00\"").count(), 2 * 2 + 1);
    assert!(has_text(&svg, "iteration"));
}

/// The points of the longest line in the spline's colour.
fn spline_line(svg: &str) -> Vec<[f64; 2]> {
    let paths = svg.split("<path d=\"").filter(|path| path.split('>').next().unwrap().contains("stroke=\"#d55e00\""));
    let path = paths.map(|path| path.split('"').next().unwrap()).max_by_key(|path| path.len()).unwrap();
    let numbers: Vec<f64> = path.split([' ', ',', 'M', 'L']).filter_map(|word| word.parse().ok()).collect();
    numbers.as_chunks().0.to_vec()
}

#[test]
fn logarithmic_axes_bend_a_straight_line() {
    let folder = Folder::with("line.csv", "1,1\n10,10\n100,100\n");
    // How far up y = x has come, halfway across the picture.
    for (options, height) in [("--log-x", 9.0 / 99.0), ("--log-y", 50.5_f64.log10() / 2.0), ("--log-x --log-y", 0.5)] {
        for subject in ["--data line.csv", "x --on 1,100"] {
            let line = spline_line(&drawn(&folder, &format!("fit {subject} -n 0 {options}")));
            let (first, last) = (line[0], line[line.len() - 1]);
            let middle = line.iter().find(|point| point[0] >= f64::midpoint(first[0], last[0])).unwrap();
            assert!(((middle[1] - first[1]) / (last[1] - first[1]) - height).abs() < 0.005, "about a pixel: {options}");
        }
    }
}

#[test]
fn logarithmic_axes_refuse_what_they_cannot_show() {
    let folder = Folder::with("t.csv", "0,1\n1,-2\n2,3\n");
    folder.write("dates.csv", "2024-01-01,1\n2024-01-02,2\n");
    for (arguments, cause) in [
        ("--data t.csv --log-x", "--log-x needs positive x, but the interval starts at 0"),
        ("--data t.csv --log-y", "--log-y needs positive values, but the least is -2"),
        ("--data dates.csv --log-x", "cannot show dates"),
        ("x --log-x", "starts at 0"),
        ("x-1 --log-y", "the least is -1"),
    ] {
        folder.assert_refuses(&format!("fit {arguments} -n 0 --plot plot.svg"), cause);
    }
    assert!(!folder.path("plot.svg").exists());
    folder.assert_refuses("fit x -n 0 --log-y", "--plot");
}

/// Where the text with this content is across the picture.
fn text_place(svg: &str, text: &str) -> f64 {
    let before = svg.split(&format!(">{text}</text>")).next().filter(|before| before.len() < svg.len()).expect(text);
    before.rsplit("<text x=\"").next().unwrap().split('"').next().unwrap().parse().unwrap()
}

#[test]
fn a_short_logarithmic_axis_has_round_ticks_at_their_logarithms() {
    let folder = Folder::with("plot.svg", "");
    for (interval, ticks) in
        [("100,3000", [200, 500, 2000]), ("300,900", [400, 600, 800]), ("300,340", [310, 320, 330])]
    {
        let svg = drawn(&folder, &format!("fit 1/x --on {interval} -n 0 --log-x"));
        let [first, second, third] = ticks.map(|tick| text_place(&svg, &tick.to_string()));
        let [low, middle, high] = ticks.map(|tick| f64::from(tick).ln());
        // Coordinates have two decimals.
        assert!((first + (third - first) * (middle - low) / (high - low) - second).abs() < 0.02, "{interval}");
    }
    for extreme in ["1e-300,3e-300", "1e307,1.7e308", "1000,1000.001"] {
        let rows: String = extreme.split(',').map(|value| format!("{value},{value}\n")).collect();
        folder.write("t.csv", rows);
        drawn(&folder, "fit --data t.csv -n 0 --log-x --log-y");
    }
}
