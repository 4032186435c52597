# Life histories from a songbird to an elephant, in years. They are invented to span the shapes of Siler curves, and are
# no estimates for these species. Each has the dispersing sex's a0, a1, c, b0 and b1, and the gamma age at leaving.
panel <- list(
  songbird = list(siler = c(0.9, 4, 0.5, -3, 0.5), minimum = 0.3, natal = c(3, 4)),
  vole = list(siler = c(1.8, 14, 1.6, -0.7, 2.2), minimum = 0.08, natal = c(4, 20)),
  fox = list(siler = c(0, 1.8, 0.25, -3.6, 0.42), minimum = 0.6, natal = c(2, 2)),
  deer = list(siler = c(-0.6, 2.5, 0.04, -5.5, 0.42), minimum = 1, natal = c(3, 2)),
  lion = list(siler = c(-1.2, 0.7, 0.16, -3.5, 0.23), minimum = 1.75, natal = c(10, 3)),
  baboon = list(siler = c(-1.1, 1.1, 0.03, -4.8, 0.17), minimum = 5, natal = c(5, 1.6)),
  albatross = list(siler = c(-1.5, 0.45, 0.025, -7, 0.11), minimum = 4, natal = c(4, 0.8)),
  elephant = list(siler = c(-2.2, 0.6, 0.012, -6.5, 0.08), minimum = 8, natal = c(6, 1))
)

silerHazard <- function(theta, age) exp(theta[1] - theta[2] * age) + theta[3] + exp(theta[4] + theta[5] * age)

silerSurvival <- function(theta, age) {
  exp(exp(theta[1]) * expm1(-theta[2] * age) / theta[2] - theta[3] * age - exp(theta[4]) * expm1(theta[5] * age) /
        theta[5])
}

# Prime age is where the hazard is lowest.
primeAge <- function(theta) {
  stats::optimize(function(age) silerHazard(theta, age), c(0, 10 / theta[2] + 3 / theta[5]))$minimum
}
