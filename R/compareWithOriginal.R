#' Compare a fit with the output of the authors' R code
#'
#' Sets each parameter's posterior beside the one that Barthold et al.'s sampler gave.
#' `vignette("original-code", "DeadOrGoneR")` says which settings match their code, and where results differ.
#'
#' @param fit The result of [fitDispersal()].
#' @param original Their `outParallel` list, or the path of an `.Rdata` or `.rds` file that holds it.
#' @return A data frame with a row for each shared parameter: `parameter`, `mean`, `originalMean`, `sd`, `originalSd`,
#'   `ess`, `originalEss` (both bulk), and `difference`, which is `mean - originalMean` in units of `sd`. It has a
#'   `plot()` method.
#' @examples
#' fit <- fitDispersal(simulateDispersal(500, seed = 1), 1.75, likelihood = "published", seed = 1)
#'
#' # A stand-in for their output, made here from a second run of ours.
#' second <- as.matrix(fitDispersal(simulateDispersal(500, seed = 1), 1.75, likelihood = "published", seed = 2))
#' theta <- second[, c("a0[f]", "a0[m]", "b1[f]", "b1[m]")]
#' colnames(theta) <- c("a0.f", "a0.m", "b1.f", "b1.m")
#' outParallel <- list(list(theta = theta, keep = seq_len(nrow(theta))))
#'
#' comparison <- compareWithOriginal(fit, outParallel)
#' comparison
#' plot(comparison)
#' @export
compareWithOriginal <- function(fit, original) {
  fit <- openDispersalFit(fit)
  chains <- lapply(loadOriginal(original), keptOriginalDraws)
  if (length(unique(lapply(chains, dim))) > 1) refuse("The chains in `original` differ in their kept rows or columns.")
  theirs <- do.call(rbind, chains)
  colnames(theirs) <- ourNames(colnames(theirs), dispersingSexes(fit$settings)[1])
  # Their code carries columns of zeros for a population without secondary dispersal.
  shared <- intersect(colnames(fit$draws), colnames(theirs)[which(apply(theirs, 2, stats::sd) > 0)])
  if (length(shared) == 0) {
    refuse("The fit and `original` share no parameter: the fit has ", listed(colnames(fit$draws), 3), ", and theirs ",
           "would be ", listed(colnames(theirs), 3), ". Fit with the same groups, as with by = \"population\".")
  }
  if (fit$settings$likelihood != "published") {
    note("This fit has the exact likelihood, which is not the one that their code targets: expect differences.")
  }
  ours <- coef(fit)[shared, ]
  theirs <- theirs[, shared, drop = FALSE]
  original <- summariseDraws(theirs)
  structure(data.frame(
    parameter = shared, mean = ours$mean, originalMean = original$mean, sd = ours$sd, originalSd = original$sd,
    ess = ours$essBulk, originalEss = diagnose(theirs, length(chains))$essBulk,
    difference = (ours$mean - original$mean) / ours$sd
  ), class = c("originalComparison", "deadOrGoneSummary", "data.frame"))
}

isOriginalOutput <- function(x) {
  is.list(x) && length(x) > 0 && all(vapply(x, function(chain) is.list(chain) && is.matrix(chain[["theta"]]), TRUE))
}

loadOriginal <- function(original) {
  if (isText(original)) {
    if (!utils::file_test("-f", original)) refuse("There is no file ", quoted(original), ". Check the path.")
    objects <- tryCatch(list(readRDS(original)), error = function(error) {
      contents <- new.env()
      tryCatch(suppressWarnings(load(original, contents)), error = function(error) {
        refuse(quoted(basename(original)), " is neither an .rds nor an .Rdata file. Save their output with save().")
      })
      mget(c(intersect("outParallel", ls(contents)), ls(contents)), contents)
    })
    original <- Find(isOriginalOutput, objects)
  }
  if (!isOriginalOutput(original)) {
    refuse("`original` must be, or hold, their `outParallel`: a list with an element for each chain, each with a ",
           "matrix `theta` and the row numbers `keep`.")
  }
  original
}

keptOriginalDraws <- function(chain) {
  draws <- do.call(cbind, unname(chain[intersect(c("theta", "gamma", "gamma2"), names(chain))]))
  keep <- chain[["keep"]]
  if (!is.numeric(keep) || !all(keep %in% seq_len(nrow(draws))) || is.null(colnames(draws))) {
    refuse("Each chain in `original` needs named columns, and `keep`: the numbers of the rows to use.")
  }
  draws[keep, , drop = FALSE]
}

ourNames <- function(theirs, sex) {
  group <- ifelse(grepl(":", theirs, fixed = TRUE), sub("^[^:]*:", ",", theirs), "")
  stem <- sub(":.*", "", theirs)
  gammas <- c(gam1.1 = "natalShape", gam1.2 = "natalRate", gam2.1 = "secondaryShape", gam2.2 = "secondaryRate",
              gam1 = "natalShape", gam2 = "natalRate")
  ifelse(stem %in% names(gammas), paste0(gammas[stem], "[", sex, group, "]"),
         paste0(sub(".", "[", stem, fixed = TRUE), group, "]"))
}

#' @rdname compareWithOriginal
#' @param x The result of `compareWithOriginal()`.
#' @param ... Not used.
#' @export
plot.originalComparison <- function(x, ...) {
  checkNoDots(...)
  parameter <- factor(x$parameter, rev(x$parameter))
  points <- rbind(data.frame(parameter, source = "DeadOrGoneR", centre = 0, spread = 1),
                  data.frame(parameter, source = "Original code", centre = -x$difference, spread = x$originalSd / x$sd))
  ggplot2::ggplot(points, ggplot2::aes(.data$centre, .data$parameter, colour = .data$source, shape = .data$source)) +
    ggplot2::geom_pointrange(ggplot2::aes(xmin = .data$centre - .data$spread, xmax = .data$centre + .data$spread),
                             position = ggplot2::position_dodge(0.6), size = 0.2) +
    ggplot2::labs(x = "Sds from this fit's mean", y = NULL, caption = "Posterior means, with one sd each way.") +
    plotStyle(unique(points$source))
}
