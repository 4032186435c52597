# Forest plots of a fit's slopes, as ratios.

plotEffects <- function(fit, level) {
  effects <- effectsOf(fit, checkShare(level))
  if (NROW(effects) == 0) {
    refuse("This fit has no slopes to plot. Add a covariate to a formula: see ?formulas. For s() and season(), plot ",
           "the curves.")
  }
  # A slope that acts on no log scale has no ratio, and the others must share its axis.
  isRatio <- !anyNA(effects$ratio)
  if (isRatio) effects[c("estimate", "lower", "upper")] <- exp(effects[c("estimate", "lower", "upper")])
  isMixed <- isRatio && length(unique(effects$ratio)) > 1
  effects$panel <- inOrder(paste0(capitalised(effects$part), if (isMixed) paste0(": ", effects$ratio)))
  effects$term <- factor(effects$term, rev(unique(effects$term)))
  isOpen <- is.na(effects$lower)
  ggplot2::ggplot(effects, ggplot2::aes(y = .data$term)) + ggplot2::geom_blank() +
    ggplot2::geom_vline(xintercept = as.double(isRatio), colour = "grey50", linewidth = 0.3) +
    effectLayers(effects[!isOpen, ]) +
    ggplot2::geom_text(ggplot2::aes(as.double(isRatio)), effects[isOpen, ], label = "not determined", size = 2.4,
                       colour = "grey35", fontface = "italic", hjust = "inward") +
    effectFacets(effects) + ggplot2::scale_y_discrete(labels = function(terms) wrapped(terms, 20)) +
    (if (isRatio) ggplot2::scale_x_log10(breaks = ratioBreaks, labels = plainNumbers)) +
    ggplot2::guides(x = ggplot2::guide_axis(check.overlap = TRUE)) +
    plotTheme() +
    ggplot2::labs(x = if (!isRatio) "Slope" else if (isMixed) "Ratio" else capitalised(effects$ratio[1]), y = NULL,
                  caption = effectsCaption(fit, effects, level))
}

effectLayers <- function(effects) {
  list(ggplot2::geom_linerange(ggplot2::aes(xmin = .data$lower, xmax = .data$upper), effects, linewidth = 0.45),
       ggplot2::geom_point(ggplot2::aes(.data$estimate), effects, shape = 21, size = 1.8,
                           fill = ifelse(effects$likePrior, "white", "black")))
}

effectFacets <- function(effects) {
  if (nlevels(effects$panel) > 1 || effects$part[1] != "mortality") {
    ggplot2::facet_wrap("panel", ncol = 1, scales = "free_y", labeller = wrappingLabeller(38))
  }
}

effectsCaption <- function(fit, effects, level) {
  captionOf(paste0(if (is.null(fit$draws)) "Estimates" else "Posterior medians", " with ", 100 * level,
                   "% intervals, for one unit of a number, or against a factor's first level"),
            if (any(effects$likePrior)) "Open points: the data say little beyond the prior",
            if (any(isSmoothSlope(colnames(fit$draws)))) "Smooth terms are left out")
}

ratioBreaks <- function(limits) {
  span <- diff(log10(limits))
  if (span < 0.7) return(pretty(limits, 4))
  powers <- seq(floor(log10(limits[1])), ceiling(log10(limits[2])))
  if (span < 2.2) as.vector(outer(c(1, 2, 5), 10^powers)) else 10^powers[powers %% ceiling(span / 5) == 0]
}

plainNumbers <- function(x) vapply(x, format, "", digits = 6, scientific = 2)

# A row for each slope: its `part`, its `term`, the `ratio` of which it is the log, or NA, and its interval, which is NA
# where the data do not determine it.
effectsOf <- function(fit, level) UseMethod("effectsOf")

effectRows <- function(draws, part, term, ratio, level, likePrior = FALSE) {
  if (length(term) == 0) return(NULL)
  limits <- apply(draws, 2, stats::quantile, c(1, 1 - level, 1 + level) / 2, names = FALSE)
  data.frame(part, term, ratio, estimate = limits[1, ], lower = limits[2, ], upper = limits[3, ], likePrior,
             row.names = NULL)
}

# Such as "habitat: plains" for habitatplains, and "Age > 0" for I(Age > 0)TRUE.
slopeLabels <- function(columns, recipe) {
  levels <- recipe$levels
  known <- unlist(lapply(names(levels), function(name) {
    stats::setNames(paste0(name, ": ", levels[[name]]), paste0(name, levels[[name]]))
  }))
  vapply(strsplit(as.character(columns), ":", fixed = TRUE), function(parts) {
    isLevel <- parts %in% names(known) & !endsWith(parts, "TRUE")
    parts <- sub("^I\\((.*)\\)$", "\\1", replace(sub("TRUE$", "", parts), isLevel, known[parts[isLevel]]))
    paste(parts, collapse = " \u00d7 ")
  }, "")
}

# The straight part of a smooth means nothing by itself.
designEffects <- function(fit, design, owners, part, ratio, level) {
  kept <- setdiff(seq_along(design$names), unlist(lapply(design[["smooths"]], `[[`, "column")))
  columns <- match(sprintf("beta[%s]", design$names[kept]), colnames(fit$draws))
  terms <- slopeLabels(substring(design$names[kept], sum(nchar(owners) + 1) + 1), design$recipe)
  effectRows(fit$draws[, columns, drop = FALSE], part, terms, ratio, level,
             ((fit[["widthOverPrior"]][columns] %||% 0) > 0.7) %in% TRUE)
}

