using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace DxDecision.Storage.Migrations.Sqlite
{
    /// <inheritdoc />
    public partial class DiseaseHistory : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            // The new name shuts out replicas of the older release. They take the missing column for an outage, so
            // messages wait, and they cannot mark patients as assessed under their own rules.
            migrationBuilder.RenameColumn(
                name: "generation",
                table: "patients",
                newName: "assessed_generation");

            migrationBuilder.RenameIndex(
                name: "ix_patients_generation",
                table: "patients",
                newName: "ix_patients_assessed_generation");

            migrationBuilder.AddColumn<string>(
                name: "blind_decision",
                table: "episodes",
                type: "TEXT",
                nullable: true);

            migrationBuilder.AddColumn<bool>(
                name: "is_known_disease",
                table: "episodes",
                type: "INTEGER",
                nullable: false,
                defaultValue: false);

            migrationBuilder.AddColumn<string>(
                name: "verification",
                table: "episodes",
                type: "TEXT",
                nullable: true);

            // Every patient is owed an assessment under the new rules, as backfill.
            migrationBuilder.Sql("UPDATE patients SET assessed_generation = -1");

            // Every assay is replayed as history, which retracts the alarms that its data no longer support.
            migrationBuilder.Sql("""
                INSERT INTO drift_marks (id, pathway, test, "from", is_live)
                SELECT DISTINCT 'upgrade/' || pathway || '/' || test, pathway, test, 0, 0 FROM tallies
                """);
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropColumn(
                name: "blind_decision",
                table: "episodes");

            migrationBuilder.DropColumn(
                name: "is_known_disease",
                table: "episodes");

            migrationBuilder.DropColumn(
                name: "verification",
                table: "episodes");

            migrationBuilder.RenameColumn(
                name: "assessed_generation",
                table: "patients",
                newName: "generation");

            migrationBuilder.RenameIndex(
                name: "ix_patients_assessed_generation",
                table: "patients",
                newName: "ix_patients_generation");
        }
    }
}
