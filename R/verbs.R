#' What each kind of fit answers to
#'
#' Where the table says no, the verb stops and says why.
#'
#' | verb | lives | sightings | risks | spatial | ordinary | ML | Bayes | fertility |
#' | --- | --- | --- | --- | --- | --- | --- | --- | --- |
#' | [`update()`][update.deadOrGoneFit] | yes | yes | yes | yes | yes | yes | yes | yes |
#' | [`tidy()`][tidy.deadOrGoneFit], `glance()` | yes | yes | yes | yes | yes | yes | yes | yes |
#' | [`methodsText()`][methodsText] | yes | yes | yes | yes | yes | yes | yes | yes |
#' | [`residuals()`][residuals.deadOrGoneFit], `fitted()`, `augment()` | yes | no | yes | no | no | no | no | yes |
#' | [`simulate()`][simulate.deadOrGoneFit], `pp_check()` | yes | no | yes | yes | yes | yes | yes | no |
#' | [`loo()`][log_lik], `waic()` | yes | yes | yes | no | yes | no | yes | yes |
#' | [`compareModels()`][compareModels] | yes | yes | yes | no | yes | yes | yes | yes |
#' | [`lifeTable()`][lifeTable], `lifeExpectancy()` | yes | yes | yes | no | no | yes | yes | no |
#' | [`cumulativeIncidence()`][cumulativeIncidence] | causes | causes | yes | no | no | yes | yes | no |
#' | [`contrast()`][contrast] | yes | yes | yes | no | no | no | no | no |
#'
#' | column | the fit of |
#' | --- | --- |
#' | lives, sightings | [fitDispersal()], to life histories or to sighting histories. "causes" needs its `causes` |
#' | risks | [fitCompetingRisks()] |
#' | spatial, ordinary | [fitSpatialCJS()], with a kernel or with `kernel = "none"` |
#' | ML, Bayes | [fitCauseSpecific()], by its `method` |
#' | fertility | [fitFertility()] |
#'
#' [report()], `summary()` and `predict()` take every fit. `loo()` and `waic()` are the loo package's verbs, and
#' `pp_check()` is bayesplot's.
#'
#' @section Exceptions:
#' Under the published likelihood, or with `deathAtBirth`, there are neither residuals nor simulations. Nor can life
#' histories be simulated with uncertain ages, unknown origins, several spells of one animal, or covariates that change
#' with time; nor captures in longitude and latitude, or where some lack a position.
#'
#' @section Other packages with the same verbs:
#' `contrast()` of emmeans, `sensitivity()` of popbio, `ranef()` of lme4 and nlme, and `log_lik()` of rstantools work
#' beside ours, whichever package is attached last. popbio's function takes no methods, so attaching this package sets
#' a [conflictRules()] for popbio, unless you have one: ours stays in front, and hands matrices over.
#'
#' @name verbs
#' @examples
#' fit <- fitCauseSpecific(simulateCauseSpecific(seed = 1))
#' glance(update(fit, recapture = ~ time))
NULL
