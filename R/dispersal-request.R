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
         pattern = records$pattern, resumes = records[["resumes"]], later = records[["later"]]),
    records[intersect(c(originRoles, "departWithin", "firstChange", "changeCount"), names(records))],
    timesRequest(study, records))
}

# The records' ages, and the `changeMove` that turns the times of their changes into those ages.
timesRequest <- function(study, records) UseMethod("timesRequest")

#' @export
timesRequest.default <- function(study, records) {
  ages <- fittedAges(records, study$settings)
  c(ages, if (!is.null(study[["changes"]])) list(changeMove = ages$lastAge - records$lastAge))
}
