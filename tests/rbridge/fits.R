library(testthat)
Sys.setenv(TESTTHAT_EDITION = 3)
quietly <- function(fit) suppressWarnings(suppressMessages(fit))
expect_p <- function(result, expected, accuracy = "asymptotic", tolerance = 1e-7) {
  expect_equal(result$p.value / unname(expected), 1, tolerance = tolerance)
  expect_equal(result$accuracy, accuracy)
}
refused <- function(call, cause) expect_error(call, cause, class = "exactorth_input_error")
warned <- function(call, cause) expect_warning(call, cause, class = "exactorth_warning")
silent <- function(call) expect_warning(call, NA)

# One constraint, on the side of the estimate, gives half the p-value of the model's own summary.
expect_half <- function(fit, name, table = coef(summary(fit)), accuracy = "asymptotic", row = name, ...) {
  constraint <- paste(name, if (table[row, 1] > 0) "> 0" else "< 0")
  silent(result <- cone_test(fit, constraints = constraint, ...))
  expect_p(result, table[row, ncol(table)] / 2, accuracy)
  invisible(result)
}
# For a summary that ends with the ratio, and prints no p-value.
with_normal_tail <- function(table) cbind(table, 2 * pnorm(-abs(table[, ncol(table)])))

linear <- lm(mpg ~ wt * hp + qsec, mtcars)
expect_half(linear, "wt:hp", accuracy = "exact")
expect_half(linear, "wt.hp", accuracy = "exact", row = "wt:hp")
expect_half(linear, ".Intercept.", accuracy = "exact", row = "(Intercept)")
weighted <- lm(mpg ~ wt, mtcars, weights = carb - 1)
expect_half(weighted, "wt", accuracy = "exact")
expect_equal(fit_record(weighted)$loglik(), as.double(logLik(weighted)))
spaced <- lm(mpg ~ `weight (t)` + poly(hp, 2) + const, with(mtcars, list(mpg = mpg, `weight (t)` = wt, hp = hp, const = am)))
expect_half(spaced, "`weight (t)`", accuracy = "exact")
expect_half(spaced, "poly(hp,2)1", accuracy = "exact", row = "poly(hp, 2)1")
expect_equal(cone_test(spaced, "const > 0", type = "global")$parameters$df, 3:4)
warned(cone_test(lm(I(0.3 * wt + 1) ~ wt + qsec, mtcars), "qsec > 0"), "perfect but for rounding")
expect_half(aov(weight ~ group, PlantGrowth), "grouptrt2", coef(summary(lm(weight ~ group, PlantGrowth))), "exact")
several <- lm(cbind(mpg, disp) ~ wt + qsec, mtcars)
expect_half(several, "disp:qsec", coef(summary(several))[[2]], row = "qsec")
expect_equal(fit_record(several)$cov, unname(vcov(several)))
unnamed <- lm(cbind(log(mpg), disp) ~ wt + qsec, mtcars)
expect_half(unnamed, "Y1:wt", coef(summary(unnamed))[[1]], row = "wt", cov = vcov)
expect_half(glm(mpg ~ wt, gaussian, mtcars), "wt", accuracy = "exact")
expect_half(glm(mpg ~ wt, gaussian("log"), mtcars), "wt")
expect_half(glm(breaks ~ wool, quasipoisson, warpbreaks), "woolB")
expect_half(glm(breaks ~ wool, MASS::negative.binomial(8), warpbreaks), "woolB")
expect_half(MASS::glm.nb(breaks ~ wool, warpbreaks), "woolB")
robust <- MASS::rlm(mpg ~ wt + qsec, mtcars)
expect_half(robust, "qsec", with_normal_tail(coef(summary(robust))))
curve <- nls(rate ~ Vm * conc / (K + conc), subset(Puromycin, state == "treated"), c(Vm = 200, K = 0.05))
expect_p(expect_half(curve, "K"), 7.8257e-6, tolerance = 1e-4)

