# `Age`, `Year` and `year` run on while an animal lives. Here a formula is examined for where its terms jump along one
# of them, and whether they change in between.

clockNames <- c("Age", "Year", "year")

# The ways in which the `expressions` of a formula change as `clock` runs over the increasing `grid`: the places of
# their `jumps`, and their `swings`: how often one that changes smoothly crosses its own range, or 0 if there is none.
# `table` has the values of their other variables.
courseAlong <- function(expressions, clock, grid, table, env, argument) {
  examine <- function(code) {
    if (!clock %in% all.vars(code)) return(joinedCourses(list()))
    others <- table[setdiff(intersect(all.vars(code), names(table)), clock)]
    rows <- which(!duplicated(distinctCodes(others, nrow(table))))
    course <- joinedCourses(lapply(evenlySpread(rows, if (length(rows) > 200) 5 else 200), function(row) {
      courseOfValues(valuesAlong(code, clock, takeRows(others, row), env), grid, code, argument)
    }))
    # A threshold of each animal's own is followed in even steps.
    if (length(rows) > 200) course <- list(jumps = numeric(), swings = max(course$swings, 1))
    if (course$swings == 0) return(course)
    # A smooth term may hold a jump, as in Year * (Year > 2005).
    inner <- joinedCourses(lapply(Filter(is.call, as.list(code)[-1]), examine))
    joinedCourses(list(course, inner["jumps"]))
  }
  joinedCourses(lapply(expressions, examine))
}

courseOfValues <- function(along, grid, code, argument) {
  values <- along(grid)
  if (is.null(values)) return(list(swings = 1))
  steps <- which(changesBetween(values))
  # Values that differ at five points in a row change smoothly there.
  if (is.numeric(values) && any(diff(steps, 3) == 3)) return(list(swings = swingsOf(values)))
  checkFixedBreaks(code, along, grid, values, steps, argument)
  list(jumps = signif(bisected(along, grid[steps], grid[steps + 1]), 11))
}

joinedCourses <- function(courses) {
  list(jumps = sort(unique(as.double(unlist(lapply(courses, `[[`, "jumps"))))),
       swings = max(0, unlist(lapply(courses, `[[`, "swings"))))
}

distinctCodes <- function(table, rows) {
  distinctRows(lapply(flatColumns(table), function(values) match(values, values)), rows)$index
}

# A function of the clock that gives an expression's values as a matrix, or NULL if it fails.
valuesAlong <- function(code, clock, others, env) {
  function(times) {
    table <- takeRows(others, rep(1, length(times)))
    table[[clock]] <- times
    if (clock == "Year" && !is.null(table[["year"]])) table$year <- factor(floor(times))
    values <- attempted(eval(code, table, env))
    if (is.atomic(values) && NROW(values) == length(times)) {
      matrix(if (is.factor(values)) as.character(values) else unclass(values), length(times))
    }
  }
}

rowsDiffer <- function(first, second) rowSums(first != second | is.na(first) != is.na(second), na.rm = TRUE) > 0

changesBetween <- function(values) rowsDiffer(values[-1, , drop = FALSE], values[-nrow(values), , drop = FALSE])

swingsOf <- function(values) {
  max(1, apply(values, 2, function(each) sum(abs(diff(each))) / diff(range(each))), na.rm = TRUE)
}

# Where the values jump, between each of `lower` and `upper`.
bisected <- function(along, lower, upper) {
  if (length(lower) == 0) return(numeric())
  before <- along(lower)
  for (halving in 1:45) {
    middle <- (lower + upper) / 2
    isPast <- rowsDiffer(along(middle), before)
    upper[isPast] <- middle[isPast]
    lower[!isPast] <- middle[!isPast]
  }
  upper
}

# A term such as cut(Age, 3) would put its jumps where the sample is, and a clock has no sample.
checkFixedBreaks <- function(code, along, grid, values, steps, argument) {
  if (length(steps) == 0) return(invisible())
  alone <- lapply(grid[steps[1] + 0:1], along)
  if (identical(do.call(rbind, alone), values[steps[1] + 0:1, , drop = FALSE])) return(invisible())
  refuse("In ", ticked(argument), ", the classes of ", deparse1(code), " depend on the sample. Give their limits as ",
         "numbers, as in cut(Age, c(0, 1, 4, Inf)) or I(Year >= 2005).")
}

# The expressions that the `terms` of a formula are made of, for those terms whose variables pass `test`.
termExpressions <- function(formula, test = function(variables) TRUE) {
  terms <- stats::terms(formula, allowDotAsName = TRUE)
  chosen <- vapply(termCalls(terms), function(term) test(all.vars(term)), TRUE)
  if (!any(chosen)) return(list())
  as.list(attr(terms, "variables"))[-1][rowSums(attr(terms, "factors")[, chosen, drop = FALSE]) > 0]
}

# The course of several `plans`' fixed terms together.
courseOfPlans <- function(plans, clock, grid, table, ...) {
  joinedCourses(lapply(plans, function(plan) {
    courseAlong(termExpressions(plan$fixed, ...), clock, grid, table, environment(plan$fixed), plan$argument)
  }))
}

# `year` is a factor and `Year` a number, and each is easily written for the other.
checkYearIsClass <- function(code, argument, columns) {
  if (!is.call(code)) return(invisible())
  operator <- deparse1(code[[1]])
  clocks <- setdiff(vapply(Filter(is.name, as.list(code)[-1]), as.character, ""), columns)
  if ("year" %in% clocks && operator %in% c("<", "<=", ">", ">=")) {
    refuse("In ", ticked(argument), ", `year` is a factor, so ", deparse1(code), " has no meaning. Write `Year`.")
  }
  if ("Year" %in% clocks && operator %in% c("==", "%in%", "factor", "as.factor")) {
    refuse("In ", ticked(argument), ", `Year` runs on through each year, so ", deparse1(code), " picks out no whole ",
           "year. Write `year`.")
  }
  lapply(Filter(is.call, as.list(code)[-1]), checkYearIsClass, argument, columns)
  invisible()
}
