suppressPackageStartupMessages({
  library(testthat)
  library(nlme)
  library(lme4)
})
Sys.setenv(TESTTHAT_EDITION = 3)
vct <- variance_component_test
quietly <- function(fit) suppressWarnings(suppressMessages(fit))
expect_law <- function(result, df, accuracy = "asymptotic") {
  expect_equal(result$parameters$df, df)
  expect_equal(result$accuracy, accuracy)
}
expect_ratio <- function(value, expected, tolerance) {
  expect_equal(unname(value) / expected, rep(1, length(value)), tolerance = tolerance)
}
lr <- function(a, b) 2 * (as.double(logLik(a)) - as.double(logLik(b)))

# The values of varTestnlme 1.3.5.
growth <- distance ~ Sex * age
by_ml <- function(random, ...) lme(growth, Orthodont, random, method = "ML", ...)
correlated <- by_ml(~ age | Subject)
independent <- by_ml(list(Subject = pdDiag(~age)))
intercept <- by_ml(~ 1 | Subject)
none <- lm(growth, Orthodont)
result <- vct(correlated, intercept)
expect_law(result, 1:2)
expect_ratio(c(result$statistic, result$p.value), c(0.8331072, 0.5103454), 1e-6)
expect_equal(result$parameters$dropped, c("cov((Intercept), age | Subject)", "var(age | Subject)"))
expect_equal(result$data.name, "correlated and intercept")
expect_output(print(result), "naive")
expect_ratio(vct(intercept, independent)$p.value, 0.2332172, 1e-6)
result <- vct(independent, none)
expect_equal(as.vector(result$parameters$weights), c(0.4479958555, 0.5, 0.0520041445), tolerance = 1e-9)
expect_ratio(result$p.value, 1.394037e-12, 1e-6)
result <- vct(correlated, none)
expect_law(result, 0:3)
expect_equal(result$parameters$weights[[4]], (1 - sqrt(1 / 3)) / 2)
result <- vct(correlated, none, "exact")
expect_output(print(result), "accuracy: conservative, asymptotic")
expect_ratio(result$pvalue_interval, c(6.156346e-13, 3.784337e-11), 1e-6)

# lme4 gives the same, also against a fit of nlme.
apart <- quietly(lmer(distance ~ Sex * age + (age || Subject), Orthodont, REML = FALSE))
expect_ratio(vct(apart, none)$p.value, 1.394037e-12, 1e-4)
expect_ratio(vct(apart, intercept)$p.value, 0.2332172, 1e-4)

# REML: as nlme's anova has it, however the fixed effects are coded.
restricted <- lme(growth, Orthodont, ~ 1 | Subject)
by_gls <- gls(growth, Orthodont)
expect_ratio(vct(restricted, none)$statistic, lr(restricted, by_gls), 1e-9)
expect_ratio(vct(restricted, gls(distance ~ 0 + Sex / I(12 * age), Orthodont))$statistic, lr(restricted, by_gls), 1e-9)
expect_error(vct(correlated, restricted), "restricted likelihood", class = "exactorth_input_error")

# Nested factors, and the patterns of nlme. Oats has plots (Variety) within blocks.
oats <- function(random) lme(yield ~ nitro, Oats, random, method = "ML")
block <- oats(~ 1 | Block)
split_plot <- oats(~ 1 | Block / Variety)
blocked <- oats(list(Block = pdBlocked(list(pdIdent(~1), pdIdent(~ Variety - 1)))))
compound <- oats(list(Block = pdCompSymm(~ Variety - 1)))
plots <- oats(list(Block = pdIdent(~ Variety - 1)))
for (larger in list(split_plot, blocked, compound)) {
  result <- vct(larger, block)
  expect_law(result, 0:1)
  expect_ratio(result$statistic, lr(split_plot, block), 1e-5)
}
expect_law(vct(split_plot, plots), 0:1)
# A compound symmetric matrix may have a negative correlation, so zero is no boundary.
expect_law(vct(compound, plots), 1)
expect_law(vct(oats(list(Block = pdDiag(~ Variety - 1))), plots), 2)
expect_error(vct(split_plot, compound), "allows covariances that the other does not")
expect_error(vct(block, plots), "not nested")

# Crossed factors, against the information from matrices of rows by rows.
crossed <- lmer(diameter ~ (1 | plate) + (1 | sample), Penicillin, REML = FALSE)
weights <- vct(crossed, lm(diameter ~ 1, Penicillin))$parameters$weights
derivatives <- with(Penicillin, list(outer(plate, plate, "=="), outer(sample, sample, "=="), diag(144)))
information <- sapply(derivatives, function(a) sapply(derivatives, function(b) sum(a * b)))
expect_equal(weights[[3]], 1 / 4 + asin(cov2cor(solve(information))[1, 2]) / (2 * pi))
expect_error(
  vct(quietly(update(crossed, . ~ . + sample)), lmer(diameter ~ sample + (1 | plate), Penicillin, REML = FALSE)),
  "among the fixed effects"
)

