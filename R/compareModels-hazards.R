# Hazards of the dispersal model, fitted and ranked by how well they predict an animal that was left out.

compareHazards <- function(data, ..., models = namedModels(), shapes = c("simple", "Makeham", "bathtub"),
                           model = models, shape = shapes, seed = NULL, progress = interactive()) {
  hazards <- hazardGrid(model, shape)
  seed <- if (inherits(data, "dispersalFit")) seed %||% data$sampler$seed else chooseSeed(seed)
  fitWith <- function(hazard) {
    arguments <- c(hazard, list(..., seed = seed))
    if (inherits(data, "dispersalFit")) return(refitted(openDispersalFit(data), arguments, NULL))
    # Among several families, `b0` and `b1` are the Gompertz hazard's.
    if (length(unique(hazards$model)) > 1) {
      arguments <- inFamily(arguments, "GO", hazard$model)
      arguments$negativeSenescence <- list(...)[["negativeSenescence"]]
    }
    do.call(function(...) fitDispersal(data, ..., progress = FALSE), arguments, quote = TRUE)
  }
  bar <- if (checkFlag(progress) &&
               !isTRUE(getOption("knitr.in.progress"))) cli::cli_progress_bar("Fitting", total = nrow(hazards))
  said <- character()
  sayOnce <- function(condition) {
    if (conditionMessage(condition) %in% said) invokeRestart(if (inherits(condition, "warning")) "muffleWarning" else
                                                               "muffleMessage")
    said <<- c(said, conditionMessage(condition))
  }
  tries <- lapply(seq_len(nrow(hazards)), function(k) {
    on.exit(if (!is.null(bar)) cli::cli_progress_update(id = bar))
    withCallingHandlers(triedModel(fitWith(hazards[k, ])), deadOrGoneNote = sayOnce, deadOrGoneWarning = sayOnce)
  })
  rankHazards(hazards, stats::setNames(tries, hazardKeys(hazards)))
}

compareDispersalFits <- function(fits, names) {
  fits <- lapply(fits, openDispersalFit)
  if (length(unique(lapply(fits, scoredOutcomes))) > 1) {
    refuse("These fits do not explain the same outcomes, so they cannot be ranked. See ?log_lik.")
  }
  setting <- function(name) vapply(fits, function(fit) fit$settings[[name]], "", USE.NAMES = FALSE)
  hazards <- data.frame(name = make.unique(names), model = setting("model"), shape = setting("shape"))
  tries <- Map(function(try, sexTerm) {
    if (!is.null(try$elpd)) try$elpd <- try$elpd - sexTerm
    try
  }, lapply(fits, triedModel), unsharedSexTerms(fits))
  rankHazards(hazards, stats::setNames(tries, hazards$name))
}

# The data that a dispersal fit explains, apart from whose sex is an outcome.
scoredOutcomes <- function(fit) {
  records <- fit$records
  outcomes <- recordOutcomes(fit)
  seen <- c(intersect(c("ch", "entry", "markedAtBirth"), names(records)),
            if (hasAgeBounds(records, fit$settings)) intersect(c("ageBelow", "ageAbove"), names(records)))
  list(records$sex, as.list(records[c("firstAge", "lastAge", "fate", seen)]), bitwAnd(outcomes, bitwNot(8L)),
       flags = records$likelyDispersed & bitwAnd(outcomes, 16L) > 0,
       intervals = lossIntervals(records, fit$settings) * bitwAnd(outcomes, 1L),
       c(fit$settings[c("startAge", "likelihood")], reportedOutcomes(fit)))
}

countsSex <- function(fit) bitwAnd(recordOutcomes(fit), 8L) > 0

