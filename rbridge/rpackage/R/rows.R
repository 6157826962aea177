# `subset` and `na.action`, applied to the variables of a formula.

count_rows <- function(variables) {
  sizes <- vapply(variables, function(one) length(one$values), 0)
  if (any(sizes != sizes[1])) {
    refuse(
      "the variables of the formula differ in length: ",
      toString(paste(names(sizes), "has", sizes))
    )
  }
  sizes[[1]]
}

take_rows <- function(variables, rows) {
  lapply(variables, function(one) {
    one$values <- one$values[rows]
    one
  })
}

model_frame <- function(frame, what, ...) {
  tryCatch(
    do.call(stats::model.frame, list(~., frame, ...)),
    error = function(e) refuse(what, ": ", conditionMessage(e))
  )
}

# model.frame() would recycle a short condition, and pass over unknown rows.
chosen_rows <- function(subset, count, data) {
  frame <- new_frame(list(row = seq_len(count)))
  if (is.character(subset)) subset <- match(subset, row.names(data))
  rows <- model_frame(frame, "subset", subset = subset, na.action = NULL)$row
  is_whole <- if (is.logical(subset)) {
    length(subset) %in% c(1, count)
  } else {
    is.numeric(subset) && !anyNA(rows)
  }
  if (!is_whole) {
    refuse(
      "subset must be a condition on each of the ", count,
      " rows, or the numbers or names of some of them"
    )
  }
  if (all(is.na(rows))) refuse("subset leaves none of the ", count, " rows")
  rows[!is.na(rows)]
}

# Rows that na.action drops are blanked rather than removed: the test then
# counts and reports them, and pairs by position stay together.
apply_na_action <- function(variables, action) {
  # A model frame cannot hold exact numbers, and is shown only their gaps.
  columns <- lapply(variables, function(one) {
    if (is_exact(one$values)) ifelse(is.na(one$values), NA, 0) else one$values
  })
  names(columns) <- column_names(names(columns), length(columns))
  treated <- model_frame(new_frame(columns), "na.action", na.action = action)
  kept <- as.integer(row.names(treated))
  dropped <- setdiff(seq_along(columns[[1]]), kept)
  Map(function(one, values) {
    if (!is_exact(one$values)) one$values[kept] <- values
    if (length(dropped) && one$role == "response") one$values[dropped] <- NA
    one
  }, variables, treated)
}

select_rows <- function(variables, arguments, evaluate, data) {
  count <- count_rows(variables)
  subset <- evaluate(arguments[["subset"]])
  if (!is.null(subset)) {
    variables <- take_rows(variables, chosen_rows(subset, count, data))
  }
  action <- arguments[["na.action"]]
  # R's own default does what nan_policy's does.
  if (is.null(action) && !identical(getOption("na.action"), "na.omit")) {
    action <- getOption("na.action")
  }
  if (is.null(action)) variables else apply_na_action(variables, action)
}
