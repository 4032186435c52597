# How fitDispersal()'s time and memory grow with the data.
source("bench/common.R")

growth <- function(births, repeats, beta = NULL, covariates = NULL) {
  do.call(rbind, lapply(births, function(n) {
    animals <- simulateDispersal(n, beta = beta, seed = 1)
    fit <- function(seed) fitDispersal(animals, 1.75, covariates = covariates, cores = 1, seed = seed)
    data.frame(births = format(n, scientific = FALSE), records = nrow(animals), seconds = medianSeconds(fit, repeats))
  }))
}

showTable("Unrounded ages, one core", againstFirst(growth(c(2000, 20000, 200000), 5), "seconds"))
showTable("A continuous covariate, one core",
          againstFirst(growth(c(500, 2000, 8000), 1, c(mass = 0.3), ~ mass), "seconds"))

path <- tempfile(fileext = ".rds")
animals <- simulateDispersal(910000, seed = 1)
saveRDS(animals[seq_len(1e6), ], path, compress = FALSE)
showTable("A million records, in a new R process that loads and fits them",
          inNewProcess(bquote(DeadOrGoneR::fitDispersal(readRDS(.(path)), 1.75, seed = 1))))
