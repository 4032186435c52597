#' Senescence with a delayed onset
#'
#' For formulas: `onset(Age, 14)` is 0 up to age 13, 1 at 14, 2 at 15 and so on.
#'
#' @param age Ages.
#' @param at The first age with raised mortality.
#' @return `pmax(age - at + 1, 0)`.
#' @examples
#' onset(12:16, 14)
#' @export
onset <- function(age, at) {
  checkArgument(age, is.numeric(age), "numeric: in a formula, use Age and not the factor age", "age")
  pmax(age - checkNumber(at) + 1, 0)
}

modelCriteria <- function(fit) {
  k <- fit$information$rank
  n <- nobs(fit)
  deviance <- -2 * fit$logLik
  criterion <- deviance / fit$model$cHat + 2 * k + if (n > k + 1) 2 * k * (k + 1) / (n - k - 1) else Inf
  stats::setNames(data.frame(k, deviance, criterion),
                  c("parameters", "deviance", if (fit$model$cHat == 1) "AICc" else "QAICc"))
}

compareMaxima <- function(fits, names) {
  fits <- lapply(fits, openMaximum)
  if (length(unique(lapply(fits, dataSignature))) > 1) {
    refuse("These fits do not explain the same data: their histories differ, or one tells apart reported causes that ",
           "another pools. Their criteria cannot be compared.")
  }
  if (length(unique(lapply(fits, function(fit) fit$model$cHat))) > 1) refuse("Give every fit the same `cHat`.")
  rankModels(data.frame(model = names), fits)
}

dataSignature <- function(fit) {
  histories <- fit$histories
  events <- fit$model$events[order(fit$model$events)]
  list(rowsum(histories$count, paste(histories$ch, histories$removed)), match(names(events), names(events)))
}

rankModels <- function(labels, fits) {
  table <- cbind(labels, do.call(rbind, lapply(fits, modelCriteria)))
  table$delta <- table[[ncol(table)]] - min(table[[ncol(table)]])
  table$weight <- exp(-table$delta / 2) / sum(exp(-table$delta / 2))
  structure(data.frame(table[order(table$delta), ], row.names = NULL), class = c("deadOrGoneSummary", "data.frame"))
}

refit <- function(fit, model) {
  settings <- utils::modifyList(list(chains = 4, draws = 1000, warmup = 500, targetAcceptance = 0.9), fit$sampler)
  fitEncounters(fit$data, model, fit$method, samplerSettings(settings$chains, settings$draws, settings$warmup, NULL,
                                                             settings$seed, FALSE, settings$targetAcceptance))
}

# The cause whose senescence is usually in question: the last one that is never reported.
hiddenCause <- function(model) {
  causes <- names(model$mortality)
  utils::tail(c(causes, setdiff(causes, names(model$recovery))), 1)
}

#' Refit with the causes of death pooled
#'
#' Fits the same histories with one cause, called `all`, which is what an analysis that ignores causes does. Koons et
#' al. (2014) showed that this hides much of senescence.
#'
#' @param fit The result of [fitCauseSpecific()].
#' @param mortality The formula for all deaths. By default, that of the last cause that is never reported.
#' @param recovery The formula for the chance that any death is reported. By default, the fit's first.
#' @return A fit of class `causeSpecificFit`.
#' @examples
#' fit <- fitCauseSpecific(simulateCauseSpecific(seed = 1), list(human = ~ I(Age > 0), natural = ~ I(Age == 0) + Age))
#' coef(fit)["natural:Age"]
#' coef(poolCauses(fit))["all:Age"]
#' @export
poolCauses <- function(fit, mortality = NULL, recovery = NULL) {
  fit <- openEncounterFit(fit)
  model <- fit$model
  if (is.list(mortality) && length(mortality) == 1) mortality <- mortality[[1]]
  model$mortality <- list(all = checkFormula(mortality %||% model$mortality[[hiddenCause(model)]], "mortality"))
  if (length(model$recovery) > 0) {
    model$recovery <- list(all = checkFormula(recovery %||% model$recovery[[1]], "recovery"))
  }
  names(model$events) <- rep("all", length(model$events))
  model$shared <- NULL
  # A reporting rate of 0 still holds for all deaths; any other fixed value belonged to its cause.
  zeros <- if (length(fit$model$recovery) == 1 || is.null(model$fixed$recovery[["cause"]])) model$fixed$recovery
  zeros <- zeros[zeros$value == 0, names(zeros) != "cause", drop = FALSE]
  if (!is.null(model$fixed$mortality) || NROW(zeros) < NROW(model$fixed$recovery)) {
    note("Values in `fixed` for a cause's mortality or recovery do not hold for all deaths, and were left out.")
  }
  model$fixed <- Filter(function(table) NROW(table) > 0, list(recapture = model$fixed$recapture, recovery = zeros))
  refit(fit, model)
}

