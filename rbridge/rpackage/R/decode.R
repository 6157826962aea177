# Finish the values that rbridge/to_r.py sends.

decode <- function(value) {
  if (!is.list(value)) {
    return(value)
  }
  kind <- attr(value, "kind")
  parts <- lapply(value, decode)
  switch(if (is.null(kind)) "list" else kind,
    rational = gmp::as.bigq(
      gmp::as.bigz(parts$numerator), gmp::as.bigz(parts$denominator)
    ),
    binary = Rmpfr::mpfr(parts$text, parts$bits, base = 2),
    array = shaped(parts$values, parts$shape),
    frame = new_frame(parts),
    table = new_frame(lapply(parts, with_right_digits), "exactorth_table"),
    weights = new_weights(parts),
    htest = new_htest(parts),
    law = structure(parts, class = "exactorth_law"),
    parts
  )
}

shaped <- function(values, shape) {
  dim(values) <- shape
  values
}

new_frame <- function(columns, class = NULL) {
  rows <- c(NA, -length(columns[[1]]))
  structure(columns, class = c(class, "data.frame"), row.names = rows)
}

new_weights <- function(parts) {
  weights <- with_right_digits(parts$values)
  if (inherits(weights, "bigq")) {
    # gmp keeps its numbers as bytes, which names would not fit.
    class(weights) <- c("exactorth_weights", "bigq")
  } else {
    names(weights) <- parts$df
    if (!isS4(weights)) {
      class(weights) <- c("exactorth_weights", class(weights))
    }
  }
  for (name in setdiff(names(parts), "values")) {
    attr(weights, name) <- parts[[name]]
  }
  weights
}

new_htest <- function(parts) {
  is_single <- function(value) is.numeric(value) && length(value) == 1
  estimate <- parts$estimate
  if (!is.null(estimate)) {
    names(estimate) <- column_names(parts$columns, length(estimate))
  }
  usual <- list(
    statistic = stats::setNames(parts$statistic, parts$statistic_name),
    parameter = unlist(Filter(is_single, parts$parameters)),
    p.value = if (is.null(parts$pvalue)) NA_real_ else parts$pvalue,
    estimate = estimate
  )
  rest <- setdiff(names(parts), c(names(usual), "pvalue", "has_null_law"))
  structure(c(usual, parts[rest]),
    class = c("exactorth_test", "htest"), has_null_law = parts$has_null_law
  )
}
