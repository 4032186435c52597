# What the core says of the families of hazard. R keeps no list of its own.

# A row for each family: its `code` and `name`, what it can do, and the names of its parameters by role.
hazardFamilies <- function() {
  if (is.null(coreState$families)) {
    families <- list2DF(callCore("hazard.families"))
    flags <- c("takesShape", "canFall", "isClosedForm")
    families[flags] <- lapply(families[flags], as.logical)
    coreState$families <- families
  }
  coreState$families
}

familyOf <- function(model) lapply(hazardFamilies(), `[`, match(model, hazardFamilies()$code))

closedFormModels <- function() hazardFamilies()$code[hazardFamilies()$isClosedForm]

# Those that a user gives by their codes.
namedModels <- function() setdiff(hazardFamilies()$code, "classes")

# As with match.arg(), several codes stand for the first: a caller may pass on its own default.
checkModel <- function(model, name = "model") {
  if (length(model) > 3 && all(model %in% closedFormModels())) model <- model[1]
  if (identical(model, "classes")) refuse("Give the classes' breaks, as in model = ageClasses(c(1, 2, 4)).")
  checkChoice(model, namedModels(), name)
}

# The names of the parameters of every family with a formula.
hazardParameterNames <- function() {
  unique(unlist(lapply(closedFormModels(), function(model) {
    hazardOf(c(dispersalSettings(replace(defaultArguments(), "model", model)), timeScale = 1))$parameters
  })))
}

# The names that another family gives to the parameters with the same roles, or NA where it lacks one.
namesInFamily <- function(names, from, to) {
  roles <- function(model) unlist(familyOf(model)[c("level", "ageing", "plateau")], use.names = FALSE)
  renamed <- ifelse(names %in% setdiff(roles(from), ""), roles(to)[match(names, roles(from))], names)
  replace(renamed, renamed == "" & names != "", NA)
}

# Arguments that were meant for one family of hazard, as they apply to another.
inFamily <- function(arguments, from, to) {
  to <- hazardSettings(to, "simple", 0)$model
  if (from == to) return(arguments)
  renamed <- function(names) {
    names <- namesInFamily(names, from, to)
    replace(names, !familyOf(to)$isClosedForm & names %in% hazardParameterNames(), NA)
  }
  if (is.character(arguments[["share"]])) arguments$share <- as.vector(stats::na.omit(renamed(arguments$share)))
  if (is.list(arguments[["covariates"]]) && !is.null(names(arguments$covariates))) {
    parts <- renamed(names(arguments$covariates))
    if (anyNA(parts)) {
      refuse("`covariates` has a formula for ", listed(ticked(names(arguments$covariates)[is.na(parts)])),
             ", and model = ", quoted(to), " has no such parameter.")
    }
    names(arguments$covariates) <- parts
  }
  # Families with a Gompertz slope mean the same by their parameters.
  if (familyOf(from)$canFall && familyOf(to)$canFall) return(arguments)
  if (isTRUE(arguments[["negativeSenescence"]])) arguments$negativeSenescence <- FALSE
  if (inherits(arguments[["priors"]], "dispersalPriors")) {
    single <- arguments$priors$single
    parameters <- sub("^(beta\\[)?(\\w+).*", "\\2", names(single))
    roles <- unlist(hazardFamilies()[c("level", "ageing", "plateau")])
    if (!familyOf(to)$isClosedForm) roles <- hazardParameterNames()
    arguments$priors$single <- single[!parameters %in% roles]
  }
  arguments
}

partsInFamily <- function(parts, from, to) {
  renamed <- namesInFamily(names(parts), from, to)
  stats::setNames(Map(function(design, old, new) {
    rename <- function(term) {
      for (field in intersect(c("names", "sd"), names(term))) {
        term[[field]] <- sub(paste0("^(sd\\[|effect\\[)?", old, ","), paste0("\\1", new, ","), term[[field]])
      }
      term
    }
    for (field in intersect(c("random", "smooths"), names(design))) design[[field]] <- lapply(design[[field]], rename)
    if (!is.null(design[["season"]])) design$season <- rename(design$season)
    rename(design)
  }, parts, names(parts), renamed), renamed)
}
