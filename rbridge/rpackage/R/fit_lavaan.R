# What hypotheses may ask of lavaan beyond its free parameters: the defined and
# the fixed ones, and the standardised scale.

# The value of every row of the parameter table, at other free parameters.
lavaan_values <- function(fit, free, standardize) {
  model <- lavaan::lav_model_set_parameters(fit@Model, free)
  values <- lavaan::lav_model_get_parameters(model, type = "user")
  if (!standardize) {
    return(values)
  }
  lavaan::standardizedSolution(fit,
    se = FALSE, est = values, GLIST = model@GLIST, remove.eq = FALSE,
    remove.ineq = FALSE
  )$est.std
}

# Central differences. Steps in standard errors make the units immaterial.
lavaan_jacobian <- function(fit, free, errors, standardize) {
  do.call(cbind, lapply(seq_along(free), function(j) {
    step <- 1e-4 * if (errors[j] > 0) errors[j] else 1
    above <- replace(free, j, free[j] + step)
    below <- replace(free, j, free[j] - step)
    rise <- lavaan_values(fit, above, standardize) -
      lavaan_values(fit, below, standardize)
    rise / (above[j] - below[j])
  }))
}

# Some rows of the table, with their covariance by the delta method.
lavaan_estimates <- function(fit, table, rows, cov, standardize) {
  first <- match(seq_len(max(table$free)), table$free)
  cov <- cov[match(first, rows), match(first, rows), drop = FALSE]
  free <- table$est[first]
  errors <- sqrt(pmax(diag(cov), 0))
  estimate <- lavaan_values(fit, free, standardize)[rows]
  jacobian <- lavaan_jacobian(fit, free, errors, standardize)
  jacobian <- jacobian[rows, , drop = FALSE]
  joint <- jacobian %*% cov %*% t(jacobian)
  # What is left of a variance that cancels, or of a constant's, is rounding.
  noise <- pmax(1e-6 * abs(jacobian) %*% errors, 1e-10 * abs(estimate))
  list(estimate = estimate, cov = joint, is_fixed = diag(joint) <= noise^2)
}

# A parameter goes by its label, and by its formula with or without spaces.
lavaan_spellings <- function(table) {
  group <- ifelse(table$group > 1, paste0(".g", table$group), "")
  formula <- paste0(table$lhs, table$op, table$rhs, group)
  spaced <- paste0(trimws(paste(table$lhs, table$op, table$rhs)), group)
  cbind(ifelse(nzchar(table$label), table$label, formula), formula, spaced)
}

# All the defined parameters, but for those that the hypotheses define anew,
# and those fixed ones that the hypotheses may name.
further_rows <- function(table, spellings, known, texts) {
  text <- paste(texts, collapse = "\n")
  definitions <- gregexpr("[[:alnum:]._]+(?=`?\\s*:=)", text, perl = TRUE)
  taken <- c(known, unlist(regmatches(text, definitions)))
  is_named <- matrix(
    seq_along(spellings) %in% mentioned(text, spellings), nrow(table)
  )
  is_fixed <- !table$free & !table$op %in% c(":=", "==", "<", ">")
  is_wanted <- table$op == ":=" | (is_fixed & rowSums(is_named) > 0)
  which(is_wanted & !spellings[, 1] %in% taken)
}

with_lavaan_parameters <- function(record, fit, texts, standardize) {
  table <- lavaan::parTable(fit)
  spellings <- lavaan_spellings(table)
  own <- which(table$free > 0)
  further <- further_rows(table, spellings, names(record$aliases), texts)
  if (!length(further) && !standardize) {
    return(record)
  }
  rows <- c(own, further)
  found <- lavaan_estimates(fit, table, rows, record$cov, standardize)
  names <- c(names(record$estimate), spellings[further, 1])
  places <- length(own) + seq_along(further)
  aliases <- c(
    record$aliases, stats::setNames(rep(places, 3), spellings[further, ])
  )
  aliases <- aliases[!duplicated(names(aliases))]
  # Parameters that share a label may differ once they are standardised.
  differs <- vapply(names(aliases), function(alias) {
    values <- found$estimate[names == alias]
    length(values) > 1 && diff(range(values)) > 1e-6 * max(abs(values))
  }, NA)
  record$estimate <- stats::setNames(found$estimate, names)
  record$cov <- found$cov
  record$summary <- cbind(found$estimate, se = sqrt(pmax(diag(found$cov), 0)))
  record$aliases <- aliases[!differs]
  record$further <- list(
    derived = as_array(places), fixed = as_array(which(found$is_fixed)),
    standardized = standardize
  )
  if (standardize) {
    record$notes <- "The estimates are standardised, as lavaan's std.all."
  }
  record
}

# The size of each group, and the group of each free parameter. A parameter
# that the groups share makes them one population.
lavaan_groups <- function(fit) {
  table <- lavaan::parTable(fit)
  sizes <- lavaan::lavInspect(fit, "nobs")
  if (length(sizes) < 2) {
    return(NULL)
  }
  labels <- lavaan::lavInspect(fit, "group.label")
  groups <- table$group[table$free > 0]
  if (is.character(groups)) groups <- match(groups, labels)
  list(sizes = as_array(sizes), members = as_array(groups))
}
