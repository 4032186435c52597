# Default curves hold a covariate at one mean for all, so that sexes and groups are compared like for like. Where one of
# them hardly ever has that value, the curves would be those of no real animal, and each takes its own mean instead.

# For each part that has such `variables`, the `offsets` of each stratum's design row from the typical one.
ownMeans <- function(fit) {
  designs <- Filter(function(design) length(design$typical$numeric) > 0, partsOf(fit))
  if (length(designs) == 0) return(list())
  strata <- strataOf(fit)
  if (nrow(strata) < 2) return(list())
  key <- function(sex, group) sex + length(curveSexes) * group
  stratum <- match(key(match(fit$records$sex, curveSexes), fit$records$group), key(strata$sex, strata$group))
  first <- !(fit$records[["later"]] %||% FALSE)
  patterns <- split(fit$records$pattern[first], factor(stratum[first], seq_len(nrow(strata))))
  Filter(Negate(is.null), lapply(designs, designOwnMeans, strataLabels(fit, strata), patterns,
                                 fit[["changes"]]$variables))
}

designOwnMeans <- function(design, labels, patterns, changing) {
  variables <- setdiff(design$typical$numeric, c(changing, names(labels)))
  columnsOf <- function(variable) {
    grep(paste0("(?<![\\w.])\\Q", variable, "\\E(?![\\w.])"), design$names, perl = TRUE)
  }
  typical <- centredCovariates(design, labels, FALSE)
  isOutside <- function(value, values) {
    limits <- stats::quantile(values, c(0.025, 0.975), names = FALSE) + c(-1e-9, 1e-9) * max(abs(values))
    isTRUE(value < limits[1] || value > limits[2])
  }
  # A square is least at the mean, so that its typical value lies outside everyone's. That is no difference.
  isApart <- function(k) {
    any(unlist(Map(function(value, own) {
      length(own) >= 20 && isOutside(value, design$columns[[k]][own]) &&
        !isOutside(value, design$columns[[k]][unlist(patterns, use.names = FALSE)])
    }, typical[, k], patterns)))
  }
  variables <- Filter(function(variable) any(vapply(columnsOf(variable), isApart, TRUE)), variables)
  if (length(variables) == 0) return(NULL)
  offsets <- matrix(0, nrow(typical), ncol(typical))
  for (k in unlist(lapply(variables, columnsOf))) {
    offsets[, k] <- vapply(patterns, function(own) mean(design$columns[[k]][own]), 1) - typical[, k]
  }
  list(variables = variables, offsets = replace(offsets, is.na(offsets), 0))
}

# The parts whose covariates are not `given`.
unsetOwnMeans <- function(fit, given) {
  isUnset <- vapply(partsOf(fit), function(design) {
    !any(setdiff(design$recipe$variables, c("sex", names(fit$groups))) %in% given)
  }, TRUE)
  own <- if (any(isUnset)) ownMeans(fit)
  own[names(own) %in% names(which(isUnset))]
}

ownMeansCaption <- function(fit, given = NULL) {
  variables <- unique(unlist(lapply(unsetOwnMeans(fit, given), `[[`, "variables")))
  if (length(variables) > 0) {
    paste0("The sexes or groups hardly overlap in ", listed(variables, Inf),
           ", so each has its own mean, and not that of all.")
  }
}

noteOwnMeans <- function(fit, newdata, average = FALSE) {
  caption <- if (!isTRUE(average)) ownMeansCaption(fit, names(newdata))
  if (!is.null(caption)) note(caption, " To compare them at one value, give it in `newdata`.")
}
