# Observed counts against the numbers that a fit expects.

# The chance of a deviance this large, for independent Poisson counts. `expected` is draws by counts. Fitting has drawn
# the expected numbers towards the counts, by as much as they vary between draws, so less deviance is left to chance.
countsP <- function(observed, expected) {
  fitted <- pmax(colMeans(expected), 1e-9)
  deviance <- 2 * sum(ifelse(observed > 0, observed * log(observed / fitted), 0) - observed + fitted)
  leverage <- eigen(stats::cov(expected) / sqrt(outer(fitted, fitted)), symmetric = TRUE, only.values = TRUE)$values
  left <- pmin(pmax(1 - leverage, 0.2), 1)
  stats::pchisq(deviance * sum(left) / sum(left^2), sum(left)^2 / sum(left^2), lower.tail = FALSE)
}