# Weights, offsets, subsets and missing values.
gaps <- transform(as.data.frame(Orthodont), distance = replace(distance, c(3, 50), NA), w = age / 8)
larger <- lme(growth, gaps, ~ 1 | Subject, subset = age > 8, na.action = na.exclude, method = "ML")
smaller <- lm(growth, gaps, subset = age > 8, na.action = na.exclude)
expect_ratio(vct(larger, smaller)$statistic, lr(larger, smaller), 1e-9)
expect_error(vct(larger, none), "different rows")
larger <- lmer(distance ~ Sex + offset(age) + (1 | Subject), gaps, weights = w, REML = FALSE, na.action = na.exclude)
smaller <- lm(distance ~ offset(age), gaps, weights = w)
expect_ratio(vct(larger, smaller)$statistic, lr(larger, smaller), 1e-9)
expect_law(vct(larger, smaller), 1:2)

# Variables that are in no data frame.
size <- Orthodont$distance
years <- Orthodont$age
child <- Orthodont$Subject
larger <- lme(size ~ years, random = ~ years | child)
smaller <- gls(size ~ years)
expect_ratio(vct(larger, smaller)$statistic, lr(larger, smaller), 1e-9)

# A model for the residuals must be the same in both.
serial <- by_ml(~ 1 | Subject, correlation = corAR1(), weights = varIdent(form = ~ 1 | Sex))
smaller <- gls(growth, Orthodont, corAR1(form = ~ 1 | Subject), varIdent(form = ~ 1 | Sex), method = "ML")
expect_ratio(vct(serial, smaller)$statistic, lr(serial, smaller), 1e-9)
expect_error(vct(serial, none), "different models for the residuals")

# It is judged by its parameters and its columns, in whatever order the rows come.
set.seed(3)
noise <- data.frame(g = gl(12, 6), t = 1:6, site = gl(4, 18), kind = gl(3, 24), w = runif(72, 1, 3), y = rnorm(72, 5))
noise <- transform(noise[sample(72), ], v = rev(w), u = t^2, grouped = y + rnorm(12)[g])
with_residuals <- function(..., other = list(...), response = "grouped", method = "ML", data = noise) {
  model <- list(reformulate("t", response), method = method)
  larger <- do.call(lme, c(model, list(data = noise, random = ~ 1 | g, ...)))
  list(larger, do.call(gls, c(model, list(data = data), other)))
}
for (fits in list(
  with_residuals(weights = varIdent(form = ~ 1 | kind)), with_residuals(weights = varFixed(~w), method = "REML"),
  with_residuals(weights = varComb(varPower(fixed = 0.5), varExp(form = ~w))),
  with_residuals(correlation = corARMA(form = ~ t | g, q = 1), weights = varPower(form = ~w), method = "REML"),
  with_residuals(correlation = corExp(form = ~ u | g))
)) {
  expect_ratio(vct(fits[[1]], fits[[2]])$statistic, lr(fits[[1]], fits[[2]]), 1e-6)
}
nested <- lme(grouped ~ t, noise, ~ 1 | site / g, corAR1(), varIdent(form = ~ 1 | kind))
outer_only <- lme(grouped ~ t, noise, ~ 1 | site, corAR1(form = ~ 1 | site / g), varIdent(form = ~ 1 | kind))
expect_ratio(quietly(vct(nested, outer_only))$statistic, lr(nested, outer_only), 1e-6)
for (fits in list(
  with_residuals(correlation = corARMA(form = ~ t | g, p = 1, q = 1), other = list(corARMA(form = ~ t | g, q = 2))),
  with_residuals(weights = varFixed(~w), other = list(weights = varFixed(~v))),
  with_residuals(weights = varFixed(~w), data = transform(noise, w = v)),
  with_residuals(weights = varPower(form = ~w, fixed = 1), other = list(weights = varPower(form = ~w, fixed = 3))),
  with_residuals(weights = varExp(form = ~w), other = list(weights = varExp(form = ~w, fixed = 2))),
  with_residuals(
    weights = varConstPower(form = ~w, fixed = list(power = 1)),
    other = list(weights = varConstPower(form = ~w, fixed = list(power = 3)))
  ),
  with_residuals(correlation = corCAR1(form = ~ t | g), other = list(corCAR1(form = ~ u | g))),
  with_residuals(weights = varIdent(form = ~ 1 | kind), other = list(weights = varIdent(form = ~ 1 | site)))
)) {
  expect_error(vct(fits[[1]], fits[[2]]), "models for the residuals", class = "exactorth_input_error")
}

