# What the generated wrappers call.

random_state <- function() {
  get0(".Random.seed", globalenv(), inherits = FALSE)
}

# Runs `code`, and puts back whatever random numbers it draws.
keeping_random_state <- function(code) {
  before <- random_state()
  if (!is.null(before)) on.exit(assign(".Random.seed", before, globalenv()))
  code
}

draw_seed <- function() {
  seed <- sample.int(.Machine$integer.max, 1)
  marked(list(seed = as.double(seed)), "seed")
}

# Sends encoded arguments. An `rng` of NULL becomes a seed from R's generator,
# which is put back if nothing random happened.
send <- function(name, arguments) {
  before <- random_state()
  is_seeded <- "rng" %in% names(arguments) && is.null(arguments[["rng"]])
  if (is_seeded) arguments[["rng"]] <- draw_seed()
  request <- list(name = name, arguments = arguments)
  reply <- transport(request)
  if (!is.null(reply[["error"]])) {
    abort(sub("exactorth_", "", reply$class), reply$error)
  }
  if (is_seeded && is.null(reply$random) && !is.null(before)) {
    assign(".Random.seed", before, globalenv())
  }
  for (message in reply$warnings) caution(message)
  with_recipe(decode(reply$value), marked(request, "recipe"))
}

with_recipe <- function(value, recipe) {
  if (inherits(value, "exactorth_law")) {
    return(new_law(value, recipe))
  }
  if (recipe$name == "kodde_palm_bounds") {
    return(Map(function(law, item) {
      recipe$item <- item
      new_law(law, recipe)
    }, list(lower = value[[1]], upper = value[[2]]), c(1, 2)))
  }
  if (recipe$name == "critical_table") {
    return(with_family(value, recipe$arguments))
  }
  is_weights <- !is.null(attr(value, "df"))
  if (is_weights) attr(recipe, "values") <- fingerprint(value)
  if (is_weights || inherits(value, "htest")) attr(value, "recipe") <- recipe
  value
}

encode_arguments <- function(name, arguments) {
  dots <- arguments[["..."]]
  arguments[c("...", "data", "subset", "na.action")] <- NULL
  takes_samples <- name == "intersection_union_test"
  if (!takes_samples && length(dots)) {
    check_table_parameters(dots)
    arguments <- c(arguments, dots)
  }
  estimate <- arguments[["estimate"]]
  if (!is.null(estimate) && !inherits(estimate, "exactorth_encoded")) {
    arguments <- with_estimate(arguments, name)
  }
  if ("weights" %in% names(arguments) && is.null(arguments[["df"]])) {
    arguments["df"] <- list(default_df(arguments[["weights"]]))
  }
  if (name == "format_table") arguments <- with_table_remarks(arguments)
  if (any(labelled_if_shared %in% names(arguments))) {
    arguments <- keep_lone_labels(arguments)
  }
  matches_rows <- !is.null(arguments[["covariates"]]) ||
    (isTRUE(arguments[["paired"]]) &&
      !identical(encode_rows(arguments[["x"]]), encode_rows(arguments[["y"]])))
  encoded <- Map(encode_argument, arguments, names(arguments),
    MoreArgs = list(with_rows = matches_rows)
  )
  if (takes_samples) {
    encoded[["..."]] <- encode_samples(dots)
  }
  encoded
}

# Weights that are named by whole numbers bring their degrees of freedom.
default_df <- function(weights) {
  labels <- names(weights)
  if (length(labels) && all(grepl("^[0-9]+$", labels))) {
    return(as.double(labels))
  }
  if (length(weights) == 1) {
    caution(paste(
      "a lone weight without df is a point mass at zero; for an even mixture",
      "of 0 and 1 degrees of freedom give weights = c(0.5, 0.5)"
    ))
  }
  NULL
}

data_name <- function(frame, arguments) {
  first <- c("x", "y", "estimate", "groups", "pvalues", "larger", "smaller")
  given <- first[!vapply(arguments[first], is.null, NA)]
  code <- c(
    lapply(given, function(name) {
      eval(call("substitute", as.name(name)), frame)
    }),
    if ("..." %in% names(arguments)) {
      as.list(eval(quote(substitute(list(...))), frame))[-1]
    }
  )
  # do.call() passes the data itself, which may be large.
  text <- vapply(code, function(part) {
    if (is.name(part)) as.character(part) else deparse(part, 200L, nlines = 1L)
  }, "")
  paste(text, collapse = " and ")
}

# From what the user wrote to what Python takes, but for the encoding.
python_arguments <- function(name, arguments, frame) {
  defaults <- attr(arguments, "defaults")
  if (name == "intersection_union_test") {
    check_sample_names(arguments[["..."]], names(defaults), name)
  }
  if (name == "williams_test") arguments <- williams_arguments(arguments)
  if (name == "contrast_test") {
    arguments <- contrast_arguments(arguments, frame)
    defaults$contrasts <- NULL
  }
  arguments <- apply_alternative(arguments, name)
  if ("data" %in% names(defaults)) {
    arguments <- with_design(arguments)
    # Python refuses paired = FALSE for pairs, so it must hear of it.
    if ("paired" %in% names(defaults) && was_given("paired", frame)) {
      defaults$paired <- NULL
    }
  }
  structure(without_defaults(arguments, defaults),
    data.name = attr(arguments, "data.name")
  )
}

call_public <- function(name, frame) {
  arguments <- arguments_in(frame)
  given <- python_arguments(name, arguments, frame)
  value <- send(name, encode_arguments(name, given))
  if (inherits(value, "htest")) {
    value$data.name <- attr(given, "data.name")
    if (is.null(value$data.name)) value$data.name <- data_name(frame, arguments)
  } else if (interactive() && identical(parent.frame(2), globalenv())) {
    state_plan(name, arguments, frame)
  }
  value
}
