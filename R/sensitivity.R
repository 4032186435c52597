#' How much life expectancy rests on the model's assumptions
#'
#' Refits a dispersal fit with one thing changed at a time. The default variants are `stayers`, own `arrivals`, both, an
#' `outsideRisk` of 1.5, each other `secondary` that the data allow, another hazard family, and priors twice as wide.
#' Unknown ages add a lower and a higher `growthRate`, and a constant chance of recapture adds `recapture = ~ time`.
#' Where the fit has already relaxed an assumption, the variant restores it. Those that need animals to leave, or the
#' exact likelihood, are left out of a fit that has neither. In another family, what `share` and `covariates` say of the
#' level and the rate of ageing passes to the parameters with those roles, and priors on `b0` to `b2` are dropped.
#'
#' With `causes`, each reporting rate that was assumed is tried higher and lower. Life expectancy hardly feels that, so
#' look at the columns of deaths.
#'
#' A variant has at most 2,000 draws unless it gives `draws`. That is enough to compare, so its convergence is reported
#' only if R-hat exceeds 1.05, the effective sample size is below 100, or over 1% of transitions diverge.
#'
#' @param fit The result of [fitDispersal()].
#' @param ... Variants in place of the default ones: named lists of arguments of [fitDispersal()]. A fit keeps only the
#'   records that it used, so a variant that changes `by` or `covariates`, or lowers `startAge`, must also give `data`.
#' @inheritParams fitDispersal
#' @inheritParams predict.dispersalFit
#' @return A data frame of class `sensitivity`, which starts with the fit itself as the variant `"original"`. It has
#'   `variant`, `sex`, the group columns, and:
#'
#'   | column | holds |
#'   | --- | --- |
#'   | `age` | the age from which life is counted: the later of the two fits' `startAge` |
#'   | `mean`, `lower`, `upper` | life expectancy |
#'   | `shift` | its change from the original, in the original's posterior sds |
#'   | `deaths[hunted]` | with `causes`, the estimated deaths of each, as in [deathsByCause()] |
#'   | `elpdDiff`, `elpdDiffSe` | the gain in leave-one-out log predictive density, with its standard error |
#'   | `problem` | why the variant failed, or what it warned of |
#'
#'   `elpdDiff` is for the whole fit, and is `NA` unless both fits explain the same outcomes. It comes from 250 draws of
#'   each; for a figure to publish, fit the variant and use `loo::loo_compare()`. `plot()` draws a forest plot.
#' @seealso [checkFit()], `vignette("trust", "DeadOrGoneR")`
#' @examples
#' fit <- fitDispersal(simulatedLions, minDispersalAge = 1.75, seed = 1)
#' variants <- sensitivity(fit, stayers = list(stayers = TRUE), "risky outside" = list(outsideRisk = 2))
#' variants
#' plot(variants)
#' @export
sensitivity <- function(fit, ..., level = 0.95, cores = NULL, progress = interactive()) {
  if (isMeantFor("popbio", fit)) return(handedOver("popbio", "sensitivity", if (!missing(fit)) fit))
  fit <- openDispersalFit(fit)
  level <- checkShare(level)
  variants <- if (...length() > 0) checkVariants(list(...)) else defaultVariants(fit)
  if (!is.null(cores)) checkCount(cores, 1, 1024)
  bar <- if (checkFlag(progress) && !isTRUE(getOption("knitr.in.progress"))) {
    cli::cli_progress_bar("Refitting", total = length(variants))
  }
  original <- list(fit = fit, outcomes = scoredOutcomes(fit), elpd = leftOutDensities(fit), level = level,
                   expectancy = quietLifeExpectancy(fit))
  tables <- list(original = variantRows(fit, original, character(), original$elpd))
  for (name in names(variants)) {
    tables[[name]] <- triedVariant(variants[[name]], original, cores)
    if (!is.null(bar)) cli::cli_progress_update(id = bar)
  }
  columns <- setdiff(unique(unlist(lapply(tables, names))), sensitivityColumns)
  columns <- c(columns[!isDeathsColumn(columns)], append(sensitivityColumns, columns[isDeathsColumn(columns)], 5))
  table <- do.call(rbind, lapply(tables, function(rows) replace(rows, setdiff(columns, names(rows)), NA)[columns]))
  table <- cbind(variant = rep(names(tables), vapply(tables, nrow, 1L)), table)
  structure(table, row.names = seq_len(nrow(table)), class = c("sensitivity", "data.frame"), level = level)
}

sensitivityColumns <- c("age", "mean", "lower", "upper", "shift", "elpdDiff", "elpdDiffSe", "problem")

triedVariant <- function(changes, original, cores) {
  problems <- character()
  keep <- function(warning) {
    if (!inherits(warning, "deadOrGoneConvergenceWarning")) problems <<- c(problems, conditionMessage(warning))
    invokeRestart("muffleWarning")
  }
  tryCatch({
    variant <- suppressMessages(withCallingHandlers(refitted(original$fit, changes, cores), deadOrGoneWarning = keep))
    elpd <- if (!is.null(original$elpd) && identical(scoredOutcomes(variant), original$outcomes)) {
      leftOutDensities(variant) - Reduce(`-`, unsharedSexTerms(list(variant, original$fit)))
    }
    variantRows(variant, original, c(problems, poorMixing(variant)), elpd)
  }, error = function(error) {
    data.frame(profilesOf(withDraws(original$fit, 1))$labels, problem = conditionMessage(error), check.names = FALSE)
  })
}