# With a fixed sigma, nlme states a wrong likelihood.
fixed_sigma <- function(response, sigma, ...) {
  with_residuals(control = list(sigma = sigma), response = response, ...)
}
fits <- fixed_sigma("I(y / 4)", 0.5)
expect_equal(vct(fits[[1]], fits[[2]])$p.value, 1)
fits <- fixed_sigma("grouped", 0.5, weights = varFixed(~w))
cov <- diag(noise$w) / 4 + getVarCov(fits[[1]])[1] * outer(noise$g, noise$g, "==")
left <- residuals(fits[[1]], level = 0)
expected <- -(determinant(2 * pi * cov)$modulus[1] + sum(left * solve(cov, left))) - 2 * c(fits[[2]]$logLik)
expect_ratio(vct(fits[[1]], fits[[2]])$statistic, expected, 1e-9)

# lme4's check of the gradient is heeded.
loose <- lmerControl(optCtrl = list(xtol_abs = 0.1, ftol_abs = 0.1))
stopped <- quietly(lmer(Reaction ~ Days + (Days | Subject), sleepstudy, control = loose))
expect_equal(stopped@optinfo$conv$opt, 0)
expect_warning(vct(stopped, lm(Reaction ~ Days, sleepstudy)), "did not converge")

# Generalised models. With quadrature, lme4's own likelihood is not on glm's scale.
cbpp$row <- factor(seq_len(nrow(cbpp)))
plain <- glm(cbind(incidence, size - incidence) ~ period, binomial, cbpp)
herds <- glmer(cbind(incidence, size - incidence) ~ period + (1 | herd), cbpp, binomial)
rows <- update(herds, . ~ . + (1 | row))
expect_ratio(vct(herds, plain)$p.value, pchisq(lr(herds, plain), 1, lower.tail = FALSE) / 2, 1e-9)
expect_law(vct(rows, herds), 0:1)
expect_law(vct(rows, plain), 1:2, "conservative")
# Trials as weights give the same likelihood as counts do, but for a constant.
twice <- rep(2, nrow(cbpp))
as_shares <- glmer(incidence / size ~ period + (1 | herd), cbpp, binomial, weights = 2 * size)
as_counts <- glm(cbind(incidence, size - incidence) ~ period, binomial, cbpp, twice)
expected <- lr(as_shares, glm(incidence / size ~ period, binomial, cbpp, 2 * size))
expect_ratio(vct(as_shares, as_counts)$statistic, expected, 1e-9)
adaptive <- update(herds, nAGQ = 9)
herd_likelihood <- function(herd) {
  linear <- model.matrix(~period, herd) %*% fixef(adaptive)
  given <- function(u) prod(dbinom(herd$incidence, herd$size, plogis(linear + u)))
  integrand <- function(u) sapply(u, given) * dnorm(u, sd = getME(adaptive, "theta"))
  integrate(integrand, -6, 6, abs.tol = 0)$value
}
integrated <- sum(log(sapply(split(cbpp, cbpp$herd), herd_likelihood)))
expect_ratio(vct(adaptive, plain)$statistic, 2 * (integrated - as.double(logLik(plain))), 1e-4)
expect_error(vct(rows, adaptive), "approximated differently")
expect_error(vct(herds, update(plain, family = binomial("probit"))), "not nested")
expect_error(vct(herds, update(plain, family = quasibinomial)), "scale is not estimated")
expect_error(vct(intercept, MASS::rlm(growth, Orthodont)), "class rlm")

# The finite law, on designs that are not balanced. The values are those of exactRLRT and exactLRT in RLRsim 3.1.8,
# with two million draws. Those stop at the likelihood's first maximum, so test_finite_law.py has the designs with two.
expect_finite <- function(sizes, reml, statistic, pvalue) {
  g <- factor(rep(seq_along(sizes), sizes))
  x <- cos(seq_along(g)) + as.integer(g) / 2
  y <- 1.4 * sin(seq_along(g)^2) + (-1)^as.integer(g) * 2.7 / length(sizes)
  result <- vct(lmer(y ~ x + (1 | g), REML = reml), lm(y ~ x), method = "finite", rng = 1)
  expect_ratio(result$statistic, statistic, 1e-5)
  expect_lt(abs(result$p.value - pvalue), 4 * sqrt(pvalue / 2e6))
  expect_equal(result$accuracy, "monte-carlo")
}
expect_finite(c(4, 6, 9, 15, 5, 12), TRUE, 0.9775465, 0.1202465)
expect_finite(c(4, 6, 9, 15, 5, 12), FALSE, 0.4080335, 0.1067035)
expect_finite(c(3, 8, 5, 14), TRUE, 4.007568, 0.0145665)
expect_finite(c(3, 8, 5, 14), FALSE, 2.67322, 0.0138385)
cars <- vct(lmer(mpg ~ wt + (1 | cyl), mtcars), lm(mpg ~ wt, mtcars), method = "finite")
expect_ratio(cars$p.value, 0.0035, 0.05)
expect_error(vct(herds, plain, method = "finite"), 'not normal; method = "asymptotic" applies')
expect_error(vct(serial, smaller, method = "finite"), "residuals have a model")

