#' The area in which animals can be seen
#'
#' Give one of: `xlim` and `ylim`; `cells` and `cellSize`; or `polygon`. Coordinates are in the unit of the captures. A
#' polygon may be in longitude and latitude, and is then projected to kilometres around its centre, which needs the sf
#' package. Without a y coordinate the area is one-dimensional, like a stream.
#'
#' @param xlim,ylim The limits of a rectangle.
#' @param cells The centres of cells of one grid: a matrix or data frame of x and y.
#' @param cellSize A cell's side, or its width and height.
#' @param polygon A matrix or data frame of the vertices' x and y; or a list of such rings, in which a ring inside
#'   another is a hole; or an `sf` polygon, which may have holes and several parts.
#' @return An area, for [fitSpatialCJS()] and [simulateSpatialCJS()]. It has a `plot()` method.
#' @examples
#' studyArea(c(0, 15), c(0, 15))
#' studyArea(cells = cbind(c(1, 3, 3), c(1, 1, 3)), cellSize = 2)
#' plot(studyArea(polygon = cbind(c(0, 10, 6, 0), c(0, 2, 9, 7))))
#' @export
studyArea <- function(xlim = NULL, ylim = NULL, cells = NULL, cellSize = NULL, polygon = NULL) {
  if (isSf(xlim) && is.null(polygon)) return(studyArea(polygon = xlim))
  given <- c(!is.null(xlim) || !is.null(ylim), !is.null(cells) || !is.null(cellSize), !is.null(polygon))
  if (sum(given) != 1) refuse("Give just one of: `xlim` and `ylim`; `cells` and `cellSize`; or `polygon`.")
  area <- if (given[1]) rectangleArea(xlim, ylim) else if (given[2]) cellArea(cells, cellSize) else polygonArea(polygon)
  structure(c(area, if (given[3]) coordinateSystem(polygon)), class = "studyArea")
}

coordinateSystem <- function(polygon) {
  if (!isSf(polygon)) {
    ring <- if (is.list(polygon) && !is.data.frame(polygon) && is.null(names(polygon))) polygon[[1]] else polygon
    return(if (isInDegrees(colnames(ring) %||% names(ring))) list(inDegrees = TRUE))
  }
  crs <- sf::st_crs(sf::st_geometry(polygon))
  if (isTRUE(sf::st_is_longlat(crs))) list(inDegrees = TRUE) else if (!is.na(crs)) list(crs = crs$wkt)
}

isSf <- function(x) inherits(x, c("sf", "sfc", "sfg"))

rectangleArea <- function(xlim, ylim) {
  checkLimits <- function(limits, name) {
    ok <- is.numeric(limits) && length(limits) == 2 && all(is.finite(limits)) && limits[1] < limits[2]
    as.double(checkArgument(limits, ok, "two finite numbers, the smaller first", name))
  }
  list(kind = "rectangle", axes = if (is.null(ylim)) 1 else 2, xlim = checkLimits(xlim, "xlim"),
       ylim = if (is.null(ylim)) c(-1, 1) else checkLimits(ylim, "ylim"))
}

cellArea <- function(cells, cellSize) {
  if (isInDegrees(colnames(cells))) refuseDegrees("`cells`")
  centres <- coordinatesOf(cells, "cells")
  ok <- is.numeric(cellSize) && length(cellSize) %in% 1:2 && all(is.finite(cellSize) & cellSize > 0)
  size <- rep_len(as.double(checkArgument(cellSize, ok, "one or two numbers above 0", "cellSize")), 2)
  axes <- length(centres)
  centres$y <- centres$y %||% rep(0, length(centres$x))
  places <- Map(function(values, side) (values - min(values)) / side, centres, size)
  offGrid <- which(abs(places$x - round(places$x)) > 0.02 | abs(places$y - round(places$y)) > 0.02)
  if (length(offGrid) > 0) {
    refuse("Row ", offGrid[1], " of `cells` is not on a grid with `cellSize` ", size[1], ". Check the size, or give ",
           "the area as a `polygon`.")
  }
  checkCells((max(places$x) + 3) * (max(places$y) + 3), "The grid around `cells`", "Check `cellSize` and its unit.")
  list(kind = "cells", axes = axes, x = centres$x, y = centres$y, cellSize = size,
       xlim = range(centres$x) + c(-0.5, 0.5) * size[1], ylim = range(centres$y) + c(-0.5, 0.5) * size[2])
}

polygonArea <- function(polygon) {
  single <- is.matrix(polygon) || is.data.frame(polygon) || !is.list(polygon) || all(c("x", "y") %in% names(polygon))
  rings <- lapply(if (isSf(polygon)) sfRings(polygon) else if (single) list(polygon) else polygon, function(ring) {
    vertices <- coordinatesOf(ring, "polygon")
    if (length(vertices) < 2 || qr(cbind(1, vertices$x - vertices$x[1], vertices$y - vertices$y[1]))$rank < 3) {
      refuse("Each ring of `polygon` needs x and y for at least three vertices that are not in one line.")
    }
    vertices
  })
  if (length(rings) == 0) refuse("`polygon` is empty. Give it at least one ring.")
  list(kind = "polygon", axes = 2, rings = unname(rings), xlim = range(unlist(lapply(rings, `[[`, "x"))),
       ylim = range(unlist(lapply(rings, `[[`, "y"))))
}

