# readLifeHistories(), which also checks every record, against read.csv(). Each read has a new R process.
source("bench/common.R")

animals <- simulateDispersal(1820000, seed = 1)
path <- tempfile(fileext = ".csv")
table <- do.call(rbind, lapply(c(250000L, 1000000L, 2000000L), function(rows) {
  utils::write.csv(animals[seq_len(rows), ], path, row.names = FALSE)
  measure <- function(call) lapply(do.call(rbind, replicate(3, inNewProcess(call), simplify = FALSE)), stats::median)
  ours <- measure(bquote(DeadOrGoneR::readLifeHistories(.(path))))
  theirs <- measure(bquote(utils::read.csv(.(path))))
  data.frame(rows, seconds = ours$seconds, addedMB = ours$addedMB, readCsvSeconds = theirs$seconds,
             readCsvMB = theirs$addedMB, speedUp = theirs$seconds / ours$seconds)
}))
showTable("Reading life histories", table)
