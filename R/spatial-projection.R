# Longitude and latitude, whose degrees are not equal distances, as kilometres around the study area's centre.

isInDegrees <- function(names) {
  plain <- plainName(names)
  !"x" %in% plain && any(plain %in% plainName(c("longitude", roleAliases$longitude))) &&
    any(plain %in% plainName(c("latitude", roleAliases$latitude)))
}

refuseDegrees <- function(what) {
  refuse(what, " is in longitude and latitude. Give the area as a `polygon`, or project it with sf::st_transform().")
}

checkDegrees <- function(longitude, latitude, what) {
  if (any(abs(longitude) > 360 | abs(latitude) > 90, na.rm = TRUE)) {
    refuse(what, " has a longitude beyond 360 or a latitude beyond 90. If these are not degrees, call them `x` and ",
           "`y`.")
  }
}

projected <- function(longitude, latitude, crs) {
  requirePackage("sf", "Longitude and latitude")
  known <- !is.na(longitude)
  places <- sf::sf_project("OGC:CRS84", crs, cbind(longitude, latitude)[known, , drop = FALSE])
  list(x = replace(longitude, known, places[, 1]), y = replace(latitude, known, places[, 2]))
}

# Areas in degrees, all on one map. Each keeps its box in degrees, by which captures in degrees are recognised.
projectAreas <- function(areas) {
  inDegrees <- vapply(areas, function(area) isTRUE(area$inDegrees), TRUE)
  if (!any(inDegrees)) return(areas)
  if (!all(inDegrees)) refuse("Some areas are in longitude and latitude and some are not. Give them all one way.")
  vertices <- unlist(lapply(areas, `[[`, "rings"), recursive = FALSE)
  longitudes <- unlist(lapply(vertices, `[[`, "x"))
  # Across the date line, longitudes count on from the first vertex.
  unwrapped <- function(x) longitudes[1] + (x - longitudes[1] + 180) %% 360 - 180
  centre <- c(mean(range(unwrapped(longitudes))), mean(range(unlist(lapply(vertices, `[[`, "y")))))
  crs <- sprintf("+proj=aeqd +lon_0=%.8f +lat_0=%.8f +datum=WGS84 +units=km", (centre[1] + 180) %% 360 - 180, centre[2])
  lapply(areas, function(area) {
    rings <- lapply(area$rings, function(ring) {
      # An edge that is straight in degrees is curved on the map.
      along <- function(values) {
        stats::approx(c(values, values[1]), n = length(values) * ceiling(400 / length(values)) + 1)$y
      }
      projected(along(unwrapped(ring$x)), along(ring$y), crs)
    })
    structure(c(polygonArea(rings), list(crs = crs, centre = centre, degrees = area[c("xlim", "ylim")])),
              class = "studyArea")
  })
}

withinBox <- function(x, y, box) {
  any(!is.na(x)) && all(x >= box$xlim[1] & x <= box$xlim[2] & y >= box$ylim[1] & y <= box$ylim[2], na.rm = TRUE)
}

# The captures and their region on one map. `rounded` has coordinates that are as rounded as the user's.
onOneMap <- function(table, area, occasions) {
  region <- checkAreas(area, occasions)
  named <- !"x" %in% names(table)
  degrees <- if (named) unname(as.list(table[c("longitude", "latitude")])) else list(table$x, table[["y"]])
  first <- region$areas[[1]]
  if (named && is.null(first$crs)) {
    region <- checkAreas(lapply(region$areas, areaInDegrees, degrees)[region$areaOf], occasions)
    first <- region$areas[[1]]
  }
  if (!named && !couldBeDegrees(degrees, first)) {
    return(list(table = table, region = region, rounded = table[intersect(c("x", "y"), names(table))]))
  }
  table[c("x", "y")] <- projected(degrees[[1]], degrees[[2]], first$crs)
  if (is.null(first$centre)) {
    note("Longitude and latitude were projected to the coordinates of the area.")
    return(list(table = table, region = region, rounded = table[c("x", "y")]))
  }
  note(sprintf("Longitude and latitude were projected to kilometres around %.4f, %.4f, the centre of the area.",
               first$centre[1], first$centre[2]))
  list(table = table, region = region,
       rounded = list(degrees[[1]] * 111.2 * cospi(first$centre[2] / 180), degrees[[2]] * 111.2))
}

couldBeDegrees <- function(coordinates, area) {
  !is.null(area$degrees) && !is.null(coordinates[[2]]) && withinBox(coordinates[[1]], coordinates[[2]], area$degrees)
}

# An area that says nothing of its coordinates is in degrees if it holds captures that are.
areaInDegrees <- function(area, degrees) {
  if (area$kind == "cells" || area$axes == 1 || !any(mapply(withinBox, degrees[[1]], degrees[[2]], list(area)))) {
    refuse("The captures are in longitude and latitude, and the area is not. Give it as a polygon in degrees, or as ",
           "an sf polygon with its coordinate system.")
  }
  structure(c(polygonArea(ringsOf(area)), inDegrees = TRUE), class = "studyArea")
}