poorMixing <- function(fit) {
  diverged <- sum(fit$sampler$divergences) / nrow(fit$draws)
  if (!isTRUE(max(fit$diagnostics$rhat) <= 1.05 && min(fit$diagnostics$essBulk) >= 100 && diverged <= 0.01)) {
    "Its chains mixed poorly. Give the variant more `draws` or a higher `targetAcceptance`."
  }
}

variantRows <- function(variant, original, problems, elpd) {
  age <- max(variant$settings$startAge, original$fit$settings$startAge)
  rows <- quietLifeExpectancy(variant, age, level = original$level)
  before <- if (age == original$fit$settings$startAge) original$expectancy else quietLifeExpectancy(original$fit, age)
  labels <- setdiff(names(before), c("mean", "sd", "lower", "upper"))
  same <- if (all(labels %in% names(rows))) matchRows(rows, before[labels]) else rep(NA_integer_, nrow(rows))
  before <- before[same, ]
  gain <- if (length(elpd) > 0 && length(original$elpd) > 0) elpd - original$elpd else NA_real_
  data.frame(c(rows[names(rows) != "sd"], deathsColumns(variant)), age, shift = (rows$mean - before$mean) / before$sd,
             elpdDiff = sum(gain), elpdDiffSe = stats::sd(gain) * sqrt(length(gain)),
             problem = paste(problems, collapse = " "), check.names = FALSE)
}

# Each animal's leave-one-out log density. loo's Pareto smoothing would take longer than all the fits. NULL where the
# study is too large to hold the terms.
leftOutDensities <- function(fit) {
  if (nrow(fit$records) > 2e5) return(NULL)
  request <- requestAtDraws(withDraws(fit, spacedDraws(fit, 250)))
  callCore("dispersal.leftOut", c(request, list(animal = fit$records[["animal"]] %||% seq_len(nrow(fit$records)))))
}

#' @export
print.sensitivity <- function(x, digits = 3, ...) {
  if (!all(c("variant", "problem") %in% names(x))) return(NextMethod())
  shown <- as.data.frame(x)[names(x) != "problem"]
  rounded <- intersect(c("shift", "elpdDiff", "elpdDiffSe"), names(shown))
  shown[rounded] <- lapply(shown[rounded], round, 1)
  printTable(shown, digits)
  problems <- unique(as.data.frame(x)[nzchar(x$problem), c("variant", "problem")])
  if (nrow(problems) > 0) writeLines(c("", strwrap(paste0(problems$variant, ": ", problems$problem), exdent = 2)))
  invisible(x)
}

#' @rdname sensitivity
#' @param x The result of `sensitivity()`.
#' @export
plot.sensitivity <- function(x, ...) {
  checkNoDots(...)
  rows <- as.data.frame(x)
  groups <- rows[!names(rows) %in% c("variant", "sex", sensitivityColumns) & !isDeathsColumn(names(rows))]
  rows$panel <- inOrder(stratumLabel(NULL, rows$sex, groupLabels(groups)))
  first <- rows$variant == "original"
  later <- rows$age > min(rows$age, na.rm = TRUE)
  rows$variant <- paste0(rows$variant,
                         ifelse(is.na(rows$mean), " (failed)", ifelse(later, paste0(" (at ", rows$age, ")"), "")))
  rows$variant <- factor(rows$variant, rev(unique(rows$variant)))
  verdicts <- c("About as good", "Better", "Worse", "Not comparable")
  clear <- abs(rows$elpdDiff) > pmax(2 * rows$elpdDiffSe, 4)
  rows$verdict <- factor(verdicts[ifelse(is.na(clear), 4, 1 + clear * (1 + (rows$elpdDiff < 0)))], verdicts)
  ggplot2::ggplot(rows, ggplot2::aes(y = .data$variant)) + ggplot2::geom_blank() +
    ggplot2::geom_rect(ggplot2::aes(xmin = .data$lower, xmax = .data$upper), rows[first, ], ymin = -Inf, ymax = Inf,
                       fill = "grey90", inherit.aes = FALSE, na.rm = TRUE) +
    ggplot2::geom_pointrange(ggplot2::aes(x = .data$mean, xmin = .data$lower, xmax = .data$upper,
                                          colour = .data$verdict, shape = .data$verdict),
                             na.rm = TRUE, size = 0.35) +
    panelFacets(rows, "panel", "free_x", width = 36) + ggplot2::scale_x_continuous(breaks = fewBreaks) +
    ggplot2::scale_y_discrete(labels = function(variants) wrapped(variants, 18)) + plotStyle(verdicts) +
    ggplot2::theme(legend.justification = "right") +
    ggplot2::labs(x = paste("Life expectancy at age", format(min(rows$age, na.rm = TRUE))), y = NULL,
                  caption = captionOf(
                    intervalCaption(attr(x, "level") %||% 0.95), "The band is the original's",
                    "Symbols say how well a variant predicts the data, against the original"
                  ))
}