# A sex is an outcome only beside unsexed animals of its group, so fits with other groups count other sexes. For each
# fit, each animal's log chance of its sex where some other fit takes that as given. It is the likelihood of a life that
# ends as it enters.
unsharedSexTerms <- function(fits) {
  counted <- lapply(fits, countsSex)
  Map(function(fit, own) {
    rows <- which(own & !Reduce(`&`, counted))
    if (length(rows) == 0) return(0)
    fit <- withDraws(fit, spacedDraws(fit, 100))
    logs <- entryLogLik(fit, takeRows(fit$records, rows))
    terms <- replace(numeric(length(own)), rows, log(colMeans(exp(logs))))
    as.vector(byAnimal(matrix(terms, 1), fit$records[["animal"]]))
  }, fits, counted)
}

entryLogLik <- function(fit, records) UseMethod("entryLogLik")

#' @export
entryLogLik.default <- function(fit, records) {
  records$lastAge <- ifelse(hasUnknownAge(records), records$firstAge, pmax(records$firstAge, fit$settings$startAge))
  records$fate <- "alive"
  matrix(callCore("dispersal.logLik", c(requestAtDraws(fit), list(others = recordsRequest(records, fit)))),
         nrow(fit$draws))
}

hazardKeys <- function(table) table[["name"]] %||% paste(table$model, table$shape, sep = ".")

hazardGrid <- function(models, shapes) {
  among <- function(values, choices, name) {
    checkArgument(values, is.character(values) && length(values) > 0, "one or more names", name)
    unique(vapply(values, checkChoice, "", choices, name, USE.NAMES = FALSE))
  }
  grid <- expand.grid(shape = among(shapes, defaultArguments()$shape, "shapes"),
                      model = among(models, namedModels(), "models"), stringsAsFactors = FALSE)[2:1]
  grid$shape[!familyOf(grid$model)$takesShape] <- "simple"
  grid <- unique(grid)
  # A constant added to a constant hazard is no new model.
  grid[!(familyOf(grid$model)$ageing == "" & grid$shape == "Makeham" & "simple" %in% grid$shape), ]
}

# The `fit`, each animal's `elpd` and `pLoo`, and any `problems`. Warnings about this fit go there, and not to the user.
triedModel <- function(fitting) {
  requirePackage("loo", "Ranking models")
  problems <- character()
  keep <- function(warning) {
    problems <<- c(problems, gsub("\\s+", " ", conditionMessage(warning)))
    invokeRestart("muffleWarning")
  }
  tryCatch({
    fit <- withCallingHandlers(fitting, deadOrGoneFitWarning = keep, deadOrGoneConvergenceWarning = keep)
    terms <- leaveOneOutTerms(fit)
    unstable <- sum(terms[, "influence_pareto_k"] > 0.7)
    list(fit = fit, elpd = terms[, "elpd_loo"], pLoo = sum(terms[, "p_loo"]),
         problems = c(problems, if (unstable > 0) paste0("Its score is unsure: Pareto k is above 0.7 for ",
                                                         counted(unstable, "animal"), ".")))
  }, error = function(error) list(problems = conditionMessage(error)))
}

# Animals with the same likelihood are smoothed once, and 1,000 draws are enough to rank.
leaveOneOutTerms <- function(fit) {
  pointwise <- log_lik(withDraws(fit, spacedDraws(fit, 1000)))
  distinct <- distinctRows(lapply(evenlySpread(seq_len(nrow(pointwise)), 4), function(draw) pointwise[draw, ]))
  pointwise <- withoutConstants(pointwise[, distinct$first, drop = FALSE])
  terms <- suppressWarnings(loo::loo(pointwise, r_eff = rep(1, ncol(pointwise))))$pointwise
  terms[distinct$index, , drop = FALSE]
}

