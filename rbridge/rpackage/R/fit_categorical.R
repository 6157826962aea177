# fit_record() for responses with several categories.

# Without a Hessian, vcov evaluates the fit's call again, whatever has become of
# its data.
refuse_changed_data <- function() {
  refuse(
    "the fit kept no covariance, and its data have changed or are gone; fit ",
    "it again with Hess = TRUE"
  )
}

polr_with_hessian <- function(fit) {
  call <- fit$call
  call[[1]] <- quote(MASS::polr)
  call[c("Hess", "start")] <- list(TRUE, c(fit$coefficients, fit$zeta))
  again <- if_available(eval(call, environment(fit$terms)))
  parts <- c("coefficients", "deviance", "model")
  if (!isTRUE(all.equal(again[parts], fit[parts], tolerance = 1e-3))) {
    refuse_changed_data()
  }
  fit$Hessian <- again$Hessian
  fit
}

# Each threshold splits the categories in two, as a binary response.
extreme_rows_of_polr <- function(fit) {
  splits <- seq_along(fit$zeta)
  rows <- seq_along(fit$lp)
  extreme_rows("binomial",
    mean = fit$fitted.values %*% outer(seq_along(fit$lev), splits, "<="),
    response = outer(as.integer(fit$model[[1]]), splits, "<="),
    weights = rep(c(stats::model.weights(fit$model), rows)[rows], max(splits)),
    design = cbind(
      stats::model.matrix(fit)[rep(rows, max(splits)), -1, drop = FALSE],
      diag(max(splits))[rep(splits, each = max(rows)), ]
    )
  )
}

#' @exportS3Method fit_record polr
record_of_polr <- function(fit, ...) {
  if (is.null(fit[["Hessian"]])) fit <- polr_with_hessian(fit)
  usual_record(fit, c(fit$coefficients, fit$zeta),
    summary = function() quiet_summary(fit),
    extremes = function() extreme_rows_of_polr(fit),
    slopes = as.character(names(fit$coefficients))
  )
}

# With nominal or scale effects, no set of coefficients is all the slopes.
#' @exportS3Method fit_record clm
record_of_clm <- function(fit, ...) {
  is_plain <- is.null(fit[["nom.terms"]]) && is.null(fit[["S.terms"]])
  record <- fit_record.default(fit)
  record$slopes <- as.character(if (is_plain) names(fit$beta))
  record
}

#' @exportS3Method fit_record multinom
record_of_multinom <- function(fit, ...) {
  if (is.null(fit[["Hessian"]])) {
    slopes <- t(rbind(stats::coef(fit)))
    offset <- if_available(stats::model.offset(stats::model.frame(fit)))
    if (is.matrix(offset)) offset <- offset[, -1] - offset[, 1]
    logits <- if_available(stats::model.matrix(fit) %*% slopes)
    if (!is.null(offset)) logits <- if_available(logits + offset)
    odds <- if_available(cbind(1, exp(logits)))
    last <- fit$fitted.values[, ncol(fit$fitted.values)]
    again <- if_available(odds[, ncol(odds)] / rowSums(odds))
    if (!isTRUE(all.equal(unname(again), unname(last), tolerance = 1e-4))) {
      refuse_changed_data()
    }
  }
  record <- fit_record.default(fit)
  record$estimate <- without_aliased(record$estimate, record$cov, fit$edf)
  record
}