growth <- nlme::Orthodont
for (method in c("REML", "ML")) {
  expect_half(nlme::gls(distance ~ age + Sex, growth, nlme::corAR1(form = ~ 1 | Subject), method = method), "SexFemale")
  nested <- nlme::lme(distance ~ age + Sex, growth, ~ 1 | Subject, method = method)
  expect_match(expect_half(nested, "SexFemale")$notes, "differ by coefficient.*: 25", all = FALSE)
  expect_equal(expect_half(nested, "age")$parameters$df_error, 80)
}
expect_equal(cone_test(nested, "age > 0; SexFemale < 0")$parameters$df_error, 25)
sleepy <- lme4::lmer(Reaction ~ Days + (1 | Subject), lme4::sleepstudy)
expect_p(expect_half(sleepy, "Days", with_normal_tail(coef(summary(sleepy)))), 4.999e-39, tolerance = 1e-3)
expect_half(lmerTest::lmer(distance ~ age + Sex + (1 | Subject), growth[-(1:3), ]), "SexFemale")
expect_half(lme4::glmer(cbind(incidence, size - incidence) ~ period + (1 | herd), lme4::cbpp, binomial), "period2")
templated <- quietly(glmmTMB::glmmTMB(Reaction ~ Days + (1 | Subject), lme4::sleepstudy, REML = TRUE))
expect_half(templated, "Days", coef(summary(templated))$cond)
expect_equal(goric(templated, "Days > 10")$weight, goric(sleepy, "Days > 10")$weight, tolerance = 1e-3)
in_parts <- glmmTMB::glmmTMB(count ~ mined, glmmTMB::Salamanders, glmmTMB::nbinom2, ziformula = ~mined, dispformula = ~cover)
expect_half(in_parts, "zi~minedno", coef(summary(in_parts))$zi, row = "minedno")
expect_half(in_parts, "disp~cover", coef(summary(in_parts))$disp, row = "cover")
refused(cone_test(in_parts, "minedno > 0", type = "global"), "told from its intercepts")
lung <- survival::lung
expect_half(survival::coxph(survival::Surv(time, status) ~ age + sex, lung), "sex")
expect_half(survival::coxph(survival::Surv(time, status) ~ age + sex, lung, cluster = inst), "sex")
lives <- survival::survreg(survival::Surv(time, status) ~ age + sex, lung)
expect_half(lives, "sex", summary(lives)$table)
expect_half(lives, "Log(scale)", summary(lives)$table)
warned(cone_test(quietly(update(lives, maxiter = 2)), "sex > 0"), "did not converge")
hasty <- quietly(survival::coxph(survival::Surv(time, status) ~ age + sex, lung, control = survival::coxph.control(iter.max = 2)))
warned(cone_test(hasty, "sex < 0"), "did not converge")
ordinal <- MASS::polr(Sat ~ Infl + Cont, MASS::housing, Freq, Hess = TRUE)
expect_half(ordinal, "ContHigh", with_normal_tail(coef(summary(ordinal))))
expect_half(ordinal, "Low|Medium", with_normal_tail(coef(summary(ordinal))))
marginal <- geepack::geeglm(distance ~ age + Sex, id = Subject, data = growth, corstr = "exchangeable")
expect_p(expect_half(marginal, "SexFemale"), 0.00098193, tolerance = 1e-5)
for (family in list(gaussian(), poisson())) {
  smooth <- mgcv::gam(hp ~ am + s(wt, k = 4), family, mtcars)
  expect_half(smooth, "am", summary(smooth)$p.table)
}
design <- survey::svydesign(~carb, weights = ~gear, data = mtcars)
expect_half(survey::svyglm(mpg ~ wt, design), "wt")
# Numbers that bring a covariance are a fit. What vcov warns of is passed on.
sampled <- survey::svymean(~ drat + wt, design)
contrast <- survey::svycontrast(sampled, c(1, -1))
expect_p(cone_test(sampled, "drat > wt"), c(pnorm(-coef(contrast) / survey::SE(contrast))))
expect_warning(cone_test(survey::svyby(~mpg, ~am, design, survey::svymean), "`0` < `1`"), "Only diagonal")
trials <- metafor::escalc("RR", ai = tpos, bi = tneg, ci = cpos, di = cneg, data = metadat::dat.bcg)
for (test in c("z", "knha")) {
  pooled <- metafor::rma(yi, vi, mods = ~ablat, data = trials, test = test)
  expect_half(pooled, "ablat", coef(summary(pooled))[c("estimate", "pval")])
}
factors <- lavaan::cfa("f =~ x1 + a * x2 + a * x3 + x4", lavaan::HolzingerSwineford1939)
loadings <- lavaan::parameterEstimates(factors)[2:4, c("est", "z")]
loadings <- with_normal_tail(as.matrix(structure(loadings, row.names = c("a", "f=~x3", "f =~ x4"))))
for (name in rownames(loadings)) expect_half(factors, name, loadings)
expect_p(cone_test(lavaan::coef(factors), lavaan::vcov(factors), "a > 0", asymptotic = TRUE), loadings["a", 3] / 2)
refused(cone_test(factors, "f=~x2 < f=~x3"), "no positive variance")
means <- emmeans::emmeans(lm(breaks ~ wool + tension, warpbreaks), ~tension)
differences <- summary(pairs(means), adjust = "none")
differences <- structure(differences[c("estimate", "p.value")], row.names = as.character(differences$contrast))
expect_half(pairs(means), "L - M", as.data.frame(differences), "exact")
expect_p(cone_test(means, "L > M"), differences[1, 2] / 2, "exact")
expect_p(cone_test(means, "tensionL > tensionM"), differences[1, 2] / 2, "exact")
by_wool <- emmeans::emmeans(glm(breaks ~ wool * tension, poisson, warpbreaks), ~ tension | wool, type = "response")
warned(on_link <- cone_test(by_wool, "M B > H B"), "scale of the link; give regrid")
expect_p(on_link, summary(pairs(by_wool), adjust = "none")$p.value[6] / 2)
silent(on_link <- cone_test(update(by_wool, type = "lp"), "M B > 3"))
expect_match(on_link$notes, "log .*scale", all = FALSE)
inverted <- emmeans::emmeans(glm(breaks ~ tension, Gamma, warpbreaks), ~tension, type = "response")
refused(cone_test(inverted, "L > M"), "reverses the order .* regrid")
regridded <- emmeans::regrid(inverted)
silent(expect_p(cone_test(regridded, "L > M"), summary(pairs(regridded), adjust = "none")$p.value[1] / 2))
within_halves <- quietly(emmeans::emmeans(lm(breaks ~ low + tension + wool, transform(warpbreaks, low = factor(tension == "L"))), ~tension))
expect_p(cone_test(within_halves, "L TRUE > M FALSE"), differences[1, 2] / 2, "exact")
expect_match(cone_test(emmeans::emmeans(nested, ~Sex), "Male > Female")$notes, "grid of contrasts", all = FALSE)
tukey <- multcomp::glht(lm(breaks ~ wool + tension, warpbreaks), multcomp::mcp(tension = "Tukey"))
expect_p(cone_test(tukey, "M - L < 0"), differences[1, 2] / 2, "exact")
# Only the usual covariance of least squares, on its own scale, is exact.
logged <- lm(log(breaks) ~ wool + tension, warpbreaks)
for (grid in list(
  emmeans::emmeans(logged, ~tension, vcov. = sandwich::vcovHC(logged)), emmeans::emmeans(logged, ~tension, df = 5),
  emmeans::regrid(emmeans::emmeans(logged, ~tension)), emmeans::emmeans(MASS::rlm(breaks ~ tension, warpbreaks), ~tension)
)) {
  expect_equal(cone_test(grid, "L > M")$accuracy, "asymptotic")
}
expect_equal(cone_test(multcomp::glht(logged, "woolB = 0", vcov. = sandwich::vcovHC), "woolB < 0")$accuracy, "asymptotic")
warned(cone_test(multcomp::glht(logged, "woolB >= -4"), "woolB < 0"), "right-hand sides of the glht are not used")

