# The virtual field study: every pair of the levels in field/factors.R, from a world through a sheet to a verdict.
source("validation/common.R")
files <- file.path("validation", "field", c("world.R", "protocol.R", "factors.R", "study.R"))
for (file in files) source(file)

births <- as.numeric(Sys.getenv("BIRTHS", 60000))
set.seed(1)
designs <- pairwiseDesigns(fieldFactors)
folder <- file.path(".build", "validation", paste0("pairs-", births))
dir.create(folder, showWarnings = FALSE, recursive = TRUE)

results <- future.apply::future_lapply(seq_len(nrow(designs)), function(k) {
  for (file in files) source(file, local = TRUE)
  path <- file.path(folder, paste0(paste(designs[k, ], collapse = "-"), ".rds"))
  if (!file.exists(path)) {
    time <- system.time(result <- runDesign(designs[k, ], births, k, chains = 1, draws = 400, warmup = 200, cores = 1))
    saveRDS(c(result, seconds = time[["user.self"]]), path)
  }
  readRDS(path)
}, future.seed = NULL, future.packages = "DeadOrGoneR", future.scheduling = Inf)

summarise <- function(result) {
  if (!is.null(result[["refusal"]])) return(data.frame(animals = NA, sharpestSd = NA, largestZ = NA, leastP = NA))
  estimates <- result$estimates
  lives <- startsWith(estimates$quantity, "life")
  z <- (estimates$mean - estimates$truth) / estimates$sd
  data.frame(animals = result$animals, sharpestSd = 100 * min((estimates$sd / estimates$truth)[lives]),
             largestZ = z[which.max(abs(z))], leastP = min(result$checks$p))
}
verdicts <- vapply(seq_along(results), function(k) verdictOf(designs[k, ], results[[k]]), "")
showTable("The sd of the sharpest life expectancy is in percent, and z is the error in posterior sds",
          cbind(designs, verdict = verdicts, do.call(rbind, lapply(results, summarise)),
                seconds = round(vapply(results, `[[`, 1, "seconds"))))
for (k in seq_along(results)) {
  for (text in c(results[[k]][["refusal"]], results[[k]]$warned)) writeLines(paste0("\nDesign ", k, ": ", text))
}

right <- do.call(rbind, lapply(results[verdicts == "right"], `[[`, "estimates"))
errors <- with(right[startsWith(right$quantity, "life"), ], data.frame(error = mean / truth - 1, sd = sd / truth))
counts <- table(factor(verdicts, c("right", "refused", "warned", "WRONG")))
writeLines(c(
  "", paste(nrow(designs), "designs:", toString(paste(counts, names(counts)))),
  sprintf("In those that are right, z has sd %.2f.", stats::sd((right$mean - right$truth) / right$sd)),
  sprintf("Their life expectancies have a median sd of %.1f%% and a weighted mean error of %+.2f%%.",
          100 * stats::median(errors$sd), 100 * stats::weighted.mean(errors$error, errors$sd^-2))
))
quit(status = as.integer(any(verdicts == "WRONG")))
