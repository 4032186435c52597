# Settings and diagnostics that all Bayesian fits share.

samplerSettings <- function(chains, draws, warmup, cores, seed, progress, targetAcceptance = 0.9) {
  useDecimalPoint()
  chains <- checkCount(chains, 1, limits$chains)
  list(
    chains = chains, draws = checkCount(draws, 4, limits$draws), warmup = checkCount(warmup, 0, limits$draws),
    cores = if (is.null(cores)) min(chains, availableCores()) else checkCount(cores, 1, limits$cores),
    progress = checkFlag(progress) && !isTRUE(getOption("knitr.in.progress")),
    targetAcceptance = checkShare(targetAcceptance), seed = chooseSeed(seed)
  )
}

availableCores <- function() {
  # detectCores() gives NA where it cannot tell, and 1 less than that may be 0.
  wanted <- attempted(as.double(getOption("mc.cores")))
  if (isNumber(wanted) && is.finite(wanted)) return(as.integer(min(max(wanted, 1), limits$cores)))
  if (is.null(coreState$cores)) coreState$cores <- callCore("cores")
  coreState$cores
}

checkDrawCount <- function(sampler, parameters) {
  checkCells(as.double(sampler$chains) * (sampler$draws + sampler$warmup) * parameters, "The draws",
             "Use fewer `chains`, `draws` or parameters.")
}

runSampler <- function(operation, request, sampler) {
  callCore(operation, c(request, list(sampler = sampler, cores = sampler$cores)), sampler$progress)
}

# `runs` holds the core's report on the chains of each independent part of the model.
newFit <- function(class, fields, runs, labels, sampler) {
  draws <- matrix(unlist(lapply(runs, `[[`, "draws")), sampler$chains * sampler$draws, dimnames = list(NULL, labels))
  sampler[c("cores", "progress")] <- NULL
  sampler$divergences <- Reduce(`+`, lapply(runs, `[[`, "divergences"))
  sampler$gradients <- Reduce(`+`, lapply(runs, `[[`, "gradients"))
  shared <- list(formatVersion = fitFormatVersion, draws = draws, sampler = sampler)
  structure(c(shared, fields), class = c(class, "deadOrGoneFit"))
}

diagnose <- function(draws, chains, cores = 1) {
  columns <- callCore("draws.diagnose", list(draws = draws, rows = nrow(draws), chains = chains, cores = cores))
  as.data.frame(lapply(columns, nanAsNa))
}

# The posterior's width over the prior's. Positive parameters are compared as logs, or a mere shift would count.
widthOverPrior <- function(draws, prior, transforms) {
  vapply(seq_len(ncol(draws)), function(column) {
    scale <- if (transforms[column] %in% c("Log", "Rate", "Softplus")) log else identity
    width <- function(x) diff(scale(stats::quantile(x, c(0.25, 0.75), names = FALSE)))
    width(draws[, column]) / width(prior[, column])
  }, numeric(1))
}

convergenceProblems <- function(fit) {
  diagnostics <- fit$diagnostics
  names <- colnames(fit$draws)
  unmixed <- which(!(diagnostics$rhat <= 1.01))
  leastEss <- pmin(diagnostics$essBulk, diagnostics$essTail)
  scarce <- which(is.na(leastEss) | leastEss < 400)
  divergences <- sum(fit$sampler$divergences)
  c(
    if (length(unmixed) > 0) {
      paste0("R-hat is above 1.01 for ", listed(names[unmixed]), " (at most ",
             format(round(max(diagnostics$rhat[unmixed]), 3)), "). Raise `warmup` and `draws`.")
    },
    if (length(scarce) > 0) {
      paste0("The effective sample size is below 400 for ", listed(names[scarce]), ". Raise `draws`.")
    },
    if (divergences > 0) {
      paste0(counted(divergences, "divergent transition"), " in ", number(nrow(fit$draws)), " draws. Raise ",
             "`targetAcceptance` (to 0.99, say); if they remain, use a simpler model or firmer priors.")
    }
  )
}

finishFit <- function(fit, sampler) {
  fit$diagnostics <- diagnose(fit$draws, sampler$chains, sampler$cores)
  problems <- convergenceProblems(fit)
  if (length(problems) > 0) {
    caution("The draws may not represent the posterior. See ?convergence.\n", paste0("* ", problems, collapse = "\n"),
            class = "deadOrGoneConvergenceWarning")
  }
  fit
}

#' When a fit warns about its draws
#'
#' Every Bayesian fit checks its own draws, and warns in three cases.
#'
#' * **R-hat above 1.01.** The chains disagree. Raise `warmup` and `draws`. If they still disagree, look at
#'   `plot(fit, "traces")`: the chains may be stuck in different modes, and a simpler model or a firmer prior is the
#'   cure.
#' * **Effective sample size below 400,** in the bulk or the tails. Means and intervals are then noisy. Raise `draws`.
#' * **Divergent transitions.** The sampler met a bend too sharp even for a 64th of its step, and may have missed part
#'   of the posterior. Raise `targetAcceptance`, which shortens the step.
#'
#' These warnings have the class `deadOrGoneConvergenceWarning`.
#'
#' @name convergence
#' @examples
#' fit <- suppressWarnings(fitDispersal(simulatedLions, 1.75, draws = 50, seed = 1))
#' summary(fit)[c("parameter", "rhat", "essBulk", "essTail")]
NULL

checkParameterCount <- function(count, about = FALSE) {
  if (count > limits$parameters) {
    refuse("The formulas make ", if (about) "about ", number(count), " parameters", if (about) " or more",
           ", and the limit is ", number(limits$parameters),
           ". Pool some classes, use numbers for them, or leave out an interaction.")
  }
}
