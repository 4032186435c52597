using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Encounters;

public enum Link
{
    Mlogit,
    Hazard,
    Loglog,
    Cloglog,
    Logit,
    Identity,
}

/// <summary>From each cause's linear predictor to its chance of killing within an interval, and the chain rule back.</summary>
/// <remarks>With one cause and the logit link, this also serves recapture and recovery.</remarks>
/// <param name="fixedValues">For each cause and row, the probability, or NaN where it is estimated.</param>
public sealed class MortalityLink(Link link, Lanes[][] fixedValues)
{
    private readonly Lanes[][] _slope = Array.ConvertAll(fixedValues, rows => new Lanes[rows.Length]);
    private readonly (Lanes Room, Lanes Total, Lanes Stay)[] _joint = new (Lanes, Lanes, Lanes)[fixedValues[0].Length];

    public Lanes[][] Chances { get; } = Array.ConvertAll(fixedValues, rows => new Lanes[rows.Length]);

    /// <summary>One minus the sum of the chances.</summary>
    public Lanes[] Rest { get; } = new Lanes[fixedValues[0].Length];

    /// <summary>Whether nothing in the link itself keeps the chances possible.</summary>
    public bool HasWalls => link == Link.Identity || (!IsJoint && Chances.Length > 1);

    private bool IsJoint => link is Link.Mlogit or Link.Hazard;

    /// <summary>Roughly the predictor that gives a small chance: good enough for a start.</summary>
    public static double Predictor(Link link, double chance) =>
        link switch
        {
            Link.Identity => chance,
            Link.Loglog => -Math.Log(-Math.Log(chance)),
            _ => Math.Log(chance / (1 - chance)),
        };

    public void Forward(Lanes[][] eta)
    {
        for (int i = 0; i < Rest.Length; i++)
        {
            if (IsJoint)
                ForwardJoint(eta, i);
            else
                ForwardAlone(eta, i);
        }
    }

    /// <summary>Turns gradients in the chances and in the rest into gradients in the predictors, in place.</summary>
    public void Backward(Lanes[][] byChance, Lanes[] byRest)
    {
        for (int i = 0; i < Rest.Length; i++)
        {
            if (!IsJoint)
            {
                for (int k = 0; k < Chances.Length; k++)
                    byChance[k][i] = (byChance[k][i] - byRest[i]) * _slope[k][i];
                continue;
            }
            // Each free chance is room × (1 − stay) × its share of the total, and the slopes hold those shares.
            (Lanes room, Lanes total, Lanes stay) = _joint[i];
            Lanes mean = default,
                stayByLogTotal = link == Link.Hazard ? -total * stay : -total * stay * stay;
            for (int k = 0; k < Chances.Length; k++)
                mean += _slope[k][i] * byChance[k][i];
            Lanes shared = room * (byRest[i] - mean) * stayByLogTotal;
            for (int k = 0; k < Chances.Length; k++)
                byChance[k][i] = Vector.ConditionalSelect(
                    IsFree(k, i),
                    Chances[k][i] * (byChance[k][i] - mean) + _slope[k][i] * shared,
                    Lanes.Zero
                );
        }
    }

    private void ForwardJoint(Lanes[][] eta, int i)
    {
        Lanes room = Lanes.One,
            total = All(1e-300);
        for (int k = 0; k < Chances.Length; k++)
        {
            total += _slope[k][i] = Vector.ConditionalSelect(
                IsFree(k, i),
                Exp(Vector.MinNative(eta[k][i], All(300))),
                Lanes.Zero
            );
            room -= Vector.ConditionalSelect(IsFree(k, i), Lanes.Zero, fixedValues[k][i]);
        }
        Lanes stay = link == Link.Hazard ? Exp(-total) : Lanes.One / (Lanes.One + total);
        Lanes dying = room * (link == Link.Hazard ? OneMinusExp(total, stay) : total * stay);
        for (int k = 0; k < Chances.Length; k++)
            Chances[k][i] = Vector.ConditionalSelect(IsFree(k, i), dying * (_slope[k][i] /= total), fixedValues[k][i]);
        (Rest[i], _joint[i]) = (room * stay, (room, total, stay));
    }

    private void ForwardAlone(Lanes[][] eta, int i)
    {
        for (int k = 0; k < Chances.Length; k++)
        {
            (Lanes chance, Lanes complement, Lanes slope) = Alone(eta[k][i]);
            Chances[k][i] = Vector.ConditionalSelect(IsFree(k, i), chance, fixedValues[k][i]);
            _slope[k][i] = Vector.ConditionalSelect(IsFree(k, i), slope, Lanes.Zero);
            Rest[i] =
                k > 0
                    ? Rest[i] - Chances[k][i]
                    : Vector.ConditionalSelect(IsFree(k, i), complement, Lanes.One - Chances[k][i]);
        }
    }

    private (Lanes Chance, Lanes Complement, Lanes Slope) Alone(Lanes eta)
    {
        if (link == Link.Identity)
            return (eta, Lanes.One - eta, Lanes.One);
        Lanes x = Exp(link == Link.Cloglog ? eta : -eta);
        if (link == Link.Logit)
        {
            Lanes chance = Lanes.One / (Lanes.One + x);
            return (chance, x * chance, x * chance * chance);
        }
        Lanes tail = Exp(-x),
            slope = Vector.MinNative(x, All(700)) * tail;
        return link == Link.Loglog ? (tail, OneMinusExp(x, tail), slope) : (OneMinusExp(x, tail), tail, slope);
    }

    private System.Numerics.Vector<long> IsFree(int cause, int i) =>
        Vector.AsVectorInt64(Vector.IsNaN(fixedValues[cause][i]));

    /// <summary>1 − exp(−x), given exp(−x), without losing a small x.</summary>
    private static Lanes OneMinusExp(Lanes x, Lanes exp) =>
        Vector.ConditionalSelect(
            Vector.LessThan(x, All(1e-3)),
            x * (Lanes.One - x * (All(0.5) - x * (All(1.0 / 6) - x / 24))),
            Lanes.One - exp
        );
}
