// The default dispersal model with a normal effect on the log hazard for each level, for sexed animals watched from
// birth or arrival. Vectorised, with fates summed out, and with effects that are not centred.
functions {
  vector siler_hazard(vector th, vector t) { return exp(th[1] - th[2] * t) + th[3] + exp(th[4] + th[5] * t); }
  vector siler_cumulative(vector th, vector t) {
    return -exp(th[1]) / th[2] * expm1(-th[2] * t) + th[3] * t + exp(th[4]) / th[5] * expm1(th[5] * t);
  }
}
data {
  int N;
  int L;
  int bounds[6];                   // the rows are in five classes, and each starts after its bound
  vector[N] last;                  // of females; older females; males; older native males; immigrants
  vector[N] entry;
  vector[N] dead;
  int level[N];
  vector[L] arrivals;
  int born[2];
  real alpha;
  real time_scale;
  int K;
  vector[K] node;
  vector[K] node_weight;
}
parameters {
  vector[2] a0;
  vector<lower=0>[2] a1;
  vector<lower=0>[2] c;
  vector[2] b0;
  vector<lower=0>[2] b1;
  real<lower=0> shape;
  real<lower=0> rate;
  vector<lower=0, upper=1>[2] found;
  real<lower=0, upper=1> share;
  real<lower=0> spread;
  vector[L] z;
}
model {
  real lt = log(time_scale);
  vector[L] risk = exp(spread * z);
  vector[5] th[2];
  for (s in 1:2) th[s] = [a0[s], a1[s], c[s], b0[s], b1[s]]';
  a0 ~ normal(1 - lt, 1.5); a1 ~ gamma(2, 0.1 * time_scale); c ~ normal(0, 3 / time_scale);
  b0 ~ normal(-1.5 - lt, 2); b1 ~ lognormal(log(3) - lt, 0.7);
  shape ~ lognormal(log(4), 1);
  rate ~ lognormal(log(shape) - lt + log(4), 1);
  spread ~ normal(0, 1);
  z ~ normal(0, 1);
  born[1] ~ binomial(sum(born), share);
  for (k in 1:5) {
    int s = 1 + (k > 2);
    int from = bounds[k] + 1;
    int to = bounds[k + 1];
    int n = to - bounds[k];
    vector[n] own = risk[level[from:to]];
    vector[n] mu = own .* siler_hazard(th[s], last[from:to]);
    real deaths = sum(dead[from:to]);
    target += -dot_product(own, siler_cumulative(th[s], last[from:to]));
    if (k == 4) {
      target += deaths * log(found[s]);
      for (i in 1:n) {
        real u = last[from + i - 1] - alpha;
        real stay = gamma_q(shape, rate * u);
        target += log(dead[from + i - 1] > 0 ? mu[i] * stay : (1 - found[s]) * mu[i] * stay + exp(gamma_lpdf(u | shape, rate)));
      }
    } else {
      target += sum(log(mu));
      if (k == 2 || k == 5) target += deaths * log(found[s]) + (n - deaths) * log1m(found[s]);
      if (k == 5) target += gamma_lpdf(entry[from:to] - alpha | shape, rate);
    }
  }
  {
    vector[K] density = node_weight .* exp(shape * log(rate) - lgamma(shape) + (shape - 1) * log(node) - rate * node);
    target += -dot_product(arrivals, log(exp(-risk * siler_cumulative(th[2], node + alpha)') * density));
  }
}
