# The virtual field study: every pair of the levels of `fieldFactors`, from a world through a sheet to a verdict.
source("validation/field/run.R")

set.seed(1)
runDesigns("pairs", pairwiseDesigns(fieldFactors), as.numeric(Sys.getenv("BIRTHS", 60000)))
