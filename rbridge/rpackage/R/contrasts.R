# The arguments of contrast_test and williams_test, and what a plan says.

# A glht, or a grid of contrasts, says itself what is to be tested: its rows.
with_own_contrasts <- function(arguments, is_given) {
  fit <- arguments[["estimate"]]
  if (inherits(fit, "glht")) {
    names <- column_names(rownames(fit$linfct), nrow(fit$linfct))
    own <- list(
      rhs = as.vector(fit$rhs), alternative = fit$alternative,
      adjust = tolower(fit$test$type)
    )
    arguments$estimate$rhs <- 0 * fit$rhs
  } else {
    names <- names(fit_record(fit)$estimate)
    own <- list(rhs = fit@misc[["null"]], alternative = side_of_grid(fit))
  }
  own <- own[lengths(own) > 0 & !vapply(names(own), is_given, NA)]
  arguments[names(own)] <- own
  arguments$contrasts <- `rownames<-`(diag(length(names)), names)
  arguments
}

# As update(grid, side = ">") keeps it.
side_of_grid <- function(grid) {
  if (isTRUE(grid@misc[["delta"]] != 0)) {
    refuse("the grid has a delta; leave it out, and give the margin as rhs")
  }
  side <- as.character(grid@misc[["side"]])
  sides <- c(
    "1" = "greater", ">" = "greater", "+" = "greater", right = "greater",
    "-1" = "less", "<" = "less", "-" = "less", left = "less"
  )
  if (length(side) && !side %in% c(names(sides), 0, 2, "=", "!=")) {
    refuse("the grid's side is ", side, "; leave it out, and give alternative")
  }
  unname(sides[intersect(side, names(sides))])
}

# Whether what stands in the place of cov cannot be a covariance of a fit.
are_contrasts <- function(value, fit) {
  is_text <- is.character(value) && is.null(dim(value))
  if (!is.numeric(value) || !is_fit(fit)) {
    return(is_text)
  }
  rows <- as.matrix(value)
  sum_to_zero <- abs(rowSums(rows)) <= 1e-12 * rowSums(abs(rows))
  nrow(rows) != ncol(rows) || isTRUE(all(sum_to_zero))
}

contrast_arguments <- function(arguments, frame) {
  is_given <- function(name) was_given(name, frame)
  fit <- arguments[["estimate"]]
  if (is.null(arguments[["cov"]])) check_is_no_frame(fit)
  if (any(vapply(arguments, inherits, NA, "mcp"))) {
    refuse("mcp() belongs to glht(); give glht(fit, mcp(...)) in place of both")
  }
  # The contrasts may follow a fit or a formula in the place of cov.
  if (!is_given("contrasts") && are_contrasts(arguments[["cov"]], fit)) {
    arguments$contrasts <- arguments$cov
    arguments["cov"] <- list(NULL)
  } else if (!is_given("contrasts")) {
    if (inherits(fit, "glht") || is_grid_of_contrasts(fit)) {
      arguments <- with_own_contrasts(arguments, is_given)
    } else if (inherits(fit, "emmGrid") && length(fit@misc[["by.vars"]])) {
      refuse(
        "the grid has groups by ", toString(fit@misc$by.vars), "; give its ",
        "contrasts, such as pairs(grid), which are then one family"
      )
    }
  }
  arguments
}

# As in t.test(formula, data), the data frame may follow the formula unnamed.
williams_arguments <- function(arguments) {
  check_is_no_frame(arguments[["groups"]])
  check_is_no_fit(arguments[["groups"]], "groups")
  place <- names(Filter(is.data.frame, arguments))[1]
  if (!is.na(place) && is.null(arguments[["data"]])) {
    arguments$data <- arguments[[place]]
    arguments[place] <- list(attr(arguments, "defaults")[[place]])
  }
  arguments
}

# Its columns could be groups, or a response and a dose.
check_is_no_frame <- function(value) {
  if (is.data.frame(value) && !is_fit(value)) {
    refuse(
      "a data frame does not say which are the groups; give y ~ dose and ",
      "data, or as.list() of it if each column is a group"
    )
  }
}

check_is_no_fit <- function(value, name) {
  may_be_fit <- is.object(value) && !is.data.frame(value) && !is.atomic(value)
  if (may_be_fit && has_method(c("vcov", "fit_record"), .class2(value))) {
    refuse(
      name, " is a fitted model, not data; for the groups of a fit use ",
      "contrast_test, or cone_test"
    )
  }
}

encode_contrasts <- function(value) {
  if (length(dim(value)) == 2) {
    rows <- row_labels(value)
    # multcomp's contrMat() gives its matrix a class.
    if (is.double(value)) value <- unclass(value)
    encoded <- encode(value, "contrasts")
    if (is.null(rows)) encoded else name_rows(encoded, rows)
  } else if (is.character(value)) {
    encode(value, "contrasts", keep_names = TRUE)
  } else {
    encode_constraint(value, "contrasts")
  }
}

# Plans and tests differ in their defaults, and a plan is a bare number. So at
# the prompt each function says once which level it took by itself.
state_plan <- function(name, arguments, frame) {
  is_plan <- grepl("_(power|sample_size)$", name) && name != "simulate_power"
  if (is_plan && !name %in% state$plans && !was_given("alpha", frame)) {
    state$plans <- c(state$plans, name)
    side <- c(arguments[["alternative"]], "greater")[1]
    is_two_sided <- read_alternative(side) == "two.sided"
    message(
      name, ": ", if (is_two_sided) "two" else "one", "-sided, alpha = ",
      arguments$alpha
    )
  }
}
