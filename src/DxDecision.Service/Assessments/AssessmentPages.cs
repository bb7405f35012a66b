using DxDecision.Service.Access;
using DxDecision.Service.Web;

namespace DxDecision.Service.Assessments;

/// <summary>The console's pages about patients, real or imagined.</summary>
internal static class AssessmentPages
{
    public static void MapAssessmentPages(this WebApplication app)
    {
        var pages = app.MapGroup("").ExcludeFromDescription();
        pages.MapPage<PatientsPage>("/patients", Right.ReadPatients);
        pages.MapPage<PatientPage>("/patient", Right.ReadPatients);
        pages.MapPage<WhatIfPage>("/what-if", Rights.AnyReader);
    }
}
