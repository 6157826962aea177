# What plot() draws for each kind of result.

# The colours of exactorth.plots.
palette_of_layers <- c(
  "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"
)
colour_of_guides <- "#999999"

new_layer <- function(kind, x, y, colour = palette_of_layers[1], label = "") {
  list(kind = kind, x = x, y = y, colour = colour, label = label)
}

new_panel <- function(title, xlabel, ylabel, layers, ...) {
  padded <- function(axis) {
    ends <- range(unlist(lapply(layers, `[[`, axis)), finite = TRUE)
    ends + c(-1, 1) * if (diff(ends) > 0) diff(ends) / 25 else 0.5
  }
  utils::modifyList(list(
    title = title, xlabel = xlabel, ylabel = ylabel, layers = layers,
    xlim = padded("x"), ylim = padded("y")
  ), list(...))
}

bars_panel <- function(title, xlabel, ylabel, heights, labels) {
  at <- seq_along(heights)
  new_panel(title, xlabel, ylabel, list(new_layer("bars", at, heights)),
    xlim = c(0.4, length(at) + 0.6), ylim = c(0, 1.1 * max(heights)),
    xticks = list(at = at, labels = labels)
  )
}

plot.exactorth_law <- function(x, observed = NULL, ...) {
  null_law(x, observed, ...)
}

# All that the closed form of a weight may call.
closed_form_functions <- list2env(parent = emptyenv(), mget(
  c("+", "-", "*", "/", "^", "(", "pi", "sqrt", "asin", "acos", "atan"),
  baseenv()
))

plot.exactorth_weights <- function(x, ...) {
  options <- read_picture_options(list(...), "plot")
  heights <- if (is.character(x)) {
    vapply(x, function(text) eval(str2lang(text), closed_form_functions), 0)
  } else {
    as.numeric(x)
  }
  panel <- bars_panel(
    "Chi-bar-square weights", "degrees of freedom", "weight", heights, names(x)
  )
  draw_panels(list(panel), options)
}

plot.exactorth_digits <- function(x, ...) {
  if (!is.null(attr(x, "df"))) {
    return(plot.exactorth_weights(x, ...))
  }
  points <- new_layer("points", seq_along(x), as.numeric(x))
  panel <- new_panel("", "index", "value", list(points))
  draw_panels(list(panel), read_picture_options(list(...), "plot"))
}

# A curve of `result` against the parameter with the most values, for each
# combination of the others.
curves_panel <- function(columns, result) {
  parameters <- columns[seq_len(match(result, names(columns)) - 1)]
  counts <- vapply(parameters, function(values) length(unique(values)), 0)
  along <- which.max(counts * vapply(parameters, is.numeric, NA))
  others <- parameters[-along][counts[-along] > 1]
  labels <- do.call(paste, c(
    unname(Map(paste, names(others), "=", others)),
    sep = ", "
  ))
  if (!length(others)) labels <- character(length(columns[[1]]))
  curves <- unique(labels)
  colours <- rep_len(palette_of_layers, length(curves))
  has_legend <- length(curves) <= length(palette_of_layers)
  layers <- Map(function(label, colour) {
    rows <- which(labels == label)
    rows <- rows[order(parameters[[along]][rows])]
    x <- parameters[[along]][rows]
    y <- columns[[result]][rows]
    list(
      new_layer("line", x, y, colour, if (has_legend) label else ""),
      new_layer("points", x, y, colour)
    )
  }, curves, colours)
  title <- if (!has_legend) paste("A curve for each", toString(names(others)))
  new_panel(
    toString(title), names(parameters)[along], gsub("_", " ", result),
    do.call(c, unname(layers))
  )
}

makes_a_curve <- function(columns, result) {
  values <- columns[[result]]
  names(columns)[1] != result && is.numeric(values) && any(is.finite(values))
}

table_panels <- function(table) {
  columns <- lapply(unclass(table), as_doubles)
  has <- function(...) all(c(...) %in% names(columns))
  result <- intersect(c("critical_value", "probability"), names(columns))
  if (has("test", "shift", "power")) {
    python_panels("power_curves", list(study = encode(table, "study")))
  } else if (has("hypothesis")) {
    support_panels(table)
  } else if (has("verdict")) {
    counts <- c(table(columns$verdict))
    list(bars_panel("Verdicts", "", "entries", unname(counts), names(counts)))
  } else if (has("endpoint", "pvalue")) {
    list(pvalues_panel("Endpoints", columns$pvalue, columns$endpoint))
  } else if (length(result) && makes_a_curve(columns, result[1])) {
    list(curves_panel(columns, result[1]))
  }
}

