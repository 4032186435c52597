# The virtual field study for the levels of `hazardFactors`: each meets the records that are hardest to fit.
source("validation/field/run.R")

runDesigns("field-hazards", listedDesigns(readLines("validation/field/hazards.txt")),
           as.numeric(Sys.getenv("BIRTHS", 4000)))
