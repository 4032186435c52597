#' Plot a spatial fit
#'
#' @param x The result of [fitSpatialCJS()].
#' @param type What to draw.
#'   * `"area"`: the area, the captures, and the moves between them.
#'   * `"kernel"`: each axis's kernel over the steps that were seen.
#'   * `"survival"`: true survival beside apparent survival, for which the ordinary model is fitted to the same data.
#'   * `"traces"`, `"densities"`: the draws of each parameter.
#'   * `"effects"`: a forest plot of the slopes, as odds ratios, or as ratios of the kernel's scale.
#' @inheritParams predict.dispersalFit
#' @return A ggplot object.
#' @examples
#' square <- studyArea(c(0, 15), c(0, 15))
#' fit <- fitSpatialCJS(simulateSpatialCJS(square, released = 40, seed = 1), square, seed = 1)
#' plot(fit)
#' plot(fit, "survival")
#' @export
plot.spatialFit <- function(x, type = c("area", "kernel", "survival", "traces", "densities", "effects"), level = 0.95,
                            ...) {
  checkNoDots(...)
  fit <- openSpatialFit(x, FALSE)
  switch(
    if (missing(type) && fit$kernel == "none") "survival" else checkChoice(type),
    area = plotArea(openSpatialFit(fit)), kernel = plotKernels(openSpatialFit(fit), level),
    survival = plotTrueSurvival(fit, level), traces = plotTraces(fit), densities = plotDensities(fit),
    effects = plotEffects(fit, level)
  )
}

plotArea <- function(fit) {
  captures <- fit$captures
  moves <- movesOf(captures)
  captures$kind <- factor(ifelse(duplicated(captures$animal), "Recapture", "First capture"))
  captures <- located(captures)
  planar <- length(fit$axes) == 2
  if (planar) {
    ground <- c(lapply(fit$region$areas, areaLayer, max(0.3, 1 / length(fit$region$areas))),
                list(ggplot2::coord_equal()))
  } else {
    captures$y <- fit$occasions[captures$number]
    moves[c("y", "dy")] <- list(fit$occasions[moves$from], fit$occasions[moves$to] - fit$occasions[moves$from])
    ground <- lineLayer(fit)
  }
  ggplot2::ggplot(mapping = ggplot2::aes(.data$x, .data$y)) + ground +
    ggplot2::geom_segment(ggplot2::aes(xend = .data$x + .data$dx, yend = .data$y + .data$dy), moves, colour = "grey35",
                          linewidth = 0.2, alpha = 0.6) +
    ggplot2::geom_point(ggplot2::aes(colour = .data$kind, shape = .data$kind), captures, size = 1) +
    plotStyle(captures$kind) +
    ggplot2::labs(x = "x", y = if (planar) "y" else "Occasion",
                  caption = captionOf("Grey: the study area. Lines: moves between captures"))
}

# A one-dimensional area as a band at each occasion.
lineLayer <- function(fit) {
  bands <- do.call(rbind, Map(function(area, occasion) {
    centres <- if (area$kind == "cells") area$x else mean(area$xlim)
    data.frame(x = centres, y = occasion, width = if (area$kind == "cells") area$cellSize[1] else diff(area$xlim))
  }, fit$region$areas[fit$region$areaOf], fit$occasions))
  ggplot2::geom_rect(ggplot2::aes(xmin = .data$x - .data$width / 2, xmax = .data$x + .data$width / 2,
                                  ymin = .data$y - min(diff(fit$occasions)) / 4,
                                  ymax = .data$y + min(diff(fit$occasions)) / 4), bands, fill = "grey85")
}

rowLabels <- function(table, named = FALSE) {
  table[] <- lapply(table, function(column) if (is.double(column) && !is.object(column)) signif(column, 5) else column)
  if (named) table[] <- Map(paste, names(table), table)
  if (ncol(table) == 0) "All animals" else groupLabels(table)
}

spatialLabels <- function(table) if (identical(names(table), "sex")) as.character(seriesOf(table)) else rowLabels(table)

