//! Simulated tables whose optima are known, picked for the many local minima that they have.

use freeknot::Solver;
use freeknot::io::TableReader;

use crate::support::reference;

/// An error may pass that of version 0.2.0 by this share: a search that is reshaped need not round alike.
const ALLOWED_LOSS: f64 = 1e-3;
/// The optima were proved to this share of the sum of squares.
const PROVED_GAP: f64 = 1.1e-10;

#[test]
fn no_hard_table_fits_worse_than_it_did_or_better_than_it_can() {
    for row in reference("tables") {
        let file = row["file"].as_str().unwrap();
        let reader = row["weights"].as_str().map_or(TableReader::new(), |name| TableReader::new().weights(name));
        let columns = reader.read_file(format!("{}/tests/hard-tables/{file}", env!("CARGO_MANIFEST_DIR"))).unwrap();
        let table = columns.table().build().unwrap();
        let fit = Solver::new().knots(row["knots"].as_u64().unwrap() as usize).fit_table(&table).unwrap();
        let sse: f64 = table.samples().map(|[x, y, weight]| weight * (fit.spline().eval(x) - y).powi(2)).sum();
        let [least, released] = ["least_sse", "released_sse"].map(|key| row[key].as_f64().unwrap());
        assert!(sse >= least * (1.0 - PROVED_GAP), "{file}: {sse} is below the optimum {least}");
        assert!((sse / released).sqrt() <= 1.0 + ALLOWED_LOSS, "{file}: {sse} against {released}");
    }
}
