#' Check a fit against its data
#'
#' Counts what happened in classes, and compares the counts with those that the fitted model expects. `print()` and
#' [report()] run the same checks, and name those that fail.
#'
#' | fit | check | counts |
#' | --- | --- | --- |
#' | dispersal | natives' presence | natives that died or vanished, by age |
#' | | arrival ages | immigrants, by age at arrival |
#' | | immigrants' presence | immigrants that died or vanished, by time since they entered |
#' | | confirmed deaths | those of the dispersing sex past `minDispersalAge`, by age |
#' | | confirmed deaths (cause) | with `causes`, in place of the last: those identified as of each cause, by age |
#' | sighting histories | natives' and immigrants' presence | those never met again, by age or time since entry |
#' | | arrival ages, confirmed deaths | as above, at the occasions; arrivals only where the birth is known |
#' | | recapture | animals seen on the next occasion, by occasion |
#' | | transients | animals never met again, after their first sighting and after a later one |
#' | competing risks | incidence | each cause's deaths, by age |
#' | cause-specific, spatial | m-array | next encounters, by occasion of release and of recapture or recovery |
#' | | trap response | recaptures, by the number of occasions since the last |
#' | | transients | recaptures of newly marked animals, and of the others |
#' | spatial | distances moved | recaptures, by distance from the last capture |
#'
#' Where nobody leaves or arrives, the natives' presence is printed and plotted as survival.
#'
#' Each `p` is the chance of so large a discrepancy, allowing for the parameters that were fitted to the same data. A
#' check fails if its `p` is below 0.05 divided by the number of checks, so at most about 1 in 20 right models fails
#' any. A small study passes easily, and a very large one fails for faults too small to matter: see [sensitivity()]. A
#' check with fewer than 5 events is left out. What was not seen, such as an age within bounds, an unknown origin or
#' the time of a loss within its interval, is imputed from the fit, which weakens the checks. Studies of over 50,000
#' animals, 10,000 with uncertain ages or sightings, or 3,000 releases with positions, are checked on that many, spread
#' evenly. The published likelihood is no model of how data arise, and cannot be checked.
#'
#' @section Animals that die together:
#' Where a litter dies at once, or a coalition arrives at once, counts vary more than those of independent animals, and
#' the checks allow for it. By default they find such animals by their tied ages. Ages that were rounded, or taken at a
#' census, tie too; but those heaps recur at even steps, and are not counted. So ties cannot show litters in a census or
#' in sighting histories, nor animals that only share a risk. For those, give `cluster`.
#'
#' @param fit The result of [fitDispersal()], [fitCompetingRisks()], [fitCauseSpecific()] or [fitSpatialCJS()].
#' @param cluster For fits of [fitDispersal()] and [fitCompetingRisks()], which animals may share their fates: the name
#'   of a column of the data or of a random term, such as `"litter"`, or a vector with a value for each row of the data
#'   or each fitted record. An animal with `NA` is alone.
#' @return A data frame of class `fitChecks`, with a row for each check: `check`, the sex and group columns or the
#'   `cause`, `p`, `passed`, and `advice`, which is empty for a check that passed. Capture models add `cHat`, the
#'   m-array's Pearson statistic over its degrees of freedom. The attribute `designEffect` is the largest factor by
#'   which shared fates raise a check's variance.
#'
#'   `plot()` gives a ggplot object with a panel for each check. Each point is a class's observed count over its
#'   expected one, at the middle of its ages, and the grey band is the range that chance allows.
#' @seealso `vignette("trust", "DeadOrGoneR")`
#' @examples
#' animals <- simulateDispersal(6000, stayers = 0.4, seed = 1)
#' checks <- checkFit(fitDispersal(animals, 1.75, seed = 1))
#' checks
#' plot(checks)
#' @export
checkFit <- function(fit, cluster = NULL) {
  fit <- withClusters(openFit(fit), cluster)
  reason <- whyUncheckable(fit)
  if (!is.null(reason)) refuse(reason)
  checks <- Filter(function(check) sum(check$shown$observed) >= 5, Filter(Negate(is.null), fitChecksOf(fit)))
  p <- vapply(checks, function(check) comparisonP(check$comparison), 1)
  passed <- p >= 0.05 / length(p)
  text <- function(name) vapply(checks, `[[`, "", name)
  titles <- text("title")
  if (nobodyMoves(fit)) titles <- sub("^natives' presence", "survival", titles)
  labels <- do.call(rbind, lapply(checks, `[[`, "labels"))
  table <- list2DF(c(list(check = text("check")), besideResults(labels %||% data.frame(), checkColumns),
                     list(p = p, passed = passed, advice = replace(text("advice"), passed, ""))))
  cHat <- unlist(lapply(checks, `[[`, "cHat"))
  table$cHat <- cHat
  structure(table, class = c("fitChecks", "data.frame"), titles = titles, shown = lapply(checks, `[[`, "shown"),
            timeAxis = fit[["timeAxis"]], cHat = cHat,
            designEffect = max(1, vapply(checks, function(check) designEffect(check$comparison), 1)))
}

