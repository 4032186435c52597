using DeadOrGone.Numerics;

namespace DeadOrGone.Encounters;

/// <summary>A formula's design, the coefficient of each of its columns, and each row's fixed value or NaN.</summary>
public sealed record Formula(Design Design, int[] Slots, double[] Fixed);

/// <summary>Formulas that share a link and design rows: all causes of death, or recapture, or one cause's recovery.</summary>
/// <param name="RowOfCell">A cell is one interval of one stratum.</param>
/// <param name="Spans">The length of each row's interval, where the formulas give chances for a length of 1.</param>
public sealed record Process(Link Link, Formula[] Formulas, int[] RowOfCell, double[]? Spans = null)
{
    public int Rows => Formulas[0].Design.Rows;
}

/// <summary>Animals marked together with the same age and covariates. Their cells follow each other, one for each later interval.</summary>
public readonly record struct Stratum(int FirstCell, int Cells);

/// <summary>Identical animals' encounters after their first capture, up to their last.</summary>
/// <param name="Events">For each interval's end: 0 for unseen, 1 for recaptured, and 2 + k for recovered dead of cause k.</param>
/// <param name="Removed">Not released again after the last capture.</param>
public sealed record History(int Stratum, int[] Events, double Count, bool Removed)
{
    /// <summary>Whether it ends with an animal at large that was never seen again.</summary>
    public bool IsOpen => !Removed && (Events.Length == 0 || Events[^1] == 1);
}

/// <param name="Recovery">For each cause; null for one that is never recovered.</param>
/// <param name="Basis">The formulas' coefficients are this matrix times the parameters that are searched or sampled.</param>
public sealed record EncounterModel(
    Stratum[] Strata,
    History[] Histories,
    Process Mortality,
    Process Recapture,
    Process?[] Recovery,
    Design Basis
)
{
    /// <summary>For each event and cell, the number of animals that were alive at its start and met that event.</summary>
    public double[][] EventCounts { get; } = CountEvents(Strata, Histories, Mortality);

    /// <summary>The cell at whose start an animal was last seen, if it was then at large and the study went on.</summary>
    public int? OpenCell(History history) =>
        history.IsOpen && history.Events.Length < Strata[history.Stratum].Cells
            ? Strata[history.Stratum].FirstCell + history.Events.Length
            : null;

    private static double[][] CountEvents(Stratum[] strata, History[] histories, Process mortality)
    {
        double[][] counts =
        [
            .. Enumerable.Range(0, 2 + mortality.Formulas.Length).Select(_ => new double[mortality.RowOfCell.Length]),
        ];
        foreach (History history in histories)
        {
            int cell = strata[history.Stratum].FirstCell;
            foreach (int code in history.Events)
                counts[code][cell++] += history.Count;
        }
        return counts;
    }
}
