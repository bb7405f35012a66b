using System.Collections.Concurrent;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Storage.ValueConversion;

namespace DxDecision.Storage.Model.Statements;

/// <summary>
/// A table's names and conversions, taken from the EF model so that set-based SQL cannot drift from it.
/// </summary>
internal sealed class Table
{
    private static readonly ConcurrentDictionary<IEntityType, Table> Tables = new();
    private readonly ConcurrentDictionary<OnConflict, string> conflictClauses = new();
    private readonly Lazy<Func<object?[], object>> construct;

    private Table(IEntityType entity)
    {
        Name = $"\"{entity.GetTableName()}\"";
        Columns = [.. entity.GetProperties().Select(property => new Column(property))];
        ColumnNames = string.Join(", ", Columns.Select(column => column.Name));
        construct = new(() => RowConstructor.Of(entity));
    }

    public string Name { get; }

    /// <summary>The key's columns come first.</summary>
    public List<Column> Columns { get; }

    public string ColumnNames { get; }

    public static Table Of<T>(DxContext context) =>
        Tables.GetOrAdd(
            context.Model.FindEntityType(typeof(T)) ?? throw new ArgumentException($"{typeof(T)} is no table."),
            entity => new(entity)
        );

    public Column ColumnOf(string property) => Columns.First(column => column.Property == property);

    /// <param name="values">As the driver gives them, one for each column.</param>
    public object RowOf(object?[] values)
    {
        for (var i = 0; i < values.Length; i++)
        {
            values[i] = Columns[i].FromDriver(values[i]);
        }

        return construct.Value(values);
    }

    /// <param name="source">A VALUES or SELECT clause with the columns in order.</param>
    public string Insert(string source, OnConflict conflict) =>
        $"INSERT INTO {Name} ({ColumnNames}) {source} {conflictClauses.GetOrAdd(conflict, ConflictClause)}";

    private string ConflictClause(OnConflict conflict)
    {
        var keys = string.Join(", ", Columns.Where(column => column.IsKey).Select(column => column.Name));
        var others = Columns.Where(column => !column.IsKey).Select(column => column.Name).ToList();
        string Update(Func<string, string> assignment) =>
            $"ON CONFLICT ({keys}) DO UPDATE SET {string.Join(", ", others.Select(assignment))}";

        return conflict switch
        {
            OnConflict.Ignore => $"ON CONFLICT ({keys}) DO NOTHING",
            OnConflict.Replace => Update(name => $"{name} = excluded.{name}"),
            OnConflict.Add => Update(name => $"{name} = {Name}.{name} + excluded.{name}"),
            OnConflict.Lock => Update(name => $"{name} = excluded.{name}") + " WHERE false",
            _ => "",
        };
    }

    internal sealed class Column(IProperty property)
    {
        private readonly IClrPropertyGetter getter = property.GetGetter();
        private readonly ValueConverter? converter = property.GetTypeMapping().Converter;

        public string Property { get; } = property.Name;

        public string Name { get; } = $"\"{property.GetColumnName()}\"";

        public bool IsKey { get; } = property.IsPrimaryKey();

        public string StoreType { get; } = property.GetColumnType();

        /// <summary>The type of the value as the driver gets and gives it.</summary>
        public Type DriverType { get; } = DriverTypeOf(property);

        private Type ArrayElementType =>
            field ??=
                property.IsNullable && DriverType.IsValueType
                    ? typeof(Nullable<>).MakeGenericType(DriverType)
                    : DriverType;

        public object? ValueIn(object row) => getter.GetClrValue(row);

        public object? ToDriver(object? value) =>
            value is null || converter is null ? value : converter.ConvertToProvider(value);

        public object? FromDriver(object? value) =>
            value is null || converter is null ? value : converter.ConvertFromProvider(value);

        /// <summary>Some of the column's values, as an array that the driver can send.</summary>
        public Array ArrayOf(IReadOnlyList<object?> values)
        {
            var array = Array.CreateInstance(ArrayElementType, values.Count);
            for (var i = 0; i < values.Count; i++)
            {
                array.SetValue(ToDriver(values[i]), i);
            }

            return array;
        }

        private static Type DriverTypeOf(IProperty property)
        {
            var type = property.GetTypeMapping().Converter?.ProviderClrType ?? property.ClrType;
            return Nullable.GetUnderlyingType(type) ?? type;
        }
    }
}
