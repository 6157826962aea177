# From a formula or a Pair() to the samples that a test takes.

expand_samples <- function(arguments, name, frame) {
  given <- arguments[["..."]]
  if ("x" %in% names(arguments)) {
    given <- Filter(Negate(is.null), arguments[c("x", "y")])
  }
  is_formula <- vapply(given, inherits, NA, "formula")
  if (any(is_formula[-1])) {
    refuse("give one formula, first, and the data frame as data")
  }
  if (!any(is_formula)) {
    return(without_formula(arguments, name, frame))
  }
  formula <- given[[1]]
  if (length(formula) != 3) refuse("write the formula as cbind(a, b) ~ group")
  data <- formula_data(formula, given[-1], arguments)
  evaluate <- evaluator(formula, data)
  takes_pairs <- "paired" %in% names(arguments)
  variables <- formula_variables(formula, evaluate, takes_pairs)
  variables <- with_covariates(variables, arguments, name, evaluate, data)
  variables <- select_rows(variables, arguments, evaluate, data)
  arguments <- if (is.null(variables$group)) {
    one_sample(arguments, variables, name, frame)
  } else if (takes_pairs) {
    two_samples(arguments, variables, name, frame)
  } else {
    several_samples(arguments, variables, name)
  }
  label <- paste0(deparse1(formula[[2]]), attr(arguments, "design"))
  if (!is.null(variables$covariates)) {
    adjusted <- toString(names(variables$covariates))
    label <- paste0(label, ", adjusted for ", adjusted)
  }
  structure(arguments, data.name = label)
}

without_formula <- function(arguments, name, frame) {
  for (option in c("data", "subset", "na.action")) {
    if (!is.null(arguments[[option]])) {
      refuse(option, " goes with a formula, such as cbind(a, b) ~ 1")
    }
  }
  if (!"x" %in% names(arguments)) {
    arguments[["..."]] <- lapply(arguments[["..."]], without_pair)
  } else if (is_pair(arguments[["x"]]) && is.null(arguments[["y"]])) {
    pair <- halves_of_pair(arguments[["x"]], "")
    arguments <- one_sample(arguments, pair, name, frame)
  }
  match_covariates(arguments)
}

# As in t.test(formula, data), the data frame may follow the formula unnamed.
formula_data <- function(formula, others, arguments) {
  data <- arguments[["data"]]
  if (!length(others)) {
    return(data)
  }
  is_data <- is.null(data) && length(others) == 1 &&
    !"y" %in% attr(arguments, "spelt") &&
    any(all.vars(formula) %in% names(others[[1]]))
  if (!is_data) {
    refuse(
      "a formula gives all the samples, so it goes with neither y nor another ",
      "sample; give the data frame with its variables as data"
    )
  }
  others[[1]]
}

# Beside a formula, the argument covariates names columns of data, or has a row
# for each of its rows.
with_covariates <- function(variables, arguments, name, evaluate, data) {
  if (!is.null(variables$covariates) && !"covariates" %in% names(arguments)) {
    refuse(
      name, " does not adjust for covariates, so the formula takes one ",
      "grouping variable and not ", toString(names(variables$covariates))
    )
  }
  given <- arguments[["covariates"]]
  if (inherits(given, "formula")) encode_covariates(given)
  if (is.character(given) && length(given) != count_rows(variables)) {
    given <- term_columns(labelled_terms(lapply(given, as.name)), evaluate)
  }
  if (!is.null(given)) {
    columns <- covariate_columns(in_order_of(given, rownames(data), "data"))
    names(columns) <- column_names(names(columns), length(columns))
    variables$covariates <- c(
      variables$covariates, lapply(columns, as_covariate)
    )
  }
  variables
}

as_paired <- function(arguments, name, frame) {
  if (was_given("paired", frame) && !isTRUE(arguments[["paired"]])) {
    refuse("these data are pairs, so leave paired out of ", name)
  }
  arguments$paired <- TRUE
  arguments
}

one_sample <- function(arguments, variables, name, frame) {
  if (!"x" %in% names(arguments)) {
    arguments[["..."]] <- list(variables$after)
    return(arguments)
  }
  arguments[c("x", "y")] <- list(variables$after, variables$before)
  if (!is.null(variables$covariates)) {
    arguments$covariates <- variables$covariates
  }
  if (is.null(variables$before)) {
    return(arguments)
  }
  as_paired(arguments, name, frame)
}

rows_by_group <- function(variables, nan_policy) {
  group <- droplevels(variables$group[[1]])
  if (anyNA(group) && identical(nan_policy, "raise")) {
    refuse(
      names(variables$group), " is missing in row ", which(is.na(group))[1],
      "; fill it in, or use nan_policy = \"omit\""
    )
  }
  if (anyNA(group)) {
    caution(paste(sum(is.na(group)), "row(s) without a group were left out"))
  }
  split(seq_along(group), group)
}

two_samples <- function(arguments, variables, name, frame) {
  rows <- rows_by_group(variables, arguments[["nan_policy"]])
  grouping <- names(variables$group)
  if (length(rows) != 2) {
    refuse(
      "the grouping, which stands first after the ~, must have two levels, ",
      "and ", grouping, " has: ", toString(names(rows), width = 60)
    )
  }
  contrast <- paste(names(rows), collapse = " minus ")
  design <- sprintf(" by %s (%s)", grouping, contrast)
  if (!is.null(variables$id)) {
    arguments <- as_paired(arguments, name, frame)
    rows <- pair_by_id(rows, variables$id)
    design <- paste0(design, ", paired by ", names(variables$id))
  } else if (isTRUE(arguments[["paired"]])) {
    caution(paste0(
      "rows are paired by their position within each group; to pair them by ",
      "an identifier, write ~ ", grouping, " | id"
    ))
  }
  arguments[c("x", "y")] <- lapply(rows, take_rows, columns = variables$after)
  if (!is.null(variables$covariates)) {
    in_order <- unlist(rows, use.names = FALSE)
    arguments$covariates <- take_rows(variables$covariates, in_order)
  }
  structure(arguments, design = design)
}

pair_by_id <- function(rows, id) {
  paired <- matched_rows(rows, id[[1]], names(id))
  single <- sum(lengths(rows)) - sum(lengths(paired))
  if (single) caution(paste(single, "row(s) without a partner were left out"))
  paired
}

several_samples <- function(arguments, variables, name) {
  if (!is.null(variables$id)) {
    refuse(name, " takes no | id; give changes as Pair(after, before) ~ group")
  }
  if (length(variables$after) > 1) {
    refuse("with groups, this test takes one response")
  }
  rows <- rows_by_group(variables, arguments[["nan_policy"]])
  response <- variables$after[[1]]
  arguments[["..."]] <- list(lapply(rows, function(own) response[own]))
  levels <- toString(names(rows))
  design <- sprintf(" by %s (%s)", names(variables$group), levels)
  structure(arguments, design = design)
}
