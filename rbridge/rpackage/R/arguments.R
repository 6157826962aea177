# The arguments of a generated wrapper. Each is used or refused.

# The wrapper's arguments by name, with `...` as one list. `subset` stays an
# expression, for the formula's data to evaluate.
arguments_in <- function(frame) {
  # The wrapper's frame is among the last few, however deep the stack.
  place <- sys.nframe()
  while (!identical(sys.frame(place), frame)) place <- place - 1
  defaults <- formals(sys.function(place))
  values <- lapply(names(defaults), function(name) {
    if (name == "...") {
      return(eval(quote(list(...)), frame))
    }
    if (name == "subset") {
      return(substitute(subset, frame))
    }
    if (is.symbol(defaults[[name]]) && !was_given(name, frame)) {
      refuse("the argument ", name, " is missing")
    }
    frame[[name]]
  })
  structure(values,
    names = names(defaults), defaults = defaults,
    spelt = names(sys.call(place))
  )
}

was_given <- function(name, frame) {
  !eval(call("missing", as.name(name)), frame)
}

# Python has the same defaults, and each argument sent costs time.
without_defaults <- function(arguments, defaults) {
  is_needed <- vapply(names(arguments), function(name) {
    name %in% c("rng", "...") || !identical(arguments[[name]], defaults[[name]])
  }, NA)
  arguments[is_needed]
}

# `dots` may hold only the names in `known`, which may be abbreviated.
check_dots <- function(dots, known, owner) {
  given <- names(dots)
  if (sum(nzchar(given)) < length(dots)) {
    refuse(owner, " has no use for a further argument without a name")
  }
  unknown <- given[is.na(pmatch(given, unique(known), duplicates.ok = TRUE))]
  if (length(unknown)) {
    refuse(owner, " has no argument ", unknown[1])
  }
}

check_table_parameters <- function(dots) {
  if (sum(nzchar(names(dots))) < length(dots)) {
    refuse("the table's parameters need names, as in n = 40")
  }
  if (anyDuplicated(names(dots))) {
    refuse(names(dots)[anyDuplicated(names(dots))], " is given twice")
  }
}

arguments_of_stats <- c(
  "conf.level", "conf.int", "var.equal", "paired", "exact", "correct", "na.rm"
)

resembles_argument <- function(name, own) {
  known <- c(own, arguments_of_stats)
  grepl("^[a-z_.]{3,}$", name) &&
    (any(startsWith(own, name)) || min(utils::adist(name, known)) <= 1)
}

# No argument has more numbers than there are samples; but a table or a formula
# may hold any number of those.
must_be_sample <- function(value, dots) {
  are_single <- vapply(dots, function(one) is.atomic(one) && NCOL(one) == 1, NA)
  all(are_single) && is.numeric(value) && length(value) > length(dots)
}

is_stray <- function(value, dots) {
  cannot_be_sample <- length(value) < 2 && !is.list(value)
  !all(nzchar(names(dots))) || (length(dots) > 1 && cannot_be_sample)
}

# Where `...` takes named samples, a misspelt argument would pass for one.
check_sample_names <- function(dots, own, owner) {
  for (i in which(nzchar(names(dots)))) {
    name <- names(dots)[i]
    is_doubtful <- is_stray(dots[[i]], dots) || resembles_argument(name, own)
    if (is_doubtful && !must_be_sample(dots[[i]], dots)) {
      refuse(
        owner, " has no argument ", name, "; if it is a sample, give ",
        "every sample a name, and none that resembles an argument's"
      )
    }
  }
}

read_alternative <- function(alternative) {
  choices <- c("two.sided", "less", "greater")
  matched <- if (is.character(alternative)) {
    pmatch(sub("-", ".", alternative), choices, duplicates.ok = TRUE)
  }
  if (!length(matched) || anyNA(matched)) {
    refuse(
      "alternative is ", deparse1(alternative),
      "; choose \"greater\", \"less\" or \"two.sided\""
    )
  }
  stats::setNames(choices[matched], names(alternative))
}

# R's `alternative` as the arguments that Python takes.
apply_alternative <- function(arguments, name) {
  if (is.null(arguments[["alternative"]])) {
    return(arguments)
  }
  sides <- read_alternative(arguments[["alternative"]])
  default <- attr(arguments, "defaults")[["alternative"]]
  arguments["alternative"] <- list(default)
  if (name == "cone_test") {
    return(turn_constraints(arguments, sides))
  }
  is_two_sided <- identical(unname(sides), "two.sided")
  # max_t_test has both sides, though its default in R is NULL.
  has_sides <- !is.null(default) || name == "max_t_test"
  if (!"direction" %in% names(arguments)) {
    side <- side_without_direction(sides, default, name)
    arguments["alternative"] <- list(side)
  } else if (has_sides && is_two_sided) {
    arguments$alternative <- "two-sided"
  } else if (!identical(sides, default)) {
    arguments$direction <- as_direction(sides, arguments[["direction"]], name)
  }
  arguments
}

side_without_direction <- function(sides, default, name) {
  if (!is.null(default)) {
    return(sub(".", "-", unname(sides), fixed = TRUE))
  }
  if (!identical(unname(sides), "two.sided")) {
    refuse(
      name, " has no direction, so its alternative is \"two.sided\"; ",
      "for one side use sign_test or perlman_test"
    )
  }
}

as_direction <- function(sides, direction, name) {
  if ("two.sided" %in% sides) {
    refuse(
      name, " is one-sided, so alternative is \"greater\" or \"less\"; ",
      "for a difference on any side use hotelling_test or hodges_test"
    )
  }
  if (!is.null(direction)) {
    refuse("alternative and direction both give the side; leave one out")
  }
  ifelse(sides == "less", -1, 1)
}

turn_constraints <- function(arguments, sides) {
  constraints <- arguments[["constraints"]]
  if (is.null(constraints) && is.numeric(arguments[["estimate"]])) {
    constraints <- diag(length(arguments[["estimate"]]))
  }
  can_turn <- is_number(constraints) && is_number(arguments[["rhs"]]) &&
    identical(arguments[["type"]], "A")
  if (!can_turn || length(sides) > 1 || sides == "two.sided") {
    refuse(
      "here the constraints state the alternative, as in ",
      "constraints = \"a < 0\"; leave alternative out"
    )
  }
  if (sides == "less") {
    arguments$constraints <- -constraints
    arguments$rhs <- -arguments[["rhs"]]
  }
  arguments
}
