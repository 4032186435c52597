# What the benchmarks share. Each prints ratios of things measured in the same run.
library(DeadOrGoneR)
options(width = 200)

sharedData <- function(...) {
  path <- file.path(Sys.getenv("DEADORGONER_SHARED", "../shared"), "data", ...)
  if (!file.exists(path)) {
    message("Skipped: ", path, " is absent. Set DEADORGONER_SHARED to the folder that holds `data`.")
    quit()
  }
  path
}

serengetiLions <- function() {
  lions <- suppressMessages(readLifeHistories(sharedData("lions", "datSH.txt")))
  lions[lions$population == "s", ]
}

timed <- function(code) {
  time <- system.time(value <- suppressMessages(suppressWarnings(code)))
  list(value = value, cpu = time[["user.self"]] + time[["sys.self"]], wall = time[["elapsed"]])
}

# `run` is given the repeat's number, to use as a seed.
medianSeconds <- function(run, repeats = 5, clock = "wall") {
  stats::median(vapply(seq_len(repeats), function(k) timed(run(k))[[clock]], 1))
}

# `draws` is anything that posterior reads.
efficiency <- function(draws, seconds) {
  ess <- min(suppressWarnings(apply(posterior::as_draws_array(draws), 3, posterior::ess_bulk)))
  data.frame(seconds, leastEss = ess, essPerSecond = ess / seconds)
}

medianEfficiency <- function(fit, repeats) {
  runs <- do.call(rbind, lapply(seq_len(repeats), function(seed) {
    run <- timed(fit(seed))
    efficiency(run$value, run$cpu)
  }))
  as.data.frame(lapply(runs, stats::median))
}

# The time and the peak resident memory of a new R process that makes one call. Linux only.
inNewProcess <- function(call, ...) {
  callr::r(function(call, ...) {
    kilobytes <- function(field) as.numeric(gsub("\\D", "", grep(field, readLines("/proc/self/status"), value = TRUE)))
    loadNamespace("DeadOrGoneR")
    before <- kilobytes("VmRSS") / 1024
    seconds <- system.time(suppressMessages(eval(call)))[["elapsed"]]
    data.frame(seconds, peakMB = kilobytes("VmHWM") / 1024, addedMB = kilobytes("VmHWM") / 1024 - before)
  }, list(call), ...)
}

showTable <- function(caption, table) {
  table[] <- lapply(table, function(column) if (is.double(column)) vapply(signif(column, 3), format, "") else column)
  writeLines(c("", caption, "", knitr::kable(table, "pipe", row.names = FALSE)))
}

againstFirst <- function(table, column) cbind(table, ratio = table[[column]] / table[[column]][1])