# The default: coef and vcov. Inheriting from lm does not make a fit exact.
expect_half(structure(linear, class = c("other", "lm")), "qsec")
one_way <- lm(weight ~ group, PlantGrowth)
expect_half(structure(one_way, class = c("other", "aov", "lm")), "grouptrt2", coef(summary(one_way)))
.S3method("vcov", "doubled", function(object, ...) 2 * vcov(one_way))
doubled <- structure(one_way, class = c("doubled", "lm"))
warned(result <- cone_test(doubled, "grouptrt2 > 0"), "its summary has")
expect_p(result, pt(-coef(summary(one_way))[3, 3] / sqrt(2), 27))
# The summary is a second witness, wherever it keeps its table.
.S3method("summary", "doubled", function(object, ...) list(tests = coef(summary(one_way))))
refused(cone_test(doubled, "grouptrt2 > 0"), "standard error 0.2788, and its summary has 0.1971; give the covariance")
refused(goric(doubled, "grouptrt2 > 0"), "standard error")
expect_equal(cone_test(doubled, vcov, "grouptrt2 > 0")$parameters$df_error, 27)
doubled$df.residual <- 9
refused(cone_test(doubled, vcov, "grouptrt2 > 0"), "degrees of freedom as df_error")
expect_equal(cone_test(doubled, vcov, "grouptrt2 > 0", df_error = 12)$parameters$df_error, 12)
.S3method("coef", "novel", function(object, ...) coef(one_way))
.S3method("vcov", "novel", function(object, ...) vcov(one_way))
.S3method("summary", "novel", function(object, ...) print(object$table))
novel <- function(table) structure(list(table = table, df.residual = 27), class = "novel")
usual <- coef(summary(one_way))
respelt <- data.frame(term = "?", est = usual[, 1], SE = usual[, 2], p.value = usual[, 4])[3:1, ]
expect_silent(expect_p(cone_test(novel(respelt), "grouptrt2 > 0"), usual[3, 4] / 2))
expect_p(cone_test(novel(round(usual, 3)), "grouptrt2 > 0"), usual[3, 4] / 2)
expect_p(cone_test(novel(unname(usual)), "grouptrt2 > 0"), usual[3, 4] / 2)
by_law <- function(df) cbind(usual[, 1:3], `Pr(>|t|)` = 2 * pt(-abs(usual[, 3]), df))
expect_half(novel(by_law(Inf)), "grouptrt2", by_law(Inf))
expect_half(novel(cbind(by_law(4:6), DF = 4:6)), "grouptrt2", by_law(4:6))
refused(cone_test(novel(by_law(5)), "grouptrt2 > 0"), "df_error")
refused(cone_test(novel(exp(usual)), "grouptrt2 > 0"), "another estimate")
expect_match(cone_test(novel(NULL), "grouptrt2 > 0")$notes, "No summary of the novel fit", all = FALSE)
expect_match(cone_test(novel(usual[-1, ]), "grouptrt2 > 0")$notes, "all but \\(Intercept\\)", all = FALSE)
# Someone's own method may differ from the summary on purpose.
.S3method("fit_record", "doubled", function(fit, ...) list(estimate = coef(fit), cov = vcov(fit), df = 27))
warned(cone_test(doubled, "grouptrt2 > 0"), "its summary has")
inherited <- structure(glm(breaks ~ wool, quasipoisson, warpbreaks), class = c("other", "glm", "lm"))
expect_half(inherited, "woolB")
refused(cone_test(inherited, "woolB < 0", statistic = "lrt"), "generalised linear model")
held <- arima(lh, c(2, 0, 0), fixed = c(NA, 0, NA), transform.pars = FALSE)
expect_p(cone_test(held, "ar1 > 0"), pnorm(-coef(held)[1] / sqrt(vcov(held)[1, 1])))
refused(cone_test(held, "ar2 > 0"), "no finite estimate or covariance")
series <- arima(lh, c(1, 0, 0))
expect_p(cone_test(series, "ar1 > 0"), pnorm(-coef(series)[1] / sqrt(vcov(series)[1, 1])))
formal <- stats4::mle(function(centre = 0) sum((sleep$extra - centre)^2) / 8)
expect_p(cone_test(formal, "centre > 0"), pnorm(-mean(sleep$extra) / sqrt(4 / 20)), tolerance = 1e-4)

