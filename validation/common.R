# What the validation studies share. Finished replicates are kept in .build/validation, so a run can be resumed.
library(DeadOrGoneR)
future::plan(future::multisession, workers = as.integer(Sys.getenv("WORKERS", future::availableCores())))
options(width = 200)

replicateCount <- function(default) as.integer(Sys.getenv("REPLICATES", default))

runStudy <- function(name, design, simulate, fit, replicates, summarise = NULL) {
  simulationStudy(design, simulate, fit, replicateCount(replicates), summarise, seed = 20160, batch = 25,
                  checkpoint = file.path(".build", "validation", name))
}

showTable <- function(caption, table, digits = 3) {
  writeLines(c("", caption, "", knitr::kable(as.data.frame(table), "pipe", digits = digits, row.names = FALSE)))
}

# One row for each scenario and a column for each parameter.
acrossParameters <- function(table, keys, value) {
  wide <- stats::reshape(data.frame(lapply(table[c(keys, "parameter")], as.character), value), direction = "wide",
                         idvar = keys, timevar = "parameter")
  stats::setNames(wide, sub("^value[.]", "", names(wide)))
}

showCounts <- function(study) {
  warned <- function(of) nrow(unique(study$warnings[grepl(of, study$warnings$message), c("scenario", "replicate")]))
  writeLines(sprintf(
    "\n%d replicates a scenario, %d in all; %d failed; %d warned (R-hat %d, effective sample size %d, divergences %d).",
    study$replicates, study$replicates * nrow(study$design), nrow(study$failures), warned(""), warned("R-hat"),
    warned("effective"), warned("divergent")
  ))
}

biasAndCoverage <- function(table) sprintf("%+.1f (%.1f)", 100 * table$bias / table$truth, 100 * table$coverage)
