# The look that all plots share. Text is wrapped, and legends are laid out, to fit a journal's column of 85 mm.

# Okabe and Ito's colours, which colour-blind readers can tell apart. The sexes' own two come last.
safeColours <- c("#009E73", "#CC79A7", "#000000", "#56B4E9", "#E69F00", "#999999", "#D55E00", "#0072B2")
lineTypes <- c("solid", "42", "12", "4212", "82", "22", "721212", "14")
pointShapes <- c(16, 17, 15, 18, 1, 2, 0, 5)

sexLooks <- data.frame(colour = c("#D55E00", "#0072B2", "#000000", "#000000", "#999999"),
                       linetype = lineTypes[c(1, 2, 1, 3, 3)], shape = pointShapes[c(1, 2, 1, 3, 3)],
                       row.names = c("Females", "Males", "All animals", "Both sexes", "Unsexed"))

# The colour, line type and shape of each series. A label such as "Males" or "Males, Hwange" has its sex's colour.
seriesLooks <- function(labels) {
  sex <- match(sub(",.*", "", labels), rownames(sexLooks))
  count <- length(labels)
  looks <- data.frame(colour = if (count > 8) grDevices::hcl.colors(count, "Dark 3") else safeColours[seq_len(count)],
                      linetype = rep_len(lineTypes, count), shape = rep_len(pointShapes, count))
  if (count == 1) looks$colour <- "#000000"
  if (anyNA(sex)) return(looks)
  if (anyDuplicated(sex)) replace(looks, "colour", list(sexLooks$colour[sex])) else sexLooks[sex, ]
}

# A series for each distinct row of `table`, with the sex first and in words.
seriesOf <- function(table) {
  isSex <- tolower(names(table)) == "sex"
  sex <- if (sum(isSex) == 1) c(f = "f", m = "m", female = "f", male = "m")[tolower(table[[which(isSex)]])]
  if (is.null(sex) || anyNA(sex)) return(inOrder(groupLabels(table)))
  inOrder(unname(stratumLabel(NULL, sex, groupLabels(table[!isSex]))))
}

# The theme, with one legend for the `series`, which is a factor or its levels. A lone series needs none, unless it is
# a sex.
plotStyle <- function(series, legend = NULL) {
  labels <- if (is.factor(series)) levels(droplevels(series)) else series
  looks <- seriesLooks(labels)
  legend <- legend %||% (length(labels) > 1 || isTRUE(labels %in% sexLabels[sexes]))
  scale <- function(aesthetics, values) {
    ggplot2::scale_discrete_manual(aesthetics, values = values, limits = labels, labels = wrapped(labels, 40),
                                   guide = if (legend) fittingLegend(labels) else "none")
  }
  list(scale(c("colour", "fill"), looks$colour), scale("linetype", looks$linetype), scale("shape", looks$shape),
       ggplot2::labs(colour = NULL, fill = NULL, linetype = NULL, shape = NULL), plotTheme())
}

plotTheme <- function() {
  ggplot2::theme_bw(base_size = 9) + ggplot2::theme(
    legend.position = "bottom", legend.box = "vertical", legend.margin = ggplot2::margin(),
    legend.key.width = ggplot2::unit(7, "mm"), legend.key.height = ggplot2::unit(3.5, "mm"),
    legend.spacing.y = ggplot2::unit(1, "mm"), legend.box.spacing = ggplot2::unit(2, "mm"),
    panel.grid.minor = ggplot2::element_blank(), panel.spacing = ggplot2::unit(2.5, "mm"),
    strip.background = ggplot2::element_blank(), strip.clip = "off",
    strip.text = ggplot2::element_text(margin = ggplot2::margin(2, 2, 2, 2)),
    plot.caption = ggplot2::element_text(hjust = 0, size = 7), plot.caption.position = "plot",
    plot.margin = ggplot2::margin(4, 8, 4, 4)
  )
}

# About this many characters of small text span the panels of a plot that is 85 mm wide.
lineLength <- 52

fittingLegend <- function(labels, ...) {
  columns <- max(1, lineLength %/% (min(max(nchar(labels)), 40) + 7))
  ggplot2::guide_legend(ncol = ceiling(length(labels) / ceiling(length(labels) / columns)), ...)
}

