namespace DxDecision.Storage.Model;

/// <summary>What a set-based write does with a row whose key is already there.</summary>
public enum OnConflict
{
    Fail,
    Ignore,
    Replace,

    /// <summary>Add the numbers to those stored.</summary>
    Add,

    /// <summary>Change nothing, but hold the row until the transaction ends.</summary>
    Lock,
}