# The advice for a fit that cannot be read, followed to the letter.
strata <- aov(yield ~ N + P + Error(block), npk)
refused(cone_test(strata, "N1 > 0"), "coefficients as estimate .* as cov, with asymptotic = TRUE, .* as df_error")
within <- strata$Within
expect_p(
  cone_test(coef(within), vcov(within), "N1 > 0", asymptotic = TRUE, df_error = 16),
  summary(strata)[[2]][[1]][1, "Pr(>F)"] / 2
)

# Another package's method.
.S3method("fit_record", "shares", function(fit, ...) list(estimate = fit$p, cov = fit$cov))
p <- c(a = 10, b = 18, c = 15, d = 32) / 75
multinomial <- (diag(p) - p %o% p) / 75
shares <- structure(list(p = p, cov = multinomial), class = "shares")
expect_p(cone_test(shares, "a < b < c < d"), 0.00045675, tolerance = 1e-4)
expect_p(cone_test(p, multinomial, "a < b < c < d"), 0.00045675, "exact", tolerance = 1e-4)
refused(cone_test(p, multinomial, "(a, b, c, d) > 0.1"), "no positive variance")
shares$cov <- diag(3)
refused(cone_test(shares, "a < b"), "fit_record\\(\\) for class shares must give cov")

# A covariance beside a fit keeps the fit's degrees of freedom.
t_tail <- function(fit, cov, name) pt(-abs(coef(fit)[name]) / sqrt(cov[name, name]), df.residual(fit))
jobs <- lm(Employed ~ GNP + Year, longley)
sandwiched <- sandwich::vcovHC(jobs)
for (cov in list(sandwiched, sandwich::vcovHC, Matrix::Matrix(sandwiched), sandwiched[3:1, 3:1])) {
  expect_p(cone_test(jobs, cov, "GNP > 0"), t_tail(jobs, sandwiched, "GNP"))
}
refused(cone_test(jobs, sandwich::vcovHC), "constraints is missing")
refused(cone_test(jobs, sandwiched), "looks like a covariance")
expect_equal(cone_test(jobs, vcov, "GNP > 0")$accuracy, "exact")
expect_p(cone_test(lme4::fixef(sleepy), vcov(sleepy), "Days > 0", asymptotic = TRUE), 4.999e-39, tolerance = 1e-3)
chicks <- lm(weight ~ Time + factor(Chick, ordered = FALSE), ChickWeight)
clustered <- sandwich::vcovCL(chicks, ~Chick)
expect_p(cone_test(chicks, clustered, "Time > 0"), t_tail(chicks, clustered, "Time"))

