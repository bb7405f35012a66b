using System;
using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace DxDecision.Storage.Migrations.Postgres
{
    /// <inheritdoc />
    public partial class HistoryAndAssays : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            // They are saved states of charts that have changed. The monitor makes new ones.
            migrationBuilder.Sql("DELETE FROM checkpoints");

            migrationBuilder.DropPrimaryKey(
                name: "pk_checkpoints",
                table: "checkpoints");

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

            migrationBuilder.RenameColumn(
                name: "episode_id",
                table: "checkpoints",
                newName: "last_id");

            migrationBuilder.AddColumn<string>(
                name: "blind_decision",
                table: "episodes",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<bool>(
                name: "is_known_disease",
                table: "episodes",
                type: "boolean",
                nullable: false,
                defaultValue: false);

            migrationBuilder.AddColumn<string>(
                name: "verification",
                table: "episodes",
                type: "text",
                nullable: true,
                collation: "C");

            migrationBuilder.AddColumn<string>(
                name: "series",
                table: "drift_marks",
                type: "text",
                nullable: false,
                defaultValue: "Outcomes");

            migrationBuilder.AddColumn<string>(
                name: "series",
                table: "checkpoints",
                type: "text",
                nullable: false,
                defaultValue: "");

            migrationBuilder.AddPrimaryKey(
                name: "pk_checkpoints",
                table: "checkpoints",
                columns: new[] { "pathway", "test", "series", "block" });

            migrationBuilder.CreateTable(
                name: "assays",
                columns: table => new
                {
                    pathway = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    test = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    progress = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    visited_at = table.Column<DateTimeOffset>(type: "timestamp with time zone", nullable: false),
                    last_result = table.Column<DateTimeOffset>(type: "timestamp with time zone", nullable: true),
                    live_at = table.Column<DateTimeOffset>(type: "timestamp with time zone", nullable: true),
                    silent_at = table.Column<DateTimeOffset>(type: "timestamp with time zone", nullable: true)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_assays", x => new { x.pathway, x.test });
                });

            migrationBuilder.CreateTable(
                name: "lots",
                columns: table => new
                {
                    id = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    pathway = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    test = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    lot = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    from = table.Column<DateTimeOffset>(type: "timestamp with time zone", nullable: false),
                    device = table.Column<string>(type: "text", nullable: true, collation: "C"),
                    by = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    at = table.Column<DateTimeOffset>(type: "timestamp with time zone", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_lots", x => x.id);
                });

            migrationBuilder.CreateTable(
                name: "measurements",
                columns: table => new
                {
                    assay = table.Column<long>(type: "bigint", nullable: false),
                    time = table.Column<DateTimeOffset>(type: "timestamp with time zone", nullable: false),
                    id = table.Column<long>(type: "bigint", nullable: false),
                    patient = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    offset_minutes = table.Column<int>(type: "integer", nullable: false),
                    is_date_only = table.Column<bool>(type: "boolean", nullable: false),
                    kind = table.Column<int>(type: "integer", nullable: false),
                    value = table.Column<double>(type: "double precision", nullable: true),
                    lot = table.Column<string>(type: "text", nullable: true, collation: "C"),
                    device = table.Column<string>(type: "text", nullable: true, collation: "C"),
                    age = table.Column<int>(type: "integer", nullable: true),
                    sex = table.Column<int>(type: "integer", nullable: true),
                    @class = table.Column<string>(name: "class", type: "text", nullable: true, collation: "C"),
                    ward = table.Column<string>(type: "text", nullable: true, collation: "C")
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_measurements", x => new { x.assay, x.time, x.id });
                });

            migrationBuilder.CreateIndex(
                name: "ix_measurements_patient_assay_time",
                table: "measurements",
                columns: new[] { "patient", "assay", "time" });

            // Every patient is owed an assessment under the new rules, and their measurements, as backfill.
            migrationBuilder.Sql("UPDATE patients SET assessed_generation = -1");

            // Every assay's outcomes are replayed as history, which retracts the alarms that they no longer support.
            migrationBuilder.Sql("""
                INSERT INTO drift_marks (id, pathway, test, series, "from", is_live)
                SELECT DISTINCT 'upgrade/' || pathway || '/' || test, pathway, test, 'Outcomes', TIMESTAMPTZ '1970-01-01 00:00:00+00', false FROM tallies
                """);
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropTable(
                name: "assays");

            migrationBuilder.DropTable(
                name: "lots");

            migrationBuilder.DropTable(
                name: "measurements");

            migrationBuilder.DropPrimaryKey(
                name: "pk_checkpoints",
                table: "checkpoints");

            migrationBuilder.DropColumn(
                name: "blind_decision",
                table: "episodes");

            migrationBuilder.DropColumn(
                name: "is_known_disease",
                table: "episodes");

            migrationBuilder.DropColumn(
                name: "verification",
                table: "episodes");

            migrationBuilder.DropColumn(
                name: "series",
                table: "drift_marks");

            migrationBuilder.DropColumn(
                name: "series",
                table: "checkpoints");

            migrationBuilder.RenameColumn(
                name: "assessed_generation",
                table: "patients",
                newName: "generation");

            migrationBuilder.RenameIndex(
                name: "ix_patients_assessed_generation",
                table: "patients",
                newName: "ix_patients_generation");

            migrationBuilder.RenameColumn(
                name: "last_id",
                table: "checkpoints",
                newName: "episode_id");

            migrationBuilder.AddPrimaryKey(
                name: "pk_checkpoints",
                table: "checkpoints",
                columns: new[] { "pathway", "test", "block" });
        }
    }
}
