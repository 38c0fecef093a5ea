#!/usr/bin/env Rscript
# Fits noisy broken lines with freeknot and with R's segmented, and prints a table of times and errors.
#
# Needs `apt install r-cran-segmented` and `cargo build --release`.
# Usage: scripts/segmented.R [COMMAND [TABLES]], for another build of freeknot or another number of tables of each size.

suppressPackageStartupMessages(library(segmented))

arguments <- commandArgs(trailingOnly = TRUE)
command <- if (length(arguments) >= 1) arguments[1] else "target/release/freeknot"
tables <- if (length(arguments) >= 2) as.integer(arguments[2]) else 5

SIZES <- list(c(rows = 300, knots = 3), c(rows = 3000, knots = 5), c(rows = 3000, knots = 10), c(rows = 1000, knots = 20))
NOISE <- 0.1
# segmented keeps its knots out of this share of the rows at each end. Its default of 0.05 refuses 20 knots.
MARGIN <- 0.01

# A zigzag on [0, 1]. Each knot lies within 0.3 cells of an even mesh, and each cell rises or falls by 0.5 to 1.5.
broken_line <- function(rows, knots) {
  nodes <- c(0, (seq_len(knots) + runif(knots, -0.3, 0.3)) / (knots + 1), 1)
  values <- cumsum(runif(knots + 2, 0.5, 1.5) * (-1)^seq_len(knots + 2))
  x <- sort(runif(rows))
  data.frame(x = x, y = approx(nodes, values, x)$y + rnorm(rows, sd = NOISE))
}

# Processor seconds, those of child processes included.
seconds <- function(time) sum(time[c("user.self", "sys.self", "user.child", "sys.child")])

# Each method returns its seconds and its squared error, which is NA if it gave no fit with all the knots.
by_freeknot <- function(data, knots) {
  files <- tempfile(fileext = c(".csv", ".json"))
  write.csv(data, files[1], row.names = FALSE)
  options <- c("fit", "--data", shQuote(files[1]), "-n", knots, "-o", shQuote(files[2]))
  time <- system.time(status <- system2(command, options, stdout = FALSE))
  stopifnot(status == 0)
  spline <- read.csv(text = system2(command, c("export", shQuote(files[2]), "--as", "csv"), stdout = TRUE))
  fitted <- approx(spline[[1]], spline[[2]], data$x, rule = 2)$y
  c(seconds(time), sum((fitted - data$y)^2))
}

by_segmented <- function(data, knots, control) {
  attempt <- function() segmented(lm(y ~ x, data), seg.Z = ~x, npsi = knots, control = control)
  time <- system.time(capture.output(fit <- tryCatch(suppressWarnings(attempt()), error = function(fault) NULL)))
  c(seconds(time), if (NROW(fit$psi) == knots) sum(residuals(fit)^2) else NA)
}

METHODS <- list(
  "freeknot" = by_freeknot,
  "segmented" = function(data, knots) by_segmented(data, knots, seg.control(alpha = MARGIN)),
  "segmented, no restarts" = function(data, knots) by_segmented(data, knots, seg.control(alpha = MARGIN, n.boot = 0))
)

# The median time, and the worst root mean square error over the least that any method found for that table.
cell <- function(times, squares, least) {
  failures <- sum(is.na(squares))
  worst <- if (failures < length(squares)) sprintf(", %.4f", sqrt(max(squares / least, na.rm = TRUE))) else ""
  paste0(sprintf("%.0f ms", 1000 * median(times)), worst, if (failures > 0) sprintf(" (%d failed)", failures))
}

table_row <- function(cells) cat("|", paste(cells, collapse = " | "), "|\n")

# R compiles functions on their first calls, which should not be timed.
set.seed(0)
for (method in METHODS) method(broken_line(100, 1), 1)

table_row(c("rows", "knots", names(METHODS)))
cat(strrep("|---", 2 + length(METHODS)), "|\n", sep = "")
for (size in SIZES) {
  # Indexed by figure, method and table.
  results <- sapply(seq_len(tables), simplify = "array", function(seed) {
    set.seed(seed)
    data <- broken_line(size[["rows"]], size[["knots"]])
    sapply(METHODS, function(method) method(data, size[["knots"]]))
  })
  least <- apply(results[2, , , drop = FALSE], 3, min, na.rm = TRUE)
  cells <- sapply(names(METHODS), function(name) cell(results[1, name, ], results[2, name, ], least))
  table_row(c(prettyNum(size, big.mark = ","), cells))
}
