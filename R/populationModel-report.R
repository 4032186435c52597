# The manager's page: the answer, what it rests on, and then the evidence.

#' @export
reportPage.populationModel <- function(x) { # nolint: object_name_linter.
  list(title = "Is the population growing?", sections = managerSections(openPopulation(x)))
}

#' @export
reportPage.populationProjection <- function(x) { # nolint: object_name_linter.
  table <- summary(x)
  lasting <- Filter(Negate(hasQuota), x$scenarios)
  comparison <- if (length(lasting) > 1 && !x$hasFeedback) {
    suppressWarnings(compareScenarios(x$model, lasting, progress = FALSE), classes = "deadOrGoneWarning")
  }
  own <- list(Scenarios = list(
    markdownWarnings(x$warnings), paste("-", escapeMarkdown(scenarioSentences(x$scenarios))),
    escapeMarkdown(unitSentence(x$model) %||% "Ages are in years."), plot(x),
    paste0("The animals after ", counted(x$years, "year"), ", with 95% intervals; the mean yearly offtake; and the ",
           "chances of ending with fewer than now, of ever falling below 50, and of a quota ever going unmet:"), table
  ), "Scenarios in the long run" = if (!is.null(comparison)) {
    list(plot(comparison), "With each one's difference from the first:", markdownTable(comparison, 4))
  })
  sections <- managerSections(x$model, x$hasFeedback)
  list(title = "What would each scenario do?", sections = append(sections, Filter(length, own), 1))
}

managerSections <- function(model, hasFeedback = FALSE) {
  fertility <- model$fertility
  list(
    Growth = list(markdownWarnings(populationWarnings(model)), escapeMarkdown(growthSentences(model)), plot(model),
                  paste("Lambda is the factor by which the population changes, and r its log. R0 is the daughters that",
                        "a female leaves, and the generation time is about the mothers' mean age."),
                  markdownTable(summary(model), 4)),
    "What this assumes" = list(paste("-", escapeMarkdown(plainAssumptions(model, hasFeedback)))),
    "What matters most" = list(
      paste("An elasticity is the share of growth that rests on one rate. A change of 1% in a rate with a tall bar",
            "does more than one in a rate with a short bar."), plot(model, "elasticities")
    ),
    "Ages and sexes" = list("The shares that the population tends to:", plot(model, "ages")),
    Methods = list(escapeMarkdown(paste(c(
      "We paired the posterior draws of mortality and fertility, and solved the Euler-Lotka equation at each.",
      if (isFitted(fertility)) modelMethods(fertility)$text
    ), collapse = " ")), "**Mortality**", markdownMethods(methodsText(model$fit)))
  )
}

plainAssumptions <- function(model, hasFeedback) {
  except <- if (hasFeedback) ", beyond what the feedback says" else ""
  c(paste0("Males do not limit births. However few are left, females breed and young survive as they do now", except,
           ". Where new males kill young, taking males costs more than this shows."),
    "Deaths are not made up. An animal that is saved from one cause, or taken, changes no other animal's risk.",
    paste0("Density does nothing", except, ". The population grows no more slowly when it is crowded."),
    "Leavers are alive. These numbers are for the wider population, in which as many arrive as leave.",
    "The future is like the years of the study. The intervals hold what the data leave uncertain, and no new threat.",
    utils::tail(populationAssumptions(model), -3))
}
