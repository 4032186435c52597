# Builds the vignettes of the unpacked package in a folder, as R CMD build does, but with the package that is installed.
folder <- commandArgs(TRUE)
built <- tools::buildVignettes(dir = folder, tangle = TRUE)
doc <- file.path(folder, "inst", "doc")
dir.create(doc, recursive = TRUE)
made <- file.path(folder, "vignettes", basename(c(built$outputs, unlist(built$sources))))
stopifnot(length(made) > 0, file.copy(built$docs, doc), file.rename(made, file.path(doc, basename(made))))
