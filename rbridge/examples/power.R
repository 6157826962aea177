## draw_sample
set.seed(1)
draw_sample("gamma", 5, p = 3, rho = 0.9)

## orthant_probability
orthant_probability(diag(5) + 1, digits = 30)

## simulate_power
set.seed(1)
study <- simulate_power(c("sign", "perlman"),
  n = 40, shift = rbind(c(0, 0), c(0.3, 0.3)), n_sim = 1000
)
study
plot(study)
