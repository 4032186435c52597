#' Causes of death
#'
#' With `causes`, [fitDispersal()] divides the hazard of death among causes, although most animals simply vanish, many
#' carcasses have no known cause, and some kinds of death are reported far more often than others.
#'
#' Each named cause has a constant hazard for each sex and group, times the effects of its formula. The formula may use
#' all that [formulas] describes, so `~ s(Age)` lets a cause change with age. All other deaths are the cause `"other"`,
#' which has the fit's `model`, `shape` and `covariates`.
#'
#' @section The data:
#' | column | values |
#' | --- | --- |
#' | `cause` | of a dead record. A blank, "unknown" and their like mean not identified. Letter case does not count |
#' | `tracked` | whether this spell's ending is always confirmed, as with a working collar |
#'
#' A cause that `causes` does not name counts as `"other"`. To join several under one name, give
#' `codes = list(cause = c(Trophy = "hunted", Shot = "hunted"))`. Without `causes` that column is ignored.
#'
#' `tracked` works without `causes` too. It is never guessed: name another column with
#' `columns = c(tracked = "collared")`. A tracked animal cannot be missing. If its collar failed, it was alive until
#' then, and any later spell is not tracked. Whether an animal is tracked must not depend on how it ended. In
#' sighting histories a tracked animal with no reported death or leaving is alive to the end.
#'
#' @section Reporting rates decide the answer:
#' A death is confirmed with a chance that may differ by cause. If trophies are always reported and other deaths seldom,
#' then to assume one chance for all can double the hazard of hunting, and no check will show it.
#'
#' | `reported` | the chance that such a death is confirmed | where it comes from |
#' | --- | --- | --- |
#' | `NULL` | that of `"other"`: `foundYoung` up to `minDispersalAge`, then `found` | assumed to be alike |
#' | a number | that number | assumed |
#' | a prior | `reported[name]`, for all sexes and groups | the tracked animals, and without them the prior |
#'
#' The fit warns where no cause has `reported`, and where a rate is left to a vague prior that no tracked animals
#' inform. `print()` says which rates were assumed, and [sensitivity()] varies them. The chance that a confirmed death
#' has its cause `identified` is taken to be the same for all causes.
#'
#' @section Parameters:
#' | name | meaning |
#' | --- | --- |
#' | `rate[hunted,m]` | the cause's hazard, at the mean of its formula's columns |
#' | `beta[snared,rain]` | a slope of its formula |
#' | `reported[snared]`, `found[m]`, `foundYoung[m]` | the chances that a death is confirmed |
#' | `identified` | the chance that a confirmed death has a known cause |
#'
#' A chance that the data fix at 1 is left out. With K named causes and the time scale T, each `rate` has the prior
#' Gamma(shape 1/K, rate T/2), so that their sum does not grow with K. [dispersalPriors()] takes others, named
#' `rate`, `"rate[hunted]"` or `"rate[hunted,m]"`.
#'
#' @param formula A one-sided formula for the log of the cause's hazard. In `causes`, a formula alone is short for
#'   `causeOfDeath(formula)`.
#' @param sex `"f"` or `"m"`, if the cause strikes only that sex.
#' @param ages The youngest and oldest ages at which it strikes. Both count.
#' @param reported The chance that such a death of an untracked animal is confirmed: a number, one of the [priors], or
#'   `NULL` for the same as that of `"other"`.
#' @return An element for the `causes` of [fitDispersal()].
#' @seealso [deathsByCause()], [cumulativeIncidence()], `without` in [lifeExpectancy()],
#'   `vignette("causes", "DeadOrGoneR")`
#' @examples
#' causeOfDeath(sex = "m", ages = c(4, Inf), reported = 1)
#' causeOfDeath(~ rain, reported = priorBeta(1, 1))
#' @aliases causes
#' @export
causeOfDeath <- function(formula = ~ 1, sex = NULL, ages = c(0, Inf), reported = NULL) {
  checkFormula(formula)
  if (!is.null(sex)) {
    spelt <- readCodes(if (is.character(sex)) sex else "?", "sex", "sex", sexSpellings[sexes], NULL, problemLog(NULL))
    checkArgument(sex, identical(sex, "both") || (length(sex) > 0 && !anyNA(spelt)),
                  "\"f\" or \"m\", or NULL for both", "sex")
    sex <- unique(spelt[!is.na(spelt)])
  }
  isSpan <- is.numeric(ages) && length(ages) == 2 && isTRUE(ages[1] >= 0 && ages[1] < ages[2])
  checkArgument(ages, isSpan, "the youngest and the oldest age, such as c(4, Inf)", "ages")
  isChance <- is.null(reported) || inherits(reported, "deadOrGonePrior") ||
    (isNumber(reported) && abs(reported - 0.5) <= 0.5)
  checkArgument(reported, isChance, "NULL, a number from 0 to 1, or a prior such as priorBeta(1, 1)", "reported")
  structure(list(formula = formula, sex = if (length(sex) == 1) sex, ages = as.double(ages), reported = reported),
            class = "causeOfDeath")
}

#' @export
format.causeOfDeath <- function(x, ...) {
  reported <- if (is.null(x$reported)) "as often as other deaths" else
    paste(if (is.numeric(x$reported)) "with chance" else "with the prior", format(x$reported))
  paste0("A cause of death ", writtenFormula(x$formula), scopePhrase(x$sex, x$ages), ", reported ", reported)
}

#' @export
print.causeOfDeath <- function(x, ...) {
  writeLines(format(x))
  invisible(x)
}

