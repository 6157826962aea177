library(testthat)
suppressMessages(library(multcomp))
Sys.setenv(TESTTHAT_EDITION = 3)
set.seed(1)
refused <- function(call, cause) expect_error(call, cause, class = "exactorth_input_error")
warned <- function(call, cause) expect_warning(call, cause, class = "exactorth_warning")
adjusted <- function(...) contrast_test(...)$comparisons$adjusted_pvalue

doses <- c("placebo", "low", "mid", "high")
trial <- data.frame(dose = factor(rep(doses, c(18, 10, 12, 14)), doses), age = rnorm(54), site = gl(6, 1, 54))
trial <- transform(trial, y = c(0, 0.3, 0.9, 0.7)[dose] + age / 2 + rnorm(6)[site] + rnorm(54))
fits <- list(
  lm(y ~ dose + age, trial),
  glm(y > 0.5 ~ dose + age, binomial, trial),
  coxph(Surv(exp(-y), age < 1) ~ dose + age, trial),
  lme4::lmer(y ~ dose + age + (1 | site), trial)
)
types <- c(
  dunnett = "Dunnett", tukey = "Tukey", successive = "Sequen", williams = "Williams", marcus = "Marcus",
  changepoint = "Changepoint", umbrella = "UmbrellaWilliams", "grand-mean" = "GrandMean"
)
steps <- c("single-step" = "single-step", free = "free", westfall = "Westfall")
# Each family meets each fit and each adjustment. multcomp aims at an error of 0.001.
for (i in seq_along(types)) {
  for (j in seq_along(fits)) {
    side <- c("two.sided", "greater")[(i + j) %% 2 + 1]
    step <- steps[(i + j) %% 3 + 1]
    theirs <- glht(fits[[j]], mcp(dose = types[[i]]), alternative = side)
    test <- suppressWarnings(summary(theirs, multcomp::adjusted(step))$test)
    ours <- contrast_test(fits[[j]], names(types)[i], alternative = side, adjust = names(step))
    expect_equal(ours$comparisons$statistic, unname(test$tstat))
    expect_lt(max(abs(ours$comparisons$adjusted_pvalue - test$pvalues)), 0.002)
    expect_equal(ours$accuracy, if (j == 1) "exact" else "asymptotic")
  }
}

tukey <- TukeyHSD(aov(weight ~ group, PlantGrowth))$group
table <- contrast_test(weight ~ group, PlantGrowth, "tukey")$comparisons
expect_equal(as.matrix(table[c("estimate", "lower", "upper", "adjusted_pvalue")]), tukey, tolerance = 1e-6, ignore_attr = TRUE)

linear <- fits[[1]]
expected <- adjusted(linear, "marcus")
expect_equal(adjusted(update(linear, contrasts = list(dose = "contr.poly")), "marcus"), expected)
expect_equal(adjusted(update(linear, ~ . - 1), "marcus"), expected)
expect_equal(adjusted(linear, contrasts = contrMat(table(trial$dose), "Marcus")), expected)
expect_equal(adjusted(linear, vcov, "marcus"), expected)
pooled <- lm(y ~ dose, trial)
expect_equal(adjusted(pooled, contrMat(table(trial$dose), "GrandMean")), adjusted(pooled, "grand-mean"))
expect_equal(adjusted(pooled, "doselow; dosemid; dosehigh"), adjusted(pooled))
refused(contrast_test(glht(pooled, mcp(dose = "Dunnett")), "tukey"), "not one set of groups")
refused(contrast_test(pooled, mcp(dose = "Tukey")), "belongs to glht")
dunnett <- glht(pooled, mcp(dose = "Dunnett"))
stopifnot(grepl("free", contrast_test(summary(dunnett, multcomp::adjusted("free")))$method))
refused(contrast_test(summary(dunnett, multcomp::adjusted("holm"))), "adjust")
changing <- transform(trial, age = NA)
frameless <- nlme::gls(y ~ dose, changing, na.action = na.omit)
changing$dose <- relevel(changing$dose, "mid")
expect_equal(adjusted(frameless, "williams"), adjusted(pooled, "williams"))
changing <- changing[-1, ]
refused(contrast_test(frameless), "the data have changed")
usual <- options(contrasts = c("contr.sum", "contr.poly"))
summed <- suppressWarnings(glmmTMB::glmmTMB(y ~ dose, trial))
options(usual)
expect_equal(contrast_test(summed)$comparisons$estimate, unname(coef(pooled)[-1]), tolerance = 1e-4)
sizes <- c(10, 20, 30)
expect_equal(contrast_power(cbind(sizes), 0:2 / 2), sapply(sizes, contrast_power, 0:2 / 2))
grid <- emmeans::emmeans(linear, "dose")
expect_equal(adjusted(grid, "marcus"), expected)
expect_equal(adjusted(pairs(grid)), adjusted(linear, "tukey"))
expect_equal(contrast_test(linear, c(top = "high - placebo"))$comparisons$contrast, "top")
expect_equal(
  cone_test(update(linear, contrasts = list(dose = "contr.sum")), "increasing(dose)")$p.value,
  cone_test(linear, "0 < doselow < dosemid < dosehigh")$p.value
)

own <- contrast_test(glht(linear, mcp(dose = "Tukey"), rhs = -0.1, alternative = "greater"))
expect_equal(own$comparisons, contrast_test(linear, "tukey", rhs = -0.1, alternative = "g")$comparisons)
expect_equal(own$accuracy, "exact")
joined <- glht(mmm(y = linear, good = fits[[2]]), mlf(mcp(dose = "Dunnett")))
expect_lt(max(abs(adjusted(joined) - summary(joined)$test$pvalues)), 0.002)

expect_equal(adjusted(y ~ dose, trial), adjusted(split(trial$y, trial$dose)))
expect_equal(williams_test(breaks ~ tension, warpbreaks, alternative = "less")$p.value, 0.000264264098)
words <- transform(trial, dose = as.character(dose))
refused(contrast_test(y ~ dose, words), "is the control")
refused(williams_test(y ~ dose, data = words, control = "placebo"), "make the variable a factor")
expect_setequal(signif(adjusted(y ~ dose, words, control = "placebo"), 8), signif(adjusted(y ~ dose, trial), 8))
refused(contrast_test(trial), "a data frame does not say")
refused(max_t_test(linear), "contrast_test")
refused(contrast_test(lm(y ~ dose + I(1 * (dose == "mid")), trial)), "'mid - placebo' cannot be estimated")
refused(contrast_test(lm(y ~ dose, trial[!duplicated(trial$dose), ])), "no degrees of freedom")
warned(contrast_test(lm(y ~ dose * age, trial)), "inside the interaction")
warned(contrast_test(lm(y ~ dose, trial, dose != "low")), "'low' of dose is empty")
warned(contrast_test(y ~ dose, trial, subset = dose != "low"), "'low' is empty")

expect_output(print(contrast_test(linear, digits = 12)), "low - placebo")
expect_named(generics::tidy(own)[c(1, 6:8)], c("contrast", "p.value", "conf.low", "conf.high"))
both <- max_t_test(cbind(extra) ~ group, sleep, alternative = "two.sided")
expect_equal(unlist(both$comparisons[c("lower", "upper")]), t.test(extra ~ group, sleep, var.equal = TRUE)$conf.int,
  ignore_attr = TRUE
)
cat("all checked\n")
