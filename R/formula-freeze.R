# Terms such as scale(x) or x > median(x) depend on the whole sample. Here they become functions of one row, so that
# they mean the same for the animals, for the distinct rows that are fitted, and for new data.

rowwiseFunctions <- c(
  "(", "I", "+", "-", "*", "/", "^", "%%", "%/%", "==", "!=", "<", ">", "<=", ">=", "&", "|", "!", "abs", "sqrt", "exp",
  "log", "log1p", "log2", "log10", "sin", "cos", "floor", "ceiling", "round", "pmin", "pmax", "ifelse", "onset"
)

functionName <- function(call) {
  head <- call[[1]]
  if (is.call(head) && deparse1(head[[1]]) %in% c("::", ":::")) head <- head[[3]]
  if (is.name(head)) as.character(head) else ""
}

# `samples` are tables with `weights`; an expression is evaluated over the first that has all its variables.
# Gives the expressions frozen, and what must be `remembered` for those that no constant can freeze.
freezeExpressions <- function(expressions, samples, env) {
  columns <- unlist(lapply(samples, function(sample) names(sample$table)))
  remembered <- list()
  freezeArguments <- function(call) changeInnerCalls(call, freeze)
  freeze <- function(call) {
    variables <- intersect(all.vars(call), columns)
    if (!isDataCall(call, variables)) return(call)
    if (functionName(call) %in% rowwiseFunctions) return(freezeArguments(call))
    sample <- Find(function(each) all(variables %in% names(each$table)), samples)
    if (isSplineOfColumn(call)) return(freezeSpline(call, sample, env))
    table <- everyRow(sample, variables)
    value <- eval(call, table, env)
    if (NROW(value) != nrow(table)) return(value)
    before <- remembered
    frozen <- freezeArguments(stats::makepredictcall(value, call))
    if (isRowwise(frozen, value, withRemembered(table, remembered, env), env)) return(frozen)
    name <- paste0(".remembered", length(before) + 1)
    remembered <<- c(before, stats::setNames(list(rememberValues(call, table, value)), name))
    as.name(name)
  }
  list(expressions = freezeArguments(expressions), remembered = remembered)
}

isDataCall <- function(call, variables) is.call(call) && length(variables) > 0 && functionName(call) != "function"

changeInnerCalls <- function(call, change) {
  for (k in seq_along(call)[-1]) if (is.call(call[[k]])) call[[k]] <- change(call[[k]])
  call
}

# A row for each animal or interval. Beyond two million they are thinned in proportion.
everyRow <- function(sample, variables) {
  table <- sample$table[variables]
  if (is.null(sample$weights)) return(table)
  weights <- sample$weights
  areWhole <- function(x) all(abs(x - round(x)) < 1e-8)
  if (!areWhole(weights)) {
    # The fractions of an animal whose rows agree add up to one.
    keys <- rowKeys(table)
    table <- takeRows(table, which(!duplicated(keys)))
    weights <- as.vector(rowsum(weights, keys, reorder = FALSE))
  }
  # 840 copies give exact shares to an animal with up to eight equal rows, and close ones to any other.
  copies <- min(if (areWhole(weights)) 1 else 840, 2e6 / sum(weights))
  takeRows(table, rep.int(seq_len(nrow(table)), pmax(weights > 0, round(weights * copies))))
}

isSplineOfColumn <- function(call) functionName(call) %in% c("bs", "ns") && is.name(call[[2]])

# A spline needs only quantiles of its sample, so no basis is built for millions of intervals.
freezeSpline <- function(call, sample, env) {
  basis <- eval(call, sample$table, env)
  frozen <- stats::makepredictcall(basis, call)
  if (!is.null(sample$weights) && is.null(match.call(eval(call[[1]], env), call)[["knots"]])) {
    x <- as.double(eval(call[[2]], sample$table, env))
    inside <- x >= attr(basis, "Boundary.knots")[1] & x <= attr(basis, "Boundary.knots")[2]
    count <- length(attr(basis, "knots"))
    frozen$knots <- weightedQuantiles(x[inside], sample$weights[inside], seq_len(count) / (count + 1))
  }
  frozen
}

# As quantile(rep(x, counts), shares).
weightedQuantiles <- function(x, counts, shares) {
  sorted <- order(x)
  valueAt <- function(rank) x[sorted][pmin(findInterval(rank - 0.5, cumsum(counts[sorted])) + 1, length(x))]
  rank <- 1 + (sum(counts) - 1) * shares
  valueAt(floor(rank)) + (rank - floor(rank)) * (valueAt(ceiling(rank)) - valueAt(floor(rank)))
}

sameValues <- function(first, second) {
  plain <- function(x) if (is.factor(x)) as.character(x) else as.vector(unclass(x))
  isTRUE(all.equal(plain(first), plain(second), tolerance = 1e-9))
}

isRowwise <- function(call, value, table, env) {
  key <- as.matrix(xtfrm(if (is.matrix(value)) value[, 1] else value))
  rows <- unique(c(1, nrow(table), which.min(key), which.max(key)))
  all(vapply(rows, function(row) sameValues(attempted(eval(call, takeRows(table, row), env)), rowsOf(value, row)),
             TRUE))
}

rememberValues <- function(call, table, value) {
  first <- which(!duplicated(rowKeys(table)))
  list(call = call, seen = takeRows(table, first), values = rowsOf(value, first))
}

withRemembered <- function(table, remembered, env) {
  for (name in names(remembered)) {
    if (all(names(remembered[[name]]$seen) %in% names(table))) table[[name]] <- recall(remembered[[name]], table, env)
  }
  table
}

recall <- function(memory, table, env) {
  seen <- memory$seen
  rows <- match(rowKeys(table[names(seen)]), rowKeys(seen))
  if (!anyNA(rows)) return(rowsOf(memory$values, rows))
  # New values that leave the old ones as they were, as within the classes of cut(x, 3), are certain.
  together <- attempted(eval(memory$call, rbind(seen, table[names(seen)]), env))
  old <- seq_len(nrow(seen))
  if (!is.null(together) && sameValues(rowsOf(together, old), memory$values)) return(rowsOf(together, -old))
  extendAlongLine(memory, table)
}

extendAlongLine <- function(memory, table) {
  seen <- memory$seen
  line <- if (ncol(seen) == 1 && is.numeric(seen[[1]]) && is.numeric(memory$values)) {
    stats::lm.fit(cbind(1, seen[[1]] - seen[[1]][1]), as.matrix(memory$values))
  }
  if (is.null(line) || !sameValues(line$fitted.values, memory$values)) {
    stop(ticked(deparse1(memory$call)), " depends on the whole sample, so it has no value for a new animal. Make it a ",
         "column of the data, and fit again.")
  }
  drop(cbind(1, table[[names(seen)]] - seen[[1]][1]) %*% line$coefficients)
}
