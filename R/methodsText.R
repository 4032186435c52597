#' A methods paragraph for a paper
#'
#' States the data, the model, each prior, the sampler, any doubt or failed check, and the software, with citations.
#' [report()] ends with the same text. A fit that was saved by version 0.3.0 or earlier names its set of priors, and
#' lists only those that were changed.
#'
#' @param fit A fit of any of the package's models.
#' @return One string, of class `methodsText`. Its attribute `references` has the works that it cites. It prints as a
#'   paragraph and a list, in knitr too.
#' @seealso [verbs]
#' @examples
#' methodsText(fitDispersal(simulateDispersal(300, seed = 1), minDispersalAge = 1.75, seed = 1))
#' @export
methodsText <- function(fit) {
  fit <- openFit(fit)
  citations <- utils::readCitationFile(system.file("CITATION", package = "DeadOrGoneR"),
                                       utils::packageDescription("DeadOrGoneR"))
  model <- modelMethods(fit)
  software <- paste0("We used the R package DeadOrGoneR, version ", utils::packageVersion("DeadOrGoneR"), ".")
  references <- vapply(c("DeadOrGoneR", model[["keys"]]), function(key) format(citations[key], "text"), "")
  structure(paste(c(model$text, estimationMethods(fit), checkMethods(fit), doubtMethods(fit), software),
                  collapse = " "),
            references = unname(gsub("\\s+", " ", gsub("[_*]|doi:\\S+\\s+<|>", "", references))), class = "methodsText")
}

#' @export
print.methodsText <- function(x, ...) {
  writeLines(c(strwrap(x), "", "References", strwrap(attr(x, "references"), exdent = 2)))
  invisible(x)
}

#' @exportS3Method knitr::knit_print
knit_print.methodsText <- function(x, ...) asMarkdown(markdownMethods(x)) # nolint: object_name_linter.

markdownMethods <- function(text) {
  c(escapeMarkdown(text), "", "**References**", "", paste("-", escapeMarkdown(attr(text, "references"))))
}

# The `text` that states every choice which shaped a fit, and the `keys` of its citations.
modelMethods <- function(fit) UseMethod("modelMethods")

estimationMethods <- function(fit) {
  if (is.null(fit$draws)) {
    return(c(paste0("We maximised the likelihood from ", counted(length(fit$heights), "start"), ", and counted ",
                    "parameters by the rank of the information matrix."),
             if (!fit$converged) "The search did not converge."))
  }
  diagnostics <- fit$diagnostics
  c(paste("We sampled the posterior with the No-U-Turn sampler:", samplerLine(fit)),
    sprintf("%s: rank-normalised R-hat was at most %.3f, effective sample sizes were at least %.0f, and %s.",
            if (length(convergenceProblems(fit)) > 0) "The chains did not pass the checks of convergence" else
              "The chains converged", max(diagnostics$rhat), min(diagnostics$essBulk, diagnostics$essTail),
            counted(sum(fit$sampler$divergences), "transition diverged", "transitions diverged")),
    "We report posterior means with central 95% credible intervals.")
}

checkMethods <- function(fit) {
  checks <- attempted(checkFit(fit))
  if (NROW(checks) == 0) return("We made no formal check of the model's fit.")
  failed <- sprintf("%s (p %s)", attr(checks, "titles"),
                    ifelse(checks$p < 1e-4, "< 0.0001", sprintf("= %.4f", checks$p)))[!checks$passed]
  paste0("We compared observed with expected counts in ", counted(nrow(checks), "check"), " of fit, at a joint level ",
         "of 5%. The model ", if (length(failed) == 0) "passed all" else
           paste(if (length(failed) == 1) "failed that of" else "failed those of", listed(failed, Inf)), ".")
}

# A doubt's first sentence states it, and the rest is advice.
doubtMethods <- function(fit) {
  doubts <- c(if (inherits(fit, "dispersalFit")) unseparatedWarning(fit), fit[["warnings"]])
  if (length(doubts) == 0) return(NULL)
  doubts <- sub("(?<=[.]) [A-Z].*|(?<=[.]) checkFit.*", "", doubts, perl = TRUE)
  words <- c("`startAge` =" = "the start age of", "`startAge`" = "the start age", "`growthRate` =" = "a growth rate of",
             "`minDispersalAge`" = "the youngest age of dispersal", "`" = "")
  for (code in names(words)) doubts <- gsub(code, words[[code]], doubts, fixed = TRUE)
  paste("These cautions apply.", paste(doubts, collapse = " "))
}

# The hazard of a family with a closed form, at t after the start age.
hazardFormula <- function(settings) {
  ageing <- c(GO = "exp(b0 + b1 t)", EX = "b0", WE = "b0 b1^b0 t^(b0 - 1)",
              LO = "exp(b0 + b1 t) / (1 + b2 exp(b0) (exp(b1 t) - 1) / b1)")[settings$model]
  if (is.na(ageing)) return(NULL)
  parameters <- hazardOf(c(settings, timeScale = 1))$parameters
  paste(c(if ("a0" %in% parameters) "exp(a0 - a1 t)", if ("c" %in% parameters) "c", ageing), collapse = " + ")
}

