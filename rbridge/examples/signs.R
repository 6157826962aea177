## blumen_test
overt <- subset(diabetes(), group == "overt")
blumen_test(overt[c("glucose", "sspg")], mu = c(950, 330))

## hodges_test
overt <- subset(diabetes(), group == "overt")
hodges_test(overt[c("glucose", "sspg")], mu = c(950, 330))
hodges_test(c(0, 0, 0, 45, 45, 90, 90, 135, 180, 180, 180), angles = "degrees")

## sign_null
overt <- subset(diabetes(), group == "overt")
law <- sign_null(overt[c("glucose", "sspg")], mu = c(950, 330))
law$critical_value(0.05)

## sign_test
overt <- subset(diabetes(), group == "overt")
sign_test(overt[c("glucose", "sspg")], mu = c(950, 330))
