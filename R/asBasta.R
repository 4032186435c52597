#' A dispersal fit as a BaSTA object
#'
#' Lays a fit out so that BaSTA's own `plot()`, `print()` and `summary()` work on it. Each sex of each group becomes
#' one of BaSTA's categories. The mortality parameters, covariate effects and recapture, as `pi`, are carried over.
#' As in BaSTA, the parameters hold where the covariates are 0, and the curves are those of a typical animal. Slopes on
#' single parameters, such as `b1`, and random effects have no place in its layout, and are dropped with a warning.
#' `DIC` follows BaSTA's formula, but with ages and fates summed out, so it cannot be set against that of a fit by
#' BaSTA. Splines, age classes, `deathAtBirth` and `causes` are refused.
#'
#' Two things to know. BaSTA's `"gof"` plot compares survival with a life table of deaths, and deaths alone are not
#' observed here; so in that table a missing animal counts as a death by its chance of having died, and otherwise as
#' censored; the independent check is `plot(fit, "gof")`. And BaSTA finds parameters by pattern, so in category
#' names a lower-case `c`, and other text that it would mistake for a parameter, is capitalised.
#'
#' @param fit The result of [fitDispersal()].
#' @return A list of class `basta`.
#' @examples
#' fit <- fitDispersal(simulatedLions, minDispersalAge = 1.75, seed = 1)
#' converted <- asBasta(fit)
#' if (requireNamespace("BaSTA", quietly = TRUE)) plot(converted, type = "demorates")
#' @export
asBasta <- function(fit) {
  fit <- openDispersalFit(fit)
  checkBastaHasHazard(fit$settings)
  if (hasCauses(fit$settings)) refuse("BaSTA's results have no place for `causes`. Fit without them to use asBasta().")
  profiles <- profilesOf(fit)
  categories <- bastaCategories(profiles$labels)
  names(profiles$requests) <- categories
  hazardNames <- hazardOf(fit$settings)$parameters
  blocks <- bastaParameters(fit, profiles, hazardNames, categories)
  cautionOnDroppedTerms(fit, hazardNames)
  params <- do.call(cbind, unname(blocks))
  chain <- rep(seq_len(fit$sampler$chains), each = fit$sampler$draws)
  convergence <- bastaConvergence(params, chain)
  structure(c(
    list(
      params = params, coefficients = bastaCoefficients(params, chain, convergence), convergence = convergence,
      runs = stats::setNames(lapply(unique(chain), function(k) lapply(blocks, subset, chain == k)),
                             paste0("sim.", unique(chain))),
      settings = c(niter = fit$sampler$draws, burnin = 1, thinning = 1, nsim = fit$sampler$chains),
      simthe = list(length = length(hazardNames), name = hazardNames), DIC = bastaDic(fit, ncol(params)),
      convmessage = paste0(c(convergenceProblems(fit), "Prefer loo::loo() on the fit to DIC.\n"), collapse = "\n"),
      KullbackLeibler = bastaKl(fit, profiles, hazardNames, categories)
    ),
    bastaModel(fit, blocks, categories), bastaCurves(fit, profiles)
  ), class = "basta")
}

checkBastaHasHazard <- function(settings) {
  lacking <- c(if (isFlexible(settings)) paste("the", hazardName(settings), "hazard"),
               if (hasDeathAtBirth(settings)) "`deathAtBirth`", if (hasCauses(settings)) "`causes`")
  if (length(lacking) > 0) {
    refuse("BaSTA's layout has no place for ", listed(lacking, last = "or"), ". Use plot() and summary() of the fit ",
           "itself.")
  }
}

cautionOnDroppedTerms <- function(fit, hazardNames) {
  parts <- partsOf(fit)
  dropped <- c(sprintf("beta[%s]", unlist(lapply(parts[intersect(names(parts), hazardNames)], `[[`, "names"))),
               sprintf("sd[%s]", names(fit$covariates[["random"]])),
               unlist(lapply(c(fit$covariates[["smooths"]], list(fit$covariates[["season"]])), `[[`, "sd")))
  if (length(dropped) > 0) {
    caution("BaSTA's layout has no place for ", listed(ticked(dropped)), ", so asBasta() drops ",
            if (length(dropped) == 1) "it" else "them", ". The other parameters hold at the mean of those covariates, ",
            "and at a random effect of 0. See summary() of the fit itself.")
  }
}

