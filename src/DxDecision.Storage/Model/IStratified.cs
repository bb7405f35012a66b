namespace DxDecision.Storage.Model;

/// <summary>A row that the quality filters apply to. What is unknown is the empty string.</summary>
public interface IStratified
{
    string Pathway { get; }

    /// <summary>A <see cref="DateOnly.DayNumber"/>.</summary>
    int Day { get; }

    string Lot { get; }

    string Device { get; }

    string Site { get; }

    string Sex { get; }
}
