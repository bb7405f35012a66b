namespace DxDecision.Storage.Model.Statements;

/// <summary>A statement that waits to be sent. Each provider writes it in its own SQL.</summary>
internal abstract record Statement;

/// <summary>SQL for one provider, with no parameters.</summary>
internal sealed record Command(string Sql) : Statement
{
    /// <summary>It is a SELECT, though its result is of no interest.</summary>
    public bool GivesRow { get; init; }
}

/// <summary>Writes rows, and takes their locks, in the order given.</summary>
internal sealed record Insert(Table Table, IReadOnlyList<object> Rows, OnConflict Conflict) : Statement
{
    /// <summary>An SQL expression whose value is added to the first column of every row.</summary>
    public string? Offset { get; init; }
}

/// <summary>Reads the whole rows that have one of some keys in an indexed column.</summary>
/// <param name="Keys">As the driver gets them.</param>
/// <param name="Condition">
/// A further condition, in SQL that both providers read. The table is called <c>found</c>.
/// </param>
/// <param name="Take">Is given each row's values, in the order of the table's columns.</param>
internal sealed record Select(Table Table, Table.Column By, Array Keys, string? Condition, Action<object?[]> Take)
    : Statement
{
    /// <param name="comparison">What follows the column's name, such as <c>= ?</c>.</param>
    public string Sql(string comparison) =>
        $"SELECT {Table.ColumnNames} FROM {Table.Name} AS found WHERE {By.Name} {comparison} "
        + $"AND ({Condition ?? "true"})";
}

/// <summary>Deletes the rows that have one of some keys in an indexed column.</summary>
internal sealed record Delete(Table Table, Table.Column By, Array Keys) : Statement
{
    /// <inheritdoc cref="Select.Sql"/>
    public string Sql(string comparison) => $"DELETE FROM {Table.Name} WHERE {By.Name} {comparison}";
}
