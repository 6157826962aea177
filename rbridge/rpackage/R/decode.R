# Finish the values that rbridge/to_r.py sends.

decode <- function(value) {
  if (!is.list(value)) {
    return(value)
  }
  kind <- attr(value, "kind")
  parts <- c(value)
  for (i in seq_along(parts)) {
    if (is.list(parts[[i]])) parts[[i]] <- decode(parts[[i]])
  }
  switch(if (is.null(kind)) "list" else kind,
    rational = gmp::as.bigq(
      gmp::as.bigz(parts$numerator), gmp::as.bigz(parts$denominator)
    ),
    binary = Rmpfr::mpfr(parts$text, parts$bits, base = 2),
    mpfr_slots = mpfr_from_slots(parts$exponent, parts$words),
    array = shaped(parts$values, parts$shape),
    frame = new_frame(parts),
    table = new_table(parts, attributes(value)),
    weights = new_weights(parts),
    htest = new_htest(parts),
    law = structure(parts, class = "exactorth_law"),
    parts
  )
}

# Rmpfr validates each new number, which takes longer than the rest of a result.
mpfr_from_slots <- function(exponent, words) {
  number <- state$mpfr_one@.Data[[1]]
  # Where the exponent has 64 bits, a second word extends its sign.
  attr(number, "exp") <- c(exponent, -(exponent < 0))[seq_along(number@exp)]
  attr(number, "d") <- words
  asS4(`attributes<-`(list(number), attributes(state$mpfr_one)))
}

new_table <- function(columns, remarks) {
  table <- new_frame(lapply(columns, with_right_digits), "exactorth_table")
  for (name in c("title", "criterion", "notes")) {
    attr(table, name) <- remarks[[name]]
  }
  table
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
  for (name in names(parts)[names(parts) != "values"]) {
    attr(weights, name) <- parts[[name]]
  }
  weights
}

new_htest <- function(parts) {
  numbers <- parts$parameters[vapply(parts$parameters, is.numeric, NA)]
  # These have an entry for each endpoint, even where there is only one.
  if (!is.null(parts[["endpoints"]])) numbers[c("mu", "direction")] <- NULL
  estimate <- parts$estimate
  if (!is.null(estimate)) {
    names(estimate) <- column_names(parts$columns, length(estimate))
  }
  usual <- list(
    statistic = stats::setNames(parts$statistic, parts$statistic_name),
    parameter = unlist(numbers[lengths(numbers) == 1]),
    p.value = if (is.null(parts$pvalue)) NA_real_ else parts$pvalue,
    estimate = estimate
  )
  remarks <- c("has_null_law", "brief")
  is_used <- names(parts) %in% c(names(usual), "pvalue", remarks)
  result <- c(usual, parts[!is_used])
  for (name in remarks) attr(result, name) <- parts[[name]]
  class(result) <- c("exactorth_test", "htest")
  result
}
