#' Combinations that are refused
#'
#' [fitDispersal()] stops with an error if a model has the feature on the left and any of those beside it.
#'
#' @eval refusalsHelp()
#' @name refusals
#' @examples
#' try(fitDispersal(simulatedLions, Inf, stayers = TRUE))
NULL

# A model with the feature `given` can have none of `refused`. In `why`, {these} stands for those that it has, and
# {model} or the like for that setting.
refusal <- function(given, refused, why, remedy) list(given = given, refused = refused, why = why, remedy = remedy)

isPublished <- "likelihood = \"published\""
notInPapers <- "The papers' model has no {these}, so the published likelihood does not define it."
useExact <- "Use likelihood = \"exact\"."
relaxedAssumptions <- c("stayers", "arrivals", "outsideRisk")
flaggedSecondary <- c("secondary = \"censor\"", "secondary = \"flagged\"")

refusals <- list(
  refusal("negativeSenescence", "a hazard without a Gompertz slope",
          "`negativeSenescence` frees the sign of a Gompertz slope, and model = {model} has none.",
          "Leave it out; the Weibull hazard can fall without it."),
  refusal(isPublished, c(relaxedAssumptions, "expert = \"evidence\"", "secondary = \"all\"", "censusInterval",
                         "model = \"spline\"", "ageClasses()", "leaving = \"spline\"", "deathAtBirth", "causes"),
          notInPapers, useExact),
  refusal(isPublished, "uncertain ages",
          paste("The papers' model has no uncertain ages, so the published likelihood does not define `ageBelow` and",
                "`ageAbove`."), "Use likelihood = \"exact\", or ageBounds = FALSE."),
  refusal(isPublished, c("departWithin", "originUnknown", "arrivedEarlier", "tracked"), notInPapers,
          "Use likelihood = \"exact\", or leave that column out."),
  refusal(isPublished, c("episodes", "covariates of other parts than the hazard"),
          "The published likelihood has no `episodes`, and no `covariates` but the hazard's.", useExact),
  refusal(isPublished, c("Age", "Year", "year", "season()"), notInPapers, useExact),
  refusal("leaving = \"spline\"", "stayers",
          "With leaving = \"spline\" the hazard of leaving can fall to 0, which covers {these}.",
          "Leave out `stayers`."),
  refusal("sighting histories", "deathAtBirth",
          "No sighting history can show a death at birth, so they have no {these}.",
          "Leave it out, or give the first interval a hazard of its own with ageClasses()."),
  refusal("minDispersalAge = Inf", c(relaxedAssumptions, "leaving = \"spline\""),
          "With minDispersalAge = Inf nobody leaves, so there is no use for {these}.",
          "Leave that out, or give the youngest age at which an animal can leave."),
  refusal("sighting histories", c(isPublished, "censusInterval", "expert", flaggedSecondary),
          paste("Sighting histories have no use for {these}: departures are known only to the occasion, and a missing",
                "animal may still be there, so flags do not apply."), "Leave that out."),
  refusal("life histories", c("recapture", "recapturePeriods"),
          paste("`recapture` and `recapturePeriods` are for sighting histories, and these are life histories, in which",
                "nobody is missed."), "Leave them out, or see ?readSightings."),
  refusal("animals that may be natives or immigrants", flaggedSecondary,
          "secondary = {secondary} reads the flags of immigrants, and an animal with `originUnknown` may not be one.",
          "Use secondary = \"all\" or \"none\"."),
  refusal("sighted animals that may be natives or immigrants", "startAge > minDispersalAge",
          "In sighting histories, `originUnknown` needs a `startAge` no later than `minDispersalAge`.", "Lower it.")
)

# `features` says by name which features of the data or the formulas are present. Those of the settings are added.
checkCombinations <- function(settings, features = NULL) {
  present <- names(which(c(settingFeatures(settings), features)))
  for (row in refusals) {
    found <- intersect(row$refused, present)
    if (!row$given %in% present || length(found) == 0) next
    values <- c(these = listed(ticked(found), last = "or"), vapply(Filter(isText, settings), quoted, ""))
    why <- row$why
    for (name in names(values)) why <- sub(paste0("{", name, "}"), values[[name]], why, fixed = TRUE)
    refuse(why, " ", row$remedy)
  }
}

settingFeatures <- function(settings) {
  choices <- Filter(isText, settings)
  c(stats::setNames(rep(TRUE, length(choices)), paste(names(choices), "=", quoted(unlist(choices)))),
    negativeSenescence = isTRUE(settings$negativeSenescence),
    "a hazard without a Gompertz slope" = !familyOf(settings$model)$canFall,
    stayers = hasStayers(settings), arrivals = hasOwnArrivals(settings), outsideRisk = hasOutsideRisk(settings),
    deathAtBirth = hasDeathAtBirth(settings), "ageClasses()" = settings$model == "classes",
    expert = settings$expert != "ignore", censusInterval = settings$censusInterval > 0,
    "minDispersalAge = Inf" = is.infinite(settings$minDispersalAge),
    "startAge > minDispersalAge" = settings$startAge > settings$minDispersalAge)
}

recordFeatures <- function(records, settings) {
  either <- any(records[["originUnknown"]]) && any(mayBeEither(records, settings))
  isSighted <- !is.null(records[["ch"]])
  c("sighting histories" = isSighted, "uncertain ages" = hasAgeBounds(records, settings),
    departWithin = hasLossIntervals(records, settings), originUnknown = any(records[["originUnknown"]]),
    arrivedEarlier = any(records[["arrivedEarlier"]]), tracked = any(records[["tracked"]]),
    "animals that may be natives or immigrants" = either,
    "sighted animals that may be natives or immigrants" = either && isSighted)
}

refusalsHelp <- function() {
  shown <- function(features) toString(ifelse(grepl("^[a-z]+( [a-zA-Z]+)+$", features), features, ticked(features)))
  rows <- vapply(refusals, function(row) {
    paste("|", shown(row$given), "|", shown(row$refused), "|", row$remedy, "|")
  }, "")
  c("@details", "| with | these are refused | remedy |", "| --- | --- | --- |", rows)
}