# Of many coefficients only the constrained columns are sent, and every restricted estimate still comes back.
whole <- cone_test(coef(chicks), vcov(chicks), "Time < 8", type = "B", df_error = df.residual(chicks))
for (constraints in list("Time < 8", -(names(coef(chicks)) == "Time"))) {
  part <- cone_test(chicks, constraints, rhs = -8 * is.numeric(constraints), type = "B")
  expect_equal(part[c("p.value", "estimate")], whole[c("p.value", "estimate")])
  expect_length(attr(part, "recipe")$arguments$estimate$fit_record$columns, 1)
}
expect_output(print(part), "free +restricted\nTime +8.715193 +8\n\\.\\.\\. 50 more in summary\\(\\)\nactive: -Time >= -8")

aliased <- lm(mpg ~ wt + I(2 * wt) + qsec, mtcars)
expect_p(cone_test(aliased, "qsec > 0"), 0.00074994, "exact", tolerance = 1e-5)
expect_p(cone_test(aliased, sandwich::vcovHC, "qsec > 0"), t_tail(aliased, sandwich::vcovHC(aliased), "qsec"))
expect_equal(fit_record(aliased)$cov(1:4), unname(vcov(aliased)))
expect_equal(fit_record(aliased)$cov(3:4), unname(vcov(aliased))[, 3:4])
refused(cone_test(aliased, "I(2 * wt) < 0"), "'I\\(2 \\* wt\\)' is aliased")
warned(cone_test(quietly(glm(vs ~ wt, binomial, mtcars, maxit = 1)), "wt < 0"), "did not converge")

