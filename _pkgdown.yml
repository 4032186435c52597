template:
  bootstrap: 5

navbar:
  structure:
    left: [intro, reference, articles, methods, news]
  components:
    methods:
      text: Methods
      menu:
        - {text: The dispersal model, href: dispersal-model.html}
        - {text: The capture models, href: capture-models.html}
        - {text: The population model, href: population-model.html}
        - {text: Validation, href: validation.html}
        - {text: Performance, href: performance.html}
        - {text: Platforms, href: platforms.html}
        - {text: Architecture, href: architecture.html}

articles:
  - title: Guides
    navbar: ~
    contents: [getting-started, your-data, which-model, trust, questions, causes, management, from-basta, original-code, shrikes, deer, cluster]

reference:
  - title: Read your data
    contents: [readLifeHistories, eventsToLifeHistories, checkLifeHistories, readSightings, readCaptures, studyArea,
               readEncounters, readKnownFates, simulatedLions, simulatedPedigree]
  - title: Fit mortality with dispersal
    contents: [fitDispersal, causeOfDeath, dispersalPriors, priors, formulas, refusals]
  - title: Get its results
    contents: [lifeExpectancy, lifeTable, deathsByCause, predict.dispersalFit, plot.dispersalFit, contrast, ranef, fates, ages,
               klDivergence]
  - title: Estimate true survival from capture locations
    contents: [fitSpatialCJS, predict.spatialFit, plot.spatialFit, emigration, DIC]
  - title: Split mortality by cause
    contents: [fitCauseSpecific, causeSpecificFit, predict.causeSpecificFit, identifiability, onset, scanOnset,
               poolCauses, fitCompetingRisks, cumulativeIncidence]
  - title: From mortality to management
    contents: [fitFertility, predict.fertilityFit, populationModel, stableAges, scenarios, compareScenarios,
               projectPopulation, plot.populationModel]
  - title: Check and compare fits
    contents: [verbs, update.deadOrGoneFit, residuals.deadOrGoneFit, simulate.deadOrGoneFit, pp_check.deadOrGoneFit,
               checkFit, sensitivity, compareModels, log_lik, convergence, fitWarnings]
  - title: Report and export
    contents: [summary.deadOrGoneFit, tidy.deadOrGoneFit, methodsText, report, draws, asBasta, compareWithOriginal]
  - title: Simulate and plan a study
    contents: [simulateDispersal, simulateSightings, simulateSpatialCJS, simulateCauseSpecific, simulationStudy]
