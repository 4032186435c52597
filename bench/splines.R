# What a spline in age costs: against the Siler fit, with ten times the records, and beside Stan.
source("bench/common.R")
source("tests/testthat/helper-shapes.R")

costs <- function(fits, repeats = 3) {
  table <- do.call(rbind, lapply(fits, medianEfficiency, repeats))
  cbind(fit = names(fits), table, cost = table$essPerSecond[1] / table$essPerSecond)
}

lions <- serengetiLions()
fitLions <- function(...) function(seed) fitDispersal(lions, 1.5, startAge = 1, cores = 1, seed = seed, ...)
showTable("The Serengeti lions from age 1: cost of an effective draw",
          costs(list(Siler = fitLions(), spline = fitLions(model = "spline"),
                     "and a spline of leaving" = fitLions(model = "spline", leaving = "spline"))))

lives <- withr::with_seed(1, livesOf(humpedBathtub(), 200000))
fitLives <- function(n) function(seed) fitDispersal(lives[seq_len(n), ], Inf, model = "spline", cores = 1, seed = seed)
ours <- costs(lapply(c("2,000" = 2000, "20,000" = 20000, "200,000" = 200000), fitLives))
showTable("Lives from a bathtub with a hump", ours)

if (!"ours" %in% commandArgs(TRUE)) {
  ages <- lives$lastAge[1:20000]
  knots <- fitLives(20000)(1)$settings$knots[[1]]$ages
  edges <- stats::approx(knots, n = 6 * length(knots) - 5)$y
  middles <- (edges[-1] + edges[-length(edges)]) / 2
  basis <- splines::bs(middles, knots = knots[-c(1, length(knots))], Boundary.knots = range(knots), intercept = TRUE)
  differences <- diff(diag(ncol(basis)), differences = 2)
  data <- list(N = length(middles), K = nrow(differences), deaths = tabulate(cut(ages, edges), length(middles)),
               log_exposure = log(diff(vapply(edges, function(edge) sum(pmin(ages, edge)), 1))),
               age = as.vector(scale(basis %*% seq_len(ncol(basis)))),
               Z = basis %*% t(differences) %*% solve(tcrossprod(differences)))
  model <- rstan::stan_model("bench/peers/spline.stan", boost_lib = "/usr/include")
  stan <- timed(rstan::sampling(model, data, chains = 2, iter = 2000, cores = 1, seed = 1, refresh = 0, init = 0,
                                control = list(metric = "dense_e")))
  draws <- as.array(stan$value)
  table <- rbind(efficiency(draws[, , dimnames(draws)[[3]] != "lp__"], stan$cpu), ours[2, 2:4])
  showTable("20,000 lives", againstFirst(cbind(sampler = c("Stan, dense metric", "ours"), table), "essPerSecond"))
}
