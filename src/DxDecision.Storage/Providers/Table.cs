using System.Collections.Concurrent;
using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace DxDecision.Storage.Providers;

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

/// <summary>A table's names and conversions, taken from the EF model so that set-based SQL cannot drift from it.</summary>
internal sealed class Table
{
    private static readonly ConcurrentDictionary<IEntityType, Table> Tables = new();

    private Table(IEntityType entity)
    {
        Name = $"\"{entity.GetTableName()}\"";
        Columns = [.. entity.GetProperties().Select(property => new Column(property))];
    }

    public string Name { get; }

    public List<Column> Columns { get; }

    public static Table Of<T>(DxContext context) =>
        Tables.GetOrAdd(
            context.Model.FindEntityType(typeof(T)) ?? throw new ArgumentException($"{typeof(T)} is no table."),
            entity => new(entity)
        );

    /// <param name="source">A VALUES or SELECT clause with the columns in order.</param>
    public string Insert(string source, OnConflict conflict)
    {
        var values = Columns.Where(column => !column.IsKey).Select(column => column.Name).ToList();
        var action = conflict switch
        {
            OnConflict.Ignore => "NOTHING",
            OnConflict.Replace => $"UPDATE SET {string.Join(", ", values.Select(name => $"{name} = excluded.{name}"))}",
            OnConflict.Add =>
                $"UPDATE SET {string.Join(", ", values.Select(name => $"{name} = {Name}.{name} + excluded.{name}"))}",
            OnConflict.Lock => $"UPDATE SET {values[0]} = excluded.{values[0]} WHERE false",
            _ => null,
        };
        var insert = $"INSERT INTO {Name} ({string.Join(", ", Columns.Select(column => column.Name))}) {source}";
        return action is null
            ? insert
            : $"{insert} ON CONFLICT ({string.Join(", ", Columns.Where(c => c.IsKey).Select(c => c.Name))}) DO {action}";
    }

    internal sealed class Column(IProperty property)
    {
        private readonly IClrPropertyGetter getter = property.GetGetter();
        private readonly Func<object?, object?>? convert = property.GetTypeMapping().Converter?.ConvertToProvider;

        public string Name { get; } = $"\"{property.GetColumnName()}\"";

        public bool IsKey { get; } = property.IsPrimaryKey();

        public string StoreType { get; } = property.GetColumnType();

        /// <summary>The type of the value as the driver gets it.</summary>
        public Type ClrType { get; } = property.GetTypeMapping().Converter?.ProviderClrType ?? property.ClrType;

        public object? ValueOf(object row) =>
            getter.GetClrValue(row) is { } value ? convert?.Invoke(value) ?? value : null;
    }
}
