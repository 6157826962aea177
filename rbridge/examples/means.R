## bootstrap_test
two <- subset(diabetes(), group != "overt")
set.seed(1)
bootstrap_test(cbind(glucose, sspg) ~ group, data = two)

## chibar_test
x <- cbind(a = c(1.5, 0.5), b = c(-0.5, -0.5))
chibar_test(x, cov = diag(2))

## diabetes
table(diabetes()$group)

## follmann_test
overt <- subset(diabetes(), group == "overt")
follmann_test(cbind(glucose, sspg) ~ 1, data = overt, mu = c(950, 330))

## hotelling_test
overt <- subset(diabetes(), group == "overt")
hotelling_test(cbind(glucose, sspg) ~ 1, data = overt, mu = c(950, 330))

## modified_bootstrap_test
two <- subset(diabetes(), group != "overt")
set.seed(1)
modified_bootstrap_test(cbind(glucose, sspg) ~ group, data = two)

## perlman_test
overt <- subset(diabetes(), group == "overt")
perlman_test(cbind(glucose, sspg) ~ 1, data = overt, mu = c(950, 330))

## perlman_wu_test
overt <- subset(diabetes(), group == "overt")
perlman_wu_test(cbind(glucose, sspg) ~ 1, data = overt, mu = c(950, 330))

## sen_tsai_test
overt <- subset(diabetes(), group == "overt")
sen_tsai_test(cbind(glucose, sspg) ~ 1, data = overt, mu = c(950, 330))

## tang_test
overt <- subset(diabetes(), group == "overt")
tang_test(cbind(glucose, sspg) ~ 1, data = overt, mu = c(950, 330))

## wang_mcdermott_test
overt <- subset(diabetes(), group == "overt")
wang_mcdermott_test(cbind(glucose, sspg) ~ 1, data = overt, mu = c(950, 330))
