# fit_record() for estimates that are no coefficients of one regression, and go
# by labels of their own.

# Parameters go by their labels and by their formulas. Those with one label are
# equal, so it may stand for the first of them.
#' @exportS3Method fit_record lavaan
record_of_lavaan <- function(fit, ...) {
  estimate <- unclass(lavaan::coef(fit))
  cov <- if_available(unclass(lavaan::vcov(fit)))
  if (is.null(cov)) {
    refuse("the fit has no standard errors; see the warnings of lavaan")
  }
  table <- lavaan::parTable(fit)
  table <- table[table$free > 0, ]
  spellings <- c(names(estimate), lavaan_spellings(table)[, -1])
  places <- stats::setNames(rep(seq_along(estimate), 3), spellings)
  # Two levels of a model may have one formula, which then names neither.
  is_shared <- stats::ave(estimate[places], spellings, FUN = function(values) {
    diff(range(values)) <= 1e-6 * max(abs(values))
  })
  list(
    estimate = estimate, cov = cov, n = lavaan::lavInspect(fit, "ntotal"),
    loglik = function() lavaan::logLik(fit), slopes = character(),
    converged = lavaan::lavInspect(fit, "converged"),
    summary = table[c("est", "se")],
    aliases = places[is_shared == 1 & !duplicated(spellings)]
  )
}

# The fit's estimates are raw, and go with no other scale's covariance.
check_is_not_standardised <- function(fit, cov) {
  is_cov <- function(what) {
    own <- if_available(lavaan::lavInspect(fit, what))
    isTRUE(all.equal(sort(as.double(as.matrix(cov))), sort(c(own)), 1e-4))
  }
  scales <- paste0("vcov.std.", c("all", "lv", "nox"))
  if (!is.null(cov) && !is_cov("vcov") && any(vapply(scales, is_cov, NA))) {
    refuse(
      "cov is the covariance of the standardised estimates, and the fit's are ",
      "raw; in goric and bayes_factors give standardize = TRUE and no cov, ",
      "and elsewhere the standardised estimates in place of the fit"
    )
  }
}

# A grid may print the response's scale, though its tests are on the link's.
doubts_of_scale <- function(grid, on_link) {
  printed <- suppressMessages(summary(grid, by = NULL, infer = FALSE))
  shown <- printed[[attr(printed, "estName")]]
  if (isTRUE(all.equal(shown, on_link))) {
    return(NULL)
  }
  advice <- paste(
    "give regrid() of the grid for the scale that it prints, or",
    "update(grid, type = \"lp\") for the link's"
  )
  if (isTRUE(shown[which.max(on_link)] < shown[which.min(on_link)])) {
    refuse("the grid's link reverses the order of what it prints; ", advice)
  }
  paste0("the constraints were taken on the scale of the link; ", advice)
}

# Unless the model has one number of them for every contrast.
note_on_df <- function(grid, df) {
  if (any(is.finite(df)) && is.null(grid@dfargs[["df"]])) {
    paste(
      "The degrees of freedom are those of the grid's rows. A difference of",
      "rows may have others: to use them, give the grid of contrasts."
    )
  }
}

# A grid keeps no fit, but it does keep R of the design's QR decomposition.
# Neither another covariance nor regrid() leaves one in proportion to (R'R)^-1.
is_grid_of_least_squares <- function(grid, df) {
  fitter <- sub("^stats::", "", deparse(grid@model.info$call[[1]]))
  root <- if_available(grid@model.info$model.matrix[, colnames(grid@V)])
  product <- if_available(unname(grid@V %*% crossprod(root)))
  all(fitter %in% c("lm", "aov")) && length(product) > 0 &&
    all(df == grid@dfargs$df, na.rm = TRUE) &&
    isTRUE(all.equal(product / product[1], diag(nrow(product)), 1e-6))
}

# Rows go by their levels, as "A L", and as a model would name them, as
# "woolA:tensionL". The estimates are on the scale of the summary's tests.
#' @exportS3Method fit_record emmGrid
record_of_grid <- function(fit, ...) {
  table <- suppressMessages(summary(fit, by = NULL, type = "lp", infer = FALSE))
  levels <- lapply(table[names(fit@levels)], as.character)
  plain <- do.call(paste, unname(levels))
  terms <- unname(Map(paste0, names(levels), levels))
  terms <- do.call(paste, c(terms, sep = ":"))
  are_numbers <- !anyNA(suppressWarnings(as.double(levels[[1]])))
  names <- if (are_numbers) terms else plain
  aliases <- if (are_numbers) plain else terms
  if (are_numbers && length(levels) == 1) aliases <- NULL
  df <- if (is.null(table[["df"]])) Inf else table$df
  estimate <- stats::setNames(table[[attr(table, "estName")]], names)
  cov <- unname(stats::vcov(fit))
  # With nested factors, vcov also has the combinations that do not occur.
  occurs <- fit@misc[["display"]]
  if (nrow(cov) > length(estimate)) cov <- cov[occurs, occurs, drop = FALSE]
  list(
    estimate = estimate, cov = cov, df = replace(df, is.na(df), Inf),
    exact = is_grid_of_least_squares(fit, df),
    summary = cbind(estimate, se = table$SE),
    aliases = stats::setNames(seq_along(aliases), aliases), slopes = names,
    intercept = is_grid_of_contrasts(fit),
    notes = c(
      grep("scale", attr(table, "mesg"), value = TRUE), note_on_df(fit, df)
    ),
    doubts = doubts_of_scale(fit, unname(estimate))
  )
}

#' @exportS3Method fit_record emm_list
record_of_grids <- function(fit, ...) {
  refuse(
    "estimate holds several grids; give one of them: ", toString(names(fit))
  )
}

#' @exportS3Method fit_record glht
record_of_glht <- function(fit, ...) {
  estimate <- stats::coef(fit)
  model <- if (class(fit$model)[1] %in% c("lm", "aov", "glm")) {
    if_available(fit_record(fit$model))
  }
  own <- if_available(model$cov(seq_along(model$estimate)))
  margins <- fit$rhs != 0
  fit[c("rhs", "alternative")] <- list(0 * fit$rhs, "two.sided")
  usual_record(fit, estimate,
    df = if (isTRUE(fit$df > 0)) fit$df,
    slopes = setdiff(names(estimate), "(Intercept)"),
    exact = isTRUE(model$exact) && fit$df == model$df &&
      isTRUE(all.equal(c(fit$vcov), own[!is.na(own)], 1e-10)),
    summary = function() {
      tests <- summary(fit, test = multcomp::univariate())$test
      cbind(tests$coefficients, se = tests$sigma, p = tests$pvalues)
    },
    doubts = if (any(margins)) {
      paste0(
        "the right-hand sides of the glht are not used, so ",
        names(estimate)[margins][1], " stands for the contrast itself; write ",
        "any margin in the constraints"
      )
    }
  )
}
