namespace DxDecision.Storage.Model.Packing;

/// <summary>
/// Scraps of the JSON that is stored most, for <see cref="Packer"/>. Stored rows point into these texts, so not a character
/// of them may ever change. A better dictionary must be added beside them, under a new format number.
/// </summary>
internal static class PackingDictionaries
{
    public static readonly string Versions = OneLine(
        """
        ["default","Patient","",null]{"rank":"withdrawn","isDelete":true}[{"kind":"patient","born":{"start":"19
        T00:00:00+00:00","precision":"day"},"sex":"female","sex":"male","links":[{"kind":"identifier","from":"urn:oid:
        ","to":"{"kind":"merge","from":"["default","Device","[{"kind":"device","name":"["default","RiskAssessment","
        [{"kind":"estimate","predictions":[{"outcome":[{"probability":0.["default","Encounter","
        [{"kind":"encounter","setting":{"class":"EMER","AMB"["default","DiagnosticReport","
        {"kind":"report","results":[""isReport":true,"hasProse":true,"isDatedByIssue":true,"statedAge":
        "problem":{"reason":"","detail":"["default","Condition","[{"kind":"condition","codes":[{"system":
        "http://hl7.org/fhir/sid/icd-10-cm","value":"{"system":"http://snomed.info/sct","value":"
        "}],"verification":"confirmed","refuted","hasNoStatus":true,"clinicalStatus":"active","onset":{"from":
        "abatement":"subject":{"rank":"corrected","rank":"other","status":"preliminary","status":"corrected",
        "answer":{"codes":[],"words":["Negative","Positive","Not detected"]},"interpretation":{"codes":[{"system":
        "http://terminology.hl7.org/CodeSystem/v3-ObservationInterpretation","value":"N"}],"words":[]}}],
        "identifiers":[{"system":"https://","specimen":"Specimen/","deviceKey":"","encounterKey":"","drawn":"20
        "setting":{"class":"IMP","ward":"","set":"","sent":"20{"system":"text","value":"
        "unit":"mg/dL","unitCode":"mg/dL"}],"unit":"umol/L","unitCode":"umol/L"}],"unit":"g/L","unitCode":"g/L"}],
        "unit":"U/L","unitCode":"U/L"}],"unit":"ng/L","unitCode":"ng/L"}],"unit":"10*9/L","unitCode":"10*9/L"}],
        "unit":"ng/mL","unitCode":"ng/mL"}],"issued":"20,"highIncluded":true},"unit":"mmol/L","unitCode":"mmol/L"}],
        "issued":"20+00:00","lot":"","device":"","site":"Organization/","id":"","time":{"start":"20
        :00+00:00","precision":"instant"}}]["default","Observation","",null]{"versionId":1,"lastUpdated":"20
        :00+00:00","issued":"20:00+00:00","rank":"final","isDelete":false}[{"kind":"observation","status":"final",
        "measurements":[{"codes":[{"system":"http://loinc.org","value":""}],"amount":{"low":,"lowIncluded":true,"high":
        """
    );

    public static readonly string Assessments = OneLine(
        """
        "warnings":[{"code":"known-disease","decided-by-reference","already-diagnosed","no-usable-result",
        "result-set-aside","follow-up-required","bounded-value","straddles-threshold",
        "decidingRule":{"rule":1,"title":""modifiers":[{"title":"","oddsRatio":"facts":["Observation/Condition/
        "notCounted":[{"observation":"","reason":"superseded","detail":""comparator":"\u003C","\u003E=
        "interval":{"lower":0.,"upper":0.,"complete":true,"straddlesThreshold":false},"likelihoodRatioLower":
        "likelihoodRatioUpper":"prior":{"basis":"rule","probability":0.,"source":"This file\u0027s choice
        {"id":"","patient":"","pathway":"","pathwayTitle":"Suspected ","pathwayVersion":"","revision":1,"episodeStart":"20
        :00Z","episodeEnd":"20:00Z","pretestProbability":0.,"prior":{"basis":"default","probability":0.,"rule":2,"title":"
        ","modifiers":[]},"probability":0.,"decision":"rule-out","thresholds":{"test":0.0,"treat":0.
        },"evidence":[{"test":"","title":"","observation":"","time":"20:00Z","value":,"unit":"","display":"
        ","result":"negative","likelihoodRatio":0.,"probabilityAfter":0.0,"lot":"","device":"
        "}],"notCounted":[],"nextTests":[{"test":"","title":"","canChangeDecision":false,"required":false,"gainRange":
        {"lower":0,"upper":0,"threshold":0.0},"outcomes":[{"result":"positive","likelihoodRatio":
        ","canChangeDecision":true,"required":false,"expectedGain":0.0,"gainRange":{"lower":0.0,"upper":0.0,"threshold":0.
        ,"probabilityAfter":0.,"decision":"treat","chance":0.,"decision":"test","chance":0.
        },{"result":"negative","likelihoodRatio":0.,"probabilityAfter":0.0,"decision":"rule-out","chance":0.
        }]},{"test":"}]}],"warnings":[{"code":"no-test-left","detail":"No test of this pathway is left. On these results
         about 1 in 100 such patients have the disease, and they neither rule it out nor establish it. That is left to
         clinical judgement."}]}"title":"the pathway\u0027s default","modifiers":[]},"probability":0.0
        }]}],"warnings":[{"code":"missing-context","detail":"Not known: age. Knowing it would not change the decision.",
        "canChangeDecision":false},{"code":"missing-context","detail":"Not known: sex. Knowing it would not change the
         decision.","canChangeDecision":false},{"code":"missing-context","detail":"Not known:
         . Knowing it could change the decision.","canChangeDecision":true},{"code":"default-prior","detail":"This rule-out
         rests on the pathway\u0027s default pre-test probability, not on this patient\u0027s own."}]}
        """
    );

    // A checkout may have other line endings.
    private static string OneLine(string text) => text.ReplaceLineEndings("");
}
