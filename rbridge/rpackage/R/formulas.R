# The variables of a formula: response ~ group + covariates, or ~ group | id.

is_call_to <- function(term, names) {
  is.call(term) && sub(".*::", "", deparse1(term[[1]])) %in% names
}

summands <- function(term) {
  if (is_call_to(term, "(")) {
    return(summands(term[[2]]))
  }
  if (is_call_to(term, "+") && length(term) == 3) {
    return(c(summands(term[[2]]), summands(term[[3]])))
  }
  operators <- c("*", ":", "|", "-", "/", "^", "%in%", "offset")
  if (is_call_to(term, operators) || deparse1(term) %in% c("0", ".")) {
    refuse(
      "the formula takes one grouping variable, not ", deparse1(term),
      "; covariates may follow it, each after a +"
    )
  }
  if (!identical(term, 1) && !identical(term, 1L)) list(term)
}

# The terms on the right of a formula, as a list for each role.
right_terms <- function(formula) {
  right <- formula[[3]]
  id <- NULL
  if (is_call_to(right, "|")) {
    id <- summands(right[[3]])
    right <- right[[2]]
  }
  terms <- summands(right)
  if (!is.null(id) && (length(id) != 1 || length(terms) != 1)) {
    refuse("write pairs as response ~ time | id, with one variable for each")
  }
  list(group = utils::head(terms, 1), id = id, covariate = terms[-1])
}

# A function that evaluates a term where the formula's variables are.
evaluator <- function(formula, data) {
  if (!is.null(data) && !is.list(data) && !is.environment(data)) {
    refuse("data is of class ", class(data)[1], "; give a data frame")
  }
  home <- if (is.environment(data)) data else environment(formula)
  if (is.list(data)) {
    home <- list2env(as.list(data)[nzchar(names(data))], parent = home)
  }
  repeated <- names(data)[duplicated(names(data))]
  function(term) {
    used <- stats::setNames(nm = all.vars(term))
    if (any(used %in% repeated)) {
      refuse("data has several columns named ", intersect(used, repeated)[1])
    }
    # Arithmetic would hide the codes for missing values.
    coded <- Filter(
      function(value) inherits(value, "haven_labelled"),
      lapply(used, get0, home)
    )
    value <- tryCatch(
      eval(term, lapply(coded, without_missing_codes), home),
      error = function(e) refuse("in the formula: ", conditionMessage(e))
    )
    without_missing_codes(value)
  }
}

# Each part of cbind() is taken apart, since it would turn factors into codes.
bound_terms <- function(term) {
  terms <- if (is_call_to(term, "cbind")) as.list(term)[-1] else list(term)
  labelled_terms(terms)
}

labelled_terms <- function(terms) {
  labels <- vapply(terms, deparse1, "")
  labels[nzchar(names(terms))] <- names(terms)[nzchar(names(terms))]
  stats::setNames(as.list(terms), labels)
}

# Variables are columns, each with its role. The members of a pair share the
# number of their term.
variables_of <- function(columns, role, term = 0) {
  if (is.null(names(columns))) names(columns) <- character(length(columns))
  lapply(columns, function(values) {
    list(values = values, role = role, term = term)
  })
}

term_variables <- function(terms, evaluate, role, term = 0) {
  variables_of(as_columns(lapply(terms, evaluate)), role, term)
}

# Pair() binds the columns of its two members side by side.
pair_variables <- function(pair, label, term = 1) {
  columns <- as_columns(unclass(pair))
  if (length(columns) == 2) names(columns) <- c(label, label)
  first <- seq_len(length(columns) %/% 2)
  c(
    variables_of(columns[first], "response", term),
    variables_of(columns[-first], "before", term)
  )
}

# One part of the response. Pair() itself is not called, since it would recycle
# its members and lose their types.
response_variables <- function(part, label, term, evaluate) {
  if (!is_call_to(part, "Pair")) {
    value <- evaluate(part)
    if (inherits(value, "Pair")) {
      return(pair_variables(value, label, term))
    }
    columns <- as_columns(stats::setNames(list(value), label))
    return(variables_of(columns, "response", term))
  }
  if (length(part) != 3) refuse("write a pair as Pair(after, before)")
  members <- match.call(stats::Pair, part)
  after <- term_variables(bound_terms(members$x), evaluate, "response", term)
  if (length(after) == 1 && label != deparse1(part)) names(after) <- label
  c(after, term_variables(bound_terms(members$y), evaluate, "before", term))
}

# A grouping that SPSS or Stata has labelled takes its levels from the labels.
as_grouping <- function(column) {
  group <- factor(column)
  labels <- attr(column, "labels")
  place <- match(levels(group), labels)
  named <- ifelse(is.na(place), levels(group), names(labels)[place])
  if (!anyDuplicated(named)) levels(group) <- named
  group
}

formula_variables <- function(formula, evaluate) {
  parts <- bound_terms(formula[[2]])
  left <- Map(
    response_variables, parts, names(parts), seq_along(parts), list(evaluate)
  )
  terms <- lapply(right_terms(formula), labelled_terms)
  right <- Map(term_variables, terms, list(evaluate), names(terms))
  if (length(right$group) > 1 || length(right$id) > 1) {
    refuse("the formula takes one grouping variable, not a matrix")
  }
  for (j in seq_along(right$group)) {
    column <- right$group[[j]]$values
    right$group[[j]]$values <- as_grouping(column)
    right$group[[j]]$declared <- as.character(levels(column))
    right$group[[j]]$is_text <- is.character(column)
  }
  do.call(c, unname(c(left, right)))
}
