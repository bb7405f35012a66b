using System;
using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace DxDecision.Storage.Migrations.Postgres
{
    /// <inheritdoc />
    public partial class Faults : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.AddColumn<double>(
                name: "reference_high",
                table: "measurements",
                type: "double precision",
                nullable: true);

            migrationBuilder.AddColumn<double>(
                name: "reference_low",
                table: "measurements",
                type: "double precision",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "site",
                table: "measurements",
                type: "text",
                nullable: true,
                collation: "C");

            migrationBuilder.AddColumn<string>(
                name: "bounds",
                table: "incidents",
                type: "text",
                nullable: true,
                collation: "C");

            migrationBuilder.AddColumn<bool>(
                name: "casts_doubt",
                table: "incidents",
                type: "boolean",
                nullable: false,
                defaultValue: false);

            migrationBuilder.AddColumn<string>(
                name: "estimate",
                table: "incidents",
                type: "text",
                nullable: true,
                collation: "C");

            migrationBuilder.AddColumn<bool>(
                name: "is_by_hand",
                table: "incidents",
                type: "boolean",
                nullable: false,
                defaultValue: false);

            migrationBuilder.AddColumn<bool>(
                name: "keeps_alarm_periods",
                table: "incidents",
                type: "boolean",
                nullable: false,
                defaultValue: false);

            migrationBuilder.AddColumn<string>(
                name: "pathway",
                table: "incidents",
                type: "text",
                nullable: true,
                collation: "C");

            migrationBuilder.AddColumn<string>(
                name: "test",
                table: "incidents",
                type: "text",
                nullable: true,
                collation: "C");

            // Each doubts what its alarms did, until the monitor has read its results.
            migrationBuilder.Sql("UPDATE incidents SET keeps_alarm_periods = TRUE, casts_doubt = (merged_into IS NULL)");

            migrationBuilder.CreateTable(
                name: "signed_reports",
                columns: table => new
                {
                    id = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    from = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    to = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    lab = table.Column<string>(type: "text", nullable: true, collation: "C"),
                    by = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    note = table.Column<string>(type: "text", nullable: true, collation: "C"),
                    at = table.Column<DateTimeOffset>(type: "timestamp with time zone", nullable: false),
                    content = table.Column<string>(type: "text", nullable: false, collation: "C")
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_signed_reports", x => x.id);
                });

            migrationBuilder.CreateTable(
                name: "submissions",
                columns: table => new
                {
                    id = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    at = table.Column<DateTimeOffset>(type: "timestamp with time zone", nullable: false),
                    led_to = table.Column<string>(type: "text", nullable: true, collation: "C")
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_submissions", x => x.id);
                });
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropTable(
                name: "signed_reports");

            migrationBuilder.DropTable(
                name: "submissions");

            migrationBuilder.DropColumn(
                name: "reference_high",
                table: "measurements");

            migrationBuilder.DropColumn(
                name: "reference_low",
                table: "measurements");

            migrationBuilder.DropColumn(
                name: "site",
                table: "measurements");

            migrationBuilder.DropColumn(
                name: "bounds",
                table: "incidents");

            migrationBuilder.DropColumn(
                name: "casts_doubt",
                table: "incidents");

            migrationBuilder.DropColumn(
                name: "estimate",
                table: "incidents");

            migrationBuilder.DropColumn(
                name: "is_by_hand",
                table: "incidents");

            migrationBuilder.DropColumn(
                name: "keeps_alarm_periods",
                table: "incidents");

            migrationBuilder.DropColumn(
                name: "pathway",
                table: "incidents");

            migrationBuilder.DropColumn(
                name: "test",
                table: "incidents");
        }
    }
}
