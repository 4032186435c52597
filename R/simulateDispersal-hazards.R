# The hazards of simulated animals. The core evaluates those that have a formula. Any other is a table of `ages`,
# the `rates` that hold from each to the next, and the `cumulative` hazard at each.

# Steps of 0.14%, so that one grid serves any unit of age.
fineAges <- function(breaks = NULL) sort(unique(c(0, 2^seq(-24, 24, by = 1 / 512), breaks[is.finite(breaks)])))

# The table of a function of age, which acts `within` two ages. It stops where nobody is left.
tabulatedHazard <- function(hazard, name, within = c(0, Inf), jumps = NULL) {
  ages <- fineAges(c(within, jumps))
  middles <- (ages[-1] + ages[-length(ages)]) / 2
  acts <- middles > within[1] & middles < within[2]
  rates <- replace(numeric(length(middles)), acts, valuesOf(hazard, middles[acts], name))
  rates <- pmin(rates, 1e300)
  cumulative <- c(0, cumsum(rates * diff(ages)))
  last <- match(TRUE, is.na(rates) | rates < 0 | cumulative[-length(ages)] > 1000, length(ages)) - 1
  if (last < length(rates) && cumulative[last + 1] < 15) {
    refuse(ticked(name), " must give a hazard of 0 or more at every age, and at ", format(signif(middles[last + 1], 3)),
           " it gives ", format(signif(rates[last + 1], 3)), ". With approxfun(), set rule = 2.")
  }
  list(ages = ages[seq_len(last)], rates = rates[seq_len(last)], cumulative = cumulative[seq_len(last)])
}

# A user's function at many values, though it may take only one at a time.
valuesOf <- function(f, x, name) {
  values <- tryCatch(f(x), error = function(error) NULL, warning = function(warning) NULL)
  if (length(values) != length(x)) {
    values <- tryCatch(suppressWarnings(vapply(x, f, 1)), error = function(error) {
      refuse(ticked(name), " must be a function that gives one number for each value. It failed with: ",
             conditionMessage(error))
    })
  }
  checkArgument(f, is.numeric(values) || length(x) == 0, "a function that gives numbers", name)
  values
}

tableCumulative <- function(table, ages) {
  step <- findInterval(ages, table$ages)
  table$cumulative[step] + ifelse(table$rates[step] > 0, table$rates[step] * (ages - table$ages[step]), 0)
}

# The ages at which the cumulative hazard reaches some values, or Inf if it never does.
tableAges <- function(table, values) {
  step <- pmax(findInterval(values, table$cumulative, left.open = TRUE), 1)
  table$ages[step] + ifelse(values > 0, (values - table$cumulative[step]) / table$rates[step], 0)
}

checkHazard <- function(theta, settings, name) {
  if (is.function(theta)) return(list(table = tabulatedHazard(theta, name)))
  if (settings$model == "spline") checkArgument(theta, FALSE, "a function of age with model = \"spline\"", name)
  if (settings$model == "classes") return(checkClassRates(theta, settings$classBreaks, name))
  checkHazardParameters(theta, hazardOf(settings), name)
}

checkHazardParameters <- function(theta, hazard, name) {
  if (!is.null(names(theta)) && is.numeric(theta)) theta <- theta[hazard$parameters]
  ok <- is.numeric(theta) && length(theta) == length(hazard$parameters) && all(is.finite(theta)) &&
    all(theta[hazard$positive == 1] > 0)
  checkArgument(theta, ok, paste0("the values of ", listed(hazard$parameters, Inf), " for this hazard",
                                  if (any(hazard$positive == 1)) {
                                    paste(", with", listed(hazard$parameters[hazard$positive == 1]), "above 0")
                                  }, ", or a function of age"), name)
  list(parameters = stats::setNames(as.double(theta), hazard$parameters))
}

checkClassRates <- function(rates, breaks, name) {
  edges <- sub("[.]?0*$", "", sprintf("%.10f", c(0, breaks)))
  classes <- paste0("rate[", edges, c(sprintf("-%s", edges[-1]), "+"), "]")
  ok <- is.numeric(rates) && length(rates) == length(classes) && all(is.finite(rates) & rates >= 0)
  checkArgument(rates, ok, paste0("the values of ", listed(classes, Inf), ", none below 0"), name)
  list(parameters = stats::setNames(as.double(rates), classes),
       table = tabulatedHazard(function(age) unname(rates)[findInterval(age, breaks) + 1], name, jumps = breaks))
}

isTabulated <- function(hazard) !is.null(hazard[["table"]])

