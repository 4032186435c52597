captures <- data.frame(id = c("a", "a", "b", "b", "c"), occasion = c(1, 2, 1, 3, 2), x = c(1, 2.2, 5, 7.1, 9),
                       y = c(1, 1.7, 5, 4.6, 9))
tinyFit <- function(data, area = square(), ...) {
  suppressWarnings(fitSpatialCJS(data, area, ..., chains = 1, draws = 20, warmup = 20, seed = 1))
}

test_that("faulty captures each get a clear message", {
  expectRefusal(tinyFit(transform(captures, x = replace(x, 4, 16))), "outside the area: id \"b\" on occasion 3")
  expectRefusal(tinyFit(transform(captures, y = replace(y, 2, NA))), "`y` is missing: id \"a\"")
  expectRefusal(tinyFit(captures[c(1, 3, 5), ]), "no recaptures")
  expectRefusal(tinyFit(captures, NULL), "Give the `area`")
  expectRefusal(tinyFit(captures, occasions = 1:2), "`occasions` lacks 3")
  expectRefusal(tinyFit(cbind(captures, mass = 1:5), survival = ~ mass), "`mass` changes between the captures of \"a\"")
  expectRefusal(tinyFit(captures, list(square(), square())), "2 areas for 3 occasions")
})

test_that("captures on one occasion are averaged, with a note", {
  twice <- rbind(transform(captures, x = replace(x, 2, 2)), list("a", 2, 2.4, 1.7))
  expect_message(fit <- tinyFit(twice), "2 captures shared an animal and an occasion")
  expect_equal(as.matrix(fit), as.matrix(tinyFit(captures)))
})

test_that("exact repeats count as rounded, which keeps the scale off 0", {
  nests <- simulateSpatialCJS(released = 60, sigma = 0.4, seed = 1)
  nests[c("x", "y")] <- floor(nests[c("x", "y")]) + 0.5
  expect_message(fit <- fitSpatialCJS(nests, square(), chains = 2, draws = 500, seed = 1), "rounded to 1") |>
    suppressWarnings()
  expectRecovery(fit, nests, c("sigmaX", "sigmaY"))
})

test_that("an sf polygon keeps its holes and parts, and degrees are refused", {
  skip_if_not_installed("sf")
  shape <- sf::st_as_sfc("MULTIPOLYGON(((0 0, 9 1, 8 8, 1 7, 0 0), (3 3, 5 3, 4 6, 3 3)), ((11 2, 14 2, 12 9, 11 2)))")
  points <- withr::with_seed(1, data.frame(x = runif(3000, -1, 15), y = runif(3000, -1, 10)))
  expected <- lengths(sf::st_intersects(sf::st_as_sf(points, coords = 1:2), shape)) > 0
  expect_identical(isInside(checkAreas(shape, 1), points$x, points$y, rep(1, 3000)), expected)
})

test_that("faulty areas are refused", {
  expectRefusal(studyArea(c(5, 0), c(0, 1)), "`xlim` must be two finite numbers")
  expectRefusal(studyArea(cells = cbind(c(0, 1.5), 0), cellSize = 1), "Row 2 of `cells`")
  expectRefusal(studyArea(polygon = cbind(1:3, 1:3)), "not in one line")
  expect_output(print(square()), "a rectangle, x from 0 to 15")
})

test_that("captures are read from a spreadsheet's text", {
  path <- fileOf(c("Ring;Year;Easting;Northing;sex", "007;2001;1,5;2;f", "007;2002;3;4,25;f"))
  expect_identical(readCaptures(path, c(id = "Ring")),
                   data.frame(id = "007", occasion = c(2001, 2002), x = c(1.5, 3), y = c(2, 4.25), sex = "f"))
})
