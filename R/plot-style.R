# The look that all plots share. The colours are Okabe and Ito's, which colour-blind readers can tell apart.

safeColours <- c("#D55E00", "#0072B2", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")

plotStyle <- function(levels = 2, ...) {
  colours <- if (levels <= length(safeColours)) safeColours else grDevices::hcl.colors(levels, "viridis")
  list(
    ggplot2::scale_colour_manual(values = colours, aesthetics = c("colour", "fill"), drop = FALSE, ...),
    ggplot2::theme_bw(),
    ggplot2::theme(
      legend.position = "bottom", panel.grid.minor = ggplot2::element_blank(),
      strip.background = ggplot2::element_rect(fill = "grey95"), panel.spacing = ggplot2::unit(0.8, "lines"),
      plot.margin = ggplot2::margin(6, 12, 6, 6)
    )
  )
}

# Row facets labelled on the left, where they serve as the axis titles.
axisFacets <- function(rows, columns = NULL) {
  list(
    ggplot2::facet_grid(stats::as.formula(paste(rows, "~", columns %||% ".")), scales = "free_y", switch = "y"),
    ggplot2::theme(strip.placement = "outside", strip.background.y = ggplot2::element_blank(),
                   strip.text.y = ggplot2::element_text(size = 11), strip.clip = "off")
  )
}

inOrder <- function(x) factor(x, unique(x))

fewBreaks <- function(limits) {
  within <- function(n) Filter(function(x) x >= limits[1] && x <= limits[2], pretty(limits, n))
  if (length(within(3)) >= 2) within(3) else within(5)
}

# A mean line in a credible band. `curves` has x, mean, lower, upper and series.
bandLayers <- function(curves) {
  list(
    ggplot2::geom_ribbon(ggplot2::aes(.data$x, ymin = .data$lower, ymax = .data$upper, fill = .data$series), curves,
                         alpha = 0.25, na.rm = TRUE),
    ggplot2::geom_line(ggplot2::aes(.data$x, .data$mean, colour = .data$series), curves, linewidth = 0.7, na.rm = TRUE)
  )
}

bandCaption <- function(level) paste0("Posterior means with ", 100 * level, "% credible bands")

plotTraces <- function(fit) {
  draws <- mainDraws(fit)
  # More points than a panel has pixels only slow the drawing.
  iterations <- unique(round(seq(1, fit$sampler$draws, length.out = min(fit$sampler$draws, 500))))
  chain <- rep(seq_len(fit$sampler$chains), each = length(iterations))
  rows <- iterations + (chain - 1) * fit$sampler$draws
  traces <- data.frame(parameter = inOrder(rep(colnames(draws), each = length(rows))), chain = factor(chain),
                       iteration = iterations, value = as.vector(draws[rows, ]))
  columns <- min(ceiling(sqrt(ncol(draws))), if (max(nchar(colnames(draws))) > 16) 4 else 5)
  ggplot2::ggplot(traces, ggplot2::aes(.data$iteration, .data$value, colour = .data$chain)) +
    ggplot2::geom_line(linewidth = 0.2, alpha = 0.7) +
    ggplot2::facet_wrap("parameter", scales = "free_y", ncol = columns) +
    ggplot2::scale_x_continuous(breaks = fewBreaks) + ggplot2::scale_y_continuous(breaks = fewBreaks) +
    ggplot2::labs(x = "Iteration after warm-up", y = "Value", colour = "Chain") +
    ggplot2::guides(colour = ggplot2::guide_legend(override.aes = list(linewidth = 1, alpha = 1)),
                    y = ggplot2::guide_axis(check.overlap = TRUE)) +
    plotStyle(fit$sampler$chains) +
    ggplot2::theme(strip.text = ggplot2::element_text(size = 7.5, margin = ggplot2::margin(2, 0, 2, 0)),
                   axis.text = ggplot2::element_text(size = 7), panel.spacing.y = ggplot2::unit(0.3, "lines"))
}

# Kernel densities of the draws' columns, as curves for bandLayers().
densityCurves <- function(draws, panel, series) {
  do.call(rbind, lapply(seq_len(ncol(draws)), function(k) {
    ends <- stats::quantile(draws[, k], c(0.001, 0.999), names = FALSE)
    density <- stats::density(draws[, k], from = ends[1], to = ends[2], n = 128)
    data.frame(panel = panel[k], series = series[k], x = density$x, mean = density$y, lower = 0, upper = density$y)
  }))
}

plotPanels <- function(curves, x, y, legend = NULL, columns = NULL) {
  curves$panel <- inOrder(curves$panel)
  if (!is.factor(curves$series)) curves$series <- inOrder(curves$series)
  ggplot2::ggplot(curves) + bandLayers(curves) + ggplot2::facet_wrap("panel", scales = "free", ncol = columns) +
    ggplot2::scale_x_continuous(breaks = fewBreaks) +
    ggplot2::labs(x = x, y = y, colour = legend, fill = legend) + plotStyle(nlevels(curves$series)) +
    ggplot2::theme(strip.text = ggplot2::element_text(size = 8)) +
    if (nlevels(curves$series) == 1) ggplot2::theme(legend.position = "none")
}

plotDensities <- function(fit) {
  labels <- colnames(mainDraws(fit))
  plotPanels(densityCurves(mainDraws(fit), labels, rep("all", length(labels))), "Value", "Posterior density")
}
