# What a spatial fit says of itself, in print() and in report().

#' @export
describeFit.spatialFit <- function(fit) { # nolint: object_name_linter.
  spatial <- fit$kernel != "none"
  lines <- c(
    paste0(counted(length(fit$ids), "animal"), ", ", counted(nrow(fit$captures) - length(fit$ids), "recapture"), ", ",
           length(fit$occasions), " occasions."),
    if (!spatial) "Survival is apparent: an animal that left for good counts as dead." else paste0(
      "A ", sub("laplace", "Laplace", fit$kernel), " kernel in ", counted(length(fit$axes), "dimension"),
      if (fit$precision > 0) paste0("; coordinates rounded to ", format(fit$precision)), "."
    ),
    if (!fit$submodels$survival$byLevel && fit$survivalSpan != 1) {
      paste0("Survival's coefficients are for the median gap between occasions, ", format(fit$survivalSpan), ".")
    },
    samplerLine(fit)
  )
  tables <- list("Parameters, with 95% intervals" = summary(fit),
                 "Share of living animals outside the area" = if (spatial) utils::tail(emigration(fit), 1))
  newDescription(paste(if (spatial) "Spatial" else "Ordinary", "Cormack-Jolly-Seber model"), lines, tables,
                 allWarnings(fit))
}

#' @export
reportSections.spatialFit <- function(fit) { # nolint: object_name_linter.
  survival <- list("Survival for one unit of time, with 95% intervals:", utils::head(predict(fit), 50),
                   plot(fit, "survival"))
  c(list(Survival = survival), if (fit$kernel != "none") list(
    Movement = list(plot(fit), plot(fit, "kernel"), "Mean distance moved in one unit of time:",
                    utils::head(dispersalDistances(fit), 50)),
    Emigration = list("The share of living animals that are outside the area:", emigration(fit))
  ))
}

#' @export
modelMethods.spatialFit <- function(fit) { # nolint: object_name_linter.
  data <- paste(counted(length(fit$ids), "animal"), "on", length(fit$occasions), "occasions")
  formulas <- vapply(fit$submodels, function(submodel) sub(" - 1$", "", writtenFormula(formulaOf(submodel$recipe))), "")
  list(keys = "schaub2014", text = c(
    if (fit$kernel == "none") {
      paste0("We estimated the apparent survival of ", data, " with the Cormack-Jolly-Seber model, as in Schaub and ",
             "Royle (2014).")
    } else {
      paste0("We estimated the true survival of ", data, " with the spatial Cormack-Jolly-Seber model (Schaub and ",
             "Royle 2014), with a ", sub("laplace", "Laplace", fit$kernel), " dispersal kernel in ",
             counted(length(fit$axes), "dimension"), " and ", counted(length(fit$region$areas), "study area"), ".")
    },
    paste0("The formulas were ", listed(paste(formulas, "for", names(formulas)), Inf), "."),
    if (length(unique(signif(diff(fit$occasions),
                             9))) > 1) "Survival and movement were scaled to the gaps between occasions.",
    if (anyNA(fit$captures$x)) {
      paste(counted(sum(is.na(fit$captures$x)), "capture"), "with no position counted as somewhere in the area.")
    },
    if (!is.null(fit$region$areas[[1]]$centre)) "Longitude and latitude were projected to kilometres.",
    if (fit$precision > 0) paste0("Coordinates were taken as rounded to ", format(fit$precision), "."),
    paste0("We used the package's default priors", priorExceptions(fit$priors[names(fit$priors) != "upper"]),
           if (fit$kernel != "none") paste0(", with an upper scale of ", format(signif(upperScale(fit), 3))), "."),
    spatialPriorSentences(fit)
  ))
}