# The values of restriktor 0.7 and ic.infer 1.1-7.
plants <- lm(weight ~ 0 + group, PlantGrowth)
expect_values <- function(result, statistic, p) {
  expect_equal(unname(c(result$statistic / statistic, result$p.value / p)), c(1, 1), tolerance = 1e-7)
}
expect_values(cone_test(plants, "grouptrt1 < groupctrl < grouptrt2", type = "C"), 1.3307908, 0.09719394)
expect_values(cone_test(plants, "grouptrt1 < grouptrt2", type = "global"), 9.6921757, 0.010127581)
cars <- lm(mpg ~ wt + hp + qsec, mtcars)
expect_values(cone_test(cars, "hp = 0; qsec < 0", type = "B", n_kept = 1), 12.469318, 0.00072674995)
counts <- glm(breaks ~ 0 + tension, poisson, warpbreaks)
falling <- lapply(c("A", "B"), function(type) {
  cone_test(counts, "tensionL > tensionH > tensionM", type = type, statistic = "lrt")
})
expect_equal(unname(sapply(falling, `[[`, "statistic")), c(62.575475, 8.3660957), tolerance = 1e-8)
expect_equal(unname(falling[[1]]$estimate), c(3.594263478, 3.179210569, 3.179210569), tolerance = 1e-9)

# One constraint by the likelihood ratio gives half of anova's p-value.
expect_half_of_anova <- function(fit, constraint, test = "Chisq") {
  table <- quietly(anova(update(fit, . ~ . - wool), fit, test = test))
  expect_p(cone_test(fit, constraint, statistic = "lrt"), table[2, ncol(table)] / 2, tolerance = 1e-5)
}
expect_half_of_anova(glm(breaks ~ tension + wool, poisson("sqrt"), warpbreaks, offset = sqrt(1:54) / 9), "woolB < 0")
expect_half_of_anova(glm(cbind(breaks, 80 - breaks) ~ tension + wool, binomial("cloglog"), warpbreaks), "woolB < 0")
expect_half_of_anova(glm(breaks ~ tension + wool, quasipoisson, warpbreaks, rep(0:2, 18)), "woolB < 0", "F")
expect_half_of_anova(glm(breaks ~ tension + wool, Gamma, warpbreaks), "woolB > 0", "F")
expect_half_of_anova(glm(breaks ~ tension + wool, inverse.gaussian, warpbreaks), "woolB > 0", "F")
expect_half_of_anova(MASS::glm.nb(breaks ~ tension + wool, warpbreaks), "woolB < 0")
# A shape at infinity is the Poisson fit.
set.seed(33)
arm <- rep(0:1, each = 750)
events <- rpois(1500, exp(1 + 0.1 * arm))
best <- function(means) {
  at <- function(log_size) sum(dnbinom(events, exp(log_size), mu = means, log = TRUE))
  max(optimize(at, c(0, 12), maximum = TRUE)$objective, sum(dpois(events, means, log = TRUE)))
}
endless <- quietly(MASS::glm.nb(events ~ arm))
for (family in list(endless$family, MASS::negative.binomial(1e17))) {
  endless$family <- family
  ratio <- cone_test(endless, "arm > 0", statistic = "lrt")$statistic
  expect_equal(unname(ratio), 2 * (best(ave(events, arm)) - best(mean(events))), tolerance = 1e-7)
}
refused(cone_test(sleepy, "Days > 0", statistic = "lrt"), "generalised linear model")

