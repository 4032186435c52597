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
  overParts <- function(name, combine) Reduce(combine, Filter(Negate(is.null), lapply(runs, `[[`, name)))
  for (name in c("divergences", "gradients", "depthHits", "rejections")) sampler[[name]] <- overParts(name, `+`)
  sampler$ebfmi <- overParts("ebfmi", function(one, other) pmin(one, other, na.rm = TRUE))
  if (anyNA(sampler$ebfmi)) sampler$ebfmi <- nanAsNa(sampler$ebfmi)
  shared <- list(formatVersion = fitFormatVersion, draws = draws, sampler = sampler)
  structure(c(shared, fields), class = c(class, "deadOrGoneFit"))
}

# How the core's independent `parts` of a dispersal fit stood in for the sum over all records.
approximationRecord <- function(parts) {
  gather <- function(name) unlist(lapply(parts, `[[`, name))
  layers <- intersect(c("compression", "coreset", "surrogate"), gather("layers"))
  list(rows = sum(gather("rows")), error = max(gather("compressionError")), refits = max(gather("refits")),
       route = if (length(layers) == 0) "full sum" else paste(layers, collapse = " + "))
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
  acceptance <- fit$sampler[["targetAcceptance"]] %||% 0.9
  longer <- function(names) {
    lengths <- pmin(pmax(2 * unlist(fit$sampler[names]), 1000), limits$draws)
    paste0(updateCall(toString(sprintf("%s = %d", names, lengths))), ".")
  }
  c(
    if (length(unmixed) > 0) {
      paste0("R-hat is above 1.01 for ", listed(names[unmixed]), " (at most ",
             format(round(max(diagnostics$rhat[unmixed]), 3)), "). Raise `warmup` and `draws`: ",
             longer(c("warmup", "draws")))
    },
    if (length(scarce) > 0) {
      paste0("The effective sample size is below 400 for ", listed(names[scarce]), ". Raise `draws`: ", longer("draws"))
    },
    if (divergences > 0) {
      paste0(counted(divergences, "divergent transition"), " in ", number(nrow(fit$draws)), " draws. Raise ",
             "`targetAcceptance`: ", updateCall(paste("targetAcceptance =", 1 - min(0.01, (1 - acceptance) / 2))),
             ". If they remain, use a simpler model or firmer priors.")
    },
    trajectoryProblems(fit)
  )
}

# Older fits lack these figures, and have none of these problems.
trajectoryProblems <- function(fit) {
  sampler <- fit$sampler
  draws <- nrow(fit$draws)
  depthHits <- sum(sampler[["depthHits"]])
  rejections <- sum(sampler[["rejections"]])
  # A short chain's E-BFMI is mostly noise.
  ebfmi <- if (sampler$draws >= 100) min(sampler[["ebfmi"]], Inf, na.rm = TRUE) else Inf
  c(
    if (depthHits > 0.01 * draws) {
      paste0(number(depthHits), " of ", number(draws), " draws hit the limit of tree depth, so the chains move ",
             "slowly. Raise `warmup`, or use a simpler model or firmer priors.")
    },
    if (ebfmi < 0.2) {
      paste0("E-BFMI is ", format(signif(ebfmi, 2)), " in one chain, below 0.2, so the tails may be poorly explored. ",
             "Raise `warmup`, or use firmer priors.")
    },
    if (rejections > 0.25 * draws) {
      paste0(number(rejections), " of ", number(draws), " proposals from the surrogate likelihood were rejected. Use ",
             updateCall("approximate = FALSE"), ".")
    }
  )
}

gapProblem <- function(fit) {
  gap <- fit[["compression"]][["error"]]
  if (is.null(gap) || isTRUE(gap <= 0.01)) return(NULL)
  paste0("The sampled log likelihood is off by up to ", format(signif(gap, 2)), " at the draws, where 0.01 is ",
         "allowed. Print the fit for the remedy.")
}

cautionOnDraws <- function(problems) {
  if (length(problems) > 0) {
    caution("The draws may not represent the posterior. See ?convergence.\n", paste0("* ", problems, collapse = "\n"),
            class = "deadOrGoneConvergenceWarning")
  }
}

finishFit <- function(fit, sampler) {
  fit$diagnostics <- diagnose(fit$draws, sampler$chains, sampler$cores)
  cautionOnDraws(convergenceProblems(fit))
  fit
}

#' When a fit warns about its draws
#'
#' Every Bayesian fit checks its own draws, and warns in these cases.
#'
#' * **R-hat above 1.01.** The chains disagree. Raise `warmup` and `draws`. If they still disagree, look at
#'   `plot(fit, "traces")`: the chains may be stuck in different modes, and a simpler model or a firmer prior is the
#'   cure.
#' * **Effective sample size below 400,** in the bulk or the tails. Means and intervals are then noisy. Raise `draws`.
#' * **Divergent transitions.** The sampler met a bend too sharp even for a 64th of its step, and may have missed part
#'   of the posterior. Raise `targetAcceptance`, which shortens the step.
#' * **Over 1% of draws at the limit of tree depth,** which is 1,023 steps. The draws are valid, but the chains move
#'   slowly. Some parameters are probably confounded.
#' * **E-BFMI below 0.2** in a chain of at least 100 draws. This is the mean squared change of energy between draws over
#'   the energy's variance. A low value means that the chain is slow to reach the tails.
#' * **Over a quarter of the surrogate's proposals rejected.** The chains then often stand still. Use
#'   `approximate = FALSE`.
#'
#' These warnings have the class `deadOrGoneConvergenceWarning`. `summary()` repeats the last three, and warns of a gap
#' above 0.01.
#'
#' `fit$sampler` holds each chain's `divergences`, `depthHits`, `rejections` and `ebfmi`. E-BFMI is `NA` for a spatial
#' fit that samples hidden places. Fits saved by earlier releases hold only `divergences`.
#'
#' @section Approximation:
#' [fitDispersal()] samples a likelihood of far fewer terms than there are records, unless `approximate = FALSE`.
#' `fit$compression$route` is `"full sum"`, or names the layers that were used.
#'
#' * **Compression** replaces records that differ only in age by a few weighted ages (a Gauss rule).
#' * A **coreset** is a few of the records, reweighted to give the log likelihood of all.
#' * A **surrogate** is a rougher coreset. It only proposes draws, which the sampled likelihood accepts or rejects, so
#'   it adds no error.
#'
#' The sampled log likelihood is then compared with the sum over all records, at 12 draws and at each parameter's
#' extremes. A gap above 0.005 brings a finer fit. `fit$compression` holds the largest gap that is left (`error`), the
#' number of `refits` and the number of terms (`rows`). Integrals over unknown ages are numerical on every route, and
#' their error is part of the gap.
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
