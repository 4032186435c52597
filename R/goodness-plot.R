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
  ggplot2::ggplot(classes) +
    ggplot2::geom_rect(ggplot2::aes(xmin = .data$from, xmax = .data$to, ymin = pmax(1 - .data$reach, 0),
                                    ymax = pmin(1 + .data$reach, top)), fill = "grey85") +
    ggplot2::geom_hline(yintercept = 1, colour = "grey45", linewidth = 0.3) +
    ggplot2::geom_point(ggplot2::aes(.data$x, pmin(.data$ratio, top), colour = .data$series), size = 1.1,
                        shape = ifelse(classes$ratio > top, 17, ifelse(abs(classes$ratio - 1) > classes$reach, 19, 1))) +
    ggplot2::geom_text(ggplot2::aes(.data$left, 1.14 * top, label = .data$verdict), notes, size = 2.2, hjust = -0.04,
                       fontface = ifelse(notes$passed, "plain", "bold")) +
    ggplot2::geom_blank(ggplot2::aes(.data$right, 1.25 * top), notes) + ggplot2::expand_limits(y = 0) +
    panelFacets(classes, "panel", "free_x") + classScale(classes, isRooted) +
    ggplot2::scale_y_continuous(breaks = 0:highestRatio) + plotStyle(classes$series, legend = FALSE) +
    ggplot2::labs(x = attr(classes, "title"), y = "Observed / expected", caption = captionOf(
      "Grey: the 95% range of chance in each class. Filled points lie outside it",
      if (any(classes$ratio > top)) paste("Triangles lie above", top),
      if (isRooted) "The horizontal axis is on a square-root scale"
    ))
}

highestRatio <- 3

# A row for each class of each check. The panels by age span the same ages, from `left` to `right`.
checkedClasses <- function(x, rows) {
  series <- if (is.null(x[["sex"]])) "All animals" else ifelse(x$sex %in% curveSexes, sexLabels[x$sex], "All animals")
  classes <- do.call(rbind, Map(function(shown, title, p, passed, series) {
    # Ages that are only lower bounds cannot share an axis with known ones.
    isBound <- startsWith(shown$class, "at least ")
    shown$axis <- paste0(ifelse(isBound, "least ", ""), shown$axis)
    shown$class <- sub("^at least ", "", shown$class)
    cbind(do.call(rbind, lapply(split(shown, isBound), withPlaces)), title = capitalised(title), series, passed,
          verdict = paste0(if (!passed) "FAILED, ", if (p < 0.001) "p < 0.001" else paste("p =", signif(p, 2))))
  }, attr(x, "shown")[rows], attr(x, "titles")[rows], x$p, x$passed, series))
  classes$series <- inOrder(classes$series)
  classes$ratio <- classes$observed / pmax(classes$fitted, 1e-12)
  classes$reach <- 1.96 * sqrt(classes$variance) / pmax(classes$fitted, 1e-12)
  named <- !is.na(classes$name)
  classes[named, c("from", "to", "x")] <- namedClassPlace + outer(which(named), c(-0.5, 0.5, 0), `+`)
  isAge <- startsWith(classes$axis, "age")
  isAlike <- all(isAge) || length(unique(classes$axis)) == 1
  classes$panel <- inOrder(paste0(classes$title, ifelse(isAge | isAlike, "", paste(", by", classes$axis))))
  span <- ifelse(isAge & !named, "", as.character(classes$panel))
  classes[c("left", "right")] <- list(stats::ave(classes$from, span, FUN = min), stats::ave(classes$to, span, FUN = max))
  structure(classes, title = classesTitle(attr(x, "timeAxis"), classes$axis, isAge))
}

classesTitle <- function(timeAxis, axes, isAge) {
  age <- ageTitle(list(timeAxis = timeAxis))
  if (all(isAge)) age else if (any(isAge)) paste0(age, ", or as titled") else if (all(axes == axes[1])) capitalised(axes[1])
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
    if (limits[1] > namedClassPlace / 2) return(named$x)
    if (!isRooted) return(fewBreaks(limits))
    unique(c(if (limits[1] == 0) 0, signif((sqrt(limits[1]) + c(0.25, 0.5, 0.82) * diff(sqrt(limits)))^2, 1)))
  }
  labels <- function(x) ifelse(x %in% named$x, wrapped(named$name[match(x, named$x)], 6), plainNumbers(x))
  (if (isRooted) ggplot2::scale_x_sqrt else ggplot2::scale_x_continuous)(breaks = breaks, labels = labels,
                                                                        expand = c(0, 0))
}
