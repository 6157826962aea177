# `subset` and `na.action`, applied to the variables of a formula.

all_columns <- function(variables) {
  do.call(c, unname(variables))
}

count_rows <- function(variables) {
  sizes <- vapply(all_columns(variables), length, 0)
  if (any(sizes != sizes[1])) {
    refuse(
      "the variables of the formula differ in length: ",
      toString(paste(names(sizes), "has", sizes))
    )
  }
  sizes[[1]]
}

take_rows <- function(columns, rows) {
  lapply(columns, function(column) column[rows])
}

# As in model.frame(), a condition that is NA does not hold.
chosen_rows <- function(subset, count, data) {
  if (is.logical(subset) && length(subset) %in% c(1, count)) {
    return(which(rep_len(subset, count)))
  }
  rows <- if (is.character(subset)) {
    match(subset, row.names(data))
  } else if (is.numeric(subset)) {
    tryCatch(seq_len(count)[subset], error = function(e) NULL)
  }
  if (is.null(rows) || anyNA(rows)) {
    refuse(
      "subset must be a condition on each of the ", count,
      " rows, or the numbers or names of some of them"
    )
  }
  rows
}

# Rows that na.action drops are blanked rather than removed: the test then
# counts and reports them, and pairs by position stay together.
apply_na_action <- function(variables, action) {
  action <- tryCatch(match.fun(action), error = function(e) {
    refuse("na.action must be a function, such as na.omit or na.fail")
  })
  columns <- all_columns(variables)
  treated <- tryCatch(action(new_frame(columns)), error = function(e) {
    refuse("na.action: ", conditionMessage(e))
  })
  if (!is.data.frame(treated) || length(treated) != length(columns)) {
    refuse("na.action must return the data frame that it is given")
  }
  kept <- as.integer(row.names(treated))
  dropped <- setdiff(seq_len(count_rows(variables)), kept)
  roles <- rep(names(variables), lengths(variables))
  for (j in seq_along(columns)) {
    if (length(kept)) columns[[j]][kept] <- treated[[j]]
    if (length(dropped) && roles[j] == "after") columns[[j]][dropped] <- NA
  }
  split(columns, factor(roles, names(variables)))
}

select_rows <- function(variables, arguments, evaluate, data) {
  count <- count_rows(variables)
  subset <- evaluate(arguments[["subset"]])
  if (!is.null(subset)) {
    rows <- chosen_rows(subset, count, data)
    if (!length(rows)) refuse("subset leaves none of the ", count, " rows")
    variables <- lapply(variables, take_rows, rows)
  }
  action <- arguments[["na.action"]]
  # R's own default does what nan_policy's does.
  if (is.null(action) && !identical(getOption("na.action"), "na.omit")) {
    action <- getOption("na.action")
  }
  if (is.null(action)) variables else apply_na_action(variables, action)
}