doses <- data.frame(dose = factor(0:3), events = c(0, 3, 5, 7))
separated <- glm(cbind(events, 20 - events) ~ 0 + dose, binomial, doses)
rising <- "dose0 < dose1 < dose2 < dose3"
warned(wald <- cone_test(separated, rising), 'separated.*statistic="lrt"')
silent(ratio <- cone_test(separated, rising, statistic = "lrt"))
expect_equal(signif(c(wald$p.value, ratio$p.value), 2), c(0.23, 0.0012))
expect_match(wald$method, "Wald")
people <- data.frame(dose = gl(3, 20), id = gl(15, 4), y = c(rep(0, 20), rep(c(0, 1, 1, 0, 0), 8)))
for (fit in quietly(list(
  lme4::glmer(y ~ dose + (1 | id), people, binomial, nAGQ = 0), mgcv::gam(y ~ dose, binomial, people),
  geepack::geeglm(y ~ dose, binomial, people, id = id), survival::coxph(survival::Surv(60:1 %% 7 + 1, y) ~ dose, people),
  MASS::polr(factor(y * rep(1:2, 30)) ~ dose, people, Hess = TRUE), glm(y ~ dose, poisson, people, y = FALSE),
  glmmTMB::glmmTMB(y ~ dose, people, binomial),
  survey::svyglm(y ~ dose, survey::svydesign(~id, weights = ~1, data = people), family = quasibinomial),
  glm(y ~ dose, binomial, people[rep(1:60, 200), ]), glm(replace(y, 1, 1) ~ dose, binomial, people, 1 * (1:60 > 1))
))) {
  warned(cone_test(fit, "dose2 > 0"), "separated")
}
# Extreme means are no separation.
steep <- data.frame(x = c(-40, -1, -0.5, 0.5, 1, 40), y = c(0, 0, 1, 0, 1, 1))
silent(cone_test(quietly(glm(y ~ x, binomial, steep)), "x > 0"))
silent(cone_test(quietly(glm(y ~ x, binomial, steep[rep(1:6, 2000), ])), "x > 0"))

# Panels, whose tables have headings of their own.
set.seed(1)
panel <- data.frame(firm = rep(1:30, each = 6), year = 1:6, x = rnorm(180), z = rnorm(180), y = rnorm(180))
for (model in c("between", "within", "random")) expect_half(plm::plm(y ~ x + z, panel, model = model), "x")
expect_equal(cone_test(plm::plm(y ~ x + z, panel), "x > 0", type = "global")$null_hypothesis, "all slopes are 0")
plm <- plm::plm # pgmm calls it from here.
moments <- quietly(plm::pgmm(y ~ lag(y) + x | lag(y, 2:3), panel, effect = "individual", model = "twosteps"))
refused(cone_test(moments, "x > 0"), "give the covariance that you mean as cov")
expect_half(moments, "x", cov = plm::vcovHC)

# From R 4.3 on, a family may fix its dispersion.
for (family in list(Gamma(), gaussian())) {
  family$dispersion <- 1
  is_least_squares <- family$family == "gaussian" && getRversion() < "4.3"
  fixed <- glm(mpg ~ wt + qsec, family, mtcars)
  expect_half(fixed, "qsec", accuracy = if (is_least_squares) "exact" else "asymptotic")
}

