# What goric and bayes_factors need of a fit, and their tables on the way back
# to Python.

encode_model_matrix <- function(fit, rss) {
  design <- if_available(stats::model.matrix(fit))
  if (NROW(design) != length(fit$residuals)) {
    refuse("the data of the fit cannot be found; fit it with model = TRUE")
  }
  weights <- fit[[if (inherits(fit, "glm")) "prior.weights" else "weights"]]
  list(
    matrix = encode_array(matrix(design, nrow(design)), "the fit"),
    weights = as_array(if (is.null(weights)) 1 else weights),
    rss = one_number(rss, TRUE), offset = any(fit[["offset"]] != 0)
  )
}

# The record with `further` parts, which go to Python as they are.
record_to_weigh <- function(record, fit, name, arguments) {
  standardize <- isTRUE(arguments[["standardize"]])
  if (inherits(fit, "lavaan")) {
    if (is.null(arguments[["cov"]])) {
      texts <- unlist(arguments[["hypotheses"]])
      record <- with_lavaan_parameters(record, fit, texts, standardize)
    } else if (standardize) {
      refuse("standardize = TRUE takes lavaan's own covariance; leave out cov")
    }
    record$further$groups <- lavaan_groups(fit)
  } else if (inherits(fit, "lm") && !is.null(record[["rss"]])) {
    may_have_groups <- name == "bayes_factors" && length(fit$contrasts) == 1
    if (standardize || may_have_groups) {
      record$further$design <- encode_model_matrix(fit, record$rss)
    }
  }
  record
}

# Python sees only columns, so the attribute goes as one.
encode_comparison <- function(table, name = "table") {
  encoded <- encode(table, name)
  criterion <- attr(table, "criterion")
  if (is.data.frame(table) && is.character(criterion)) {
    encoded$criterion_name <- encode_array(rep(criterion, nrow(table)), name)
  }
  encoded
}

encode_comparisons <- function(tables) {
  if (is.data.frame(tables) || !is.list(tables)) {
    return(encode(tables, "tables"))
  }
  lapply(tables, encode_comparison, "tables")
}

support_panels <- function(table) {
  pictures <- c(weight = "goric_weights", posterior = "posterior_probabilities")
  picture <- pictures[names(pictures) %in% names(table)]
  if (length(picture)) {
    python_panels(picture[[1]], list(table = encode_comparison(table)))
  }
}
