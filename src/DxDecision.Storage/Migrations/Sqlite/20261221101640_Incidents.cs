using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace DxDecision.Storage.Migrations.Sqlite
{
    /// <inheritdoc />
    public partial class Incidents : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            // Assessments now warn of shared identifiers and unreadable birth dates, so every patient is owed one, as backfill.
            migrationBuilder.Sql("UPDATE patients SET assessed_generation = -1");

            migrationBuilder.AddColumn<bool>(
                name: "keeps_warnings",
                table: "alarms",
                type: "INTEGER",
                nullable: false,
                defaultValue: false);

            migrationBuilder.CreateTable(
                name: "incident_alarms",
                columns: table => new
                {
                    alarm_id = table.Column<string>(type: "TEXT", nullable: false),
                    incident_id = table.Column<string>(type: "TEXT", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_incident_alarms", x => x.alarm_id);
                });

            migrationBuilder.CreateTable(
                name: "incidents",
                columns: table => new
                {
                    id = table.Column<string>(type: "TEXT", nullable: false),
                    opened_at = table.Column<long>(type: "INTEGER", nullable: false),
                    state = table.Column<string>(type: "TEXT", nullable: false),
                    history = table.Column<string>(type: "TEXT", nullable: false),
                    merged_into = table.Column<string>(type: "TEXT", nullable: true)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_incidents", x => x.id);
                });

            migrationBuilder.CreateTable(
                name: "lot_verdicts",
                columns: table => new
                {
                    id = table.Column<string>(type: "TEXT", nullable: false),
                    pathway = table.Column<string>(type: "TEXT", nullable: false),
                    test = table.Column<string>(type: "TEXT", nullable: false),
                    lot = table.Column<string>(type: "TEXT", nullable: false),
                    verdict = table.Column<string>(type: "TEXT", nullable: false),
                    by = table.Column<string>(type: "TEXT", nullable: false),
                    reason = table.Column<string>(type: "TEXT", nullable: false),
                    evidence = table.Column<string>(type: "TEXT", nullable: false),
                    at = table.Column<long>(type: "INTEGER", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_lot_verdicts", x => x.id);
                });

            migrationBuilder.CreateTable(
                name: "recalls",
                columns: table => new
                {
                    incident_id = table.Column<string>(type: "TEXT", nullable: false),
                    entry = table.Column<string>(type: "TEXT", nullable: false),
                    patient = table.Column<string>(type: "TEXT", nullable: false),
                    status = table.Column<string>(type: "TEXT", nullable: false),
                    steps = table.Column<string>(type: "TEXT", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_recalls", x => new { x.incident_id, x.entry });
                });

            migrationBuilder.CreateIndex(
                name: "ix_incident_alarms_incident_id",
                table: "incident_alarms",
                column: "incident_id");

            migrationBuilder.CreateIndex(
                name: "ix_recalls_entry",
                table: "recalls",
                column: "entry");

            migrationBuilder.CreateIndex(
                name: "ix_recalls_patient",
                table: "recalls",
                column: "patient");
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropTable(
                name: "incident_alarms");

            migrationBuilder.DropTable(
                name: "incidents");

            migrationBuilder.DropTable(
                name: "lot_verdicts");

            migrationBuilder.DropTable(
                name: "recalls");

            migrationBuilder.DropColumn(
                name: "keeps_warnings",
                table: "alarms");
        }
    }
}