# Thresholds are no slopes.
panel$grade <- cut(panel$y, c(-Inf, -1, 1, Inf), ordered_result = TRUE)
graded <- MASS::polr(grade ~ x + z, panel)
overall <- function(fit, constraint = "x > 0") cone_test(fit, constraint, type = "global")
expect_p(overall(ordinal::clm(grade ~ x + z, data = panel)), overall(graded)$p.value, tolerance = 1e-4)
refused(overall(ordinal::clm(grade ~ x, nominal = ~z, data = panel)), "told from its intercepts")
inflated <- pscl::zeroinfl(rpois(180, 3) * (y > -1) ~ x, panel)
expect_half(inflated, "count_x", coef(summary(inflated))$count, row = "x")
refused(overall(inflated, "count_x > 0"), "told from its intercepts")
refused(overall(mgcv::gam(list(y ~ x, ~1), mgcv::gaulss(), panel)), "told from its intercepts")
raised <- lm(y + 9 ~ x + z, panel)
expect_p(overall(multcomp::glht(raised)), overall(raised)$p.value, "exact")
.S3method("vcov", "with_scale", function(object, ...) diag(3))
with_scale <- structure(list(coefficients = c(`(Intercept)` = 0, x = 0, sigma = 9)), class = "with_scale")
warned(overall(with_scale), "all but \\(Intercept\\) count as slopes")
warned(cone_test(nnet::multinom(grade ~ x, panel, maxit = 1, trace = FALSE), "`(1, Inf]:x` > 0"), "did not converge")
warned(cone_test(quietly(ordinal::clm(grade ~ x, data = panel, maxIter = 1)), "x > 0"), "did not converge")
chosen <- nnet::multinom(y > 0 ~ x, panel, trace = FALSE)
expect_p(cone_test(chosen, "x > 0", type = "C"), pnorm(-coef(summary(glm(y > 0 ~ x, binomial, panel)))[2, 3]), tolerance = 1e-3)
shifted <- cone_test(nnet::multinom(y > 0 ~ x + offset(z), panel, trace = FALSE), "x > 0", type = "C")
expect_p(shifted, pnorm(-coef(summary(glm(y > 0 ~ x + offset(z), binomial, panel)))[2, 3]), tolerance = 1e-3)
panel$x <- rev(panel$x)
for (fit in list(graded, chosen)) refused(cone_test(fit, "x > 0"), "data have changed .* Hess = TRUE")

shared <- mgcv::gam(mpg ~ wt + wt2 + qsec + s(hp), data = transform(mtcars, wt2 = 2 * wt))
for (name in c("wt", "wt2")) refused(cone_test(shared, paste(name, "< 0")), "is aliased")
expect_half(shared, "qsec", summary(shared)$p.table)
refused(goric(factors, lavaan::lavInspect(factors, "vcov.std.all"), "f=~x4 < a"), "standardize = TRUE")

# Fits with degrees of freedom of their own, and summaries that print.
imputed <- mitools::MIcombine(lapply(1:4, function(left_out) lm(mpg ~ wt, mtcars[seq(left_out, 32, 4), ])))
expect_silent(result <- cone_test(imputed, "wt < 0"))
expect_p(result, pt(coef(imputed)[2] / sqrt(vcov(imputed)[2, 2]), imputed$df[2]))
expect_silent(result <- cone_test(DoseFinding::fitMod(wt, mpg, mtcars, "linear"), "delta < 0"))
expect_p(result, coef(summary(lm(mpg ~ wt, mtcars)))[2, 4] / 2)
refused(cone_test(structure(list(call = quote(pool())), class = c("mipo", "data.frame")), "wt < 0"), "MIcombine")
# Like AER's tobit, which keeps its table under another name.
.S3method("summary", "censored", function(object, ...) list(coefficients = summary(lives)$table))
expect_half(structure(lives, class = c("censored", "survreg")), "sex")
cat("all checked\n")
