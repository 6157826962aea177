## variance_component_test
if (requireNamespace("nlme", quietly = TRUE)) {
  slopes <- nlme::lme(distance ~ Sex * age, nlme::Orthodont, ~ age | Subject)
  intercepts <- nlme::lme(distance ~ Sex * age, nlme::Orthodont, ~ 1 | Subject)
  variance_component_test(slopes, intercepts)
}
## goric
fit <- lm(weight ~ 0 + group, PlantGrowth)
goric(fit, c(up = "grouptrt1 < groupctrl < grouptrt2"), criterion = "goric")
goric(c(a = 1, b = 3, c = 2), diag(3), c("a < b < c", "a = b = c"))
## bayes_factors
fit <- lm(weight ~ 0 + group, PlantGrowth)
bayes_factors(fit, c(up = "grouptrt1 < groupctrl < grouptrt2"))
fit <- lm(Fertility ~ ., swiss)
bayes_factors(fit, "Education < Examination < 0", standardize = TRUE)
## combine_evidence
first <- goric(c(a = 1, b = 3, c = 2), diag(3), c(rising = "a < b < c"))
second <- goric(c(x = 1, y = 2, z = 4), diag(3), c(rising = "x < y < z"))
combine_evidence(list(first, second))
## goric_weights
goric_weights(goric(c(a = 1, b = 3, c = 2), diag(3), c("a < b < c", "a = b = c")))
## posterior_probabilities
fit <- lm(weight ~ group, PlantGrowth)
table <- bayes_factors(fit, c("grouptrt1 < 0 < grouptrt2", "grouptrt1 = 0"))
posterior_probabilities(table)
