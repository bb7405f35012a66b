using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore.Metadata;

namespace DxDecision.Storage.Model.Statements;

/// <summary>Makes a row from its values as EF would: through its constructor, and then its other properties.</summary>
internal static class RowConstructor
{
    /// <summary>The function takes one value for each of the entity's properties, in their order.</summary>
    public static Func<object?[], object> Of(IEntityType entity)
    {
        var properties = entity.GetProperties().ToList<IPropertyBase>();
        var values = Expression.Parameter(typeof(object[]));
        Expression ValueOf(IPropertyBase property)
        {
            var boxed = Expression.ArrayIndex(values, Expression.Constant(properties.IndexOf(property)));
            return Expression.Convert(boxed, property.ClrType);
        }

        var binding = (ConstructorBinding)entity.ConstructorBinding!;
        var passed = binding.ParameterBindings.Select(parameter => parameter.ConsumedProperties[0]).ToList();
        var assigned = properties
            .Except(passed)
            .Select(property => Expression.Bind(property.PropertyInfo!, ValueOf(property)));
        var row = Expression.MemberInit(Expression.New(binding.Constructor, passed.Select(ValueOf)), assigned);
        return Expression.Lambda<Func<object?[], object>>(row, values).Compile();
    }
}
