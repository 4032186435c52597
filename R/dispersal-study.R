# From a user's table to the records, groups and covariates that are fitted.

dispersalStudy <- function(data, by, covariates, settings) {
  inspection <- inspectLifeHistories(data, by, settings$startAge, settings$timeScale)
  reportProblems(inspection$problems, "checkLifeHistories()")
  table <- inspection$records
  kept <- which(table$lastAge >= settings$startAge)
  if (length(kept) == 0) {
    refuse("No animal was seen at or after `startAge` = ", settings$startAge, "; the oldest `lastAge` is ",
           format(max(table$lastAge)), ". Lower `startAge`, or check the unit of age.")
  }
  dropped <- nrow(table) - length(kept)
  if (dropped > 0) {
    note("Left out ", counted(dropped, "record"), " last seen before `startAge` = ", format(settings$startAge), ".")
    table <- table[kept, , drop = FALSE]
  }
  settings$timeScale <- settings$timeScale %||% timeScaleOf(table$lastAge, settings$startAge)
  checkFittable(table, settings)

  grouping <- groupRecords(table[inspection$by])
  design <- covariateDesign(covariates, table, c("sex", inspection$by))
  if (length(design$names) > 0 && 24 * nrow(grouping$groups) + length(design$names) > limits$parameters) {
    refuse("Covariates tie all groups into one model, which could have over ", number(limits$parameters),
           " parameters here. Use fewer groups or covariates.")
  }
  records <- data.frame(table[lifeHistoryColumns], group = grouping$index, pattern = design$pattern, row.names = NULL)
  design$pattern <- NULL
  list(records = records, groups = grouping$groups, covariates = design, settings = settings, dropped = dropped)
}

timeScaleOf <- function(lastAge, startAge) {
  lived <- lastAge[which(is.finite(lastAge) & lastAge >= startAge)] - startAge
  if (length(lived) == 0) return(0)
  scale <- stats::quantile(lived, 0.95, names = FALSE)
  if (scale > 0) scale else max(lived)
}

checkFittable <- function(table, settings) {
  if (settings$timeScale == 0) {
    refuse("No animal was followed beyond `startAge`, so there is no lifetime to fit. Check `lastAge`.")
  }
  if (all(is.na(table$sex))) {
    refuse("No animal's `sex` is known, so the sexes cannot be told apart. To fit one curve for all, set `sex` to ",
           "\"m\" throughout.")
  }
  atStart <- table$lastAge == settings$startAge & table$fate != "alive"
  if (settings$likelihood == "published" && settings$model == "WE" && any(atStart)) {
    refuse("The Weibull hazard is 0 or infinite at `startAge`, where ", counted(sum(atStart), "animal"), " departed (",
           listed(quoted(table$id[atStart])), "). Use likelihood = \"exact\", or a slightly different `startAge`.")
  }
}

# Numbers each distinct row of some columns, in sorted order. A factor keeps the order of its levels.
distinctRows <- function(columns, rows = length(columns[[1]])) {
  if (length(columns) == 0) return(list(index = rep(1L, rows), first = 1L))
  ordered <- do.call(order, c(unname(as.list(columns)), method = "radix"))
  changes <- Reduce(`|`, lapply(columns, function(column) {
    sorted <- (if (is.factor(column)) as.integer(column) else column)[ordered]
    c(TRUE, sorted[-1] != sorted[-rows])
  }))
  index <- integer(rows)
  index[ordered] <- cumsum(changes)
  list(index = index, first = ordered[changes])
}

groupRecords <- function(columns) {
  distinct <- distinctRows(columns, nrow(columns))
  if (length(distinct$first) > limits$groups) {
    refuse("`by` makes ", number(length(distinct$first)), " groups, and the limit is ", number(limits$groups),
           ". Group by fewer columns, or use `covariates` for a continuous one.")
  }
  groups <- droplevels(as.data.frame(columns)[distinct$first, , drop = FALSE])
  rownames(groups) <- NULL
  Map(cautionOnLookalikes, groups, names(groups))
  list(groups = groups, index = distinct$index)
}

# Equal rows get equal labels, and different rows different ones, even where a value holds the separator.
groupLabels <- function(groups) {
  if (ncol(groups) == 0) return(rep("", nrow(groups)))
  joined <- function(separator) do.call(paste, c(unname(lapply(groups, as.character)), sep = separator))
  keys <- joined("\r")
  make.unique(joined(":")[!duplicated(keys)])[match(keys, unique(keys))]
}

# The centred design of `covariates`, as its distinct rows and each record's row among them.
# `strata` names the columns whose combinations each have a hazard level of their own.
covariateDesign <- function(formula, table, strata, argument = "covariates") {
  none <- list(names = character(), sds = numeric(), columns = list(), pattern = rep(1L, nrow(table)))
  if (is.null(formula)) return(none)
  checkFormula(formula, argument)
  if (attr(stats::terms(formula, allowDotAsName = TRUE), "intercept") == 0) {
    refuse("Leave `- 1` and `+ 0` out of ", ticked(argument), ": the hazard has a level of its own.")
  }
  outcomes <- intersect(all.vars(formula), c("lastAge", "fate", "likelyDispersed"))
  if (length(outcomes) > 0) refuse(listed(ticked(outcomes)), " is an outcome, so it cannot be a covariate.")
  design <- newDesign(formula, table, argument, table$id)
  x <- design$matrix[, -1, drop = FALSE]
  if (ncol(x) == 0) return(none)
  checkCovariatesInform(x, table[strata], argument)

  means <- colMeans(x)
  distinct <- distinctRows(as.data.frame(x))
  list(
    names = colnames(x), sds = unname(apply(x, 2, stats::sd)), means = means, recipe = design$recipe,
    columns = lapply(seq_along(means), function(k) unname(x[distinct$first, k] - means[k])), pattern = distinct$index
  )
}

checkCovariatesInform <- function(x, strata, argument) {
  stratum <- distinctRows(lapply(strata, function(column) match(column, column)), nrow(x))$index
  within <- x - (rowsum(x, stratum) / tabulate(stratum))[stratum, , drop = FALSE]
  spread <- sqrt(colSums(within^2))
  constant <- spread <= 1e-10 * sqrt(colSums(x^2))
  redundant <- if (any(constant)) which(constant) else setdiff(seq_len(ncol(x)), independentColumns(within))
  if (length(redundant) > 0) {
    refuse("The covariate ", listed(ticked(colnames(x)[redundant])), " is constant, or is fixed by sex, `by` and the ",
           "other covariates, so its effect cannot be estimated. Take it out of ", ticked(argument), ".")
  }
}
