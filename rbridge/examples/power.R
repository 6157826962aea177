## chibar_power
chibar_power(c(0, 1, 2), diag(3), "x1 < x2 < x3", df_error = 12)

## chibar_sample_size
chibar_sample_size(c(0, 0.25, 0.5), diag(3), "x1 < x2 < x3")

## coprimary_power
coprimary_power(87, c(0.47, 0.48), rho = 0.5)

## coprimary_sample_size
coprimary_sample_size(c(0.47, 0.48), rho = 0.5)
coprimary_sample_size(c(0.36, 0.30, 0.26), rho = toeplitz(c(1, 0.5, 0.2)), ratio = 2)

## draw_sample
set.seed(1)
draw_sample("gamma", 5, p = 3, rho = 0.9)

## orthant_probability
orthant_probability(diag(5) + 1, digits = 30)
orthant_probability(diag(3) + 1, mean = c(1, 2, -1), df = 7.5)

## simulate_power
set.seed(1)
study <- simulate_power(c("sign", "perlman"),
  n = 40, shift = rbind(c(0, 0), c(0.3, 0.3)), n_sim = 1000
)
study
plot(study)

## contrast_power
contrast_power(c(30, 20, 20, 20), c(0, 0.3, 0.6, 0.8))

## contrast_sample_size
contrast_sample_size(c(0, 0.3, 0.6, 0.8), "williams", alternative = "greater")
