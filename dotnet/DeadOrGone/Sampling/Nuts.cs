using DeadOrGone.Numerics;

namespace DeadOrGone.Sampling;

/// <param name="Energy">The Hamiltonian at the chosen state.</param>
/// <param name="HitMaxDepth">The trajectory was cut short before it turned.</param>
public readonly record struct Transition(
    double Acceptance,
    int Gradients,
    bool Divergent,
    double Energy,
    bool HitMaxDepth
)
{
    /// <summary>The step was made on a surrogate, and the target density refused it.</summary>
    public bool WasRejected { get; init; }
}

/// <summary>The multinomial No-U-Turn sampler (Hoffman and Gelman 2014; Betancourt 2017).</summary>
/// <remarks>
/// Under a centred metric the motion in its normal distribution is solved exactly, and only the rest of the force is
/// stepped (Shahbaba et al. 2014). The nearer to normal the target is, the longer the steps can then be. A step
/// that meets a sharp bend is taken again in halves, as in WALNUTS (Bou-Rabee et al. 2025).
/// </remarks>
public sealed class Nuts
{
    private const int MaxDepth = 10;
    private const int MostHalvings = 6;

    /// <summary>The change of energy beyond which a step is halved.</summary>
    private const double LargestEnergyError = 4;
    private readonly ILogDensity _density;
    private readonly Rng _rng;
    private readonly RunControl _control;
    private readonly int _dimension;
    private readonly Tree _whole;
    private readonly Tree _extension;
    private readonly Tree[] _secondHalves;
    private readonly Edge _backward,
        _forward,
        _before,
        _trial;
    private readonly double[] _move,
        _whitenedMove;
    private (double Sin, double Cos) _turn;
    private double _startEnergy,
        _acceptanceSum;
    private int _gradients,
        _steps;
    private bool _divergent;

    public Nuts(ILogDensity density, double[] start, Metric metric, Rng rng, RunControl control)
    {
        (_density, _rng, _control, _dimension, Metric) = (density, rng, control, density.Dimension, metric);
        int size = Simd.Padded(_dimension);
        (_whole, _extension, _backward, _forward) = (new(size), new(size), new(size), new(size));
        (_before, _trial) = (new(size), new(size));
        _secondHalves = [.. Enumerable.Range(0, MaxDepth).Select(_ => new Tree(size))];
        (_move, _whitenedMove) = (new double[size], new double[size]);
        MoveTo(start);
    }

    public Metric Metric { get; set; }

    private bool SolvesNormalMotion => Metric.IsCentred && Ablation.Uses(Technique.ExactNormalMotion);

    public double[] Position => _whole.Choice.Position[.._dimension];

    public double[] Gradient => _whole.Choice.Gradient[.._dimension];

    public double LogDensity => _whole.Choice.LogDensity;

    public void MoveTo(double[] position)
    {
        position.CopyTo(_whole.Choice.Position, 0);
        Refresh();
    }

    /// <summary>Call this when the density itself has changed, as it does between Gibbs steps.</summary>
    public void Refresh() => Evaluate(_whole.Choice);

    public Transition Step(double stepSize)
    {
        _turn = Turn(stepSize);
        Begin();
        bool lastWasForward = true;
        int depth = 0;
        for (; depth < MaxDepth; depth++)
        {
            bool forward = _rng.NextDouble() < 0.5;
            // A tree's "last" end is the one that grows.
            if (forward != lastWasForward)
                (_whole.First, _whole.Last) = (_whole.Last, _whole.First);
            lastWasForward = forward;
            if (!Build(_extension, forward ? _forward : _backward, depth, forward ? stepSize : -stepSize))
                break;
            if (!Join(_whole, _extension, favourExtension: true) && !IsShort(depth + 1, stepSize))
                break;
        }
        return new Transition(_acceptanceSum / _steps, _gradients, _divergent, _whole.Choice.Energy, depth == MaxDepth);
    }

    private void Begin()
    {
        for (int i = 0; i < _dimension; i++)
            _forward.Momentum[i] = _rng.Normal();
        _forward.State.CopyFrom(_whole.Choice);
        Metric.Whiten(_forward.State.Gradient, _forward.Force);
        if (SolvesNormalMotion)
            Metric.Offset(_forward.State.Position, _move, _forward.Offset);
        else
            Array.Clear(_forward.Offset);
        _forward.Energy = Energy(_forward);
        _backward.CopyFrom(_forward);
        _whole.SetToLeaf(_forward, 0);
        (_startEnergy, _acceptanceSum, _gradients, _steps, _divergent) = (_forward.Energy, 0, 0, 0, false);
    }

