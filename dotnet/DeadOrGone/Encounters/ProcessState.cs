using System.Numerics.Tensors;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Encounters;

/// <summary>
/// One process's probabilities for each design row, with the counts of what is known to have happened under it.
/// Outcome k is formula k's event, and the last outcome is that none of them happens.
/// </summary>
internal sealed class ProcessState
{
    private readonly Process _process;
    private readonly MortalityLink _link;
    private readonly IntervalLength? _stretch;
    private readonly Lanes[][] _eta,
        _chances,
        _byChance,
        _counts,
        _estimated,
        _byFormula;

    public ProcessState(Process process)
    {
        _process = process;
        _link = new MortalityLink(process.Link, Array.ConvertAll(process.Formulas, formula => Pack(formula.Fixed)));
        _eta = Array.ConvertAll(process.Formulas, formula => formula.Design.NewRowValues());
        _stretch = process.Spans is null ? null : new IntervalLength(_link, Pack(process.Spans));
        _chances = _stretch?.Chances ?? [.. _link.Chances, _link.Rest];
        Lanes[][] Zeros() => Array.ConvertAll(_chances, rows => new Lanes[rows.Length]);
        (_byChance, _counts, _estimated) = (Zeros(), Zeros(), Zeros());
        _byFormula = _byChance[..^1];
        for (int k = 0; k < None; k++)
        {
            for (int row = 0; row < process.Rows; row++)
            {
                if (double.IsNaN(process.Formulas[k].Fixed[row]))
                    Flat(_estimated[k])[row] = Flat(_estimated[None])[row] = 1;
            }
        }
    }

    public int None => _process.Formulas.Length;

    public int[] RowOfCell => _process.RowOfCell;

    public bool HasWalls => _link.HasWalls;

    public Span<double> Chances(int outcome) => Flat(_chances[outcome]);

    /// <summary>The gradient in an outcome's chances, for the caller to add to between the two passes.</summary>
    public Span<double> ByChance(int outcome) => Flat(_byChance[outcome]);

    public void Count(int outcome, double[] byCell)
    {
        for (int cell = 0; cell < byCell.Length; cell++)
            Flat(_counts[outcome])[RowOfCell[cell]] += byCell[cell];
    }

    /// <summary>Sets the chances, and returns the log likelihood of the counts. −∞ beyond a wall, if walls count.</summary>
    /// <param name="pseudoCount">Added to every estimated outcome, as a barrier that keeps a search off the boundaries.</param>
    public double Forward(ReadOnlySpan<double> coefficients, double pseudoCount, bool respectWalls)
    {
        for (int k = 0; k < None; k++)
            _process.Formulas[k].Design.Multiply(coefficients, _eta[k], _process.Formulas[k].Slots);
        _link.Forward(_eta);
        _stretch?.Forward();
        Lanes total = default;
        for (int outcome = 0; outcome <= None; outcome++)
        {
            if (respectWalls && HasWalls && TensorPrimitives.Min<double>(Chances(outcome)[.._process.Rows]) < 0)
                return double.NegativeInfinity;
            for (int i = 0; i < _link.Rest.Length; i++)
            {
                Lanes count = _counts[outcome][i] + pseudoCount * _estimated[outcome][i];
                Lanes chance = Vector.ConditionalSelect(
                    Vector.GreaterThan(count, Lanes.Zero),
                    _chances[outcome][i],
                    Lanes.One
                );
                total += count * Log(chance);
                _byChance[outcome][i] = count / chance;
            }
        }
        return Vector.Sum(total);
    }

    public void Backward(Span<double> byCoefficient)
    {
        _stretch?.Backward(_byChance);
        _link.Backward(_byFormula, _byChance[None]);
        for (int k = 0; k < None; k++)
        {
            Formula formula = _process.Formulas[k];
            for (int column = 0; column < formula.Slots.Length; column++)
                byCoefficient[formula.Slots[column]] += formula.Design.Dot(column, _byFormula[k]);
        }
    }
}
