# fit_record() for glmmTMB.

# Without the random effects, which would cost a pass of the optimiser's code.
means_of_glmmtmb <- function(fit) {
  slopes <- stats::na.omit(glmmTMB::fixef(fit)$cond)
  predictor <- as.vector(glmmTMB::getME(fit, "X") %*% slopes)
  stats::family(fit)$linkinv(predictor + fit$obj$env$data$offset)
}

response_of_glmmtmb <- function(fit) {
  data <- fit$obj$env$data
  data$yobs / if (length(data$size)) pmax(data$size, 1) else 1
}

# The coefficients of zero inflation and of a modelled dispersion follow those
# of the mean, as "zi~x" and "disp~x".
#' @exportS3Method fit_record glmmTMB
record_of_glmmtmb <- function(fit, ...) {
  parts <- unclass(glmmTMB::fixef(fit))
  if (identical(names(parts$disp), "(Intercept)")) parts$disp <- NULL
  estimate <- unlist(parts)
  names(estimate) <- sub("^cond~", "", sub("[.]", "~", names(estimate)))
  others <- setdiff(names(estimate), c(names(parts$cond), "zi~(Intercept)"))
  usual_record(fit, estimate,
    cov = function(columns) {
      cov <- suppressWarnings(stats::vcov(fit, full = TRUE))
      places <- match(names(estimate), sub("^d~", "disp~", rownames(cov)))
      cov[places, places[columns], drop = FALSE]
    },
    slopes = setdiff(names(parts$cond)[!length(others)], "(Intercept)"),
    intercept = "(Intercept)" %in% names(estimate),
    converged = fit$fit$convergence == 0 && !isFALSE(fit$sdr$pdHess),
    extremes = function() {
      extreme_rows(
        stats::family(fit)$family, means_of_glmmtmb(fit),
        response_of_glmmtmb(fit), 1, as.matrix(glmmTMB::getME(fit, "X"))
      )
    }
  )
}