# Whom a cause strikes, with a leading space; empty for all.
scopePhrase <- function(sex, ages) {
  paste0("", if (length(sex) == 1) paste(" in", tolower(sexLabels[[sex]])),
         if (ages[1] > 0) paste(" from age", format(ages[1])),
         if (is.finite(ages[2])) paste(if (ages[1] > 0) " to" else " up to age", format(ages[2])))
}

# `causes` as a named list of causeOfDeath(), or NULL.
checkNamedCauses <- function(causes) {
  if (length(causes) == 0) return(NULL)
  if (is.character(causes) && !anyNA(causes)) causes <- lapply(stats::setNames(nm = causes), function(name) ~ 1)
  isList <- is.list(causes) && !is.object(causes) && length(names(causes)) > 0 && !any(names(causes) %in% c("", NA))
  checkArgument(causes, isList, "a named list, such as list(hunted = causeOfDeath(reported = 1), disease = ~ 1)",
                "causes")
  names(causes) <- trimws(validText(names(causes)))
  checkCauseNames(names(causes))
  Map(function(cause, name) {
    if (inherits(cause, "formula")) cause <- causeOfDeath(checkFormula(cause, name))
    checkClass(cause, "causeOfDeath", "causeOfDeath(), or a formula", name)
    checkHazardFormula(cause$formula, name)
    cause
  }, causes, paste0("causes$", names(causes)))
}

checkCauseNames <- function(names) {
  plain <- plainCode(names)
  problems <- list(
    "is there twice. Keep one" = duplicated(plain),
    "is the name for all deaths that `causes` does not name, which follow `model` and `covariates`. Leave it out" =
      plain == "other",
    "means a death whose cause was not identified, which the model shares among the causes. Leave it out" =
      isUnidentified(names),
    "could not be told from a part of the model in the names of draws. Rename it with `codes`" =
      grepl("[][,]", names) | names %in% c(hazardParameterNames(), "dispersal", "stayers", "found", "recapture")
  )
  for (problem in names(Filter(any, problems))) {
    refuse("In `causes`, ", quoted(names[problems[[problem]]][1]), " ", problem, ".")
  }
  if (length(names) > 30) refuse("`causes` names ", length(names), " causes, and the limit is 30. Pool the rare ones.")
}

# Adds the causes as the core takes them. A rate that is estimated is NA, with its prior among the others.
withCauseSettings <- function(settings, causes) {
  if (is.null(causes)) return(settings)
  settings$causes <- unname(Map(function(cause, name) {
    if (cause$ages[2] <= settings$startAge) {
      refuse("The ages of ", quoted(name), " end at ", format(cause$ages[2]), ", and the model starts at ",
             format(settings$startAge), ". Leave that cause out, or lower `startAge`.")
    }
    c(list(name = name, model = "rate", shape = "simple", sexes = match(cause$sex %||% sexes, sexes),
           from = cause$ages[1], to = cause$ages[2]),
      reported = if (!is.null(cause$reported)) if (is.numeric(cause$reported)) as.double(cause$reported) else NA_real_)
  }, causes, names(causes)))
  priors <- Filter(is.list, lapply(causes, `[[`, "reported"))
  settings$priors[sprintf("reported[%s]", names(priors))] <- priors
  settings
}

hasCauses <- function(settings) length(settings[["causes"]]) > 0

namedCauses <- function(settings) vapply(settings[["causes"]], `[[`, "", "name")

# In the core's order.
allCauses <- function(settings) c("other", namedCauses(settings))

causePart <- function(k, part = "hazard") sprintf("%d:%s", k, part)

isCausePart <- function(parts) grepl(":", parts, fixed = TRUE)

# The causes' formulas, named by part.
causeFormulas <- function(causes) {
  formulas <- stats::setNames(lapply(causes, `[[`, "formula"), causePart(seq_along(causes)))
  Filter(function(formula) !identical(formula[[2]], 1), formulas)
}

# The argument `causes` that would make this fit again. Its formulas hold nothing of the user's workspace.
causesOf <- function(fit) {
  if (!hasCauses(fit$settings)) return(NULL)
  stats::setNames(Map(function(cause, part) {
    reported <- fit$settings$priors[[sprintf("reported[%s]", cause$name)]] %||% cause[["reported"]]
    causeOfDeath(designFormula(fit[["parts"]][[part]]), sexes[cause$sexes], c(cause$from, cause$to), reported)
  }, fit$settings$causes, causePart(seq_along(fit$settings$causes))), namedCauses(fit$settings))
}

# The designs of a fit's causes under their places among other `causes`, or NULL if one would have to be made anew.
partsForCauses <- function(fit, causes) {
  old <- causesOf(fit)
  formulas <- causeFormulas(causes)
  names <- names(causes)[match(names(formulas), causePart(seq_along(causes)))]
  isSame <- function(name) {
    !is.null(old[[name]]) && identical(old[[name]]$sex, causes[[name]]$sex) &&
      setequal(termLabels(old[[name]]$formula), termLabels(causes[[name]]$formula))
  }
  if (!all(vapply(names, isSame, TRUE)) || (length(causes) > 0 && is.null(old))) return(NULL)
  parts <- fit[["parts"]] %||% list()
  c(parts[!isCausePart(names(parts))], stats::setNames(parts[causePart(match(names, names(old)))], names(formulas)))
}

termLabels <- function(formula) {
  gsub("DeadOrGoneR::+", "", attr(stats::terms(formula, allowDotAsName = TRUE), "term.labels"))
}

checkHasCauses <- function(fit, what) {
  if (!hasCauses(fit$settings)) refuse(what, " needs a fit with `causes`. See ?causeOfDeath.")
}