    private bool Build(Tree tree, Edge edge, int depth, double step)
    {
        if (depth > 0)
        {
            Tree second = _secondHalves[depth];
            return Build(tree, edge, depth - 1, step)
                && Build(second, edge, depth - 1, step)
                && (Join(tree, second, false) || IsShort(depth, step));
        }
        _before.CopyFrom(edge);
        Leapfrog(edge, step, _turn);
        _steps++;
        // The step size is tuned on whole steps alone.
        if (edge.Energy < double.PositiveInfinity)
            _acceptanceSum += edge.Energy < _startEnergy ? 1 : Math.Exp(_startEnergy - edge.Energy);
        // Without halving, a step is judged by Stan's limit for a divergence.
        double allowed = Ablation.Uses(Technique.StepHalving) ? LargestEnergyError : 1000;
        if (!(Math.Abs(edge.Energy - _before.Energy) <= allowed) && !Retake(edge, step))
            return false;
        tree.SetToLeaf(edge, _startEnergy - edge.Energy);
        return true;
    }

    /// <summary>
    /// In a standard normal a trajectory turns at time π. A sooner U-turn is that of one narrow direction, and is
    /// ignored.
    /// </summary>
    private bool IsShort(int depth, double step) => SolvesNormalMotion && (1 << depth) * Math.Abs(step) < Math.PI;

    /// <summary>
    /// Takes a step again in the fewest halvings that keep the energy error small. False unless the reverse step needs
    /// just as many, as reversibility requires.
    /// </summary>
    private bool Retake(Edge edge, double step)
    {
        for (int halvings = 1; halvings <= MostHalvings && Ablation.Uses(Technique.StepHalving); halvings++)
        {
            if (!Crosses(_before, edge, step, halvings))
                continue;
            while (halvings-- > 0)
            {
                if (Crosses(edge, _trial, -step, halvings))
                    return false;
            }
            return true;
        }
        _divergent = true;
        return false;
    }

    private bool Crosses(Edge from, Edge to, double step, int halvings)
    {
        double part = step / (1 << halvings);
        to.CopyFrom(from);
        for (int i = 0; i < 1 << halvings && double.IsFinite(to.Energy); i++)
            Leapfrog(to, part, Turn(Math.Abs(part)));
        return Math.Abs(to.Energy - from.Energy) <= LargestEnergyError;
    }

    private (double Sin, double Cos) Turn(double length) => SolvesNormalMotion ? Math.SinCos(length) : (length, 1);

    /// <summary>
    /// Appends the extension to the tree. False if the whole, or either half with one more point, has turned.
    /// </summary>
    private bool Join(Tree tree, Tree extension, bool favourExtension)
    {
        double logWeight = Scalar.LogSumExp(tree.LogWeight, extension.LogWeight);
        double logChance = extension.LogWeight - (favourExtension ? tree.LogWeight : logWeight);
        if (logChance >= 0 || _rng.NextDouble() < Math.Exp(logChance))
            (tree.Choice, extension.Choice) = (extension.Choice, tree.Choice);
        bool straight =
            IsStraight(tree.Sum, extension.Sum, tree.First, extension.Last)
            && IsStraight(tree.Sum, extension.First, tree.First, extension.First)
            && IsStraight(extension.Sum, tree.Last, tree.Last, extension.Last);
        tree.LogWeight = logWeight;
        AddScaled(tree.Sum, extension.Sum, 1);
        (tree.Last, extension.Last) = (extension.Last, tree.Last);
        return straight;
    }

