#' Changes that make up a scenario
#'
#' A scenario is a list of these, and `list()` is the population as it was fitted. Changes combine: factors multiply,
#' and offtakes add. A death that is removed or added changes no other hazard.
#'
#' @param cause A cause that the fit of mortality names, `"other"` for the rest, or `"all"` for every cause.
#' @param factor What the hazard or the fertility is multiplied by. 0 removes it.
#' @param sex `"f"`, `"m"` or both.
#' @param ages The ages from which and up to which the change acts.
#' @param quota The number of animals that are taken each year, at random among those of that sex and age, just after
#'   the year's count. If there are fewer, all are taken.
#' @param hazard In place of a quota, a hazard that is added.
#' @param ... Covariates of either fit with one value each, as in `setCovariates(rain = -1)`.
#' @return One change, for [compareScenarios()] and [projectPopulation()]. They report as `offtake` the animals that
#'   `offtake()` takes, and not the deaths of a fitted cause.
#' @examples
#' scenarios <- list(
#'   today = list(),
#'   sixYears = list(scaleHazard("hunted", 0, ages = c(0, 6))),
#'   quota = list(scaleHazard("hunted", 0), offtake(quota = 10, sex = "m", ages = c(8, Inf))),
#'   drought = list(scaleFertility(0.8), setCovariates(rain = -1))
#' )
#' scenarios$quota
#' @name scenarios
NULL

#' @rdname scenarios
#' @export
scaleHazard <- function(cause, factor, sex = c("f", "m"), ages = c(0, Inf)) {
  checkArgument(cause, isText(cause), "the name of one cause, or \"all\"", "cause")
  newChange("hazard", cause = cause, factor = checkNumber(factor, 0), sex = checkSexes(sex), ages = checkAgeRange(ages))
}

#' @rdname scenarios
#' @export
offtake <- function(quota = NULL, hazard = NULL, sex = c("f", "m"), ages = c(0, Inf)) {
  if (is.null(quota) == is.null(hazard)) refuse("Give offtake() either a `quota` or a `hazard`.")
  newChange(if (is.null(quota)) "offtake" else "quota", sex = checkSexes(sex), ages = checkAgeRange(ages),
            amount = if (is.null(quota)) checkNumber(hazard, 0) else as.double(checkCount(quota, 0)))
}

#' @rdname scenarios
#' @export
scaleFertility <- function(factor, ages = c(0, Inf)) {
  newChange("fertility", factor = checkNumber(factor, 0), ages = checkAgeRange(ages))
}

#' @rdname scenarios
#' @export
setCovariates <- function(...) {
  values <- list(...)
  isNamed <- length(values) > 0 && length(setdiff(names(values), "")) == length(values)
  if (!isNamed || !all(vapply(values, function(value) is.atomic(value) && length(value) == 1 && !is.na(value), TRUE))) {
    refuse("Give setCovariates() one value for each named covariate, as in setCovariates(rain = -1).")
  }
  newChange("covariates", values = values)
}

newChange <- function(kind, ...) structure(list(kind = kind, ...), class = "populationChange")

checkSexes <- function(sex) {
  if (identical(sex, "both")) return(sexes)
  checkArgument(sex, is.character(sex) && length(sex) > 0 && all(sex %in% sexes), "\"f\", \"m\" or both", "sex")
}

checkAgeRange <- function(ages) {
  ok <- is.numeric(ages) && length(ages) == 2 && isTRUE(ages[1] >= 0 && ages[1] < ages[2])
  as.double(checkArgument(ages, ok, "two increasing ages, as in c(6, Inf)", "ages"))
}

#' @export
format.populationChange <- function(x, ...) {
  ages <- x[["ages"]] %||% c(0, Inf)
  who <- paste(c(if (length(x[["sex"]]) == 1) c(f = " for females", m = " for males")[[x$sex]],
                 if (ages[1] > 0) paste(" from age", format(ages[1])),
                 if (is.finite(ages[2])) paste(" up to age", format(ages[2]))), collapse = "")
  scaled <- function(what) if (x$factor == 0) paste(what, "is removed") else paste(what, "is multiplied by", x$factor)
  paste0(switch(x$kind,
    hazard = scaled(if (x$cause == "all") "the hazard of death" else paste("the hazard of", quoted(x$cause))),
    fertility = scaled("fertility"), offtake = paste("an offtake adds a hazard of", format(x$amount)),
    quota = paste("a quota takes", number(x$amount), "a year"),
    covariates = listed(paste(names(x$values), "is", vapply(x$values, format, "")), Inf)
  ), who)
}

