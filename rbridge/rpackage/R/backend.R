# A private Python environment. Each is built in a folder of its own, and a
# one-line file names the one in use, so that nothing changes before it works.

# rpy2 is compiled for one version of R.
backend_home <- function() {
  r <- paste0("R-", getRversion()[, 1:2], "-", R.version$arch)
  file.path(tools::R_user_dir("exactorth"), r)
}

current_backend <- function() {
  pointer <- file.path(backend_home(), "current")
  name <- if (file.exists(pointer)) readLines(pointer, 1, warn = FALSE)
  # The folder is deleted when it is replaced, so the name must be one of ours.
  if (isTRUE(grepl("^python-\\w+$", name))) file.path(backend_home(), name)
}

python_in <- function(folder) {
  file.path(folder, if (is_windows()) "Scripts/python.exe" else "bin/python")
}

fail_to_install <- function(...) {
  abort("worker_error", "cannot install the backend: ", ...)
}

# The Python to make the environment from.
base_python <- function(python) {
  if (!is.null(python) && !is_text(python)) {
    refuse("python must be the name or the path of one Python")
  }
  usual <- c("python3", "python", paste0("python3.", 14:11))
  tried <- if (is.null(python)) usual else path.expand(python)
  found <- Find(function(path) runs(path, "import venv"), Sys.which(tried))
  if (is.null(found)) {
    fail_to_install(
      "there is no Python of 3.11 or later among ", toString(tried),
      "; install one, and name it with python = if it is not on the PATH"
    )
  }
  unname(found)
}

is_text <- function(value) {
  is.character(value) && length(value) == 1 && !is.na(value) && nzchar(value)
}

# What pip is to install, with the rpy2 that fits this R.
requirement_for <- function(source, extras) {
  rpy2 <- if (getRversion() >= "4.5") "r-latest" else "r"
  extras <- paste0("[", paste(c(rpy2, extras), collapse = ","), "]")
  if (is_text(source) && file.exists(source)) {
    return(paste0(normalizePath(source), extras))
  }
  if (!is_text(source) || !grepl("^[a-z+]+://", source)) {
    refuse(
      "source is ", deparse1(source), ", which is neither a wheel, ",
      "the folder of a clone, nor a URL such as git+https://..."
    )
  }
  paste0("exactorth", extras, " @ ", source)
}

run_step <- function(task, python, arguments, quiet) {
  if (!quiet) message("exactorth: ", task, " ...")
  log <- file.path(backend_home(), "install.log")
  process <- start_python(python, arguments, stdout = log, stderr = "2>&1")
  on.exit(process$kill())
  process$wait()
  if (!identical(process$get_exit_status(), 0L)) {
    said <- grep("\\S", readLines(log, warn = FALSE), value = TRUE)
    # R cuts an error's text after 1000 bytes, and the cause stands last.
    from_end <- rev(cumsum(rev(nchar(said, "bytes") + 1)))
    last <- said[from_end <= max(700, min(from_end, Inf))]
    fail_to_install(
      task, " failed (the whole log is in ", log, "):\n",
      paste(last, collapse = "\n")
    )
  }
}

try_backend <- function(folder) {
  remedy <- "give a source of the same release as this R package"
  worker <- start_worker(new_python(python_in(folder), remedy))
  on.exit(end_worker(worker))
  request <- list(name = "diabetes", arguments = NULL, release = state$release)
  reply <- exchange(worker, request, NULL)
  check_release(reply, remedy)
  if (!is.null(reply[["error"]])) fail_to_install(reply$error)
}

switch_to <- function(folder) {
  draft <- file.path(folder, "current")
  writeLines(basename(folder), draft)
  if (!file.rename(draft, file.path(backend_home(), "current"))) {
    fail_to_install("cannot write to ", backend_home())
  }
}

# A newer folder may belong to an installation that is still running.
abandoned_backends <- function() {
  folders <- list.files(backend_home(), "^python-\\w+$", full.names = TRUE)
  age <- difftime(Sys.time(), file.mtime(folders), units = "days")
  setdiff(folders[age > 1], current_backend())
}

discard_unless_current <- function(folder) {
  if (!identical(folder, current_backend())) {
    unlink(folder, recursive = TRUE)
    message("exactorth: the installation did not finish; nothing has changed")
  }
}

#' @export
install_backend <- function(python = NULL, source = NULL, extras = NULL,
                            quiet = FALSE) {
  quiet <- read_flag(list(quiet = quiet), "quiet", FALSE)
  if (!all(extras %in% c("dask", "plot", "readstat"))) {
    refuse("extras may hold \"dask\", \"plot\" and \"readstat\"")
  }
  if (is.null(source)) source <- backend_source()
  requirement <- requirement_for(source, extras)
  python <- base_python(python)

  folder <- file.path(backend_home(), basename(tempfile("python-")))
  if (!dir.create(folder, recursive = TRUE, showWarnings = FALSE)) {
    fail_to_install(
      "cannot write to ", backend_home(), "; R_USER_DATA_DIR can move it"
    )
  }
  on.exit(discard_unless_current(folder))
  venv <- c("-m", "venv", folder)
  run_step(paste("making an environment with", python), python, venv, quiet)
  pip <- c("-m", "pip", "install", "--no-input", requirement)
  run_step("installing Python packages", python_in(folder), pip, quiet)
  try_backend(folder)

  previous <- current_backend()
  switch_to(folder)
  stop_worker()
  unlink(c(previous, abandoned_backends()), recursive = TRUE)
  if (!quiet) message("exactorth: the backend is ready in ", folder)
  preferred <- c(chosen_python(), recorded_python())
  if (!is.null(preferred)) {
    caution(paste(
      "the new backend is not in use while EXACTORTH_PYTHON or",
      "`exactorth r install` names another Python"
    ))
  }
  invisible(python_in(folder))
}
