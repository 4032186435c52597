# The one way into the C# core.

coreState <- new.env(parent = emptyenv())

# `progress` is TRUE for a sampler, or the label of other work.
callCore <- function(operation, request = list(), progress = FALSE) {
  loadCore()
  job <- .Call(hostStart, operation, request)
  on.exit(.Call(hostRelease, job))
  if (isTRUE(progress)) progress <- "Sampling"
  if (isText(progress)) cli::cli_progress_bar(progress, total = 100, auto_terminate = FALSE)
  while ((done <- .Call(hostWait, job, 50L)) >= 0) {
    if (isText(progress)) cli::cli_progress_update(set = floor(100 * done))
  }
  reply <- .Call(hostResult, job)
  if (!is.null(reply$problem)) refuse(reply$problem)
  if (!is.null(reply$fault)) {
    stop("DeadOrGoneR met a fault of its own in ", operation, ". Please report it. ", reply$fault, call. = FALSE)
  }
  reply$value
}

loadCore <- function() {
  if (identical(coreState$process, Sys.getpid())) return(invisible())
  path <- coreLibrary()
  if (!is.null(coreState$process)) {
    # A runtime does not survive fork(), and the system would hand the same one back for the same file.
    copy <- temporaryPath(paste0("core-", Sys.getpid(), "-"), paste0(".", tools::file_ext(path)))
    writeWhole(readBin(path, "raw", file.size(path)), copy)
    withr::defer(unlink(copy))
    path <- copy
  }
  .Call(hostLoad, path)
  coreState$process <- Sys.getpid()
  invisible()
}

# The widest build that is installed and that this CPU can run.
coreLibrary <- function() {
  installed <- list.files(system.file("core", package = "DeadOrGoneR"), full.names = TRUE)
  names(installed) <- tools::file_path_sans_ext(basename(installed))
  usable <- intersect(.Call(hostRunnableBuilds), names(installed))
  if (length(usable) == 0) refuse("This installation has no core that this computer can run. Install it again.")
  wanted <- Sys.getenv("DEADORGONER_BUILD")
  if (nzchar(wanted) && !wanted %in% usable) {
    refuse("DEADORGONER_BUILD is ", quoted(wanted), ", and this computer can run ", listed(quoted(usable)), ".")
  }
  unname(installed[if (nzchar(wanted)) wanted else usable[1]])
}