partRatios <- c(hazard = "hazard ratio", dispersal = "ratio of means", stayers = "odds ratio", found = "odds ratio",
                a0 = "hazard ratio", c = "hazard ratio")

partTitles <- c(hazard = "mortality", dispersal = "time to dispersal", stayers = "staying", found = "finding a death")

partEffects <- function(fit, level, cause = NULL) {
  designs <- partsOf(fit)
  do.call(rbind, Map(function(design, part) {
    own <- partOfCause(part)
    name <- cause %||% causeOfPart(part, fit$settings)$name
    ratio <- if (own %in% names(partRatios)) partRatios[[own]] else "ratio"
    if (own %in% c("b0", "b1") && !isOnLogScale(fit, part)) ratio <- if (own == "b0") "ratio of exp(b0)" else NA
    shown <- name %||% if (hasCauses(fit$settings) && !own %in% names(partTitles)[-1]) "other"
    title <- paste0(if (own %in% names(partTitles)) partTitles[[own]] else paste("parameter", own),
                    if (!is.null(shown)) paste0(" (", shown, ")"))
    designEffects(fit, design, c(name, setdiff(own, "hazard")), title, ratio, level)
  }, unname(designs), names(designs)))
}

isOnLogScale <- function(fit, part) {
  cause <- causeOfPart(part, fit$settings)
  hazard <- hazardOf(if (is.null(cause)) fit$settings else settingsOfCause(fit$settings, cause))
  hazard$positive[hazard$parameters == partOfCause(part)] == 1
}

#' @export
effectsOf.dispersalFit <- function(fit, level) { # nolint: object_name_linter.
  rbind(partEffects(fit, level),
        designEffects(fit, fit[["survey"]]$design, "recapture", "recapture", "odds ratio", level))
}

#' @export
effectsOf.competingRisksFit <- function(fit, level) { # nolint: object_name_linter.
  if (!is.null(fit[["settings"]])) return(partEffects(fit, level))
  do.call(rbind, unname(Map(partEffects, fit$parts, level, names(fit$parts))))
}

#' @export
effectsOf.fertilityFit <- function(fit, level) { # nolint: object_name_linter.
  designEffects(fit, fit$covariates, NULL, "fertility", "rate ratio", level)
}

linkRatios <- c(mlogit = "odds ratio", logit = "odds ratio", hazard = "hazard ratio", cloglog = "hazard ratio")

#' @export
effectsOf.causeSpecificFit <- function(fit, level) { # nolint: object_name_linter.
  isMaximum <- fit$method == "ml"
  do.call(rbind, unlist(lapply(unname(fit$processes), function(process) {
    Map(function(formula, cause) {
      slots <- formula$slots[isSlopeColumn(formula$matrix, fit$labels[formula$slots])]
      if (length(slots) == 0) return(NULL)
      part <- if (process$part == "recapture") "recapture" else paste0(process$part, " (", cause, ")")
      terms <- sub(paste0("^(recovery\\.)?\\Q", cause, "\\E:"), "", fit$labels[slots], perl = TRUE)
      terms <- slopeLabels(terms, formula$recipe)
      ratio <- unname(linkRatios[process$link])
      if (!isMaximum) {
        rows <- effectRows(fit$draws[, slots, drop = FALSE], part, terms, ratio, level)
        rows[which(fit[["maximum"]]$information$status[slots] == "confounded"), c("lower", "upper")] <- NA
        return(rows)
      }
      data.frame(part, term = terms, ratio, estimate = unname(fit$coefficients[slots]),
                 coefficientIntervals(fit, level, slots)[c("lower", "upper")], likePrior = FALSE, row.names = NULL)
    }, unname(process$formulas), names(process$formulas))
  }), recursive = FALSE))
}

# The first columns of a design are its intercept, or the levels that stand in for one.
isSlopeColumn <- function(design, labels) {
  design <- design[rowSums(design != 0, na.rm = TRUE) > 0, , drop = FALSE]
  levels <- Position(function(k) all(rowSums(design[, seq_len(k), drop = FALSE]) == 1), seq_len(ncol(design)),
                     nomatch = 0)
  smoothed <- sub(".*s\\((.+)\\)[.,][0-9]+\\]$", "\\1", labels[isSmoothSlope(labels)])
  seq_along(labels) > levels & !grepl("^(sd|effect)\\[", labels) & !isSmoothSlope(labels) &
    !sub("^[^:]*:", "", labels) %in% smoothed
}

#' @export
effectsOf.spatialFit <- function(fit, level) { # nolint: object_name_linter.
  do.call(rbind, lapply(unique(intersect(c("survival", "recapture", "sigmaX", "sigmaY"), fit$parts)), function(part) {
    isScale <- startsWith(part, "sigma")
    submodel <- fit$submodels[[if (isScale) "movement" else part]]
    draws <- fit$draws[, fit$parts == part, drop = FALSE]
    terms <- submodel$columns
    if (submodel$byLevel) {
      draws <- if (isScale) log(draws) else stats::qlogis(draws)
      draws <- draws - draws[, 1]
      terms <- paste0(names(submodel$table), terms)
    }
    kept <- if (submodel$byLevel) seq_len(ncol(draws)) > 1 else isSlopeColumn(submodel$matrix, terms)
    effectRows(draws[, kept, drop = FALSE], if (isScale) paste("movement along", tolower(substring(part, 6))) else part,
               slopeLabels(terms[kept], submodel$recipe), if (isScale) "ratio of scales" else "odds ratio", level)
  }))
}
