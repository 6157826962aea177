## cone_test
fit <- lm(len ~ 0 + dose, transform(ToothGrowth, dose = factor(dose)))
cone_test(fit, constraints = "dose0.5 < dose1 < dose2")
cone_test(fit, constraints = "dose0.5 < (dose1, dose2)", type = "C")

counts <- glm(breaks ~ 0 + tension, poisson, warpbreaks)
cone_test(counts, "tensionL > tensionM > tensionH", statistic = "lrt")

## contrast_test
fit <- lm(breaks ~ tension + wool, warpbreaks)
contrast_test(fit, factor = "tension", alternative = "less")
contrast_test(weight ~ group, data = PlantGrowth, contrasts = "tukey")

## williams_test
williams_test(breaks ~ tension, data = warpbreaks, alternative = "less")
