same <- function(found, expected, tolerance = 1e-10) {
  stopifnot(length(found) == length(expected), abs(found / expected - 1) < tolerance)
}
refused <- function(call, words) {
  stopifnot(grepl(words, tryCatch(call, error = conditionMessage), fixed = TRUE))
}
numbers <- function(table) unlist(table[1, -1])

# Computed apart from this package, by the definitions of bain 0.2.11.
plants <- lm(weight ~ 0 + group, PlantGrowth)
table <- bayes_factors(plants, c(
  "grouptrt1 < groupctrl < grouptrt2", "groupctrl = grouptrt1 < grouptrt2", "groupctrl = grouptrt1 = grouptrt2"
))
same(numbers(table)[1:4], c(0.870289222665, 1 / 6, 5.22173533599, 33.5472980946))
same(numbers(table[2, ])[1:3], c(0.588864005619, 0.184743990936, 3.18745959008))
same(numbers(table[3, ])[1:3], c(0.01858369, 0.1576413, 0.1178859), 5e-7)
same(combine_evidence(list(table, table))$bf_unconstrained, table$bf_unconstrained^2)
pdf(NULL)
plot(table)
fertility <- lm(Fertility ~ ., swiss)
falling <- "Education < Examination < Agriculture < 0"
same(numbers(bayes_factors(fertility, falling))[1:3], c(0.573705307439, 0.0216612384344, 26.4853419705))
feeds <- paste0("feed", c("horsebean", "linseed", "soybean", "meatmeal", "casein", "sunflower"), collapse = " < ")
same(numbers(bayes_factors(lm(weight ~ 0 + feed, chickwts), feeds))[1:3], c(0.464533706668, 1 / 720, 334.464268801))
refused(bayes_factors(plants, "grouptrt1 > 0; grouptrt1 = 0"), "c('grouptrt1 > 0', 'grouptrt1 = 0')")

# A binomial fit's n is that of its trials.
counts <- data.frame(x = 0:3, yes = c(10, 14, 13, 20))
grouped <- glm(cbind(yes, 50 - yes) ~ x, binomial, counts)
same(bayes_factors(grouped, "x = 0")$complexity[1], dnorm(0, 0, sqrt(200 * vcov(grouped)[2, 2])))

# lavaan's own standardised estimates. Its derivatives are good to about six digits.
as_lavaan <- function(fit, labels) {
  solution <- lavaan::standardizedSolution(fit)
  cov <- lavaan::lavInspect(fit, "vcov.std.all")[labels, labels]
  list(estimate = setNames(solution$est.std[match(labels, solution$label)], labels), cov = unclass(cov))
}
paths <- lavaan::sem(
  "Fertility ~ g * Agriculture + x * Examination + e * Education + Catholic + Infant.Mortality", swiss / 10,
  fixed.x = FALSE
)
theirs <- as_lavaan(paths, c("g", "x", "e"))
for (sign in c("<", "=")) {
  expected <- numbers(bayes_factors(theirs$estimate, theirs$cov, gsub("<", sign, "e < x < g < 0"), n = 47))
  same(numbers(bayes_factors(fertility, gsub("<", sign, falling), standardize = TRUE)), expected, 1e-3)
}

democracy <- lavaan::sem("
  ind60 =~ x1 + x2 + x3; dem60 =~ y1 + y2 + y3 + y4; dem65 =~ y5 + y6 + y7 + y8
  dem60 ~ a * ind60; dem65 ~ c * ind60 + b * dem60; ab := a * b
", lavaan::PoliticalDemocracy)
theirs <- as_lavaan(democracy, c("a", "b", "c"))
standardised <- goric(democracy, "b > a > c", standardize = TRUE)$weight
same(standardised, goric(theirs$estimate, theirs$cov, "b > a > c")$weight, 1e-5)
same(c(goric(democracy, "b > a > c")$weight[1], standardised[1]), c(0.52, 0.965), 3e-3)
raw <- lavaan::parameterEstimates(democracy)
solution <- lavaan::standardizedSolution(democracy)
below <- function(text, ...) bayes_factors(democracy, text, ...)$fit[1]
same(below("ab < 1"), with(raw[raw$label == "ab", ], pnorm(1, est, se)), 1e-6)
same(below("ab < 0.3", standardize = TRUE), with(solution[solution$label == "ab", ], pnorm(0.3, est.std, se)), 1e-5)
same(below("ind60 =~ x1 < 0.9", standardize = TRUE), pnorm(0.9, solution$est.std[1], solution$se[1]), 1e-5)
same(below("ab := a - b & ab < 0"), below("a < b"))
refused(below("ind60 =~ x1 < 0.9"), "is fixed")
refused(below("ind60 ~~ ind60 < 0.9", standardize = TRUE), "is fixed")
refused(goric(democracy, 2 * lavaan::vcov(democracy), "a < b", standardize = TRUE), "leave out cov")
refused(goric(glm(am ~ wt, binomial, mtcars), "wt < 0", standardize = TRUE), "no standardised scale")

# Groups that share nothing each lend their share, also to a parameter that is defined across them.
schools <- lavaan::sem("x1 ~ c(p, q) * x2; d := p - q", lavaan::HolzingerSwineford1939, group = "school")
variance <- 2 * sum(diag(lavaan::vcov(schools))[c("p", "q")] * lavaan::lavInspect(schools, "nobs"))
for (text in c("p = q", "d = 0")) same(bayes_factors(schools, text)$complexity[1], dnorm(0, 0, sqrt(variance)), 1e-8)

# With ceq.simple, parameters that share a label share their number too.
tied <- lavaan::sem("x1 ~ a * x2 + a * x3 + b * x4; none := a - a", lavaan::HolzingerSwineford1939, ceq.simple = TRUE)
same(bayes_factors(tied, "x1 ~ x4 > 0.3")$fit, bayes_factors(tied, "b > 0.3")$fit)
refused(goric(tied, "none > 0"), "is fixed")
cat("all checked")
