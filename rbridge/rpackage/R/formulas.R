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
  list(group = utils::head(terms, 1), id = id, covariates = terms[-1])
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

term_columns <- function(terms, evaluate) {
  as_columns(lapply(terms, evaluate))
}

# The columns of one part of the response; for a Pair(), with their partners.
response_part <- function(term, label, evaluate) {
  if (is_call_to(term, "Pair")) {
    if (length(term) != 3) refuse("write a pair as Pair(after, before)")
    members <- as.list(match.call(stats::Pair, term))
    columns <- lapply(members[c("x", "y")], function(member) {
      term_columns(bound_terms(member), evaluate)
    })
    part <- new_pair(columns$x, columns$y)
    if (length(part$after) == 1 && label != deparse1(term)) {
      names(part$after) <- names(part$before) <- label
    }
    return(part)
  }
  value <- evaluate(term)
  if (is_pair(value)) {
    return(halves_of_pair(value, label))
  }
  list(after = as_columns(stats::setNames(list(value), label)))
}

# `after` holds the endpoints, and `before` their partners if all have one and
# the test can take them. Otherwise each Pair() becomes its exact difference.
response_columns <- function(response, evaluate, takes_pairs) {
  terms <- bound_terms(response)
  parts <- unname(Map(response_part, terms, names(terms), list(evaluate)))
  has_partner <- vapply(parts, function(part) !is.null(part$before), NA)
  if (!takes_pairs || !all(has_partner)) {
    parts[has_partner] <- lapply(parts[has_partner], function(part) {
      list(after = changes(part))
    })
  }
  joined <- function(member) do.call(c, lapply(parts, `[[`, member))
  list(after = joined("after"), before = joined("before"))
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

# The columns of each role, all of one length.
formula_variables <- function(formula, evaluate, takes_pairs) {
  terms <- lapply(right_terms(formula), labelled_terms)
  right <- lapply(terms, term_columns, evaluate)
  if (length(right$group) > 1 || length(right$id) > 1) {
    refuse("the formula takes one grouping variable, not a matrix")
  }
  right$group <- lapply(right$group, as_grouping)
  right$covariates <- lapply(right$covariates, as_covariate)
  takes_pairs <- takes_pairs && !length(right$group)
  variables <- c(response_columns(formula[[2]], evaluate, takes_pairs), right)
  Filter(length, variables)
}