nobodyMoves <- function(fit) {
  inherits(fit, "dispersalFit") && is.infinite(fit$settings$minDispersalAge) && !any(fit$records$immigrant)
}

checkColumns <- c("check", "p", "passed", "advice")

whyUncheckable <- function(fit) {
  if (identical(fit[["settings"]]$likelihood, "published")) {
    "A fit with likelihood = \"published\" is no model of how data arise, so it cannot be checked. Check the exact one."
  } else if (inherits(fit, "fertilityFit")) {
    "A fit of fertility has no formal check. Its plot() shows the raw rates beside the curve."
  } else if (!is.null(fit$draws) && nrow(fit$draws) < 50) {
    "A check needs at least 50 draws. Fit with more `draws`."
  }
}

fitChecksOf <- function(fit) UseMethod("fitChecksOf")

# `shown` is the comparison that is plotted, with a label for each of its `classes`. `who` names the animals.
newCheck <- function(check, comparison, classes, axis, advice, labels = NULL, who = NULL, shown = comparison) {
  if (!is.null(shown[["shared"]])) shown$variance <- shown$variance + pmax(diag(shown$shared), 0)
  list(check = check, labels = labels, comparison = comparison, advice = paste(advice, collapse = " "),
       title = paste(c(check, who), collapse = " of "),
       shown = data.frame(class = classes, axis = axis, shown[c("observed", "fitted", "variance")]))
}

spanLabels <- function(edges) {
  text <- trimws(formatC(edges, digits = 3, format = "fg"))
  paste0(text[-length(text)], "-", text[-1])
}

# One warning for print() and report(), with each piece of advice once.
failedChecks <- function(fit) {
  if (!is.null(whyUncheckable(fit))) return(NULL)
  # A check that cannot be computed must not keep the results from being shown.
  checks <- tryCatch(checkFit(fit), error = conditionMessage)
  if (is.character(checks)) return(paste("The fit could not be checked:", checks))
  if (all(checks$passed)) return(NULL)
  paste0("The fit fails the check of ", listed(attr(checks, "titles")[!checks$passed], 8), ". ",
         paste(unique(unlist(strsplit(checks$advice[!checks$passed], "(?<=\\.) (?![+])", perl = TRUE))),
               collapse = " "),
         " See checkFit().")
}

checksSection <- function(fit) {
  checks <- attempted(checkFit(fit))
  if (all(checks$passed)) return(NULL)
  list("Failed checks" = list("Where the counts differ from those that the fitted model expects:",
                              plot(checks[!checks$passed, ])))
}

shownCheckNames <- function(checks) {
  titles <- as.character(attr(checks, "titles"))[suppressWarnings(as.integer(rownames(checks)))]
  replace(checks$check, which(checks$check == "natives' presence" & startsWith(titles, "survival")), "survival")
}

#' @export
print.fitChecks <- function(x, digits = 2, ...) {
  if (!all(checkColumns %in% names(x))) return(NextMethod())
  checks <- x
  x$check <- shownCheckNames(x)
  if (nrow(x) == 0) writeLines("There are too few events for any check.")
  if (nrow(x) > 0) printTable(x[names(x) != "advice"], digits)
  if (isTRUE(attr(x, "designEffect") >= 1.5)) {
    writeLines(c("", strwrap(paste0(
      "Animals share their fates, so that counts have up to ", format(attr(x, "designEffect"), digits = 2), " times ",
      "the variance of independent ones. The checks allow for that. The fit's intervals do not, and may be too narrow."
    ))))
  }
  for (advice in unique(x$advice[!x$passed])) {
    writeLines(c("", strwrap(paste0("For ", listed(unique(x$check[x$advice == advice]), Inf), ": ", advice),
                             exdent = 2)))
  }
  invisible(checks)
}
