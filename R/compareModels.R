#' Rank models
#'
#' Given data, it fits each family of hazard in each shape with [fitDispersal()], as BaSTA's `multibasta()` does, and
#' ranks the fits. Given several fits, it ranks those.
#'
#' @section The dispersal model:
#' `compareModels(data, minDispersalAge, ..., models, shapes)` takes the arguments of [fitDispersal()], with the values
#' of `model` and `shape` to combine; by default all. The exponential with `"Makeham"` is the simple one again, and is
#' not fitted twice. One fit may stand in for the data and the other arguments. In `share` and `covariates`, `b0` and
#' `b1` stand for the level and the rate of ageing in every family, as they do in the Gompertz hazard or in the given
#' fit.
#'
#' Fits are ranked by how well they predict an animal that was left out: the expected log predictive density of
#' `loo::loo()`, from 1,000 draws. A difference of under 4, or of under two standard errors, is no reason to prefer one.
#' Fits must explain the same outcomes, flags included. Where an animal's sex is an outcome in only some of them, as
#' when unsexed animals are pooled in one and grouped in another, its fate is scored given its sex.
#'
#' | column | holds |
#' | --- | --- |
#' | `model`, `shape` | the hazard, after the `name` of a fit that was given |
#' | `elpd`, `elpdSe` | the expected log predictive density, with its standard error |
#' | `elpdDiff`, `elpdDiffSe` | its difference from the best |
#' | `pLoo` | the effective number of parameters |
#' | `problem` | why the fit failed, or what it or `loo` warned of |
#'
#' The attribute `fits` is a list of the fits, named like `"GO.bathtub"`. `plot()` draws their curves together.
#'
#' @section Other Bayesian fits:
#' Fits of one kind on the same data are ranked in the same way, with each one's name as its `model`. A spatial fit with
#' a kernel has no such score: see [DIC()].
#'
#' @section Cause-specific models:
#' Maximum-likelihood results of [fitCauseSpecific()] on the same histories are ranked by AICc, or QAICc if they have a
#' `cHat`, as MARK computes them: parameters are counted by rank, `cHat` is not one of them, and the sample size is the
#' number of releases. The columns are `model`, `parameters`, `deviance` (-2 log L), `AICc` or `QAICc`, `delta` and
#' `weight`.
#'
#' @param ... Data and the arguments for its fits; or fits, or one list of them.
#' @return A data frame, with the best model first.
#' @examples
#' if (requireNamespace("loo")) {
#'   animals <- simulateDispersal(400, seed = 1)
#'   ranking <- compareModels(animals, 1.75, models = c("GO", "WE"), shapes = "bathtub", seed = 1)
#'   print(ranking)
#'   plot(ranking)
#' }
#'
#' deer <- simulateCauseSpecific(seed = 1)
#' fit <- fitCauseSpecific(deer, list(human = ~ I(Age > 0), natural = ~ I(Age == 0) + Age))
#' compareModels(byCause = fit, pooled = poolCauses(fit))
#' @export
compareModels <- function(...) {
  fits <- list(...)
  expressions <- as.list(substitute(list(...)))[-1]
  if (length(fits) == 1 && identical(class(fits[[1]]), "list")) {
    fits <- fits[[1]]
    expressions <- lapply(paste0("model", seq_along(fits)), as.name)
  }
  if (length(fits) == 0) refuse("Give data for fitDispersal(), or at least one result of fitCauseSpecific().")
  isDispersal <- vapply(fits, inherits, TRUE, "dispersalFit")
  if (sum(isDispersal) > 1) return(compareDispersalFits(fits, modelNames(fits, expressions)))
  if (any(vapply(fits, inherits, TRUE, "deadOrGoneFit") & !isDispersal)) {
    isBayesian <- vapply(fits, function(fit) is.list(fit) && !is.null(fit[["draws"]]), TRUE)
    return((if (all(isBayesian)) comparePosteriors else compareMaxima)(fits, modelNames(fits, expressions)))
  }
  do.call(compareHazards, fits)
}