plot.exactorth_table <- function(x, ...) {
  panels <- table_panels(x)
  if (is.null(panels)) {
    return(graphics::plot(new_frame(lapply(unclass(x), as_doubles)), ...))
  }
  draw_panels(panels, read_picture_options(list(...), "plot"))
}

# P-values on a logarithmic scale, the first at the top, beside the level.
pvalues_panel <- function(title, pvalues, labels, alpha = NULL, bounds = NULL) {
  scaled <- function(p) log10(pmax(p, .Machine$double.xmin))
  if (is.null(alpha)) alpha <- 0.05
  rows <- rev(seq_along(pvalues))
  top <- length(rows) + 1
  layers <- list(
    new_layer("dashed", scaled(c(alpha, alpha)), c(0.5, top - 0.5),
      colour = palette_of_layers[2], label = paste("alpha =", signif(alpha, 3))
    ),
    new_layer("points", scaled(pvalues), rows)
  )
  least <- floor(min(scaled(c(pvalues, alpha)), na.rm = TRUE) - 0.2)
  if (!is.null(bounds)) {
    ends <- pmax(scaled(bounds), least)
    layers[[3]] <- new_layer("line", ends, c(1, 1), label = "bounds")
  }
  powers <- unique(round(pretty(c(least, 0))))
  new_panel(title, "p-value", "", layers,
    xlim = c(least, -least / 25), ylim = c(0.5, top), yticks = rev(labels),
    xticks = list(at = powers, labels = vapply(10^powers, format, ""))
  )
}

test_pvalues_panel <- function(x) {
  pvalues <- as_doubles(x$parameters[["pvalues"]])
  labels <- if (length(pvalues)) column_names(x$columns, length(pvalues))
  if (!is.na(x$p.value)) {
    pvalues <- c(pvalues, x$p.value)
    labels <- c(labels, "whole test")
  }
  pvalues_panel(
    x$method, pvalues, labels,
    as_doubles(x$parameters[["alpha"]]), x$pvalue_interval
  )
}

# The pictures that a test's result has, the usual one first.
pictures_of <- function(x) {
  name <- attr(x, "recipe")$name
  sizes <- x$parameters[["n"]]
  is_available <- c(
    scatter = identical(name, "sign_test") &&
      length(x$parameters[["direction"]]) == 2,
    regions = identical(name, "intersection_union_test") && length(sizes) <= 2,
    forest = !is.null(table_of(x)),
    law = !is.null(name) && has_null_law(x),
    forest = !is.null(x[["free_estimate"]]),
    pvalues = TRUE
  )
  names(which(is_available))
}

# Results saved by the first release do not say, so Python is asked.
has_null_law <- function(x) {
  if (!is.null(attr(x, "has_null_law"))) {
    return(attr(x, "has_null_law"))
  }
  tryCatch(is.list(law_panels(x)), exactorth_input_error = function(e) FALSE)
}

law_panels <- function(x) {
  python_panels("null_law", list(law = encode(x, "law")))
}

scatter_panels <- function(x) {
  shared <- c("x", "y", "mu", "direction", "paired", "nan_policy")
  arguments <- attr(x, "recipe")$arguments
  # The test has already warned of the rows that it left out.
  suppressWarnings(classes = "exactorth_warning", {
    python_panels("sign_scatter", arguments[names(arguments) %in% shared])
  })
}

plot.exactorth_test <- function(x, which = NULL, ...) {
  options <- read_picture_options(list(...), "plot")
  available <- pictures_of(x)
  if (is.null(which)) which <- available[1]
  has_sample <- !is.null(attr(x, "recipe")$arguments[["x"]])
  if (!isTRUE(which %in% c(available, if (has_sample) "scatter"))) {
    refuse("for this result, which is one of ", deparse1(available))
  }
  panels <- switch(which,
    scatter = scatter_panels(x),
    regions = python_panels("rejection_regions", list(
      n = encode(x$parameters$n, "n"),
      alpha = encode(x$parameters$alpha, "alpha")
    )),
    forest = python_panels("forest_plot", list(
      result = encode(x, "result"), subject = subject_of(x)
    )),
    law = law_panels(x),
    pvalues = list(test_pvalues_panel(x))
  )
  draw_panels(panels, options)
}
