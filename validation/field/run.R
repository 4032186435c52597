# Runs many designs of the virtual field study, and prints their verdicts. `DESIGNS="3 7"` picks some by number.
source("validation/common.R")
fieldFiles <- file.path("validation", "field", c("world.R", "protocol.R", "factors.R", "study.R"))
for (file in fieldFiles) source(file)

# Finished designs are kept, so a run can be resumed.
keptResult <- function(design, seed, births, folder) {
  for (file in fieldFiles) source(file, local = TRUE)
  path <- file.path(folder, paste0(paste(design, collapse = "-"), ".rds"))
  if (!file.exists(path)) {
    time <- system.time(result <- runDesign(design, births, seed, chains = 1, draws = 400, warmup = 200, cores = 1))
    saveRDS(c(result, seconds = time[["user.self"]]), path)
  }
  readRDS(path)
}

summariseResult <- function(result) {
  if (!is.null(result[["refusal"]])) return(data.frame(animals = NA, sharpestSd = NA, largestZ = NA, leastP = NA))
  estimates <- result$estimates
  lives <- startsWith(estimates$quantity, "life")
  z <- (estimates$mean - estimates$truth) / estimates$sd
  data.frame(animals = result$animals, sharpestSd = 100 * min((estimates$sd / estimates$truth)[lives]),
             largestZ = z[which.max(abs(z))], leastP = min(result$checks$p))
}

runDesigns <- function(name, designs, births) {
  folder <- file.path(".build", "validation", paste0(name, "-", births))
  dir.create(folder, showWarnings = FALSE, recursive = TRUE)
  chosen <- scan(text = Sys.getenv("DESIGNS", paste(seq_len(nrow(designs)), collapse = " ")), quiet = TRUE)
  results <- future.apply::future_lapply(chosen, function(k) keptResult(designs[k, ], k, births, folder),
                                         future.seed = NULL, future.packages = "DeadOrGoneR", future.scheduling = Inf)
  verdicts <- mapply(function(k, result) verdictOf(designs[k, ], result), chosen, results)
  showTable("The sd of the sharpest life expectancy is in percent, and z is the error in posterior sds",
            cbind(design = chosen, designs[chosen, ], verdict = verdicts,
                  do.call(rbind, lapply(results, summariseResult)),
                  seconds = round(vapply(results, `[[`, 1, "seconds"))))
  for (k in seq_along(results)) {
    writeLines(sprintf("\nDesign %d: %s", chosen[k], c(character(), results[[k]][["refusal"]], results[[k]]$warned)))
  }
  counts <- table(factor(verdicts, c("right", "refused", "warned", "WRONG")))
  writeLines(c("", paste(length(chosen), "designs:", toString(paste(counts, names(counts))))))
  if (any(verdicts == "right")) showErrors(do.call(rbind, lapply(results[verdicts == "right"], `[[`, "estimates")))
  quit(status = as.integer(any(verdicts == "WRONG")))
}

showErrors <- function(right) {
  lives <- right[startsWith(right$quantity, "life"), ]
  sds <- lives$sd / lives$truth
  writeLines(c(
    sprintf("In those that are right, z has sd %.2f.", stats::sd((right$mean - right$truth) / right$sd)),
    sprintf("Their life expectancies have a median sd of %.1f%% and a weighted mean error of %+.2f%%.",
            100 * stats::median(sds), 100 * stats::weighted.mean(lives$mean / lives$truth - 1, sds^-2))
  ))
}
