// A P-spline of the log hazard, as a Stan expert would write it: deaths and time at risk summed in fine classes of age,
// and the penalised coefficients scaled by their sd.
data {
  int N;
  int K;
  int deaths[N];
  vector[N] log_exposure;
  vector[N] age;                   // centred and scaled
  matrix[N, K] Z;                  // the basis, with the penalty absorbed
}
parameters {
  real level;
  real slope;
  real<lower=0> sd_spline;
  vector[K] z;
}
model {
  level ~ normal(-2, 3);
  slope ~ normal(0, 3);
  sd_spline ~ normal(0, 3);
  z ~ std_normal();
  deaths ~ poisson_log(log_exposure + level + slope * age + Z * (sd_spline * z));
}
