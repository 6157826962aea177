# Which Python serves this R session, and how a Python is started.

is_windows <- function() {
  .Platform$OS.type == "windows"
}

# Each Python comes with what to do when it fails, which depends on its origin.
new_python <- function(path, remedy) {
  list(path = unname(Sys.which(path.expand(path))), remedy = remedy)
}

chosen_python <- function() {
  path <- Sys.getenv("EXACTORTH_PYTHON")
  if (!nzchar(path)) {
    return(NULL)
  }
  new_python(path, paste0(
    "install this release of exactorth in ", path, ", or unset EXACTORTH_PYTHON"
  ))
}

# The Python that ran `exactorth r install`, while it exists.
recorded_python <- function() {
  record <- system.file("python", package = "exactorth")
  path <- if (nzchar(record)) readLines(record, 1, encoding = "UTF-8")
  if (isTRUE(file.exists(as.character(path)))) {
    new_python(path, paste(
      "in a shell, `exactorth r doctor` checks the setup, and",
      "`exactorth r install` renews it"
    ))
  }
}

private_python <- function() {
  folder <- current_backend()
  if (!is.null(folder) && file.exists(python_in(folder))) {
    new_python(python_in(folder), "exactorth::install_backend() renews Python")
  }
}

python_on_path <- function() {
  python <- new_python("python3", "run exactorth::install_backend()")
  if (runs(python$path, "import rbridge, rpy2")) python
}

how_to_get_python <- function() {
  if (has_backend_source()) {
    return("run exactorth::install_backend() once")
  }
  from_clone <-
    "run exactorth::install_backend(source = \"PATH/TO/CLONE\") once"
  if (!nzchar(system.file("python", package = "exactorth"))) {
    return(from_clone)
  }
  paste(
    "the one that installed it is gone, so run `exactorth r install` again,",
    "set EXACTORTH_PYTHON, or", from_clone
  )
}

find_python <- function() {
  finders <- c(chosen_python, recorded_python, private_python, python_on_path)
  for (finder in finders) {
    python <- finder()
    if (!is.null(python)) break
  }
  if (is.null(python)) {
    abort(
      "worker_error", "exactorth has no Python to compute with; ",
      how_to_get_python()
    )
  }
  if (!nzchar(python$path)) {
    abort("worker_error", "cannot find Python; ", python$remedy)
  }
  python
}

# R puts the system's libraries first on LD_LIBRARY_PATH, where Python would
# find another libpython than its own. The user's entries stay.
library_path <- function() {
  entries <- function(text) unlist(strsplit(text, ":", fixed = TRUE))
  script <- file.path(R.home("etc"), .Platform$r_arch, "ldpaths")
  ask <- paste(
    "unset LD_LIBRARY_PATH; .", shQuote(script), "; echo \"$LD_LIBRARY_PATH\""
  )
  added_by_r <- if (file.exists(script)) entries(system(ask, intern = TRUE))
  kept <- setdiff(entries(Sys.getenv("LD_LIBRARY_PATH")), c(added_by_r, ""))
  paste(c(kept, R.home("lib")), collapse = ":")
}

# `variables` are added to R's environment, and `...` goes to processx.
start_python <- function(path, arguments, variables = NULL, ...) {
  search_path <- paste0(R.home("bin"), .Platform$path.sep, Sys.getenv("PATH"))
  variables <- c(variables,
    R_HOME = R.home(), PATH = search_path, R_PROFILE_USER = nullfile(),
    R_TESTS = "", LD_LIBRARY_PATH = if (!is_windows()) library_path()
  )
  environment <- unclass(Sys.getenv())
  environment[names(variables)] <- variables
  # On Windows the cleanup is a job object, which ends Python with R. Elsewhere
  # it would, after a failed start, signal process group 0, which is R's own.
  # processx draws a name for each process from R's generator.
  tryCatch(
    keeping_random_state(processx::process$new(path, c("-E", "-P", arguments),
      env = environment, cleanup = is_windows(), ...
    )),
    error = function(e) {
      abort("worker_error", "cannot start ", path, ": ", conditionMessage(e))
    }
  )
}

# Whether this is a Python of 3.11 or later (which brought -P) that runs `code`.
runs <- function(path, code) {
  process <- if (nzchar(path)) {
    tryCatch(start_python(path, c("-c", code)), error = function(e) NULL)
  }
  if (is.null(process)) {
    return(FALSE)
  }
  on.exit(process$kill())
  process$wait()
  identical(process$get_exit_status(), 0L)
}
