# The second witness to a record: the tables of the fit's own summary.
# fits/summaries.py compares the two.

# Neither what a summary prints nor the random numbers that it draws are wanted.
quiet_summary <- function(fit, ...) {
  summarise <- if (isS4(fit)) stats4::summary else summary
  keeping_random_state(
    utils::capture.output(result <- if_available(summarise(fit, ...)))
  )
  result
}

# The headings of a table, without their capitals and punctuation.
headings <- c(
  estimate = "^(est|estimate|value|coef|coefficient)$",
  se = "^(robust|cluster|model)?(se|secoef|sterr|st(d|andard)(err|error)s?)$",
  p = "^(pval|pvalue|sig|(pr|prob|p)(t|z|w|chi|chisq)?)$", df = "^(df|dof)$",
  z = "^(z|zval|zvalue|zratio|prz)$"
)

# Where each heading stands. The last of several errors is the one that the
# tests use. Without a known heading, an error is told by the ratio after it.
places_in_table <- function(columns, labels) {
  places <- vapply(headings, function(one) rev(grep(one, labels))[1], 0L)
  numbers <- which(vapply(columns, is.numeric, NA))
  if (is.na(places["estimate"])) places["estimate"] <- numbers[1]
  if (is.na(places["se"]) && length(numbers) > 2) {
    ratios <- columns[[numbers[1]]] / columns[[numbers[2]]]
    is_ratio <- isTRUE(all.equal(c(ratios), c(columns[[numbers[3]]]), 1e-3))
    if (is_ratio) places["se"] <- numbers[2]
    if (is_ratio && is.na(places["p"])) places["p"] <- numbers[4]
  }
  places
}

# The estimates, errors, p-values and degrees of freedom of one table, with NA
# for what it lacks.
rows_of_table <- function(table) {
  columns <- if (is.list(table)) unclass(table) else asplit(unclass(table), 2)
  labels <- letters_and_digits(as.character(colnames(table)))
  places <- places_in_table(columns, labels)
  column <- function(name) {
    if (is.na(places[name])) NA else c(columns[[places[name]]])
  }
  rows <- cbind(
    estimate = column("estimate"), se = column("se"), p = column("p"),
    df = if (is.na(places["z"])) column("df") else Inf
  )
  rownames(rows) <- rownames(table)
  if (!is.na(places["se"]) && is.numeric(rows)) rows
}

# From every table in a summary that is too small to hold the data.
rows_of_tables <- function(part, size, depth = 3) {
  if (length(dim(part)) == 2) {
    is_small <- nrow(part) %in% seq_len(2 * size + 100) && ncol(part) < 20
    return(if (is_small) if_available(rows_of_table(part)))
  }
  if (isS4(part)) part <- attributes(part)
  if (is.list(part) && depth > 0) {
    do.call(rbind, lapply(unclass(part), rows_of_tables, size, depth - 1))
  }
}

# NULL where the summary has no table of coefficients.
summary_rows <- function(summary, size) {
  main <- rows_of_tables(if_available(stats::coef(summary)), size)
  if (is.null(main)) rows_of_tables(summary, size) else main
}

# A record may differ from the summary on purpose if it comes from a method that
# is not ours, or from the vcov of a subclass that only inherits its summary.
is_summary_binding <- function(fit) {
  classes <- .class2(fit)
  first_with <- function(generic) {
    Position(function(one) has_method(generic, one), classes)
  }
  class <- c(classes[first_with("fit_record")], "default")
  method <- utils::getS3method("fit_record", class[!is.na(class)][1])
  identical(environment(method), topenv()) &&
    !isTRUE(first_with("vcov") == 1 && first_with("summary") > 1)
}

encode_summary <- function(record, fit) {
  summary <- record[["summary"]]
  if (is.function(summary)) summary <- summary()
  if (is.null(summary)) summary <- quiet_summary(fit)
  rows <- summary_rows(summary, length(record$estimate))
  if (is.null(rows)) rows <- matrix(0, 0, 4)
  list(
    names = as.list(enc2utf8(as.character(rownames(rows)))),
    rows = encode_array(rows, "the fit"), binding = is_summary_binding(fit)
  )
}
