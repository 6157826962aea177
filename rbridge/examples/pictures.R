## chibar_power_curve
chibar_power_curve(c(2, 1), toeplitz(c(1, 0.5)))

## chibar_sample_size_curve
chibar_sample_size_curve(c(0.4, 0.2), toeplitz(c(1, 0.5)))

## forest_plot
forest_plot(min_test(cbind(mpg, wt) ~ am, mtcars, direction = c(-1, 1)))

## coprimary_power_curve
coprimary_power_curve(87, c(0.47, 0.48), rho = 0.5)

## coprimary_sample_size_curve
coprimary_sample_size_curve(c(0.47, 0.48), rho = 0.5)

## power_curves
power_curves(simulate_power("sign",
  n = 20, shift = rbind(c(0, 0), c(0.5, 0.5)), n_sim = 200
))

## rejection_regions
rejection_regions(c(40, 2))

## sign_scatter
overt <- subset(diabetes(), group == "overt")
sign_scatter(overt[c("glucose", "sspg")], mu = c(950, 330))