# Lines break at spaces, and after the colon that joins the columns of a group.
wrapped <- function(text, width) {
  vapply(strsplit(as.character(text), "\n", fixed = TRUE), function(lines) {
    lines <- ifelse(nchar(lines) > width, gsub(":(?=[[:alpha:]])", ": ", lines, perl = TRUE), lines)
    paste(strwrap(lines, width + 1), collapse = "\n")
  }, "")
}

# Joins phrases into sentences.
captionOf <- function(...) wrapped(paste(sub("([^.])$", "\\1.", c(...)), collapse = " "), 62)

bandCaption <- function(level) paste0("Posterior means with ", 100 * level, "% credible bands")

intervalCaption <- function(level) paste0("Posterior means with ", 100 * level, "% credible intervals")

capitalised <- function(text) paste0(toupper(substr(text, 1, 1)), substring(text, 2))

inOrder <- function(x) factor(x, unique(x))

wrappingLabeller <- function(width) function(labels) lapply(labels, wrapped, width)

# A panel for each value of `data[[variable]]`. The strips share a `width`, in characters.
panelFacets <- function(data, variable, scales = "fixed", columns = NULL, width = lineLength) {
  count <- length(unique(data[[variable]]))
  columns <- columns %||% (if (count <= 2) count else if (count <= 6) 2 else if (count <= 15) 3 else 4)
  list(ggplot2::facet_wrap(variable, scales = scales, ncol = columns, labeller = wrappingLabeller(width %/% columns)),
       sparseAxes())
}

sparseAxes <- function() {
  ggplot2::guides(x = ggplot2::guide_axis(check.overlap = TRUE), y = ggplot2::guide_axis(check.overlap = TRUE))
}

# A row for each `panel`, labelled as its axis, and a column for each `group`. Many groups go two to a row.
measureFacets <- function(curves) {
  count <- nlevels(curves$group)
  if (count > 4) {
    curves$top <- stats::ave(curves$upper, curves$panel, FUN = function(upper) max(upper[is.finite(upper)], 0))
    tops <- unique(curves[c("group", "panel", "top")])
    return(list(
      ggplot2::facet_wrap(c("group", "panel"), scales = "free_y", ncol = 4, labeller = function(labels) {
        list(paste(wrapped(labels$group, 14), sub(" \\(.*", "", labels$panel), sep = "\n"))
      }),
      ggplot2::geom_blank(ggplot2::aes(y = .data$top), tops, inherit.aes = FALSE),
      ggplot2::scale_y_continuous(breaks = fewBreaks), ggplot2::scale_x_continuous(breaks = fewBreaks)
    ))
  }
  list(
    ggplot2::facet_grid(if (any(nzchar(levels(curves$group)))) panel ~ group else panel ~ ., scales = "free_y",
                        switch = "y", labeller = function(labels) {
                          lapply(labels, wrapped, if (is.null(labels$group)) 12 else 48 %/% count)
                        }),
    ggplot2::theme(strip.placement = "outside", strip.text.y = ggplot2::element_text(size = 9)), sparseAxes()
  )
}

fewBreaks <- function(limits) {
  within <- function(n) Filter(function(x) x >= limits[1] && x <= limits[2], pretty(limits, n))
  for (n in 2:5) if (length(within(n)) >= 2) break
  breaks <- within(n)
  if (length(breaks) > 3) breaks[c(TRUE, FALSE)] else breaks
}

# A mean line in a credible band. `curves` has x, mean, lower, upper and series.
bandLayers <- function(curves) {
  list(
    ggplot2::geom_ribbon(ggplot2::aes(.data$x, ymin = .data$lower, ymax = .data$upper, fill = .data$series), curves,
                         alpha = 0.2, na.rm = TRUE),
    ggplot2::geom_line(ggplot2::aes(.data$x, .data$mean, colour = .data$series, linetype = .data$series), curves,
                       linewidth = 0.55, na.rm = TRUE)
  )
}

plotPanels <- function(curves, x, y, columns = NULL) {
  curves$panel <- inOrder(curves$panel)
  if (!is.factor(curves$series)) curves$series <- inOrder(curves$series)
  ggplot2::ggplot(curves) + bandLayers(curves) + panelFacets(curves, "panel", "free", columns) +
    ggplot2::scale_x_continuous(breaks = fewBreaks) + ggplot2::labs(x = x, y = y) + plotStyle(curves$series)
}