#' @export
print.populationChange <- function(x, ...) {
  writeLines(paste0("Change: ", format(x), "."))
  invisible(x)
}

scenarioSentences <- function(scenarios) {
  vapply(names(scenarios), function(name) {
    changes <- vapply(scenarios[[name]], format, "")
    paste0(name, ": ", if (length(changes) == 0) "as fitted" else paste(changes, collapse = "; "), ".")
  }, "", USE.NAMES = FALSE)
}

isChange <- function(x) inherits(x, "populationChange")

changesOfKind <- function(scenario, kind) Filter(function(change) change$kind == kind, scenario)

# A named list of lists of changes, all of which the model can make.
checkScenarios <- function(scenarios, model) {
  isNamed <- is.list(scenarios) && !isChange(scenarios) && length(scenarios) > 0 &&
    length(setdiff(names(scenarios), c("", NA))) == length(scenarios)
  checkArgument(scenarios, isNamed, paste("a list with a name of its own for each scenario, as in list(today = list(),",
                                          "lean = list(scaleFertility(0.8)))"), "scenarios")
  Map(checkScenario, scenarios, names(scenarios), list(model))
}

checkScenario <- function(scenario, name, model) {
  scenario <- if (isChange(scenario)) list(scenario) else scenario %||% list()
  source <- paste("The scenario", quoted(name))
  checkArgument(scenario, is.list(scenario) && all(vapply(scenario, isChange, TRUE)),
                "a list of changes: see ?scenarios", paste0("scenarios$", name))
  for (change in changesOfKind(scenario, "hazard")) checkCauseKnown(change$cause, model$fit$settings, source)
  for (change in changesOfKind(scenario, "covariates")) {
    checkKnownCovariates(names(change$values), setdiff(populationCovariates(model), names(model$fit$groups)), source)
    for (doubt in rangeDoubts(model, change$values, source)) caution(doubt)
  }
  unname(scenario)
}

checkCauseKnown <- function(cause, settings, source) {
  known <- c(if (length(settings[["causes"]]) > 0) allCauses(settings), "all")
  if (plainCode(cause) %in% plainCode(known)) return(invisible())
  refuse(source, " names the cause ", quoted(cause), ", which the fit of mortality lacks. Use ",
         listed(quoted(known), Inf, "or"), ", or name it among the `causes` of fitDispersal().")
}

actsAt <- function(change, ages, sex = "f") {
  sex %in% (change[["sex"]] %||% sex) & ages >= change$ages[1] & ages < change$ages[2]
}

# At each of some ages, the `factors` on one sex's causes, and the hazard of `offtake`.
managedHazards <- function(sex, scenario, ages, settings) {
  causes <- plainCode(allCauses(settings))
  factors <- matrix(1, length(ages), length(causes))
  for (change in changesOfKind(scenario, "hazard")) {
    cause <- plainCode(change$cause)
    scaled <- outer(actsAt(change, ages, sex), cause == "all" | causes == cause, `&`)
    factors[scaled] <- factors[scaled] * change$factor
  }
  # The first panel is an instant, and holds only the deaths at birth, which are of the cause "other".
  factors[1, ] <- factors[1, 1]
  added <- lapply(changesOfKind(scenario, "offtake"), function(change) change$amount * actsAt(change, ages, sex))
  list(factors = factors, offtake = Reduce(`+`, added, numeric(length(ages))))
}

fertilityFactors <- function(scenario, ages) {
  factors <- lapply(changesOfKind(scenario, "fertility"), function(change) change$factor^actsAt(change, ages))
  Reduce(`*`, factors, rep(1, length(ages)))
}

quotasOf <- function(scenario, ages) {
  lapply(changesOfKind(scenario, "quota"), function(change) {
    list(number = change$amount, f = actsAt(change, ages, "f"), m = actsAt(change, ages, "m"))
  })
}

withScenarioCovariates <- function(table, scenario) {
  for (change in changesOfKind(scenario, "covariates")) {
    table[names(change$values)] <- lapply(change$values, rep, nrow(table))
  }
  table
}
