namespace DeadOrGone;

/// <summary>A fault in the user's input. The message is shown as it stands, so it names the place and the remedy.</summary>
public sealed class InputException(string message) : Exception(message);
