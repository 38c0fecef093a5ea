//! `fit --data`: from a file to a fitted table.

use std::io;
use std::path::Path;

use freeknot::TableBuilder;
use freeknot::front_end::FitOptions;

use crate::args::Common;
use crate::deliver::deliver;
use crate::failure::{Failure, Outcome};
use crate::given::given;
use crate::options::solver;
use crate::plot::Subject;
use crate::progress::Progress;
use crate::reading::TableArgs;
use crate::{numbers, outputs};

pub fn fit(path: &Path, args: TableArgs, options: &FitOptions, common: Common) -> Result<Outcome, Failure> {
    outputs::check(Some(path), common.output.paths())?;

    let reader = args.reader();
    let source = if path == "-" { "standard input".to_owned() } else { path.display().to_string() };
    let read = |_: Option<&_>| if path == "-" { reader.read(io::stdin().lock()) } else { reader.read_file(path) };
    let columns =
        Progress::with_line("reading", read).map_err(|cause| Failure::Read { name: source.clone(), cause })?;

    let solver = solver(&common, columns.has_dates())?;
    let has_start = common.search.start.as_ref().is_some_and(|start| start != "auto");
    let fixed: Vec<String> = common.fixed.iter().flat_map(|list| numbers::split(list)).collect();
    if columns.has_dates() {
        for place in common.on.iter().flatten().chain(&fixed) {
            numbers::abscissa(place, true).map_err(Failure::Place)?;
        }
    }
    let mut table = given(columns.table(), common.on, |table, [left, right]| table.on(left, right));
    table = given(table, common.left, TableBuilder::left);
    table = given(table, common.right, TableBuilder::right);
    let table = table.options(options).fixed(fixed).build()?;
    common.output.scales.check_table(&table)?;
    let names = [0, 1].map(|role| columns.names()[role].clone());
    drop(columns);
    let solution = Progress::during(solver, |solver| solver.fit_table(&table))
        .map_err(|error| Failure::of_table(error, table.has_dates()))?;
    let title = path.file_name().filter(|_| path != "-").map_or(source, |name| name.display().to_string());
    deliver(&solution, &Subject { title, table: Some((&table, names)), has_start }, &common.output)
}
