# The papers' assumptions about leaving, and the arguments that relax them. Fits saved before these existed lack them.

hasStayers <- function(settings) isTRUE(settings[["stayers"]])

hasOwnArrivals <- function(settings) !identical(settings[["arrivals"]] %||% "natal", "natal")

hasDeathAtBirth <- function(settings) isTRUE(settings[["deathAtBirth"]])

# NA where it is estimated.
outsideRiskOf <- function(settings) settings[["outsideRisk"]] %||% 1

hasOutsideRisk <- function(settings) !identical(outsideRiskOf(settings), 1)

leavesHome <- function(settings, sex) is.finite(settings$minDispersalAge) && sex %in% dispersingSexes(settings)

checkOutsideRisk <- function(outsideRisk) {
  if (inherits(outsideRisk, "deadOrGonePrior")) return(NA_real_)
  ok <- isNumber(outsideRisk) && outsideRisk >= 0.01 && outsideRisk <= 100
  as.double(checkArgument(outsideRisk, ok, "one number from 0.01 to 100, or a prior such as priorLogNormal(0, 0.5)",
                          "outsideRisk"))
}

adviseOnAssumptions <- function(fit) {
  if (hasOwnArrivals(fit$settings) && !fitsMove(fit, "arrival")) {
    note("No immigrant of the dispersing sex arrived past `minDispersalAge` and `startAge`, so arrivals = ",
         quoted(fit$settings$arrivals), " changes nothing.")
  }
}

describedOutsideRisk <- function(settings) {
  if (is.na(outsideRiskOf(settings))) "an estimated factor" else format(outsideRiskOf(settings))
}

assumptionLine <- function(settings) {
  relaxed <- c(
    if (hasDeathAtBirth(settings)) "a share dies at the start age",
    if (hasStayers(settings)) "a share never leaves",
    if (leavesBySpline(settings)) "the hazard of leaving is a spline",
    if (hasOwnArrivals(settings)) {
      paste0("immigrants arrive at ages of their own", if (settings$arrivals == "spline") ", by a spline")
    },
    if (hasOutsideRisk(settings)) paste("leaving multiplies the hazard by", describedOutsideRisk(settings))
  )
  c(if (length(relaxed) > 0) paste0("Relaxed: ", paste(relaxed, collapse = "; "), "."), cohortCaption(settings))
}

cohortCaption <- function(settings) {
  if (hasOutsideRisk(settings)) "Curves and life expectancy are those of a birth cohort, leavers included."
}

assumptionMethods <- function(settings) {
  c(if (hasDeathAtBirth(settings)) "We estimated the share of animals that die at exactly the start age.",
    if (hasStayers(settings)) "We estimated the share of animals that never disperse.",
    if (hasOwnArrivals(settings)) {
      paste("Immigrants' ages at arrival had a", if (settings$arrivals == "own") "gamma" else "spline",
            "distribution of their own.")
    },
    if (hasOutsideRisk(settings)) {
      paste0("Once an animal had left its birthplace, its hazard of death was multiplied by ",
             describedOutsideRisk(settings), ".")
    },
    cohortCaption(settings))
}
