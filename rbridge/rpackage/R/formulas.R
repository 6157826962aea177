# Samples from `cbind(a, b) ~ group`, `cbind(a, b) ~ 1` or `value ~ group`.

evaluate_term <- function(term, data, formula) {
  tryCatch(eval(term, data, environment(formula)), error = function(e) {
    refuse("in the formula: ", conditionMessage(e))
  })
}

# Each part of cbind() is taken apart, since it would turn factors into codes.
response_columns <- function(formula, data) {
  response <- formula[[2]]
  is_bound <- is.call(response) && identical(response[[1]], quote(cbind))
  terms <- if (is_bound) as.list(response)[-1] else list(response)
  labels <- vapply(terms, deparse1, "")
  labels[nzchar(names(terms))] <- names(terms)[nzchar(names(terms))]
  values <- lapply(terms, evaluate_term, data, formula)
  as_columns(stats::setNames(values, labels))
}

split_by_group <- function(columns, formula, data) {
  right <- formula[[3]]
  if (is.call(right) && deparse1(right[[1]]) %in% c("+", "*", ":", "|", "-")) {
    refuse("the formula takes one grouping variable, not ", deparse1(right))
  }
  group <- factor(evaluate_term(right, data, formula))
  if (any(vapply(columns, length, 0) != length(group))) {
    refuse("the variables of the formula differ in length")
  }
  if (anyNA(group)) {
    caution(paste(sum(is.na(group)), "row(s) without a group were left out"))
  }
  lapply(split(seq_along(group), group), function(rows) {
    lapply(columns, function(column) column[rows])
  })
}

as_samples <- function(arguments, groups) {
  if ("..." %in% names(arguments)) {
    if (length(groups) > 1 && length(groups[[1]]) > 1) {
      refuse("with groups, this test takes one response")
    }
    is_grouped <- length(groups) > 1
    samples <- if (is_grouped) lapply(groups, `[[`, 1) else groups[[1]]
    arguments[["..."]] <- list(samples)
  } else {
    arguments[c("x", "y")] <- unname(groups)[1:2]
  }
  arguments
}

expand_formula <- function(arguments) {
  given <- c(arguments[intersect(c("x", "y"), names(arguments))],
    arguments[["..."]]
  )
  formula <- if (length(given)) given[[1]]
  data <- arguments[["data"]]
  if (!inherits(formula, "formula")) {
    if (!is.null(data)) refuse("data goes with a formula")
    return(arguments)
  }
  if (length(formula) != 3) refuse("write the formula as cbind(a, b) ~ group")
  if (is.null(data) && length(given) > 1) data <- given[[2]]
  groups <- list(response_columns(formula, data))
  name <- deparse1(formula[[2]])
  if (!identical(formula[[3]], 1)) {
    groups <- split_by_group(groups[[1]], formula, data)
    check_group_count(arguments, names(groups))
    name <- paste0(name, " by ", deparse1(formula[[3]]), contrast(groups))
  }
  structure(as_samples(arguments, groups), data.name = name)
}

check_group_count <- function(arguments, levels) {
  if ("x" %in% names(arguments) && length(levels) != 2) {
    refuse("the grouping must have two levels, and it has: ", toString(levels))
  }
}

contrast <- function(groups) {
  paste0(" (", toString(names(groups)), ")")
}
