# (1 | time) in the dippers' recapture, against JAGS with the same priors. Writes the reference that the tests use.
source("validation/common.R")

path <- file.path(Sys.getenv("DEADORGONER_SHARED", "../shared"), "data", "mark", "dipper.inp")
if (!file.exists(path) || !requireNamespace("rjags", quietly = TRUE)) {
  message("Skipped: this needs rjags and ", path, ".")
  quit()
}
dippers <- readEncounters(path, groups = 2)
fit <- fitDispersal(dippers, Inf, model = "EX", shape = "simple", recapture = ~ (1 | time), draws = 5000, seed = 1,
                    priors = dispersalPriors(b0 = priorNormal(0, 1), recapture = priorBeta(1, 1)))

seen <- do.call(rbind, lapply(strsplit(rep(dippers$ch, dippers$freq), ""), as.integer))
seen <- seen[max.col(seen, "first") < ncol(seen), ]
first <- max.col(seen, "first")
alive <- ifelse(col(seen) >= first & col(seen) <= max.col(seen, "last"), 1, NA)
model <- "model {
  b0 ~ dnorm(0, 1) T(0, )
  recapture ~ dbeta(1, 1)
  sd ~ dnorm(0, 1) T(0, )
  for (t in 2:occasions) {
    z[t] ~ dnorm(0, 1)
    logit(p[t]) <- logit(recapture) + sd * z[t]
  }
  for (i in 1:n) {
    for (t in (first[i] + 1):occasions) {
      alive[i, t] ~ dbern(exp(-b0) * alive[i, t - 1])
      seen[i, t] ~ dbern(p[t] * alive[i, t])
    }
  }
}"
chain <- rjags::jags.model(textConnection(model),
                           list(seen = seen, alive = alive, first = first, n = nrow(seen), occasions = ncol(seen)),
                           list(.RNG.name = "base::Mersenne-Twister", .RNG.seed = 1), quiet = TRUE)
draws <- as.matrix(rjags::coda.samples(chain, c("b0", "recapture", "sd"), 1e5, progress.bar = "none"))
peer <- data.frame(parameter = colnames(as.matrix(fit))[1:3], mean = colMeans(draws), sd = apply(draws, 2, stats::sd))
utils::write.csv(transform(peer, mean = signif(mean, 4), sd = signif(sd, 4)),
                 "tests/testthat/reference/dippers-yearly-recapture.csv", row.names = FALSE)
showTable("JAGS, and ours", cbind(peer, ours = summary(fit)[c("mean", "sd")]))
