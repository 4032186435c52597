# Answers that capture histories do not hold. ?fitWarnings gives the rules.

# A second maximum inside the likelihood's 95% region, and outside an interval, makes that interval wrong.
rivalMaximumDoubt <- function(fit, peaks) {
  rivals <- peaks[, 2 * (fit$logLik - fit$heights) < stats::qchisq(0.95, 1) * fit$model$cHat, drop = FALSE]
  beyond <- (rivals - fit$coefficients)^2 > 9 * diag(fit$information$covariance)
  moved <- fit$labels[rowSums(beyond) > 0 & fit$information$status == "identified"]
  if (length(moved) == 0) return(NULL)
  paste0("The likelihood has another mode that is nearly as high, with ", listed(ticked(moved)), " far outside the ",
         "interval given. ", causesTradeOff)
}

causesTradeOff <- "The likely cause is that one rate can stand in for another. Use `fixed`, or simplify a formula."

encounterDoubts <- function(fit, chains, maximum) {
  rows <- spacedDraws(fit, 2000)
  led <- lapply(fit$processes, function(process) {
    known <- which(process$known > 0)
    known <- evenlySpread(known, 100)
    eta <- lapply(process$formulas, function(formula) {
      fit$draws[rows, formula$slots, drop = FALSE] %*% t(formula$matrix[known, , drop = FALSE])
    })
    fixed <- lapply(process$formulas, function(formula) rep(formula$fixed[known], each = length(rows)))
    isLed <- apply(linkChances(process$link, eta, fixed), 2, function(chances) {
      any(ledByPriors(matrix(chances, length(rows)), chains$logPrior[rows]))
    })
    if (process$part == "recapture") return("recapture"[isLed])
    sprintf("the %s of %s", process$part, quoted(names(eta)[isLed]))
  })
  list(priorDoubt(c(unlist(led), ticked(maximum$labels)[maximum$information$status == "confounded"]),
                  "Simplify a formula, use `fixed`, or give priors that you can defend."),
       modeDoubt(ticked(fit$labels)[splitByModes(fit$draws, chains$modes)], causesTradeOff))
}
