# Penalised terms: s(x) and season(). Each adds columns whose coefficients are Normal(0, sd), with the sd estimated.

# A user's own function of that name is an ordinary term.
isSmoothCall <- function(code, env) {
  if (!is.call(code) || !functionName(code) %in% c("s", "season")) return(FALSE)
  own <- get0(functionName(code), env %||% globalenv(), mode = "function")
  is.null(own) || isNamespace(environment(own))
}

# The `formula` with the straight line x for each s(x) and without season(), and the `calls` that were taken out.
splitSmooths <- function(formula, argument) {
  calls <- list()
  straighten <- function(code) {
    if (is.call(code) && functionName(code) %in% c("~", "+", "(")) return(changeInnerCalls(code, straighten))
    if (!isSmoothCall(code, environment(formula))) return(code)
    if (length(code) != 1 + !isSeason(code)) {
      refuse("In ", ticked(argument), ", write ", deparse1(code), " as ",
             if (isSeason(code)) "season()" else "s(x), with one variable", ": its knots and smoothness come from ",
             "the data. For a curve that differs between classes, use a term such as splines::ns(x, 4) * sex.")
    }
    calls[[deparse1(code)]] <<- code
    if (isSeason(code)) 1 else straightTerm(code)
  }
  formula[[2]] <- straighten(formula[[2]])
  list(formula = formula, calls = calls)
}

isSeason <- function(call) functionName(call) == "season"

straightTerm <- function(call) {
  x <- call[[2]]
  if (is.call(x) && !grepl("^[[:alpha:]]", functionName(x))) call("I", x) else x
}

# A formula with its smooth terms put back.
withSmoothCalls <- function(formula, calls) {
  if (length(calls) == 0) return(formula)
  straight <- lapply(Filter(Negate(isSeason), calls), straightTerm)
  terms <- Filter(function(term) !any(vapply(straight, identical, TRUE, term)), termCalls(stats::terms(formula)))
  terms <- lapply(terms, function(term) if (isBar(term)) call("(", term) else term)
  formulaOfTerms(c(terms, unname(calls)), env = environment(formula))
}

smoothKnots <- 12

# At an sd of 1, the root mean square of a smooth over the data. It is large, so that the prior on the sd is weak.
smoothSize <- 2

# The curved part of s(x): a natural cubic spline, penalised by the integral of f''(x)^2. The rows of `columns`
# stand for `weights` animals, and the smooth remembers which `column` is its x.
newSmooth <- function(call, columns, weights, argument, prefix = "") {
  column <- match(paste0(prefix, deparse1(straightTerm(call), backtick = TRUE)), names(columns))
  distinct <- if (!is.na(column)) unique(columns[[column]])
  if (length(distinct) < 4) {
    refuse(deparse1(call), " in ", ticked(argument), " needs a number that takes at least 4 values, and that the ",
           "other terms do not fix. Use ", ticked(deparse1(call[[2]])), " by itself.")
  }
  x <- columns[[column]]
  knots <- stats::quantile(distinct, seq(0, 1, length.out = min(smoothKnots, length(distinct))), names = FALSE)
  values <- whitenedSplines((knots - knots[1]) / diff(range(knots)))
  # The straight line has a slope of its own. What is left is rotated to be orthogonal over the data.
  line <- stats::lm.wfit(cbind(1, x - knots[1]), splineColumns(knots, values, x), weights)
  values <- values - cbind(1, knots - knots[1]) %*% line$coefficients
  axes <- svd(line$residuals * sqrt(weights / sum(weights)), nu = 0)
  values <- values %*% axes$v * smoothSize / sqrt(sum(axes$d^2))
  c(smoothLabels(call, ncol(values), prefix),
    list(column = column, knots = knots, values = sweep(values, 2, ifelse(values[1, ] < 0, -1, 1), `*`)))
}

smoothLabels <- function(call, count, prefix) {
  label <- paste0(prefix, deparse1(call))
  list(call = call, sd = paste0("sd[", label, "]"), names = paste0(label, ".", seq_len(count)))
}

# The values at the knots of splines for which the penalty is the sum of the squared coefficients.
whitenedSplines <- function(knots) {
  count <- length(knots)
  bends <- splineColumns(knots, diag(count), knots, deriv = 2)
  # f'' is straight between knots, so its integral over a gap h is h (mean^2 + change^2 / 12).
  gaps <- diff(knots)
  root <- rbind(sqrt(gaps) * (bends[-1, ] + bends[-count, ]) / 2, sqrt(gaps / 12) * diff(bends))
  penalty <- svd(root, nu = 0)
  curved <- seq_len(count - 2)
  sweep(penalty$v[, curved], 2, penalty$d[curved], `/`)
}

splineColumns <- function(knots, values, x, deriv = 0) {
  matrix(apply(values, 2, function(y) stats::splinefun(knots, y, "natural")(x, deriv)), length(x))
}

smoothColumns <- function(smooth, x) splineColumns(smooth$knots, smooth$values, x)

# In a capture model a smooth is a random term of the design, whose effects have columns that are not 0 or 1.
withSmoothEffects <- function(design, calls, weights, argument) {
  if (length(calls) == 0) return(design)
  if (any(vapply(calls, isSeason, TRUE))) {
    refuse(ticked(argument), " cannot hold season(), which needs dates. Give each occasion's season in `design`.")
  }
  columns <- namedColumns(design$matrix, colnames(design$matrix))
  design$recipe$smooths <- unname(lapply(calls, newSmooth, columns, weights, argument))
  replace(design, "matrix", list(cbind(design$matrix, smoothEffectColumns(design$recipe$smooths, design$matrix))))
}

smoothEffectColumns <- function(smooths, matrix) {
  do.call(cbind, lapply(smooths, function(smooth) {
    effects <- sprintf("effect[%s,%d]", deparse1(smooth$call), seq_along(smooth$names))
    `colnames<-`(cbind(0, smoothColumns(smooth, matrix[, smooth$column])), c(smooth$sd, effects))
  }))
}

# The phase of a row that stands for the average over the year.
anySeason <- -1

# season() is a sum of harmonics, whose sds fall with their frequency. `cycle` has the phases of the year's steps.
newSeason <- function(call, cycle, prefix) {
  harmonics <- min(10, length(cycle) %/% 2)
  c(smoothLabels(call, 2 * harmonics, prefix), list(cycle = cycle))
}

# A phase is a fraction of the year.
seasonColumns <- function(season, phase) {
  frequency <- seq_len(length(season$names) / 2)
  size <- frequency^-1.5
  angles <- 2 * pi * outer(phase, frequency)
  sweep(cbind(sin(angles), cos(angles)), 2, size * smoothSize / sqrt(sum(size^2)), `*`) * (phase != anySeason)
}

# Draws by phases of the log of the season's factor, whose yearly mean is 1.
seasonDraws <- function(fit, season, phase) {
  slopes <- fit$draws[, slopeColumns(fit, season), drop = FALSE]
  yearly <- log(rowMeans(exp(tcrossprod(slopes, seasonColumns(season, season$cycle)))))
  tcrossprod(slopes, seasonColumns(season, phase)) - outer(yearly, phase != anySeason)
}

isSmoothSlope <- function(labels) grepl("^(beta|effect)\\[(.*,)?(s\\(.+\\)|season\\(\\))[.,][0-9]+\\]$", labels)
