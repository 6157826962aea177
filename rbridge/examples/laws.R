## ChiBarSquare
law <- ChiBarSquare(c(0.25, 0.5, 0.25))
law$critical_value(0.05, digits = 30)

## EBarSquare
EBarSquare(level_probabilities(4), df_total = 19)$critical_value(0.05)

## FBar
FBar(level_probabilities(4), df_error = 16)$pvalue(6.2)

## Hodges
Hodges(10)$pvalue(9, digits = "exact")

## kodde_palm_bounds
sapply(kodde_palm_bounds(4), function(law) law$critical_value(0.05))

## null_law
null_law(OrthantSign(40, 18), observed = 23)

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

## pfbar
pfbar(6.2, level_probabilities(4), df_error = 16, lower.tail = FALSE)

## phodges
phodges(8, n = 10, lower.tail = FALSE)
dhodges(6:10, n = 10)

## porthsign
porthsign(22, n = 40, m = 18, lower.tail = FALSE, digits = "exact")
qorthsign(0.95, n = 40, m = 0:3)

## TwoSidedChiBarSquare
TwoSidedChiBarSquare(2, rho = 0.6)$sf(3)

## MaxT
MaxT(diag(3) + 1, df = 12, two_sided = TRUE)$critical_value(0.05)

## pmaxt
# Dunnett's comparisons of three groups with a control of twice their size.
sizes <- c(12, 6, 6, 6)
qmaxt(0.95, diag(1 / sizes), df = 26, contrasts = cbind(-1, diag(3)))
pmaxt(2.5, diag(3) + 1, df = 12, two_sided = TRUE, lower.tail = FALSE)