    /// <summary>
    /// In whitened offsets x with force f: half a kick by the residual f + x, the rotation (x, p) → (x cos ε + p sin ε,
    /// p cos ε − x sin ε), and half a kick. Without a centre, x is 0 and this is the ordinary leapfrog step.
    /// </summary>
    private void Leapfrog(Edge edge, double step, (double Sin, double Cos) turn)
    {
        _control.ThrowIfCancelled();
        (double sin, double cos, double pull) = (Math.CopySign(turn.Sin, step), turn.Cos, SolvesNormalMotion ? 1 : 0);
        for (int i = 0; i < _move.Length; i += Lanes.Count)
        {
            Lanes offset = new(edge.Offset, i),
                momentum = new Lanes(edge.Momentum, i) + step / 2 * (new Lanes(edge.Force, i) + offset),
                move = (cos - 1) * offset + sin * momentum,
                moved = pull * (offset + move);
            move.CopyTo(_whitenedMove, i);
            moved.CopyTo(edge.Offset, i);
            (cos * momentum - sin * offset + step / 2 * moved).CopyTo(edge.Momentum, i);
        }
        Metric.Stretch(_whitenedMove, _move);
        AddScaled(edge.State.Position, _move, 1);
        Evaluate(edge.State);
        Metric.Whiten(edge.State.Gradient, edge.Force);
        AddScaled(edge.Momentum, edge.Force, step / 2);
        edge.Energy = Energy(edge);
        _gradients++;
    }

    private void Evaluate(State state) =>
        state.LogDensity = _density.Evaluate(
            state.Position.AsSpan(0, _dimension),
            state.Gradient.AsSpan(0, _dimension)
        );

    private static double Energy(Edge edge)
    {
        Lanes squares = default;
        for (int i = 0; i < edge.Momentum.Length; i += Lanes.Count)
            squares += new Lanes(edge.Momentum, i) * new Lanes(edge.Momentum, i);
        return Vector.Sum(squares) / 2 - edge.State.LogDensity;
    }

    /// <summary>The no-U-turn criterion: ρ · p > 0 at both ends, where ρ is the sum of the momenta.</summary>
    private static bool IsStraight(double[] sum, double[] more, double[] oneEnd, double[] otherEnd)
    {
        Lanes one = default,
            other = default;
        for (int i = 0; i < sum.Length; i += Lanes.Count)
        {
            Lanes total = new Lanes(sum, i) + new Lanes(more, i);
            one += total * new Lanes(oneEnd, i);
            other += total * new Lanes(otherEnd, i);
        }
        return Vector.Sum(one) > 0 && Vector.Sum(other) > 0;
    }

    private static void AddScaled(double[] target, double[] source, double scale)
    {
        for (int i = 0; i < target.Length; i += Lanes.Count)
            (new Lanes(target, i) + scale * new Lanes(source, i)).CopyTo(target, i);
    }

    private static void Copy(double[] source, double[] target)
    {
        for (int i = 0; i < target.Length; i += Lanes.Count)
            new Lanes(source, i).CopyTo(target, i);
    }

    private sealed class State(int size)
    {
        public double[] Position { get; } = new double[size];
        public double[] Gradient { get; } = new double[size];
        public double LogDensity { get; set; }

        /// <summary>With the momentum that it had when it joined a tree.</summary>
        public double Energy { get; set; }

        public void CopyFrom(State other)
        {
            Copy(other.Position, Position);
            Copy(other.Gradient, Gradient);
            LogDensity = other.LogDensity;
        }
    }

    /// <summary>One growing end of the trajectory.</summary>
    private sealed class Edge(int size)
    {
        public State State { get; } = new(size);
        public double[] Momentum { get; } = new double[size];
        public double[] Force { get; } = new double[size];

        /// <summary>From a centred metric's centre, whitened. Otherwise 0.</summary>
        public double[] Offset { get; } = new double[size];
        public double Energy { get; set; }

        public void CopyFrom(Edge other)
        {
            State.CopyFrom(other.State);
            Copy(other.Momentum, Momentum);
            Copy(other.Force, Force);
            Copy(other.Offset, Offset);
            Energy = other.Energy;
        }
    }

    /// <summary>A stretch of trajectory: its chosen state, its end momenta, and the sum of all its momenta.</summary>
    private sealed class Tree(int size)
    {
        public State Choice { get; set; } = new(size);
        public double[] First { get; set; } = new double[size];
        public double[] Last { get; set; } = new double[size];
        public double[] Sum { get; } = new double[size];
        public double LogWeight { get; set; }

        public void SetToLeaf(Edge edge, double logWeight)
        {
            Choice.CopyFrom(edge.State);
            Choice.Energy = edge.Energy;
            Copy(edge.Momentum, First);
            Copy(edge.Momentum, Last);
            Copy(edge.Momentum, Sum);
            LogWeight = logWeight;
        }
    }
}
