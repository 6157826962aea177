# What the generated wrappers call.

random_state <- function() {
  get0(".Random.seed", globalenv(), inherits = FALSE)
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
  is_weights <- !is.null(attr(value, "df"))
  if (is_weights) attr(recipe, "values") <- fingerprint(value)
  if (is_weights || inherits(value, "htest")) attr(value, "recipe") <- recipe
  value
}

# The wrapper's arguments by name, with `...` as one list.
arguments_in <- function(frame) {
  is_wrapper <- vapply(sys.frames(), identical, NA, frame)
  defaults <- formals(sys.function(which(is_wrapper)[1]))
  required <- vapply(defaults, is.symbol, NA)
  names <- names(defaults)
  values <- lapply(names, function(name) {
    if (name == "...") {
      return(eval(quote(list(...)), frame))
    }
    if (required[[name]] && eval(call("missing", as.name(name)), frame)) {
      refuse("the argument ", name, " is missing")
    }
    frame[[name]]
  })
  structure(values, names = names, defaults = defaults)
}

# Python has the same defaults, and each argument sent costs time.
without_defaults <- function(arguments, defaults) {
  is_default <- mapply(identical, arguments, defaults[names(arguments)])
  arguments[!as.logical(is_default) | names(arguments) == "rng"]
}

encode_arguments <- function(name, arguments) {
  dots <- arguments[["..."]]
  arguments[c("...", "data")] <- NULL
  if (name != "intersection_union_test") {
    if (sum(nzchar(names(dots))) < length(dots)) {
      refuse("the table's parameters need names, as in n = 40")
    }
    arguments <- c(arguments, dots)
  }
  if ("weights" %in% names(arguments) && is.null(arguments[["df"]])) {
    arguments["df"] <- list(named_df(arguments[["weights"]]))
  }
  encoded <- Map(encode_argument, arguments, names(arguments))
  if (name == "intersection_union_test") {
    if (length(dots) > 1 && !is.null(names(dots))) dots <- list(dots)
    labels <- paste("sample", seq_along(dots))
    encoded[["..."]] <- unname(Map(encode_sample, dots, labels))
  }
  encoded
}

named_df <- function(weights) {
  labels <- names(weights)
  if (length(labels) && all(grepl("^[0-9]+$", labels))) as.double(labels)
}

data_name <- function(frame, arguments) {
  first <- c("x", "y", "estimate", "pvalues", "larger", "smaller")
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
  text <- vapply(code, function(part) deparse(part, 200L, nlines = 1L), "")
  paste(text, collapse = " and ")
}

call_public <- function(name, frame) {
  arguments <- arguments_in(frame)
  expanded <- expand_formula(arguments)
  given <- without_defaults(expanded, attr(arguments, "defaults"))
  value <- send(name, encode_arguments(name, given))
  if (inherits(value, "htest")) {
    value$data.name <- attr(expanded, "data.name")
    if (is.null(value$data.name)) value$data.name <- data_name(frame, arguments)
  }
  value
}
