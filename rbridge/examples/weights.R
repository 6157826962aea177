## chibar_weights
chibar_weights(cov(iris[1:4]))
chibar_weights(diag(4), "x1 < x2 < x3 < x4", digits = "exact")
attr(chibar_weights(cov(iris[1:4]), digits = 20, prove = TRUE), "enclosures")

## level_probabilities
level_probabilities(4, digits = "exact")
level_probabilities(c(20, 10, 12, 8), order = "tree")

## semidefinite_weights
semidefinite_weights(3, digits = "exact")
semidefinite_weights(2, rbind(c(4, 1, 1), c(1, 2, -1), c(1, -1, 5)))

## box_probability
box_probability(diag(5) + 1, lower = -1, upper = 3)
box_probability(cor(iris[1:4]), -9, 9, df = 20, outside = TRUE, digits = 20)
box_probability(diag(2) + 1, upper = rbind(c(0, 0), c(1, Inf)))
