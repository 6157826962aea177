# Every formula becomes one design, from which Python makes a test's samples.

# The arguments, with a formula's design in the place of the first sample.
with_design <- function(arguments) {
  place <- intersect(c("x", "groups", "estimate", "..."), names(arguments))[1]
  given <- arguments[["..."]]
  second <- if (place == "estimate") "cov" else "y"
  if (place != "...") {
    given <- Filter(Negate(is.null), c(arguments[place], arguments[second]))
  }
  is_formula <- vapply(given, inherits, NA, "formula")
  if (any(is_formula[-1])) {
    refuse("give one formula, first, and the data frame as data")
  }
  if (!any(is_formula)) {
    for (option in c("data", "subset", "na.action")) {
      if (!is.null(arguments[[option]])) {
        refuse(option, " goes with a formula, such as cbind(a, b) ~ 1")
      }
    }
    return(arguments)
  }
  formula <- given[[1]]
  if (length(formula) != 3) refuse("write the formula as cbind(a, b) ~ group")
  data <- formula_data(formula, given[-1], arguments)
  evaluate <- evaluator(formula, data)
  variables <- formula_variables(formula, evaluate)
  covariates <- arguments[["covariates"]]
  if (!is.null(covariates)) {
    count <- count_rows(variables)
    variables <- c(variables, beside_formula(covariates, count, evaluate, data))
  }
  variables <- select_rows(variables, arguments, evaluate, data)

  design <- encode_design(variables)
  label <- design_label(formula, variables, design, has_two = place == "x")
  class(design) <- "exactorth_encoded"
  arguments[[place]] <- if (place == "...") list(design) else design
  arguments[c(second, "covariates")] <- NULL
  structure(arguments, data.name = label)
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

# The argument covariates names columns of data, or has a row for each of its
# rows. Those must be in order before subset chooses among them.
beside_formula <- function(given, count, evaluate, data) {
  if (inherits(given, "formula")) encode_covariates(given)
  if (is.character(given) && NROW(given) != count) {
    terms <- labelled_terms(lapply(given, as.name))
    return(term_variables(terms, evaluate, "covariate"))
  }
  rows <- list(own = encode_rows(given), wanted = encode_rows(data))
  if (!is.matrix(given) && (!is.list(given) || is_exact(given))) {
    given <- list(covariate = given)
  }
  variables <- variables_of(as_columns(given, "covariates"), "covariate")
  names(variables) <- column_names(names(variables), length(variables))
  if (any(lengths(rows) != count)) {
    return(variables)
  }
  take_rows(variables, unlist(send(".row_order", rows)))
}

# With the levels that have no rows, and whether anyone chose their order.
encode_grouping <- function(variable) {
  used <- droplevels(variable$values)
  c(encode_factor(used), list(
    unused = encode_array(setdiff(variable$declared, levels(used)), "levels"),
    origin = if (variable$is_text) "found" else "declared"
  ))
}

encode_design <- function(variables) {
  is_response <- vapply(variables, `[[`, "", "role") == "response"
  titles <- enc2utf8(names(variables))
  titles[is_response] <- column_names(titles[is_response], sum(is_response))
  marked(unname(Map(function(one, name, title) {
    content <- switch(one$role,
      group = list(factor = encode_grouping(one)),
      id = list(factor = encode_factor(one$values)),
      list(values = encode_typed(one$values, title))
    )
    c(one[c("role", "term")], content, name = enc2utf8(name), title = title)
  }, variables, names(variables), titles)), "design")
}

design_label <- function(formula, variables, design, has_two) {
  roles <- vapply(variables, `[[`, "", "role")
  named <- function(start, role) {
    if (role %in% roles) paste(start, toString(names(variables)[roles == role]))
  }
  levels <- if ("group" %in% roles) {
    levels <- design[[which(roles == "group")]]$factor$levels
    sprintf(" (%s)", paste(levels, collapse = if (has_two) " minus " else ", "))
  }
  paste0(
    deparse1(formula[[2]]), named(" by", "group"), levels,
    named(", paired by", "id"), named(", adjusted for", "covariate")
  )
}