plotKernels <- function(fit, level) {
  table <- fit$submodels$movement$table
  # A continuous covariate has a kernel for each animal; a few of them stand for the rest.
  shown <- unique(round(seq(1, nrow(table), length.out = if (nrow(table) > 6) 3 else nrow(table))))
  seen <- unitSteps(fit)
  labels <- spatialLabels(table)
  scales <- lapply(paste0("sigma", toupper(fit$axes)), spatialRateDraws, fit = fit,
                   table = table[shown, , drop = FALSE])
  reach <- c(normal = 3.5, t = 6, laplace = 6)[[fit$kernel]] * max(vapply(scales, function(s) max(colMeans(s)), 1))
  steps <- seq(-reach, reach, length.out = 121)
  grid <- expand.grid(row = seq_along(shown), axis = seq_along(fit$axes))
  curves <- do.call(rbind, Map(function(row, axis) {
    density <- callCore("spatial.density", list(kernel = fit$kernel, steps = steps, scales = scales[[axis]][, row],
                                                inverseDfs = inverseDfs(fit)[, axis]))
    data.frame(axis = paste("Along", fit$axes[axis]), series = labels[shown[row]], x = steps,
               summariseDraws(matrix(density, ncol = length(steps)), level))
  }, grid$row, grid$axis))
  curves$series <- inOrder(curves$series)
  seen <- seen[seen$row %in% shown, ]
  bars <- data.frame(axis = rep(paste("Along", fit$axes), each = nrow(seen)), x = unlist(seen[fit$axes]),
                     series = rep(factor(labels[seen$row], levels(curves$series)), length(fit$axes)))
  ggplot2::ggplot(curves) +
    ggplot2::geom_histogram(ggplot2::aes(.data$x, ggplot2::after_stat(.data$density)), bars, fill = "grey80",
                            binwidth = max(reach / 12, fit$precision), center = 0) +
    bandLayers(curves) + ggplot2::facet_grid(series ~ axis, scales = "free_y") + sparseAxes() +
    plotStyle(curves$series, legend = FALSE) + ggplot2::coord_cartesian(xlim = c(-reach, reach)) +
    ggplot2::labs(x = "Step in one unit of time", y = "Density",
                  caption = captionOf("Bars: steps seen inside the area", bandCaption(level)))
}

plotTrueSurvival <- function(fit, level) {
  fits <- if (fit$kernel == "none") list(Apparent = fit) else list(True = fit, Apparent = withoutMovement(fit))
  table <- fit$submodels$survival$table
  points <- do.call(rbind, Map(function(each, name) {
    data.frame(series = factor(name, names(fits)), label = inOrder(spatialLabels(table)),
               summariseDraws(spatialRateDraws(each, "survival"), level))
  }, fits, names(fits)))
  continuous <- ncol(table) == 1 && is.numeric(table[[1]])
  points$x <- if (continuous) table[[1]] else points$label
  layers <- if (continuous) bandLayers(points) else list(
    ggplot2::geom_pointrange(ggplot2::aes(.data$x, .data$mean, ymin = .data$lower, ymax = .data$upper,
                                          colour = .data$series, shape = .data$series),
                             position = ggplot2::position_dodge(0.4), size = 0.3),
    ggplot2::scale_x_discrete(guide = ggplot2::guide_axis(check.overlap = TRUE))
  )
  ggplot2::ggplot(points) + layers + ggplot2::expand_limits(y = c(0, 1)) +
    plotStyle(points$series, legend = TRUE) +
    ggplot2::labs(x = capitalised(paste(names(table), collapse = ":")), y = "Survival",
                  caption = captionOf(intervalCaption(level)))
}

withoutMovement <- function(fit) {
  study <- fit[c("captures", "ids", "occasions", "pattern", "submodels", "survivalSpan")]
  study[c("kernel", "axes", "precision", "priors")] <- list("none", character(), 0, fit$priors)
  study$captures[c("x", "y")] <- 0
  sampleSpatial(study, samplerSettings(4, 1000, 300, NULL, fit$sampler$seed, FALSE))$fit
}
