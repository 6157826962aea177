# Laws as objects, and as d, p, q and r functions.

new_law <- function(parts, recipe) {
  ask <- function(method, ...) {
    arguments <- Map(encode, list(...), names(list(...)))
    send(".law_method", c(list(law = recipe, method = method), arguments))
  }
  at <- function(method) {
    force(method)
    function(x, digits = NULL) ask(method, x = x, digits = digits)
  }
  density <- if (parts$discrete) "pmf" else "pdf"
  tails <- c(density, "cdf", "sf", "logcdf", "logsf", "pvalue")
  methods <- c(lapply(stats::setNames(nm = tails), at), list(
    ppf = function(q, digits = NULL) ask("ppf", q = q, digits = digits),
    isf = function(q, digits = NULL) ask("isf", q = q, digits = digits),
    critical_value = function(alpha, digits = NULL) {
      ask("critical_value", alpha = alpha, digits = digits)
    },
    mean = function(digits = NULL) ask("mean", digits = digits),
    var = function(digits = NULL) ask("var", digits = digits),
    rvs = function(size = 1, rng = NULL) ask("rvs", size = size, rng = rng)
  ))
  structure(methods,
    description = parts$description, recipe = recipe, class = "exactorth_law"
  )
}

read_flag <- function(arguments, names, default) {
  for (name in intersect(names, names(arguments))) {
    if (!isTRUE(arguments[[name]]) && !isFALSE(arguments[[name]])) {
      refuse(name, " must be TRUE or FALSE")
    }
    return(arguments[[name]])
  }
  default
}

draw_count <- function(count) {
  if (length(count) != 1) {
    return(length(count))
  }
  if (!is.numeric(count) || !isTRUE(count >= 0 && count <= 1e8)) {
    refuse("the number of draws must lie between 0 and 1e8")
  }
  count
}

recycle <- function(value, count) {
  if (length(value) == count) value else value[rep_len(seq_along(value), count)]
}

# Values at the known places, and NA (or NaN where x had it) at the others.
fill_in <- function(values, known, x) {
  if (!all(known)) {
    places <- cumsum(known)
    places[!known] <- 1
    values <- if (any(known)) values[places] else rep(NA_real_, length(known))
    values[!known] <- NA
    if (is.double(values) && is.double(x)) values[is.nan(x)] <- NaN
  }
  values
}

like <- function(values, x) {
  if (!is_exact(values) && !is_exact(x) && length(x) == length(values)) {
    shape <- intersect(c("dim", "dimnames", "names"), names(attributes(x)))
    attributes(values) <- attributes(x)[shape]
  }
  values
}

call_law <- function(law, kind, frame) {
  arguments <- arguments_in(frame)
  x <- if (kind == "r") numeric(draw_count(arguments[[1]])) else arguments[[1]]
  if (is.factor(x)) refuse(names(arguments)[1], " is factor, not numeric")
  options <- c("lower.tail", "log", "log.p", "digits", "inclusive")
  own <- arguments[setdiff(names(arguments)[-1], options)]
  whole <- c("weights", "df", "cov", "contrasts", "two_sided", "n_resamples")
  vectors <- c(list(x), own[setdiff(names(own), whole)])
  sizes <- vapply(vectors, length, 0)
  if (any(sizes == 0)) {
    return(numeric())
  }
  count <- if (kind == "r") length(x) else max(sizes)
  known <- Reduce(`&`, lapply(vectors, function(v) rep_len(!is.na(v), count)))
  varying <- own[names(vectors)[-1][sizes[-1] > 1]]
  kept <- function(value, name) encode_array(recycle(value, count)[known], name)
  lower <- read_flag(arguments, "lower.tail", TRUE)
  if (read_flag(arguments, "inclusive", FALSE) && !lower) kind <- "pvalue"
  values <- if (any(known)) {
    send(".law_values", list(
      law = law, kind = kind, x = kept(x, names(arguments)[1]),
      varying = Map(kept, varying, names(varying)),
      fixed = encode_arguments(law, own[setdiff(names(own), names(varying))]),
      lower = lower,
      log = read_flag(arguments, c("log", "log.p"), FALSE),
      digits = encode(arguments[["digits"]], "digits"),
      rng = if (kind != "r") 0
    ))
  }
  like(fill_in(values, known, recycle(x, count)), x)
}