#' Scan ages and forms for the onset of senescence
#'
#' Refits a model with each candidate term added to one cause's formula, in place of any [onset()] term that it has,
#' and ranks the fits together with one without senescence under each link that is used. A link also shapes the other
#' causes, so judge senescence by `gain`, which compares fits under one link.
#'
#' | form | link | term |
#' | --- | --- | --- |
#' | `"gompertz"` | `"hazard"` | `onset(Age, at)` |
#' | `"weibull"` | `"hazard"` | `log1p(onset(Age, at))` |
#' | `"logit"` | `"mlogit"` | `onset(Age, at)` |
#'
#' @param fit A maximum-likelihood result of [fitCauseSpecific()].
#' @param ages The candidate ages of onset.
#' @param cause The cause that senesces. By default, the last one that is never reported.
#' @param forms The candidate forms.
#' @return The table of [compareModels()], with `form`, `onset`, `slope` and its `se` in place of `model`, and
#'   three more columns: `identified`, which is `FALSE` for a fit that would have given a warning; `link`; and `gain`,
#'   the fall in AICc from the fit without senescence under that link.
#' @examples
#' deer <- simulateCauseSpecific(seed = 1)
#' fit <- fitCauseSpecific(deer, list(human = ~ I(Age > 0), natural = ~ I(Age == 0) + onset(Age, 3)))
#' scanOnset(fit, ages = c(3, 6, 9), forms = "gompertz")
#' @export
scanOnset <- function(fit, ages, cause = NULL, forms = c("gompertz", "weibull", "logit")) {
  fit <- openMaximum(fit)
  checkArgument(ages, is.numeric(ages) && length(ages) > 0 && all(is.finite(ages)), "one or more ages", "ages")
  cause <- if (is.null(cause)) hiddenCause(fit$model) else checkChoice(cause, names(fit$model$mortality))
  forms <- vapply(tolower(forms), checkChoice, "", c("gompertz", "weibull", "logit"), "forms", USE.NAMES = FALSE)
  base <- fit$model$mortality[[cause]]
  terms <- stats::terms(base)
  kept <- termCalls(terms)[!grepl("onset(", attr(terms, "term.labels"), fixed = TRUE)]
  grid <- expand.grid(onset = ages, form = forms, stringsAsFactors = FALSE)
  grid$link <- ifelse(grid$form == "logit", "mlogit", "hazard")
  grid <- rbind(grid, data.frame(onset = NA, form = "none", link = unique(grid$link)))

  fits <- Map(function(at, form, link) {
    model <- fit$model
    since <- bquote(DeadOrGoneR::onset(Age, .(as.double(at))))
    term <- switch(form, none = NULL, weibull = call("log1p", since), since)
    model$mortality[[cause]] <- formulaOfTerms(c(kept, term), attr(terms, "intercept") == 1, environment(base))
    model$link <- link
    suppressWarnings(withoutTermWarnings(refit(fit, model)),
                     classes = c("deadOrGoneIdentifiabilityWarning", "deadOrGoneFitWarning"))
  }, grid$onset, grid$form, grid$link)
  slopes <- do.call(rbind, lapply(fits, function(each) {
    slope <- which(startsWith(each$labels, paste0(cause, ":")) & grepl("::onset(", each$labels, fixed = TRUE))
    data.frame(slope = unname(each$coefficients[slope[1]]), se = coefficientIntervals(each, 0.95, slope)$se[1],
               identified = length(allWarnings(each)) == 0)
  }))
  table <- rankModels(cbind(grid[c("form", "onset")], slopes, grid["link"]), fits)
  none <- table[table$form == "none", ]
  table$gain <- none$delta[match(table$link, none$link)] - table$delta
  table[c(setdiff(names(table), c("link", "gain")), "link", "gain")]
}
