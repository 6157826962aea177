## variance_component_test
if (requireNamespace("nlme", quietly = TRUE)) {
  slopes <- nlme::lme(distance ~ Sex * age, nlme::Orthodont, ~ age | Subject)
  intercepts <- nlme::lme(distance ~ Sex * age, nlme::Orthodont, ~ 1 | Subject)
  variance_component_test(slopes, intercepts)
}
