# What a fit keeps of its call, so that update() can make it again; and what can be rebuilt where it kept nothing.

largestKeptFile <- 2e7

# The arguments of the calling fitter, as they were given. Call it before any is changed.
givenInputs <- function() {
  names <- setdiff(names(formals(sys.function(sys.parent()))), c(samplerArguments, "cores", "progress"))
  sapply(names, get, parent.frame(), simplify = FALSE)
}

withInputs <- function(fit, inputs) {
  episodes <- inputs[["episodes"]]
  columns <- c(names(inputs[[1]]), names(episodes), if (is.list(episodes)) unlist(lapply(episodes, names)),
               timeVariables, clockNames, "sex", "immigrant")
  detached <- function(x) {
    if (inherits(x, "formula")) return(`environment<-`(x, designEnvironment(x, columns)))
    if (is.list(x) && !is.data.frame(x)) x[] <- lapply(x, detached)
    x
  }
  isModel <- names(inputs) %in% c("covariates", "causes", "hazards", "survival", "recapture", "movement")
  inputs[isModel] <- lapply(inputs[isModel], detached)
  if (isText(inputs[[1]])) inputs[1] <- list(keptFile(inputs[[1]]))
  replace(fit, "inputs", list(inputs))
}

# A path may lead to other data by the time of a refit, or to none.
keptFile <- function(path) {
  if (!isTRUE(file.size(path) <= largestKeptFile)) return(NULL)
  bytes <- attempted(readBin(path, "raw", file.size(path)))
  if (length(bytes) > 0) structure(list(name = basename(path), bytes = bytes), class = "keptFile")
}

# Calls `use` with the data, or with the path of a copy of the file that held them.
withKeptFile <- function(data, use) {
  if (!inherits(data, "keptFile")) return(use(data))
  folder <- temporaryPath("data")
  if (!dir.create(folder, showWarnings = FALSE)) refuseFullFolder(dirname(folder))
  withr::defer(unlink(folder, recursive = TRUE))
  writeWhole(data$bytes, file.path(folder, data$name))
  use(file.path(folder, data$name))
}

# The arguments that would make the fit again, with no data where it has kept too little.
rebuiltInputs <- function(fit) {
  switch(fitterOf(fit)$name,
    fitDispersal = fitArguments(fit),
    fitCompetingRisks = rebuiltRisksInputs(fit),
    fitSpatialCJS = rebuiltSpatialInputs(fit),
    fitCauseSpecific = c(
      list(histories = fit$data, method = fit$method,
           recovery = if (length(fit$model$recovery) > 0) fit$model$recovery),
      Filter(length, fit$model[intersect(names(fit$model), setdiff(names(formals(fitCauseSpecific)), "recovery"))])
    ),
    refuse("This fit has kept neither its data nor its arguments. Call ", fitterOf(fit)$name, "() again.")
  )
}

rebuiltRisksInputs <- function(fit) {
  parts <- causeFits(fit)
  first <- parts[[1]]$settings
  hazards <- lapply(parts, function(part) if (length(partsOf(part)) > 0) designArguments(part)$covariates else ~ 1)
  priors <- dispersalPriors(first$priorPreset, first$timeScale, spread = first[["priorSpread"]] %||% 1)
  priors$single <- fit[["givenPriors"]] %||% first$priors %||% list()
  isPlain <- all(lengths(lapply(parts, partsOf)) == 0)
  list(data = if (isPlain) fit$records[intersect(trackedColumns, names(fit$records))], hazards = hazards,
       model = lapply(parts, function(part) {
         if (part$settings$model == "classes") ageClasses(part$settings$classBreaks) else part$settings$model
       }),
       shape = lapply(parts, function(part) part$settings$shape), startAge = fit$startAge, priors = priors)
}

rebuiltSpatialInputs <- function(fit) {
  captures <- fit$captures
  isProjected <- !is.null(fit$region$areas[[1]]$centre)
  formulas <- lapply(fit$submodels, function(submodel) {
    formula <- formulaOf(submodel$recipe)
    if (submodel$byLevel) stats::update.formula(formula, ~ . + 1) else formula
  })
  areas <- fit$region$areas
  c(list(captures = if (!isProjected) capturesTable(fit, captures$animal, captures$number, captures),
         kernel = fit$kernel, occasions = fit$occasions, priors = fit[["priors"]],
         precision = if (fit$precision > 0) fit$precision),
    if (fit$kernel != "none" && !isProjected) {
      list(area = if (length(areas) == 1) areas[[1]] else areas[fit$region$areaOf])
    },
    formulas)
}

# Captures of a spatial fit's animals, with their covariates. One that was first caught on the last occasion has no part
# in the likelihood, and the fit has no covariates of its own for it.
capturesTable <- function(fit, animal, number, places) {
  table <- data.frame(id = fit$ids[animal], occasion = fit$occasions[number])
  table[fit$axes] <- places[fit$axes]
  cell <- firstKnown(fit$pattern, 1L)[animal] * (length(fit$occasions) - 1)
  for (submodel in fit$submodels) {
    own <- setdiff(names(submodel$table), c("time", "Time"))
    table[own] <- takeRows(submodel$table[own], submodel$tableIndex[cell])
  }
  table
}

# For each record of a fit of lives, the columns of its data that the formulas use. NULL if it has not kept them.
covariatesOfRecords <- function(fit) {
  variables <- setdiff(covariateNames(fit), c(stratumVariables(fit), "immigrant", "firstAge", "id"))
  if (length(variables) == 0) return(data.frame(row.names = seq_len(nrow(fit$records))))
  inputs <- fit[["inputs"]]
  if (is.null(inputs[["data"]])) return(NULL)
  table <- withKeptFile(inputs$data, function(data) {
    suppressMessages(suppressWarnings(if (inherits(fit, "competingRisksFit")) {
      knownFates(data, names(inputs$hazards), inputs$columns, inputs$codes)
    } else {
      animalsOf(data, fit$settings, c(inputs, reader = "as"))$table
    }))
  })
  takeRows(table[intersect(variables, names(table))], match(fit$extra$.row, table[[".row"]] %||% seq_len(nrow(table))))
}

# Those who know the survival package start with its formula.
refuseSurvFormula <- function(formula, data) {
  written <- if (length(formula) == 3 && is.call(formula[[2]])) formula[[2]]
  ends <- if (grepl("^(survival::)?Surv$", deparse1(written[[1]]))) {
    as.list(attempted(match.call(function(time, time2, event) NULL, written)))[-1]
  }
  lead <- "fitDispersal() takes a table of animals, and no formula with a left side. "
  if (length(ends) < 2) refuse(lead, "Give it the columns `lastAge` and `fate`, and the formula as `covariates`.")
  columns <- c(stats::setNames(ends[-length(ends)], utils::tail(c("firstAge", "lastAge"), length(ends) - 1)),
               fate = bquote(ifelse(.(written)[, "status"] == 1, "dead", "alive")),
               lapply(all.vars(formula[[3]]), as.name))
  # Each sex has a hazard of its own.
  right <- attempted(stats::update.formula(formula[-2], ~ . - sex)) %||% formula[-2]
  refuse(lead, "If nobody leaves, write:\nfitDispersal(",
         deparse1(call("with", data, as.call(c(quote(data.frame), columns)))), ", minDispersalAge = Inf",
         if (length(all.vars(right)) > 0) paste0(", covariates = ", writtenFormula(right)), ")")
}