# Each prior that the sampler used, from a fit's `usedPriors`. Parameters with the same one are named together.
priorSentences <- function(fit) {
  used <- fit[["usedPriors"]]
  if (is.null(used)) return(NULL)
  isSlope <- startsWith(used$name, "beta[")
  isDefault <- lengths(slopePriors(sub("^beta.(.*).$", "\\1", used$name[isSlope]), fit$settings$priors)) == 0
  used <- used[!isSlope, ]
  isCut <- used$family == "Normal" & !used$transform %in% c("Identity", "LogLevel", "Effect")
  text <- paste0(ifelse(used$isPerPrevious == 1, "its shape times ", ""),
                 sprintf("%s(%s, %s)", used$family, signif(used$first, 4), signif(used$second, 4)),
                 ifelse(isCut, " cut at 0", ""))
  differs <- used$name %in% used$name[text != text[match(used$name, used$name)]]
  names <- lapply(split(ifelse(differs, used$label, used$name), inOrder(text)), unique)
  spread <- fit$settings[["priorSpread"]] %||% 1
  meanings <- parameterMeanings[intersect(names(parameterMeanings), used$name)]
  c(paste0("The priors were: ", paste(vapply(names, toString, ""), "~", names(names), collapse = "; "), "."),
    priorConventions,
    if (length(meanings) > 0) paste0("Here ", paste(names(meanings), "is", meanings, collapse = "; "), "."),
    if (any(isDefault)) slopePriorSentence(spread, 2 * spread))
}

priorConventions <- "A normal is given by mean and sd, a log-normal by those of the log, and a gamma by shape and rate."

slopePriorSentence <- function(slope, contrast) {
  paste0("By default, slopes had normal priors around 0, with an sd of ", slope, " for the effect of one sd of a ",
         "number, and of ", contrast, " for the difference between two classes.")
}

parameterMeanings <- c(
  natalShape = "the shape, and natalRate the rate, of the gamma time from the youngest age of dispersal to leaving",
  arrivalShape = "the shape, and arrivalRate the rate, of that time for immigrants' arrivals",
  secondaryShape = "the shape, and secondaryRate the rate, of that time for secondary dispersal",
  found = "the chance that a death is confirmed", foundYoung = "that chance before the youngest age of dispersal",
  confirmed = "the chance that a leaving is confirmed",
  identified = "the chance that a confirmed death's cause is known",
  flagDeath = "the chance that a missing native that died is flagged", flagLeave = "that chance for one that left",
  flagDeathImmigrant = "the chance that a missing immigrant that died is flagged",
  probFemale = "the female share at the start age"
)

# How many records ended in each way.
fateSentence <- function(records) {
  counts <- table(factor(records$fate, fateNames))
  words <- c(dead = "in a confirmed death", alive = "with the animal alive", missing = "in a disappearance",
             dispersed = "in a confirmed leaving")
  bySex <- c(f = "of females", m = "of males")
  paste0("Of these, ", listed(c(paste(number(table(factor(records$sex, sexes))), "were", bySex)[sexes %in% records$sex],
                                if (any(records$immigrant)) paste(number(sum(records$immigrant)), "were of immigrants"),
                                paste(number(as.vector(counts)), "ended", words[fateNames])[counts > 0]), Inf), ".")
}

spatialPriorSentences <- function(fit) {
  rate <- function(name) {
    own <- fit$priors[[name]]
    if (!is.null(own)) return(NULL)
    paste(name, if (fit$submodels[[name]]$byLevel) "~ Uniform(0, 1)" else
      "at the covariates' means, logit ~ Normal(0, 1.75)")
  }
  upper <- if (fit$kernel != "none") signif(upperScale(fit), 3)
  scales <- if (fit$kernel != "none" && is.null(fit$priors$movement)) {
    if (fit$submodels$movement$byLevel) paste0("the kernel's scales ~ Uniform(0, ", upper, ")") else
      paste0("the log scales at the covariates' means ~ Normal(", signif(log(upper / 30), 3), ", 2)")
  }
  priors <- c(rate("survival"), rate("recapture"), scales, if (fit$kernel == "t") "1/df ~ Uniform(0, 0.5)",
              if (any(isEffect(fit)) && is.null(fit$priors$sd)) "each sd ~ Normal(0, 1) cut at 0")
  c(if (length(priors) > 0) paste0("For the median gap between surveys they were: ", paste(priors, collapse = "; "),
                                   "."),
    if (!all(vapply(fit$submodels, `[[`, TRUE, "byLevel"))) slopePriorSentence(1, 2))
}

encounterPriorSentences <- function(fit) {
  priors <- fit$model$priors
  c(if (is.null(priors$intercept)) {
    paste0("At the covariates' means, an intercept had the prior Normal(", signif(-log(usualSpan(fit$model)), 3) + 0,
           ", 2.5) for mortality, and Normal(0, 1.75) otherwise, by mean and sd.")
  }, if (is.null(priors$slope) && any(!grepl("(Intercept)", fit$labels, fixed = TRUE))) slopePriorSentence(2.5, 2.5),
  if (is.null(priors$sd) && any(isEffect(fit))) "Each sd had the prior Normal(0, 1) cut at 0.")
}

# The priors of a fit of fertility's curves, as the sampler had them.
fertilityPriorSentences <- function(fit) {
  levels <- signif(vapply(fit$curves, `[[`, 1, "level"), 3)
  c(paste0("The spline was in the root of the time since the onset of breeding. By mean and sd, its level had the ",
           "prior ", listed(sprintf("Normal(%s, 2)", levels), Inf), if (length(levels) > 1) " in the groups in turn",
           ", its slope for one sd of that root Normal(0, 2), and each sd Normal(0, 1) cut at 0."),
    if (fit$samplesDispersion) "The variance beyond the Poisson's, over the mean, was LogNormal(-0.693, 1.5).",
    if (length(fit$covariates$names) > 0) slopePriorSentence(1, 2))
}

writtenFormula <- function(formula) deparse1(as.call(as.list(formula)))

# "a ~ Normal(0, 1)" for each prior of the user's, after a comma, or NULL.
priorExceptions <- function(priors) {
  if (length(priors) > 0) paste0(", except ", listed(paste(names(priors), "~", vapply(priors, format, "")), Inf))
}
