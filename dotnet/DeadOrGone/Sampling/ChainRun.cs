using DeadOrGone.Numerics;

namespace DeadOrGone.Sampling;

/// <summary>
/// One chain, run a little at a time. With several modes each has its own sampler, and jumps between them weigh them
/// rightly.
/// </summary>
internal sealed class ChainRun
{
    private const int Slices = 40;
    private const int MostSweeps = 30;
    private readonly TunedSampler[] _samplers;
    private readonly SamplerSettings _settings;
    private readonly RunControl _control;
    private readonly Rng _rng;
    private readonly IHidden? _hidden;
    private readonly double[][] _draws;
    private readonly int[] _visited;
    private readonly ChainHealth _health = new();
    private int _iteration,
        _current,
        _sweeps = 1;
    private long _gradients;

    public ChainRun(Problem problem, int chain, SamplerSettings settings, RunControl control)
    {
        (ILogDensity density, NormalApproximation[] modes) = (problem.Density(chain), problem.Modes);
        (_settings, _control, _rng, _hidden) = (settings, control, problem.Stream(chain), problem.Hidden?[chain]);
        _samplers =
        [
            .. modes.Select(
                (mode, m) =>
                    new TunedSampler(
                        modes.Length == 1 ? density : new ModeComponent(density, modes, m),
                        mode,
                        settings,
                        _rng,
                        control
                    )
                    {
                        Correction = problem.Correction?.Invoke(),
                    }
            ),
        ];
        (_draws, _visited, _current) = (
            new double[settings.Draws][],
            new int[settings.Draws],
            (int)(_rng.NextDouble() * modes.Length)
        );
    }

    public Chain Result =>
        new(_draws, _health, _gradients, _samplers[0].StepSize) { Modes = _visited, Sweeps = _sweeps };

    public static void Pool(ChainRun[] runs)
    {
        if (runs[0]._hidden is not null)
        {
            // A slow chain is slower still in tails that warm-up has hardly seen.
            double time = runs.Average(run => run._samplers[0].AutocorrelationTime);
            int sweeps = time < 2.5 ? 1 : (int)Math.Min(Math.Ceiling(time / 1.5), MostSweeps);
            Array.ForEach(runs, run => run._sweeps = sweeps);
        }
        for (int m = 0; m < runs[0]._samplers.Length; m++)
            TunedSampler.Pool(
                Array.ConvertAll(runs, run => run._samplers[m]),
                mayTransport: runs[0]._samplers.Length == 1
            );
    }

    /// <summary>Runs one slice. True if more are needed to reach so many iterations.</summary>
    public bool Continue(int until)
    {
        for (
            int end = Math.Min(until, _iteration + 1 + (_settings.Warmup + _settings.Draws) / Slices);
            _iteration < end;
            _iteration++
        )
        {
            if (_iteration >= _settings.Warmup)
                Draw(_iteration - _settings.Warmup);
            for (int m = 0; _iteration < _settings.Warmup && m < _samplers.Length; m++)
            {
                // The hidden variables were last drawn to suit another mode.
                if (_samplers.Length > 1)
                    RedrawHidden(m, isKept: false);
                _gradients += _samplers[m].WarmUp().Gradients;
                RedrawHidden(m, isKept: false);
            }
            _control.Advance();
        }
        return _iteration < until;
    }

    private void Draw(int i)
    {
        if (i == 0 && _samplers.Length > 1)
            RedrawHidden(_current, isKept: false);
        // Warm-up ran within each mode, so the choice of mode gets its own burn-in before the first draw.
        for (int jump = 0, modes = _samplers.Length; modes > 1 && jump < (i == 0 ? 50 : 1); jump++)
        {
            int other = (_current + 1 + (int)(_rng.NextDouble() * (modes - 1))) % modes;
            _current = _samplers[other].TakeOver(_samplers[_current], _rng) ? other : _current;
            if (i == 0)
                _gradients += _samplers[_current].Step().Gradients;
        }
        Span<Transition> steps = stackalloc Transition[_sweeps];
        for (int sweep = 0; sweep < _sweeps; sweep++)
        {
            steps[sweep] = _samplers[_current].Step();
            _gradients += steps[sweep].Gradients;
            RedrawHidden(_current, isKept: sweep == _sweeps - 1);
        }
        _health.Add(steps);
        if (_hidden is null)
            _health.AddEnergy(steps[0].Energy, _current);
        (_draws[i], _visited[i]) = (_samplers[_current].Position, _current);
    }

    private void RedrawHidden(int mode, bool isKept)
    {
        if (_hidden is null)
            return;
        _hidden.RedrawAtNextPoint(isKept);
        _samplers[mode].Refresh();
        _gradients++;
    }
}
