#' @rdname checkFit
#' @param x The result of `checkFit()`, or some of its rows.
#' @param ... Not used.
#' @export
plot.fitChecks <- function(x, ...) {
  checkNoDots(...)
  rows <- as.integer(rownames(x))
  if (length(rows) == 0 || is.null(attr(x, "shown"))) {
    refuse("There are no checks to plot. Give whole rows of checkFit().")
  }
  classes <- checkedClasses(x, rows)
  isRooted <- all(classes$isSpan | !is.na(classes$name)) && any(classes$isSpan) && min(classes$from) >= 0
  top <- min(max(2, classes$ratio), highestRatio)
  notes <- classes[!duplicated(classes$panel), ]
  columns <- findInterval(nrow(notes), c(1, 2, 7, 19))
  verdicts <- ifelse(notes$p < 0.001, "p < 0.001", paste("p =", signif(notes$p, 1 + (notes$p >= 0.01))))
  failures <- if (columns > 3) "FAILED" else paste("FAILED,", verdicts)
  notes$verdict <- paste0(" ", ifelse(notes$passed, verdicts, failures))
  isOutside <- abs(classes$ratio - 1) > classes$reach
  ggplot2::ggplot(classes) +
    ggplot2::geom_rect(ggplot2::aes(xmin = .data$from, xmax = .data$to, ymin = pmax(1 - .data$reach, 0),
                                    ymax = pmin(1 + .data$reach, top)), fill = "grey85") +
    ggplot2::geom_hline(yintercept = 1, colour = "grey45", linewidth = 0.3) +
    ggplot2::geom_point(ggplot2::aes(.data$x, pmin(.data$ratio, top), colour = .data$series), size = 1.4 - columns / 7,
                        shape = ifelse(classes$ratio > top, 17, ifelse(isOutside, 19, 1))) +
    ggplot2::geom_text(ggplot2::aes(.data$left, 1.2 * top, label = .data$verdict), notes, size = 2.1, hjust = 0,
                       fontface = ifelse(notes$passed, "plain", "bold")) +
    ggplot2::geom_blank(ggplot2::aes(.data$right, 1.35 * top), notes) + ggplot2::expand_limits(y = 0) +
    checkFacets(classes, columns) + classScale(classes, isRooted) + ggplot2::scale_y_continuous(breaks = 0:top) +
    plotStyle(classes$series, legend = FALSE) +
    ggplot2::theme(strip.text = ggplot2::element_text(size = if (columns > 2) 6 else 7),
                   panel.spacing.y = ggplot2::unit(1, "mm")) +
    ggplot2::labs(x = attr(classes, "title"), y = "Observed / expected", caption = captionOf(
      "Grey: the 95% range of chance in each class. Filled points lie outside it",
      if (any(classes$ratio > top)) paste("Triangles lie above", top), attr(classes, "otherAxes"),
      if (isRooted) "The horizontal scale is the square root"
    ))
}

highestRatio <- 3

# Very many checks get a row for each group, so that each title is written once.
checkFacets <- function(classes, columns) {
  if (columns < 4 || !all(nzchar(classes$group))) {
    return(panelFacets(classes, "panel", if (all(classes$isAged)) "fixed" else "free_x", columns, 60))
  }
  list(ggplot2::facet_grid(group ~ kind, scales = "free_x", labeller = wrappingLabeller(11)), sparseAxes())
}

