using System.Collections;
using System.Reflection;
using System.Xml.Linq;
using DxDecision.Service.Configuration;
using Microsoft.Extensions.Configuration;

namespace DxDecision.Service.Tests.Manual;

/// <summary>Writes the page of settings from <see cref="Settings"/> and its doc comments.</summary>
internal static class SettingReference
{
    private const string Introduction = """
        # Settings

        [Configuration](../configuration.md) says how to give them, and which page explains each group.
        """;

    public static IEnumerable<string> Lines() => Section(Settings.Section, typeof(Settings)).Prepend(Introduction);

    private static List<string> Section(string path, Type type)
    {
        var defaults = Activator.CreateInstance(type);
        List<string> rows = ["", $"## {path}", .. Markdown.Table("Key", "Takes", "Default", "Notes")];
        List<string> sections = [];
        foreach (var setting in type.GetProperties().Where(IsBound).OrderBy(setting => setting.MetadataToken))
        {
            var isNamed = setting.PropertyType.IsAssignableTo(typeof(IDictionary));
            var key = isNamed ? $"{setting.Name}:NAME" : setting.Name;
            var held = isNamed ? setting.PropertyType.GenericTypeArguments[1] : setting.PropertyType;
            if (held.Name.EndsWith(nameof(Settings), StringComparison.Ordinal))
            {
                sections.AddRange(Section($"{path}:{key}", held));
            }
            else
            {
                var usual = setting.GetValue(defaults) is { } value and not ICollection ? $"`{value}`" : "";
                rows.Add(Markdown.Row($"`{key}`", Takes(held), usual, Summary(setting)));
            }
        }

        return [.. rows, .. sections];
    }

    // The binder fills what has a setter, and the objects and lists that a property holds. The rest is computed.
    private static bool IsBound(PropertyInfo property) =>
        property.CanWrite
        || property.GetMethod.IsDefined(typeof(System.Runtime.CompilerServices.CompilerGeneratedAttribute));

    private static string Takes(Type type) =>
        (Nullable.GetUnderlyingType(type) ?? type) switch
        {
            { IsEnum: true } choice => Markdown.Codes(Enum.GetNames(choice)),
            var plain when plain == typeof(bool) => "Boolean",
            var plain when plain == typeof(Uri) => "URL",
            var plain when plain == typeof(string) => "Text",
            var plain when plain == typeof(IConfigurationSection) => "List, or text with commas",
            { IsPrimitive: true } => "Number",
            _ => "List",
        };

    private static string Summary(PropertyInfo setting)
    {
        var summary = XDocument
            .Load(Path.ChangeExtension(setting.DeclaringType.Assembly.Location, "xml"))
            .Descendants("member")
            .FirstOrDefault(member => (string)member.Attribute("name") == $"P:{setting.DeclaringType}.{setting.Name}")
            ?.Element("summary");
        var text = string.Concat(summary?.Nodes().Select(Text) ?? []);
        return string.Join(' ', text.Split([' ', '\r', '\n'], StringSplitOptions.RemoveEmptyEntries));
    }

    private static string Text(XNode node) =>
        node is XElement code ? $"`{code.Attribute("cref")?.Value.Split('.')[^1] ?? code.Value}`" : ((XText)node).Value;
}