# A negative binomial against Poisson, also where the shape runs to infinity.
counts <- c(0, 1, 1, 2, 2, 3, 3, 4, 5, 6, 8, 9)
poisson_fit <- glm(counts ~ 1, poisson)
result <- vct(MASS::glm.nb(counts ~ 1), poisson_fit)
expect_ratio(c(result$statistic, result$p.value), c(3.976703, 0.0230669), 2e-6)
expect_equal(result$null_hypothesis, "overdispersion = 0")
even <- rep(4:6, 300)
expect_equal(expect_silent(vct(quietly(MASS::glm.nb(even ~ 1)), glm(even ~ 1, poisson)))$p.value, 1)
expect_error(vct(glm(counts ~ 1, MASS::negative.binomial(3)), poisson_fit), "no variance component")
expect_error(vct(glmer(counts ~ 1 | gl(4, 3), family = poisson), MASS::glm.nb(counts ~ 1)), "not nested")

# glmmTMB gives the tests of lme4.
tmb <- function(...) quietly(glmmTMB::glmmTMB(...))
expect_same_test <- function(ours, theirs, tolerance = 1e-4) {
  parts <- c("statistic", "null_hypothesis", "accuracy")
  expect_equal(ours[parts], theirs[parts], tolerance = tolerance)
  expect_ratio(ours$p.value, theirs$p.value, 30 * tolerance)
}
by_days <- lm(Reaction ~ Days, sleepstudy)
for (reml in c(TRUE, FALSE)) {
  slopes <- Reaction ~ Days + (Days | Subject)
  expect_same_test(vct(tmb(slopes, sleepstudy, REML = reml), by_days), vct(lmer(slopes, sleepstudy, reml), by_days))
}
diagonal <- Reaction ~ Days + diag(Days | Subject)
level <- lmer(Reaction ~ Days + (1 | Subject), sleepstudy, REML = FALSE)
separate <- vct(lmer(Reaction ~ Days + (Days || Subject), sleepstudy, REML = FALSE), level)
expect_same_test(vct(tmb(diagonal, sleepstudy), level), separate)
if (packageVersion("lme4") >= "2.0") {
  expect_same_test(vct(lmer(diagonal, sleepstudy, REML = FALSE), level), separate)
  common <- lmer(yield ~ nitro + diag(0 + Variety | Block, hom = TRUE), Oats, FALSE)
  expect_same_test(vct(common, lm(yield ~ nitro, Oats)), vct(plots, lm(yield ~ nitro, Oats)))
  symmetric <- lmer(yield ~ nitro + cs(0 + Variety | Block, hom = TRUE), Oats, FALSE)
  expect_same_test(vct(symmetric, block), vct(compound, block))
  expect_error(vct(quietly(lmer(yield ~ nitro + ar1(0 + Variety | Block), Oats, FALSE)), block), "ar1")
}
expect_same_test(vct(tmb(formula(herds), cbpp, binomial), plain), vct(herds, plain), 1e-3)
expect_same_test(vct(tmb(counts ~ 1, data.frame(counts), glmmTMB::nbinom2), poisson_fit), result)
zeros <- function(formula, zi = ~mined) tmb(formula, glmmTMB::Salamanders, poisson, zi)
sites <- zeros(count ~ mined + (1 | site))
no_sites <- zeros(count ~ mined)
expect_ratio(vct(sites, no_sites)$statistic, lr(sites, no_sites), 1e-9)
expect_error(vct(sites, zeros(count ~ mined, ~cover)), "different groups or covariates")
expect_error(vct(sites, zeros(count ~ mined, ~ mined + offset(cover))), "different groups or covariates")
expect_error(vct(tmb(yield ~ ar1(0 + Variety | Block), Oats), block), "structure ar1")
expect_error(vct(glmmTMB::glmmTMB(slopes, sleepstudy, weights = 1 + Days / 9), by_days), "counts of rows")

# A variance that is estimated as zero.
flat <- quietly(lmer(Yield ~ (1 | Batch), Dyestuff2, REML = FALSE))
expect_equal(vct(flat, lm(Yield ~ 1, Dyestuff2))$p.value, 1)
expect_equal(vct(lme(Yield ~ 1, Dyestuff2, ~ 1 | Batch), lm(Yield ~ 1, Dyestuff2))$p.value, 1)
Dyestuff2$order <- rep(1:5, 6)
expect_warning(vct(quietly(update(flat, . ~ . + (1 | order))), flat), "smaller fit is singular")
cat("all checked\n")
