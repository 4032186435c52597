namespace DeadOrGone.Hazards;

public enum PriorPreset
{
    Weak,
    Published,
    Calibrated,
}
