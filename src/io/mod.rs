//! Tables in; result files and exports out.
