## power_curves
power_curves(simulate_power("sign",
  n = 20, shift = rbind(c(0, 0), c(0.5, 0.5)), n_sim = 200
))

## rejection_regions
rejection_regions(c(40, 2))

## sign_scatter
overt <- subset(diabetes(), group == "overt")
sign_scatter(overt[c("glucose", "sspg")], mu = c(950, 330))
