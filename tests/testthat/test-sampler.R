test_that("R-hat and effective sample sizes equal those of posterior", {
  withr::local_seed(1)
  for (shape in list(c(4, 1000), c(3, 777), c(1, 2001), c(2, 13), c(2, 7), c(4, 4))) {
    chain <- rep(seq_len(shape[1]), each = shape[2])
    noise <- function(memory) as.vector(stats::filter(rnorm(length(chain)), memory, "recursive"))
    draws <- cbind(independent = noise(0), antithetic = noise(-0.7), slow = noise(0.995), apart = noise(0) + chain,
                   wider = noise(0) * chain, tied = round(noise(0.5)), heavy = rcauchy(length(chain)),
                   stuck = noise(0) * (chain > 1), constant = 3)
    expected <- t(apply(draws, 2, function(column) {
      byChain <- matrix(column, ncol = shape[1])
      suppressWarnings(c(posterior::rhat(byChain), posterior::ess_bulk(byChain), posterior::ess_tail(byChain)))
    }))
    expect_equal(as.matrix(DeadOrGoneR:::diagnose(draws, shape[1], 2)), expected, tolerance = 1e-9, ignore_attr = TRUE)
  }
})