rankHazards <- function(hazards, tries) {
  total <- function(values) {
    if (length(values) == 0) c(NA_real_, NA_real_) else c(sum(values), stats::sd(values) * sqrt(length(values)))
  }
  scores <- vapply(tries, function(try) total(try$elpd), numeric(2))
  problems <- vapply(tries, function(try) paste(try$problems, collapse = " "), "")
  if (all(is.na(scores[1, ]))) refuse(problems[[1]])
  gaps <- vapply(tries, function(try) total(try$elpd - tries[[which.max(scores[1, ])]]$elpd), numeric(2))
  table <- data.frame(hazards, elpd = scores[1, ], elpdSe = scores[2, ], elpdDiff = gaps[1, ], elpdDiffSe = gaps[2, ],
                      pLoo = vapply(tries, function(try) try$pLoo %||% NA_real_, 1), problem = problems)
  ranked <- order(-table$elpd)
  structure(takeRows(table, ranked), class = c("modelComparison", "data.frame"),
            fits = Filter(Negate(is.null), lapply(tries[ranked], `[[`, "fit")))
}

#' @export
print.modelComparison <- function(x, digits = 3, ...) {
  if (!all(c("model", "shape", "problem") %in% names(x))) return(NextMethod())
  shown <- as.data.frame(x)[names(x) != "problem"]
  shown[] <- lapply(shown, function(column) {
    if (is.double(column)) formatC(column, format = "f", digits = 1) else column
  })
  printTable(shown, digits)
  for (problem in setdiff(unique(x$problem), "")) {
    writeLines(c("", strwrap(paste0(listed(hazardKeys(x)[x$problem == problem], Inf), ": ", problem), exdent = 2)))
  }
  invisible(x)
}

#' @rdname compareModels
#' @param x The result of `compareModels()` for the dispersal model, or some of its rows.
#' @export
plot.modelComparison <- function(x, ...) {
  checkNoDots(...)
  rows <- x[!is.na(x$elpd), ]
  fits <- attr(x, "fits")[hazardKeys(rows)]
  if (length(fits) == 0) refuse("There are no fits to plot. Give whole rows of compareModels().")
  fits <- lapply(fits, function(fit) withDraws(fit, spacedDraws(fit, 500)))
  labels <- sprintf("%s (%.1f)", hazardKeys(rows), rows$elpdDiff)
  ages <- plottedAges(fits[[1]]$settings$startAge, max(vapply(profilesOf(fits[[1]])$requests, oldestShownAge, 1)))
  curves <- do.call(rbind, Map(function(fit, label) {
    both <- rbind(cbind(predict(fit, "mortality", ages), .panel = hazardTitle(fits[[1]])),
                  cbind(predict(fit, "survival", ages), .panel = "Survival"))
    data.frame(label, panel = both$.panel, who = stratumLabel(fit, both$sex, groupLabels(both[groupColumns(fit)])),
               both[c("age", "mean", "lower", "upper")])
  }, fits, labels))
  curves[c("label", "who")] <- lapply(curves[c("label", "who")], inOrder)
  # Curves stop where the best fit that has that sex and group leaves 5% alive.
  survival <- curves[curves$panel == "Survival", ]
  alive <- survival$mean[matchRows(curves, survival[c("who", "age")])] >= 0.05
  curves <- withoutSpikes(curves[alive, ], rowKeys(curves[alive, c("label", "panel", "who")]))
  curves[c("panel", "group")] <- list(inOrder(curves$panel), curves$who)
  ggplot2::ggplot(curves, ggplot2::aes(.data$age)) +
    ggplot2::geom_ribbon(ggplot2::aes(ymin = .data$lower, ymax = .data$upper), curves[curves$label == labels[1], ],
                         fill = "grey85") +
    ggplot2::geom_line(ggplot2::aes(y = .data$mean, colour = .data$label, linetype = .data$label), linewidth = 0.5) +
    ggplot2::expand_limits(y = 0) + plotStyle(curves$label, legend = TRUE) + measureFacets(curves) +
    ggplot2::labs(x = ageTitle(fits[[1]]), y = NULL, caption = captionOf(
      "Posterior means, with the loss in elpd against the best fit, whose 95% band is grey"
    ))
}
