## cone_test
fit <- lm(len ~ 0 + dose, transform(ToothGrowth, dose = factor(dose)))
cone_test(fit, constraints = "dose0.5 < dose1 < dose2")