sfRings <- function(polygon) {
  requirePackage("sf", "An sf polygon")
  geometry <- sf::st_set_crs(sf::st_geometry(polygon), NA)
  if (!all(sf::st_geometry_type(geometry) %in% c("POLYGON", "MULTIPOLYGON"))) {
    refuse("The area must hold only polygons. Make one from points or lines with sf::st_buffer(), say.")
  }
  if (!all(sf::st_is_valid(geometry) %in% TRUE)) refuse("The area's polygon is not valid. Try sf::st_make_valid().")
  # Parts that overlap would otherwise count as holes.
  parts <- sf::st_cast(sf::st_union(geometry), "MULTIPOLYGON")[[1]]
  lapply(unlist(unclass(parts), recursive = FALSE), function(ring) ring[, 1:2])
}

# A list of x and, where there is one, y.
coordinatesOf <- function(points, name) {
  table <- tryCatch(as.data.frame(points), error = function(error) data.frame())
  named <- if (isInDegrees(names(table))) locateColumns(table, rolesFor("longitude", "latitude")) else
    match(c("x", "y"), plainName(names(table)))
  columns <- as.list(table[if (anyNA(named)) seq_along(table) else named])
  ok <- nrow(table) > 0 && length(columns) %in% 1:2 &&
    all(vapply(columns, function(column) is.numeric(column) && all(is.finite(column)), TRUE))
  checkArgument(points, ok, "a matrix or data frame of finite x and y", name)
  stats::setNames(lapply(columns, as.double), c("x", "y")[seq_along(columns)])
}

# One area for all occasions, or one for each.
checkAreas <- function(area, occasions) {
  single <- inherits(area, "studyArea") || isSf(area) || !is.list(area)
  areas <- lapply(if (single) list(area) else unname(area), function(each) {
    if (isSf(each)) return(studyArea(polygon = each))
    checkClass(each, "studyArea", "studyArea(), or an sf polygon", "area")
  })
  if (!single && length(areas) != occasions) {
    refuse("`area` lists ", counted(length(areas), "area"), " for ", occasions,
           " occasions. Give one, or one for each.")
  }
  if (length(unique(vapply(areas, `[[`, 1, "axes"))) > 1) refuse("The areas must all have one dimension, or all two.")
  distinct <- unique(areas)
  list(areas = projectAreas(distinct), areaOf = rep_len(vapply(areas, function(each) {
    Position(function(other) identical(other, each), distinct)
  }, 1L), occasions))
}

# The longer side of the box around some areas.
areaExtent <- function(areas) {
  sides <- lapply(c("xlim", "ylim")[seq_len(areas[[1]]$axes)], function(side) unlist(lapply(areas, `[[`, side)))
  max(vapply(sides, function(limits) diff(range(limits)), 1))
}

# `occasion` counts from 1. With `edges`, a point on the very edge is inside.
isInside <- function(region, x, y, occasion, edges = FALSE) {
  inside <- logical(length(x))
  for (k in unique(region$areaOf[occasion])) {
    own <- which(region$areaOf[occasion] == k)
    tolerance <- if (edges) 1e-7 * areaExtent(region$areas) else 0
    request <- list(area = region$areas[[k]], x = x[own], y = y[own], tolerance = tolerance)
    inside[own] <- callCore("spatial.inside", request) == 1L
  }
  inside
}

#' @export
print.studyArea <- function(x, ...) {
  shape <- switch(x$kind, rectangle = if (x$axes == 1) "a line" else "a rectangle",
                  cells = counted(length(x$x), "cell"),
                  polygon = paste("a polygon of", counted(length(x$rings), "ring")))
  writeLines(paste0("A study area: ", shape, ", x from ", format(x$xlim[1]), " to ", format(x$xlim[2]),
                    if (x$axes == 2) paste0(", y from ", format(x$ylim[1]), " to ", format(x$ylim[2])),
                    if (isTRUE(x$inDegrees)) ", in degrees"))
  invisible(x)
}

#' @export
plot.studyArea <- function(x, ...) ggplot2::ggplot() + areaLayer(x) + ggplot2::coord_equal() + plotTheme()

ringsOf <- function(area) area$rings %||% list(list(x = area$xlim[c(1, 2, 2, 1)], y = area$ylim[c(1, 1, 2, 2)]))

areaLayer <- function(area, alpha = 1) {
  if (area$kind == "cells") {
    return(ggplot2::geom_tile(ggplot2::aes(.data$x, .data$y), data.frame(area[c("x", "y")]), fill = "grey85",
                              width = area$cellSize[1], height = area$cellSize[2], alpha = alpha))
  }
  rings <- ringsOf(area)
  vertices <- do.call(rbind, Map(data.frame, rings, ring = seq_along(rings)))
  ggplot2::geom_polygon(ggplot2::aes(.data$x, .data$y, subgroup = .data$ring), vertices, fill = "grey85",
                        colour = "grey50", alpha = alpha)
}
