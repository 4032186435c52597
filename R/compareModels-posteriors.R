# Bayesian fits of other models than the dispersal one, ranked by how well they predict an animal that was left out.

comparePosteriors <- function(fits, names) {
  fits <- lapply(fits, openFit)
  if (length(unique(lapply(fits, function(fit) class(fit)[1]))) > 1) {
    refuse("These fits are of different kinds of model, so they cannot be ranked. See ?log_lik.")
  }
  if (length(unique(lapply(fits, function(fit) outcomesOf(fit)))) > 1) {
    refuse("These fits do not explain the same outcomes, so they cannot be ranked. See ?log_lik.")
  }
  names <- make.unique(names)
  ranking <- rankHazards(data.frame(model = names), stats::setNames(lapply(fits, triedModel), names))
  asResult(`class<-`(ranking, "data.frame"))
}
