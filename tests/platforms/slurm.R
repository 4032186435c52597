# The study of the cluster vignette under Slurm, with one job cancelled halfway, must equal the sequential one.
library(DeadOrGoneR)
design <- expand.grid(n = c(300, 1200), found = c(0.05, 0.5))
folder <- getwd()
# Replicates are too quick for an outside `scancel` to be sure of its moment, so the first job past halfway asks for it.
fitOne <- function(data) {
  isHalfway <- length(list.files(file.path(folder, "lion-study"), "^replicate-")) >= 16
  if (isHalfway && dir.create(file.path(folder, "cancelled"), showWarnings = FALSE)) {
    system("scancel $SLURM_JOB_ID; sleep 60")
  }
  fitDispersal(data, 1.75, chains = 2, cores = 1)
}
run <- function(...) simulationStudy(design, simulateDispersal, fitOne, replicates = 8, seed = 1, ...)
sequential <- run()

future::plan(future.batchtools::batchtools_slurm, workers = 2, resources = list(time = "2:00:00"))
notes <- character()
onSlurm <- withCallingHandlers(run(batch = 50, checkpoint = "lion-study"), deadOrGoneNote = function(note) {
  notes <<- c(notes, conditionMessage(note))
})

jobs <- system("squeue --noheader --states=all --format=%T", intern = TRUE)
print(table(jobs))
stopifnot("CANCELLED" %in% jobs, sum(grepl("A worker was lost", notes)) == 1,
          identical(as.data.frame(onSlurm), as.data.frame(sequential)),
          identical(summary(onSlurm), summary(sequential)))
writeLines(sprintf("All %d estimates equal the sequential study's.", nrow(as.data.frame(onSlurm))))
