# New histories for the animals of a capture model, after their first captures. Each function here returns one that
# gives the data of one draw.

encounterSimulator <- function(fit) {
  histories <- fit$histories
  checkSimulable(c("several codes for one cause" = anyDuplicated(names(fit$model$events)) > 0))
  table <- takeRows(fit$data, rep(seq_len(nrow(fit$data)), abs(fit$data$freq)))
  if (!is.null(table[["id"]])) table$id <- make.unique(as.character(table$id))
  history <- rep(histories$ofRow, histories$animalsInRow)
  first <- histories$first[history]
  stratum <- histories$stratum[history]
  removedFrom <- ifelse(histories$removed, histories$first + histories$length, Inf)[history]
  blanks <- do.call(rbind, strsplit(gsub("[^.]", "0", histories$ch), ""))[history, , drop = FALSE]
  blanks[cbind(seq_along(first), first)] <- "1"
  codes <- c(NA, "1", fit$model$events[names(fit$model$mortality)], NA)
  request <- encounterRequest(fit, diag(length(fit$labels)))
  function(draw) {
    # A living animal is missed, recaptured, reported dead of a cause, or dead and not reported.
    byCell <- matrix(callCore("encounters.events", c(request, list(point = as.double(draw)))), sum(fit$cells$cells))
    byCell <- pmax(cbind(byCell, 1 - rowSums(byCell)), 0)
    marks <- blanks
    isRemoved <- removedFrom <= first
    living <- which(!isRemoved)
    for (lag in seq_len(histories$occasions - 1)) {
      living <- living[lag <= fit$cells$cells[stratum[living]]]
      event <- drawnColumns(byCell[fit$cells$firstCell[stratum[living]] + lag - 1, , drop = FALSE])
      marks[cbind(living, first[living] + lag)[!is.na(codes[event]), , drop = FALSE]] <- stats::na.omit(codes[event])
      isRemoved[living] <- event == 2 & first[living] + lag >= removedFrom[living]
      living <- living[event <= 2 & !isRemoved[living]]
    }
    replace(table, c("ch", "freq"), list(do.call(paste0, flatColumns(list(marks))), ifelse(isRemoved, -1, 1)))
  }
}

spatialSimulator <- function(fit) {
  checkSimulable(c("longitude and latitude" = !is.null(fit$region$areas[[1]]$centre),
                   "captures that have no position" = anyNA(fit$captures$x)))
  firsts <- recordsWhere(fit$captures, !duplicated(fit$captures$animal))
  function(draw) {
    atDraw <- replace(fit, "draws", list(draw))
    rates <- lapply(stats::setNames(nm = setdiff(fit$parts, c("dfX", "dfY"))), spatialRateDraws, fit = atDraw)
    captures <- firsts
    living <- firsts[0, ]
    for (k in seq_along(diff(fit$occasions))) {
      gap <- diff(fit$occasions)[k]
      rate <- function(part, submodel = part) rates[[part]][rateRows(fit, submodel, living$animal, k)]
      living <- rbind(living, firsts[firsts$number == k, ])
      living <- living[stats::runif(nrow(living)) < rate("survival")^gap, ]
      if (nrow(living) == 0) next
      living$number <- k + 1L
      for (axis in fit$axes) {
        steps <- kernelQuantiles(fit$kernel, stats::runif(nrow(living)), draw[, paste0("df", toupper(axis))])
        living[[axis]] <- living[[axis]] + sqrt(gap) * rate(paste0("sigma", toupper(axis)), "movement") * steps
      }
      inside <- if (fit$kernel == "none") TRUE else isInside(fit$region, living$x, living$y, living$number)
      captures <- rbind(captures, asRecorded(living[inside & stats::runif(nrow(living)) < rate("recapture"), ], fit))
    }
    captures <- captures[order(captures$animal, captures$number), ]
    capturesTable(fit, captures$animal, captures$number, captures)
  }
}

# Positions rounded as the data's were, unless that would put them outside the area.
asRecorded <- function(captures, fit) {
  if (fit$precision == 0 || nrow(captures) == 0) return(captures)
  rounded <- captures
  for (axis in fit$axes) {
    origin <- fit$captures[[axis]][1]
    rounded[[axis]] <- origin + round((captures[[axis]] - origin) / fit$precision) * fit$precision
  }
  inside <- isInside(fit$region, rounded$x, rounded$y, rounded$number, edges = TRUE)
  captures[inside, ] <- rounded[inside, ]
  captures
}
