# Traces and densities of a fit's parameters.

plotTraces <- function(fit) {
  draws <- mainDraws(fit)
  # More points than a panel has pixels only slow the drawing.
  iterations <- unique(round(seq(1, fit$sampler$draws, length.out = min(fit$sampler$draws, 500))))
  chain <- rep(seq_len(fit$sampler$chains), each = length(iterations))
  rows <- iterations + (chain - 1) * fit$sampler$draws
  traces <- data.frame(parameter = inOrder(rep(colnames(draws), each = length(rows))),
                       chain = inOrder(paste("Chain", chain)), iteration = iterations, value = as.vector(draws[rows, ]))
  ggplot2::ggplot(traces, ggplot2::aes(.data$iteration, .data$value, colour = .data$chain)) +
    ggplot2::geom_line(linewidth = 0.2, alpha = 0.7) + parameterFacets(traces$parameter, "parameter", "free_y") +
    ggplot2::scale_y_continuous(breaks = fewBreaks) + ggplot2::labs(x = "Iteration after warm-up", y = "Value") +
    plotStyle(traces$chain) + ggplot2::theme(panel.spacing.y = ggplot2::unit(1, "mm")) +
    ggplot2::guides(colour = fittingLegend(levels(traces$chain), override.aes = list(linewidth = 1, alpha = 1)))
}

parameterFacets <- function(names, variable, scales) {
  columns <- min(ceiling(sqrt(nlevels(names))), if (nlevels(names) > 24) 4 else 3)
  # A long name breaks before its index, and a long index after a comma or colon.
  titles <- function(labels) {
    spaced <- sub("[", " [", as.character(labels[[1]]), fixed = TRUE)
    spaced <- ifelse(nchar(sub(".*\\[", "", spaced)) < 56 %/% columns, spaced, gsub("([,:])", "\\1 ", spaced))
    list(sub(" [", "[", gsub("([,:]) ", "\\1", wrapped(spaced, 56 %/% columns)), fixed = TRUE))
  }
  list(ggplot2::facet_wrap(variable, scales = scales, ncol = columns, labeller = titles),
       ggplot2::scale_x_continuous(breaks = fewBreaks), sparseAxes())
}

# Kernel densities of the draws' columns, as curves for bandLayers().
densityCurves <- function(draws, panel, series) {
  do.call(rbind, lapply(seq_len(ncol(draws)), function(k) {
    ends <- stats::quantile(draws[, k], c(0.001, 0.999), names = FALSE)
    density <- stats::density(draws[, k], from = ends[1], to = ends[2], n = 128)
    data.frame(panel = panel[k], series = series[k], x = density$x, mean = density$y, lower = 0, upper = density$y)
  }))
}

plotDensities <- function(fit) {
  labels <- colnames(mainDraws(fit))
  plotRidges(cbind(densityCurves(mainDraws(fit), labels, rep("all", length(labels))), group = ""))
}

# Densities in a panel for each parameter, with each `group` on a line of its own.
plotRidges <- function(curves) {
  curves[c("panel", "series", "group")] <- lapply(curves[c("panel", "series", "group")], inOrder)
  groups <- rev(levels(curves$group))
  curves$lower <- match(curves$group, groups)
  curves$upper <- curves$mean <- curves$lower + 0.9 * curves$mean / stats::ave(curves$mean, curves$panel, curves$group,
                                                                               FUN = max)
  ggplot2::ggplot(curves, ggplot2::aes(group = interaction(.data$series, .data$group))) + bandLayers(curves) +
    parameterFacets(curves$panel, "panel", "free_x") + plotStyle(curves$series) +
    ggplot2::scale_y_continuous(breaks = if (length(groups) > 1) seq_along(groups),
                                labels = if (length(groups) > 1) wrapped(groups, 18)) +
    ggplot2::labs(x = "Value", y = "Posterior density") +
    ggplot2::theme(legend.justification = "right",
                   axis.title.y = ggplot2::element_text(margin = ggplot2::margin(r = 9)))
}