# BaSTA's summary() takes a missing DIC for a lack of convergence. Its pD is half the variance of the deviance.
bastaDic <- function(fit, parameters) {
  rows <- spacedDraws(fit, 500)
  batches <- split(rows, ceiling(seq_along(rows) * nrow(fit$records) / 5e6))
  deviances <- -2 * unlist(lapply(batches, function(some) rowSums(pointwiseLogLik(withDraws(fit, some)))))
  pD <- stats::var(deviances) / 2
  c(D.ave = mean(deviances), D.mode = mean(deviances) - 2 * pD, pD = pD, k = parameters, DIC = mean(deviances) + pD)
}

# Draws by parameters of the hazard that is `logRisk` times as high, on the log scale.
scaledHazard <- function(hazard, logRisk, model) {
  for (name in colnames(hazard)) {
    values <- hazard[, name]
    hazard[, name] <- switch(
      name, a0 = values + logRisk, c = values * exp(logRisk), b2 = values / exp(logRisk),
      b0 = switch(EXPR = model, EX = values * exp(logRisk), WE = values, values + logRisk),
      b1 = if (model == "WE") values * exp(logRisk / hazard[, "b0"]) else values, values
    )
  }
  hazard
}

bastaCategories <- function(labels) {
  if (nrow(labels) == 1) return("nocov")
  names <- paste0("Sex", c(f = "Female", m = "Male", all = "All")[labels$sex],
                  if (ncol(labels) > 1) paste0(":", groupLabels(labels[-1])))
  bastaSafe(names)
}

# BaSTA greps for parameter names, and for these names themselves, with no anchor and no escaping.
bastaSafe <- function(names) {
  plain <- gsub("[^[:alnum:]:_]", "_", names)
  plain <- make.unique(gsub("(c|a(?=[01])|b(?=[012])|g(?=amma)|l(?=ambda)|p(?=i))", "\\U\\1", plain, perl = TRUE), "_")
  # A name that begins another would match both.
  if (any(outer(plain, plain, startsWith) & !diag(length(plain)))) paste0(plain, ";") else plain
}

bastaParameters <- function(fit, profiles, hazardNames, categories) {
  gamma <- fit$draws[, slopeColumns(fit), drop = FALSE]
  strata <- strataLabels(fit, profiles)
  centres <- if (ncol(gamma) > 0) centresOf(fit$covariates, strata) else matrix(0, nrow(strata), 0)
  hazards <- Map(function(draws, k) scaledHazard(draws, -as.vector(gamma %*% centres[k, ]), fit$settings$model),
                 hazardDraws(fit, profiles), seq_along(categories))
  byParameter <- lapply(hazardNames, function(name) vapply(hazards, function(own) own[, name], numeric(nrow(gamma))))
  theta <- do.call(cbind, byParameter)
  colnames(theta) <- if (length(categories) == 1) hazardNames else
    paste0(rep(hazardNames, each = length(categories)), ".", categories)
  if (ncol(gamma) > 0) colnames(gamma) <- paste0("gamma.", bastaSafe(fit$covariates$names))
  Filter(length, list(theta = theta, gamma = gamma, pi = if (hasRecapture(fit)) bastaRecapture(fit)))
}

# A column for each run of occasions with one chance, averaged over the kinds of animal.
bastaRecapture <- function(fit) {
  chances <- recaptureDraws(fit)
  times <- unique(chances$labels$time)
  byTime <- t(rowsum(t(chances$draws), chances$labels$time, na.rm = TRUE)) * length(times) / ncol(chances$draws)
  starts <- which(c(TRUE, diff(byTime[1, ]) != 0))
  times[1] <- fit$survey$times[fit$survey$surveyed][1]
  `colnames<-`(byTime[, starts, drop = FALSE], if (length(starts) == 1) "pi" else paste0("pi.", times[starts]))
}

bastaModel <- function(fit, blocks, categories) {
  numbered <- function(names) if (length(names) == 0) NA else stats::setNames(seq_along(names), names)
  categorical <- setdiff(categories, "nocov")
  continuous <- fit$covariates$names
  structure <- if (length(categorical) > 0) "fused" else if (length(continuous) > 0) "propHaz" else "noCov"
  list(
    modelSpecs = c(
      model = fit$settings$model, shape = fit$settings$shape, "min. age" = fit$settings$startAge,
      "Covar. structure" = structure, Categorical = paste(categorical, collapse = ", "),
      Continuous = paste(continuous, collapse = ", "), DataType = if (hasRecapture(fit)) "CMR" else "census"
    ),
    fullpar = structure(lapply(blocks, function(block) list(len = ncol(block), names = colnames(block))),
                        class = c(if (length(continuous) > 0) "theGam" else "theta", "noLambda",
                                  if (hasRecapture(fit)) "pi" else "noPi", "noEta")),
    covs = list(cat = numbered(categorical), con = numbered(continuous), class = structure)
  )
}

