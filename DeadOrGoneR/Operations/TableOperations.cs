using DeadOrGone;
using DeadOrGone.Tables;
using DeadOrGoneR.Abi;

namespace DeadOrGoneR.Operations;

internal static class TableOperations
{
    public static Message Read(Message request, RunControl control)
    {
        var table = Table.Read(Open(request), request.Texts("known"), control);
        HashSet<string> verbatim = [.. request.Texts("verbatim").Select(Table.NormaliseName)];
        bool IsVerbatim(TextColumn column) => verbatim.Contains(Table.NormaliseName(column.Name));
        (double[]?[] numbers, Marks likely) = table.ReadNumbers(
            IsVerbatim,
            request.Choice<Marks>("chosenMark"),
            control
        );
        return new Message
        {
            { "names", table.Columns.Select(column => column.Name).ToArray() },
            {
                "columns",
                control.Map(numbers.Length, c =>
                    numbers[c] is double[] values
                        ? new Message { { "numbers", values } }
                        : Encode(table.Columns[c], IsVerbatim(table.Columns[c]))
                )
            },
            { "lines", table.Lines.ToArray() },
            { "likelyMark", likely.ToString() },
            { "notes", table.Notes.ToArray() },
        };
    }

    public static Message Lines(Message request)
    {
        TextFile file = Open(request);
        return new Message
        {
            { "lines", file.Lines().Take(request.Integer("most")).ToArray() },
            { "records", file.CountRecords() },
            { "notes", file.Notes.ToArray() },
        };
    }

    public static Message Numbers(Message request)
    {
        var cells = new TextColumn("");
        foreach (string text in request.Texts("texts"))
            cells.Add(text.AsSpan().Trim());
        var column = new NumberColumn(cells, giveUp: false);
        int[] inDoubt = column.Settle(request.Choice<Marks>("chosenMark"), request.Choice<Marks>("likelyMark"));
        return new Message
        {
            { "values", column.Values },
            { "unreadable", column.Unreadable.Select(row => row + 1).ToArray() },
            { "inDoubt", Array.ConvertAll(inDoubt, row => row + 1) },
        };
    }

    private static TextFile Open(Message request) =>
        TextFile.Open(request.Text("path"), request.Has("encoding") ? request.Text("encoding") : null);

    private static Message Encode(TextColumn column, bool verbatim)
    {
        (int[] codes, string?[] texts) = column.Encode(verbatim);
        return new Message { { "codes", codes }, { "texts", texts } };
    }
}
