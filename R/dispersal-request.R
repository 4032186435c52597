# A study or a fit, as the core takes it.

dispersalRequest <- function(study) UseMethod("dispersalRequest")

#' @export
dispersalRequest.default <- function(study) {
  list(records = recordsRequest(study$records, study),
       covariates = designRequest(c(list(hazard = study$covariates), study[["parts"]])),
       changes = study[["changes"]][c("at", "pattern")], settings = study$settings,
       approximate = !isFALSE(study$settings[["approximate"]]))
}

recordsRequest <- function(records, study) {
  c(list(sex = pmin(match(records$sex, curveSexes), 2L), fate = match(records$fate, fateNames),
         immigrant = records$immigrant, likelyDispersed = records$likelyDispersed, group = records$group,
         pattern = records$pattern, resumes = records[["resumes"]], later = records[["later"]],
         tracked = records[["tracked"]], cause = if (hasCauses(study$settings)) causeCodes(records, study$settings)),
    records[intersect(c(originRoles, "departWithin", "firstChange", "changeCount"), names(records))],
    timesRequest(study, records))
}

# The records' ages, and the `changeMove` that turns the times of their changes into those ages.
timesRequest <- function(study, records) UseMethod("timesRequest")

#' @export
timesRequest.default <- function(study, records) {
  ages <- fittedAges(records, study$settings)
  c(ages, if (!is.null(study[["changes"]])) list(changeMove = ages$lastAge - records$lastAge + changeShifts(records)))
}

# What the core needs of some designs, which are named by their parts.
designRequest <- function(designs) {
  parts <- unname(Map(partRequest, designs, names(designs)))
  gather <- function(field) unlist(lapply(parts, `[[`, field), recursive = FALSE)
  c(list(names = as.character(names(gather("columns"))), columns = unname(gather("columns")) %||% list(),
         parts = as.character(gather("parts")), random = gather("random") %||% list()),
    Filter(length, list(smooths = gather("smooths"), ageSteps = gather("ageSteps"), ageCurves = gather("ageCurves"))))
}

partRequest <- function(design, part) {
  season <- design[["season"]]
  columns <- coreColumns(design, design$columns[plainColumnsOf(design)], plainColumnsOf(design))
  all <- c(design$names, unlist(lapply(design[["smooths"]], `[[`, "names")))
  if (length(columns) < length(all)) columns[setdiff(all, names(columns))] <- list(0 * design$columns[[1]])
  columns <- c(columns[all], namedColumns(if (!is.null(season)) seasonColumns(season, season$phase), season$names))
  steps <- design[["ageSteps"]]
  stepped <- lapply(steps$columns, coreColumns, design = design, own = steps$own)
  smooths <- lapply(design[["smooths"]], function(smooth) c(smooth[c("sd", "names")], part = part))
  list(columns = c(columns, unlist(stepped, recursive = FALSE)),
       parts = rep(c(part, sprintf("%s@%d", part, seq_along(stepped))), c(length(columns), lengths(stepped))),
       random = unname(lapply(design[["random"]], function(term) c(term[c("names", "index")], part = part))),
       smooths = c(smooths, if (!is.null(season)) {
         list(c(season[c("sd", "names")], list(part = part, cycle = seasonColumns(season, season$cycle),
                                               cycleWeight = as.double(season$phase != anySeason))))
       }),
       ageSteps = if (!is.null(steps)) list(list(part = part, breaks = steps$breaks)),
       ageCurves = lapply(design[["ageCurves"]]$curves, function(curve) {
         values <- coreColumns(design, curve$columns, design$ageCurves$own)
         list(part = part, sex = curve$sex, group = curve$group, edges = design$ageCurves$edges, names = names(values),
              values = unname(do.call(cbind, values)))
       }))
}

# The places of the columns that do not depend on age.
plainColumnsOf <- function(design) {
  setdiff(seq_along(design$names), c(design[["ageSteps"]]$own, design[["ageCurves"]]$own))
}

namedColumns <- function(matrix, names) if (length(names) > 0) stats::setNames(flatColumns(list(matrix)), names)

# The design's `own` columns, followed by those of their smooths. In a standard design a coefficient may act on several
# columns, and so be named here though its own column is not.
coreColumns <- function(design, columns, own) {
  if (length(own) == 0) return(list())
  curved <- lapply(Filter(function(smooth) smooth$column %in% own, design[["smooths"]]), function(smooth) {
    namedColumns(smoothColumns(smooth, columns[[match(smooth$column, own)]]), smooth$names)
  })
  names(columns) <- design$names[own]
  if (isTRUE(design[["isStandard"]])) {
    reached <- colSums(design$basis[own, , drop = FALSE] != 0) > 0
    columns <- namedColumns(unname(do.call(cbind, columns)) %*% design$basis[own, reached, drop = FALSE],
                            design$names[reached])
  }
  c(columns, unlist(curved, recursive = FALSE))
}