bastaConvergence <- function(params, chain) {
  if (max(chain) == 1) return(NULL)
  draws <- sum(chain == 1)
  t(apply(params, 2, function(values) {
    between <- draws * stats::var(tapply(values, chain, mean))
    within <- mean(tapply(values, chain, stats::var))
    c(B = between, W = within, Varpl = ((draws - 1) * within + between) / draws,
      Rhat = posterior::rhat(matrix(values, draws)))
  }))
}

bastaCoefficients <- function(params, chain, convergence) {
  follows <- which(diff(chain) == 0)
  table <- cbind(
    as.matrix(summariseDraws(params)),
    apply(params, 2, function(values) stats::cor(values[follows], values[follows + 1])),
    apply(params, 2, function(values) mean(values[follows] != values[follows + 1]))
  )
  dimnames(table) <- list(colnames(params),
                          c("Mean", "StdErr", "Lower95%CI", "Upper95%CI", "SerAutocorr", "UpdateRate"))
  if (is.null(convergence)) table else cbind(table, PotScaleReduc = convergence[, "Rhat"])
}

bastaKl <- function(fit, profiles, hazardNames, categories) {
  # BaSTA's own "Not calculated" would be printed as a lack of convergence.
  if (length(categories) == 1) {
    none <- matrix(NA_real_, length(hazardNames), dimnames = list(hazardNames, "(one category)"))
    return(list(kl1 = none, kl2 = none, qkl1 = none, qkl2 = none, mqKl = none))
  }
  table <- klDivergence(fit)
  category <- function(label) categories[match(label, groupLabels(profiles$labels))]
  pairs <- table[table$parameter == hazardNames[1], ]
  directed <- function(k, from, to) {
    matrix(k, length(hazardNames), dimnames = list(hazardNames, paste(category(from), "-", category(to))))
  }
  kl1 <- directed(table$klReverse, pairs$second, pairs$first)
  kl2 <- directed(table$kl, pairs$first, pairs$second)
  list(kl1 = kl1, kl2 = kl2, qkl1 = calibrate(kl1, "basta"), qkl2 = calibrate(kl2, "basta"),
       mqKl = directed(table$calibrated, pairs$second, pairs$first))
}

bastaCurves <- function(fit, profiles) {
  start <- fit$settings$startAge
  ages <- seq(start, max(vapply(profiles$requests, ageWhenDead, 1, 0.995)), length.out = 300)
  if (hazardOf(fit$settings)$isSingular == 1) ages[1] <- mean(ages[1:2])
  bands <- function(curve) {
    lapply(profiles$requests, function(request) {
      structure(t(curveOf(request, curve, ages)[-1]), dimnames = list(c("Mean", "2.5%", "97.5%"), NULL))
    })
  }
  surv <- bands("survival")
  states <- fates(withDraws(fit, spacedDraws(fit, 500)))
  if (hasRecapture(fit)) fit$records <- imputedRecords(fit)
  sample <- residualSample(fit)
  tables <- Map(function(sex, group) imputedLifeTable(sample, sex, group, states), profiles$sex, profiles$group)
  list(x = ages - start, mort = bands("mortality"), surv = surv,
       cuts = lapply(surv, function(band) which(band[1, ] > 0.02)), lifeTable = stats::setNames(tables, names(surv)))
}

# Expected deaths over time at risk in each age class, from the start age on.
imputedLifeTable <- function(sample, sex, group, states) {
  settings <- sample$fit$settings
  records <- stratumRecords(sample, sex, group)
  weight <- records$weight
  own <- takeRows(states, records$record)
  ofSex <- if (settings$dispersingSex %in% sexes) abs((sex == 2) - own$probFemale) else 1
  left <- leavesHome(settings, curveSexes[sex]) * own$probDispersed / pmax(ofSex, 1e-12)
  deaths <- weight * records$departed * pmax(1 - (own[["probAlive"]] %||% 0) - left, 0)
  exit <- records$exit
  width <- if (settings$timeScale >= 4 && settings$timeScale <= 100) 1 else signif(settings$timeScale / 15, 1)
  ages <- seq(settings$startAge, max(exit, settings$startAge + width), by = width)
  # In short steps, since the hazard of infants falls steeply within a class.
  steps <- 10
  grid <- settings$startAge + width * (0:(steps * length(ages))) / steps
  atRisk <- weightAtRisk(grid, records$entry, exit, weight)
  died <- sumsBy(deaths, findInterval(exit, grid, left.open = TRUE, all.inside = TRUE), length(atRisk))
  px <- exp(-colSums(matrix(ifelse(atRisk > 1e-6, died / atRisk, 0), steps)))
  data.frame(Ages = ages, lx = cumprod(c(1, px[-length(px)])), px = px, qx = 1 - px)
}
