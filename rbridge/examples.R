# The example on each generated help page, under the name of its topic.

## blumen_test
overt <- subset(diabetes(), group == "overt")
blumen_test(overt[c("glucose", "sspg")], mu = c(950, 330))

## bootstrap_test
two <- subset(diabetes(), group != "overt")
set.seed(1)
bootstrap_test(cbind(glucose, sspg) ~ group, data = two)

## chibar_test
x <- cbind(a = c(1.5, 0.5), b = c(-0.5, -0.5))
chibar_test(x, cov = diag(2))

## chibar_weights
chibar_weights(cov(iris[1:4]))
chibar_weights(diag(4), "x1 < x2 < x3 < x4", digits = "exact")

## ChiBarSquare
law <- ChiBarSquare(c(0.25, 0.5, 0.25))
law$critical_value(0.05, digits = 30)

## cone_test
fit <- lm(len ~ 0 + dose, transform(ToothGrowth, dose = factor(dose)))
cone_test(fit, constraints = "dose0.5 < dose1 < dose2")

## critical_table
critical_table("two-sided", k = 2:3, alpha = c(0.05, 0.01), digits = 20)

## diabetes
table(diabetes()$group)

## draw_sample
set.seed(1)
draw_sample("gamma", 5, p = 3, rho = 0.9)

## EBarSquare
EBarSquare(level_probabilities(4), df_total = 19)$critical_value(0.05)

## FBar
FBar(level_probabilities(4), df_error = 16)$pvalue(6.2)

## follmann_test
overt <- subset(diabetes(), group == "overt")
follmann_test(cbind(glucose, sspg) ~ 1, data = overt, mu = c(950, 330))

## Hodges
Hodges(10)$pvalue(9, digits = "exact")

## hodges_test
overt <- subset(diabetes(), group == "overt")
hodges_test(overt[c("glucose", "sspg")], mu = c(950, 330))

## hotelling_test
overt <- subset(diabetes(), group == "overt")
hotelling_test(cbind(glucose, sspg) ~ 1, data = overt, mu = c(950, 330))

## intersection_union_power
intersection_union_power(c(40, 2), c(0.19, 0.46), method = "rectangle")

## intersection_union_pvalues
intersection_union_pvalues(c(0.11, 0.15), method = "rectangle")

## intersection_union_sample_size
intersection_union_sample_size(c(0.4, 0.6), power = 0.8)

## intersection_union_test
intersection_union_test(extra ~ group, data = sleep)
intersection_union_test(c(1.1, 0.4, 0.9), c(2, 3.1), method = "smooth")

## kodde_palm_bounds
sapply(kodde_palm_bounds(4), function(law) law$critical_value(0.05))

## level_probabilities
level_probabilities(4, digits = "exact")
level_probabilities(c(20, 10, 12, 8), order = "tree")

## min_test
two <- subset(diabetes(), group != "overt")
min_test(cbind(glucose, sspg) ~ group, data = two)

## modified_bootstrap_test
two <- subset(diabetes(), group != "overt")
set.seed(1)
modified_bootstrap_test(cbind(glucose, sspg) ~ group, data = two)

## null_law
null_law(OrthantSign(40, 18), observed = 23)

## orthant_probability
orthant_probability(diag(5) + 1, digits = 30)

## OrthantSign
law <- OrthantSign(40, 18)
law$pvalue(23, digits = "exact")
plot(law, observed = 23)

## pchibarsq
weights <- chibar_weights(diag(3) + 1)
pchibarsq(c(3, 5), weights, lower.tail = FALSE)
qchibarsq(0.95, weights, digits = 30)

## pchibarsq2
qchibarsq2(0.95, k = 2:4, digits = 40)

## pebarsq
qebarsq(0.95, level_probabilities(4), df_total = 19)

## perlman_test
overt <- subset(diabetes(), group == "overt")
perlman_test(cbind(glucose, sspg) ~ 1, data = overt, mu = c(950, 330))

## perlman_wu_test
overt <- subset(diabetes(), group == "overt")
perlman_wu_test(cbind(glucose, sspg) ~ 1, data = overt, mu = c(950, 330))

## pfbar
pfbar(6.2, level_probabilities(4), df_error = 16, lower.tail = FALSE)

## phodges
phodges(8, n = 10, lower.tail = FALSE)
dhodges(6:10, n = 10)

## porthsign
porthsign(22, n = 40, m = 18, lower.tail = FALSE, digits = "exact")
qorthsign(0.95, n = 40, m = 0:3)

## power_curves
power_curves(simulate_power("sign",
  n = 20, shift = rbind(c(0, 0), c(0.5, 0.5)), n_sim = 200
))

## rejection_regions
rejection_regions(c(40, 2))

## sen_tsai_test
overt <- subset(diabetes(), group == "overt")
sen_tsai_test(cbind(glucose, sspg) ~ 1, data = overt, mu = c(950, 330))

## sign_null
overt <- subset(diabetes(), group == "overt")
law <- sign_null(overt[c("glucose", "sspg")], mu = c(950, 330))
law$critical_value(0.05)

## sign_scatter
overt <- subset(diabetes(), group == "overt")
sign_scatter(overt[c("glucose", "sspg")], mu = c(950, 330))

## sign_test
overt <- subset(diabetes(), group == "overt")
sign_test(overt[c("glucose", "sspg")], mu = c(950, 330))

## simulate_power
set.seed(1)
study <- simulate_power(c("sign", "perlman"),
  n = 40, shift = rbind(c(0, 0), c(0.3, 0.3)), n_sim = 1000
)
study
plot(study)

## table_families
names(table_families())

## tang_test
overt <- subset(diabetes(), group == "overt")
tang_test(cbind(glucose, sspg) ~ 1, data = overt, mu = c(950, 330))

## TwoSidedChiBarSquare
TwoSidedChiBarSquare(2, rho = 0.6)$sf(3)

## verify_table
printed <- data.frame(k = 2, alpha = 0.05, critical_value = "5.530868")
verify_table("two-sided", printed)

## wang_mcdermott_test
overt <- subset(diabetes(), group == "overt")
wang_mcdermott_test(cbind(glucose, sspg) ~ 1, data = overt, mu = c(950, 330))
