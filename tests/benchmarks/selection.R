# The R side of cases_selection.py. Each case prints numbers on one line.
suppressPackageStartupMessages({
  library(exactorth)
  library(lme4)
})
set.seed(1)
quietly <- function(value) suppressWarnings(suppressMessages(value))
quick <- lmerControl(calc.derivs = FALSE)
fitted_by_lmer <- function(formula, data) quietly(lmer(formula, data, control = quick))

# Two variances are tested beside one that is kept, so the information is needed in full.
seconds_on_crossed_factors <- function(rows = 1e5) {
  data <- data.frame(subject = sample(5000, rows, TRUE), item = sample(200, rows, TRUE), x = rnorm(rows))
  data$y <- data$x + rnorm(5000)[data$subject] + 0.1 * rnorm(200)[data$item] + rnorm(rows)
  larger <- fitted_by_lmer(y ~ x + (x || subject) + (1 | item), data)
  smaller <- fitted_by_lmer(y ~ x + (1 | subject), data)
  system.time(quietly(variance_component_test(larger, smaller)))[["elapsed"]]
}

# How often the test and the naive one reject at 5%, when there is no random effect.
rejection_rates <- function(formula, samples = 2000, groups = 200) {
  data <- data.frame(group = gl(groups, 4), time = 0:3)
  pvalues <- replicate(samples, {
    data$y <- rnorm(nrow(data))
    result <- quietly(variance_component_test(fitted_by_lmer(formula, data), lm(y ~ time, data)))
    c(result$p.value, result$parameters$naive_pvalue)
  })
  rowMeans(pvalues <= 0.05)
}

invisible(variance_component_test(fitted_by_lmer(Yield ~ (1 | Batch), Dyestuff), lm(Yield ~ 1, Dyestuff)))
cat(switch(commandArgs(TRUE)[1],
  crossed = seconds_on_crossed_factors(),
  level = c(rejection_rates(y ~ time + (1 | group)), rejection_rates(y ~ time + (time || group)))
))