# The lifeRequest() of one draw: a sex's true hazard, and any `others` of its parameters.
trueRequest <- function(design, sex, others = NULL) {
  values <- c(design$hazards[[sex]]$parameters, others)
  observation <- list(censusInterval = 0, likelihood = "exact", expert = "ignore", secondary = "none",
                      priorPreset = "weak", priors = list())
  truth <- list(settings = c(design$settings, design["outsideRisk"], observation), draws = t(values),
                parameters = list(name = names(values), sex = 0, group = numeric(length(values))), covariates = NULL)
  lifeRequest(truth, match(sex, sexes), 1)
}

# A sex's "cumulative" hazard at some ages, or the "ages" at which that reaches some values. `shifts` move its
# parameters, for each value.
throughBaseline <- function(result, design, sex, values, shifts = list()) {
  hazard <- design$hazards[[sex]]
  if (isTabulated(hazard)) return((if (result == "ages") tableAges else tableCumulative)(hazard$table, values))
  request <- withShifts(trueRequest(design, sex), shifts)
  if (length(shifts) > 0) {
    # The simulator lets a hazard fall with age, but a fit's slopes act on the log of a parameter that is above 0.
    rising <- hazardOf(replace(design$settings, "negativeSenescence", FALSE))$positive == 1
    request$settings$negativeSenescence <- any(hazard$parameters[rising] <= 0)
  }
  callCore(paste0("life.", result), c(request, list(values = values)))
}

# The same for each animal, at a risk of 1. Slopes that act only below some age are part of its hazard.
throughHazard <- function(result, lives, design, values) {
  varying <- intersect(names(design$slopes), names(design$hazards$f[["parameters"]]))
  for (sex in unique(lives$sex)) {
    own <- which(lives$sex == sex)
    shifts <- lapply(stats::setNames(nm = varying), shiftOf, lives[own, ], design)
    through <- function(result, values) throughBaseline(result, design, sex, values, shifts)
    if (is.infinite(design$betaBelow)) {
      values[own] <- through(result, values[own])
      next
    }
    early <- through("cumulative", rep(design$betaBelow, length(own)))
    risk <- exp(shiftOf("hazard", lives[own, ], design))
    values[own] <- if (result == "ages") through(result, scaledBelow(values[own], risk * early, 1 / risk)) else
      scaledBelow(through(result, values[own]), early, risk)
  }
  values
}

scaledBelow <- function(values, limit, factor) factor * pmin(values, limit) + pmax(values - limit, 0)

# The age at a move: a `gamma` past the youngest age, or a `table` of its hazard. Waves are rows of a data frame.
checkMove <- function(move, youngest, name) {
  if (!is.function(move) && !is.data.frame(move)) return(list(gamma = checkGamma(move, name)))
  if (is.function(move)) return(list(table = tabulatedHazard(move, name, c(youngest, Inf))))
  ok <- setequal(names(move), c("share", "shape", "rate")) && nrow(move) > 0 && is.numeric(unlist(move)) &&
    isTRUE(all(is.finite(unlist(move)), move > 0, sum(move$share) < 1 + 1e-9))
  checkArgument(move, ok, "a data frame of each wave's `share`, `shape` and `rate`, whose shares add up to 1 or less",
                name)
  ages <- fineAges(youngest)
  waiting <- Map(function(share, shape, rate) share * stats::pgamma(ages - youngest, shape, rate, lower.tail = FALSE),
                 move$share, move$shape, move$rate)
  cumulative <- cummax(pmax(-log(Reduce(`+`, waiting, max(1 - sum(move$share), 1e-300))), 0))
  list(table = list(ages = ages, rates = c(diff(cumulative) / diff(ages), 0), cumulative = cumulative))
}

checkGamma <- function(x, name = deparse(substitute(x))) {
  if (setequal(names(x), c("shape", "rate"))) x <- x[c("shape", "rate")]
  ok <- is.numeric(x) && length(x) == 2 && all(is.finite(x) & x > 0)
  unname(checkArgument(x, ok, "a shape and a rate, both above 0", name))
}

# Waits past the youngest age. They are Inf for those that never move, unless the move `happens` for certain.
drawWaits <- function(n, move, youngest, happens = FALSE) {
  if (!isTabulated(move)) return(stats::rgamma(n, move$gamma[1], move$gamma[2]))
  if (is.infinite(youngest)) return(rep(Inf, n))
  share <- if (happens) -expm1(-max(move$table$cumulative)) else 1
  tableAges(move$table, -log1p(-share * stats::runif(n))) - youngest
}
