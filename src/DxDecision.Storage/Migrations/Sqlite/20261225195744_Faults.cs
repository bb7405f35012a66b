using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace DxDecision.Storage.Migrations.Sqlite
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
                type: "REAL",
                nullable: true);

            migrationBuilder.AddColumn<double>(
                name: "reference_low",
                table: "measurements",
                type: "REAL",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "site",
                table: "measurements",
                type: "TEXT",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "bounds",
                table: "incidents",
                type: "TEXT",
                nullable: true);

            migrationBuilder.AddColumn<bool>(
                name: "casts_doubt",
                table: "incidents",
                type: "INTEGER",
                nullable: false,
                defaultValue: false);

            migrationBuilder.AddColumn<string>(
                name: "estimate",
                table: "incidents",
                type: "TEXT",
                nullable: true);

            migrationBuilder.AddColumn<bool>(
                name: "is_by_hand",
                table: "incidents",
                type: "INTEGER",
                nullable: false,
                defaultValue: false);

            migrationBuilder.AddColumn<bool>(
                name: "keeps_alarm_periods",
                table: "incidents",
                type: "INTEGER",
                nullable: false,
                defaultValue: false);

            migrationBuilder.AddColumn<string>(
                name: "pathway",
                table: "incidents",
                type: "TEXT",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "test",
                table: "incidents",
                type: "TEXT",
                nullable: true);

            // Each doubts what its alarms did, until the monitor has read its results.
            migrationBuilder.Sql("UPDATE incidents SET keeps_alarm_periods = TRUE, casts_doubt = (merged_into IS NULL)");

            migrationBuilder.CreateTable(
                name: "signed_reports",
                columns: table => new
                {
                    id = table.Column<string>(type: "TEXT", nullable: false),
                    from = table.Column<string>(type: "TEXT", nullable: false),
                    to = table.Column<string>(type: "TEXT", nullable: false),
                    lab = table.Column<string>(type: "TEXT", nullable: true),
                    by = table.Column<string>(type: "TEXT", nullable: false),
                    note = table.Column<string>(type: "TEXT", nullable: true),
                    at = table.Column<long>(type: "INTEGER", nullable: false),
                    content = table.Column<string>(type: "TEXT", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_signed_reports", x => x.id);
                });

            migrationBuilder.CreateTable(
                name: "submissions",
                columns: table => new
                {
                    id = table.Column<string>(type: "TEXT", nullable: false),
                    at = table.Column<long>(type: "INTEGER", nullable: false),
                    led_to = table.Column<string>(type: "TEXT", nullable: true)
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
