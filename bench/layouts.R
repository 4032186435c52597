# How reading grows with the rows, for each layout of file. Each read has a new R process.
source("bench/common.R")

days <- function(n) as.Date("1990-01-01") + sample(8000, n, TRUE)
layouts <- list(
  "birth and death dates" = list(quote(readLifeHistories(path, studyEnd = "2030-01-01")), function(n) {
    birth <- days(n)
    data.frame(id = seq_len(n), sex = "f", birth, death = replace(birth + sample(4000, n, TRUE), seq(1, n, 5), NA))
  }),
  "spells, as times and events" = list(quote(readLifeHistories(path)), function(n) {
    data.frame(id = rep(seq_len(n / 2), each = 2), start = c(0, 2), stop = c(0, 2) + stats::runif(n), event = 0:1)
  }),
  "events" = list(quote(eventsToLifeHistories(path)), function(n) {
    data.frame(id = rep(seq_len(n / 2), each = 2), sex = "f", event = c("born", "died"),
               date = rep(days(n / 2), each = 2) + c(0, 900))
  }),
  "a column for each occasion" = list(quote(readEncounters(path)), function(n) {
    stats::setNames(data.frame(1, matrix(stats::rbinom(7 * n, 1, 0.4), n)), paste0("year", 2001:2008))
  }),
  "a row for each capture" = list(quote(readEncounters(path)), function(n) {
    data.frame(id = sample(n / 2, n, TRUE), year = sample(2001:2008, n, TRUE))
  }),
  "sessions with positions" = list(quote(readCaptures(path)), function(n) {
    data.frame(Session = sample(8, n, TRUE), ID = sample(n / 2, n, TRUE), Occasion = 1:2, x = stats::runif(n), y = 1)
  }),
  "collars" = list(quote(readKnownFates(path)), function(n) {
    start <- days(n)
    data.frame(id = seq_len(n), start, end = start + sample(900, n, TRUE), fate = c("wolf", "censored"))
  })
)

set.seed(1)
path <- tempfile(fileext = ".csv")
table <- do.call(rbind, lapply(layouts, function(layout) {
  call <- do.call(substitute, list(layout[[1]], list(path = path)))
  call[[1]] <- call("::", quote(DeadOrGoneR), call[[1]])
  runs <- lapply(c(2e4, 2e5), function(rows) {
    utils::write.csv(layout[[2]](rows), path, row.names = FALSE, na = "")
    inNewProcess(call)
  })
  data.frame(seconds = runs[[2]]$seconds, timeRatio = runs[[2]]$seconds / runs[[1]]$seconds,
             addedMB = runs[[2]]$addedMB, memoryRatio = runs[[2]]$addedMB / runs[[1]]$addedMB)
}))
showTable("200,000 rows, against 20,000", cbind(layout = names(layouts), table))
