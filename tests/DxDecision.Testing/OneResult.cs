namespace DxDecision.Testing;

/// <summary>One result under a pathway with one test.</summary>
public static class OneResult
{
    /// <summary>What a result with these FHIR fields comes to, under a test with these keys.</summary>
    public static string Read(string test, string fields, string code = "urn:t|x") =>
        Feed.OfTest(test).Send(Make.Result("o", "p", code).With(fields)).Verdict;

    /// <summary>What a result that is written as text comes to.</summary>
    public static string ReadText(string test, string text) => Read(test, $"{{ 'valueString': '{text}' }}");
}
