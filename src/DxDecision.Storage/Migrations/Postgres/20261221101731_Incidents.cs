using System;
using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace DxDecision.Storage.Migrations.Postgres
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
                type: "boolean",
                nullable: false,
                defaultValue: false);

            migrationBuilder.CreateTable(
                name: "incident_alarms",
                columns: table => new
                {
                    alarm_id = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    incident_id = table.Column<string>(type: "text", nullable: false, collation: "C")
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_incident_alarms", x => x.alarm_id);
                });

            migrationBuilder.CreateTable(
                name: "incidents",
                columns: table => new
                {
                    id = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    opened_at = table.Column<DateTimeOffset>(type: "timestamp with time zone", nullable: false),
                    state = table.Column<string>(type: "text", nullable: false),
                    history = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    merged_into = table.Column<string>(type: "text", nullable: true, collation: "C")
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_incidents", x => x.id);
                });

            migrationBuilder.CreateTable(
                name: "lot_verdicts",
                columns: table => new
                {
                    id = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    pathway = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    test = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    lot = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    verdict = table.Column<string>(type: "text", nullable: false),
                    by = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    reason = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    evidence = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    at = table.Column<DateTimeOffset>(type: "timestamp with time zone", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_lot_verdicts", x => x.id);
                });

            migrationBuilder.CreateTable(
                name: "recalls",
                columns: table => new
                {
                    incident_id = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    entry = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    patient = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    status = table.Column<string>(type: "text", nullable: false),
                    steps = table.Column<string>(type: "text", nullable: false, collation: "C")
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
