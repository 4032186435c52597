#' The deviance information criterion of spatial fits
#'
#' DIC is the mean deviance plus pD, which is half the deviance's variance, as in Schaub and Royle's analysis. Lower is
#' better. The ordinary model does not explain the locations, so it cannot be compared with a spatial one.
#'
#' @param fit,... Results of [fitSpatialCJS()] on the same captures.
#' @param deviance `"marginal"` is the deviance of the data with the hidden paths integrated out, by simulation, at up
#'   to 500 of the draws. `"conditional"` is the deviance given the hidden paths, which is what JAGS reports. That
#'   counts the paths as parameters, so its pD runs into the thousands and its noise can outweigh the difference
#'   between two kernels.
#' @return For one fit, a named vector: `DIC`, `pD`, `meanDeviance`, and `mcse`, the Monte Carlo error of the DIC. For
#'   several, a data frame with `model` and those columns.
#' @examples
#' square <- studyArea(c(0, 15), c(0, 15))
#' captures <- simulateSpatialCJS(square, released = 25, kernel = "t", sigma = 1, seed = 1)
#' DIC(normal = fitSpatialCJS(captures, square, seed = 1), t = fitSpatialCJS(captures, square, "t", seed = 1))
#' @export
DIC <- function(fit, ..., deviance = c("marginal", "conditional")) { # nolint: object_name_linter.
  deviance <- checkChoice(deviance)
  fits <- lapply(c(if (!missing(fit)) list(fit), list(...)), openSpatialFit, FALSE)
  if (length(fits) == 0) refuse("Give at least one result of fitSpatialCJS().")
  if (length(unique(lapply(fits, function(each) capturesSignature(each)))) > 1) {
    refuse("These fits do not explain the same data, so their DICs cannot be compared. Use the same captures, and a ",
           "kernel in all or in none.")
  }
  values <- vapply(fits, function(each) {
    draws <- if (deviance == "marginal") marginalDeviance(each) else list(deviance = each$deviance, noise = 0)
    centre <- mean(draws$deviance)
    pD <- (stats::var(draws$deviance) - mean(draws$noise)) / 2
    terms <- matrix(draws$deviance + (draws$deviance - centre)^2 / 2, ncol = each$sampler$chains)
    c(DIC = centre + pD, pD = pD, meanDeviance = centre, mcse = suppressWarnings(posterior::mcse_mean(terms)))
  }, numeric(4))
  if (length(fits) == 1) return(values[, 1])
  expressions <- c(if (!missing(fit)) list(substitute(fit)), as.list(substitute(list(...)))[-1])
  data.frame(model = modelNames(fits, expressions), t(values), row.names = NULL)
}

# Earlier releases numbered the animals in the order of the rows.
capturesSignature <- function(fit) {
  sort(rowKeys(data.frame(fit$ids[fit$captures$animal], fit$captures[c("number", "x", "y")])))
}

# The simulated deviance at evenly spaced draws, and the variance that simulation adds to each.
marginalDeviance <- function(fit) {
  if (anyNA(fit$captures$x)) {
    refuse("The marginal deviance needs a position for every capture. Use deviance = \"conditional\", or leave out ",
           "the animals that lack one.")
  }
  sampler <- fit$sampler
  iterations <- round(seq(1, sampler$draws, length.out = min(sampler$draws, 500 %/% sampler$chains)))
  rows <- as.vector(outer(iterations, (seq_len(sampler$chains) - 1) * sampler$draws, `+`))
  requests <- submodelRequests(fit)
  draws <- convertSpatialDraws(fit$draws[rows, , drop = FALSE], fit, requests, toCore = TRUE)
  callCore("spatial.deviance", c(spatialRequest(fit, requests),
                                 list(draws = draws, count = length(rows), seed = sampler$seed,
                                      cores = availableCores())))
}