# A row for each class of each check. The panels that are `isAged` share one axis, from `left` to `right`.
checkedClasses <- function(x, rows) {
  series <- if (is.null(x[["sex"]])) "All animals" else ifelse(x$sex %in% curveSexes, sexLabels[x$sex], "All animals")
  classes <- do.call(rbind, Map(function(shown, title, check, p, passed, series) {
    # Ages that are only lower bounds cannot share a panel with known ones.
    isBound <- startsWith(shown$class, "at least ")
    shown$class <- sub("^at least ", "", shown$class)
    who <- gsub("\"", "", strsplit(paste0(substring(title, nchar(check) + 5), " in \"\""), " in \"")[[1]][1:2])
    shown$kind <- trimws(paste0(capitalised(check), ifelse(isBound, " by least age", ""), "\n", capitalised(who[1])))
    shown$group <- who[2]
    shown$panel <- paste0(shown$kind, if (nzchar(who[2])) ", ", who[2])
    cbind(do.call(rbind, lapply(split(shown, isBound), withPlaces)), check, p, passed, series)
  }, attr(x, "shown")[rows], attr(x, "titles")[rows], shownCheckNames(x), x$p, x$passed, series))
  classes[c("series", "panel", "kind")] <- lapply(classes[c("series", "panel", "kind")], inOrder)
  classes$ratio <- classes$observed / pmax(classes$fitted, 1e-12)
  classes$reach <- 1.96 * sqrt(classes$variance) / pmax(classes$fitted, 1e-12)
  named <- !is.na(classes$name)
  place <- as.integer(inOrder(paste(classes$kind, classes$name)))[named]
  classes[named, c("from", "to", "x")] <- namedClassPlace + outer(place, c(-0.5, 0.5, 0), `+`)
  classes$isAged <- grepl("^(age|time) ", classes$axis) & !named
  span <- ifelse(classes$isAged, "", as.character(classes$kind))
  classes$left <- stats::ave(classes$from, span, FUN = min)
  classes$right <- stats::ave(classes$to, span, FUN = max)
  isAge <- startsWith(classes$axis, "age")
  title <- if (any(isAge)) ageTitle(attributes(x)) else if (length(unique(classes$axis)) == 1) classes$axis[1]
  others <- classes[!isAge & !classes$axis %in% title, ]
  structure(classes, title = if (!is.null(title)) capitalised(title),
            otherAxes = unique(sprintf("%s: by %s", capitalised(others$check), others$axis)))
}

# Classes such as "1.5-3" or "1995" lie `from` one number `to` another, and others have a `name`. Those of whole values
# are widened to meet.
withPlaces <- function(shown) {
  ends <- strsplit(chartr(",", ".", shown$class), "(?<=[0-9])-", perl = TRUE)
  end <- function(pick) suppressWarnings(as.double(vapply(ends, pick, "", 1)))
  from <- end(utils::head)
  to <- end(utils::tail)
  if (!all(is.finite(c(from, to)))) return(cbind(shown, from = 0, to = 0, x = 0, name = shown$class, isSpan = FALSE))
  gaps <- from[-1] - to[-length(to)]
  isSpan <- all(gaps == 0) && any(to > from)
  margin <- if (isSpan) 0 else if (any(gaps > 0)) min(gaps[gaps > 0]) / 2 else 0.5
  cbind(shown, from = from - margin, to = to + margin, x = (from + to) / 2, name = NA, isSpan)
}

# All panels have one scale, on which the classes with names lie far beyond any number.
namedClassPlace <- 1e8

classScale <- function(classes, isRooted) {
  named <- classes[!is.na(classes$name), ]
  breaks <- function(limits) {
    if (limits[1] > namedClassPlace / 2) return(unique(named$x))
    if (!isRooted) return(fewBreaks(limits))
    inner <- (sqrt(limits[1]) + c(0.3, 0.75) * diff(sqrt(limits)))^2
    ticks <- as.vector(outer(c(1, 2, 5), 10^(floor(log10(limits[2])) - 3:0)))
    inner <- vapply(inner, function(at) ticks[which.min(abs(log(ticks / at)))], 1)
    if (limits[1] > limits[2] / 3) fewBreaks(limits) else unique(c(if (limits[1] < 1e-9 * limits[2]) limits[1], inner))
  }
  labels <- function(x) ifelse(x %in% named$x, wrapped(named$name[match(x, named$x)], 6), plainNumbers(round(x, 9)))
  (if (isRooted) ggplot2::scale_x_sqrt else ggplot2::scale_x_continuous)(breaks = breaks, labels = labels,
                                                                        expand = c(0, 0))
}
