## intersection_union_power
intersection_union_power(c(40, 2), c(0.19, 0.46), method = "rectangle")

## intersection_union_pvalues
intersection_union_pvalues(c(0.11, 0.15), method = "rectangle")

## intersection_union_sample_size
intersection_union_sample_size(c(0.4, 0.6), power = 0.8)

## intersection_union_test
intersection_union_test(extra ~ group, data = sleep)
intersection_union_test(c(1.1, 0.4, 0.9), c(2, 3.1), method = "smooth")

## min_test
two <- subset(diabetes(), group != "overt")
min_test(cbind(glucose, sspg) ~ group, data = two)

## max_t_test
max_t_test(cbind(mpg, wt) ~ am, data = mtcars, direction = c(-1, 1))
max_t_test(cbind(mpg, wt) ~ am, data = mtcars, direction = c(-1, 1),
           method = "permutation", ranks = TRUE, rng = 1)

## obrien_test
obrien_test(cbind(mpg, wt) ~ am, data = mtcars, direction = c(-1, 1))

## lauter_test
lauter_test(cbind(mpg, wt) ~ am + hp, data = mtcars, direction = c(-1, 1))

## closed_test
closed_test(cbind(mpg, wt, qsec) ~ am, data = mtcars, direction = c(-1, 1, 1),
            test = "lauter")$endpoints
