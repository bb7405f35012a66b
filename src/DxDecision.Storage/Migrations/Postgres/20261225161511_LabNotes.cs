using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace DxDecision.Storage.Migrations.Postgres
{
    /// <inheritdoc />
    public partial class LabNotes : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.AddColumn<bool>(
                name: "has_conflict",
                table: "patients",
                type: "boolean",
                nullable: false,
                defaultValue: false);

            migrationBuilder.CreateTable(
                name: "code_names",
                columns: table => new
                {
                    code = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    is_diagnosis = table.Column<bool>(type: "boolean", nullable: false),
                    name = table.Column<string>(type: "text", nullable: false, collation: "C")
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_code_names", x => new { x.code, x.is_diagnosis });
                });

            // Stored results are read more strictly from here on, so everyone is owed an assessment.
            migrationBuilder.Sql("UPDATE patients SET assessed_generation = 0 WHERE assessed_generation > 0");
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropTable(
                name: "code_names");

            migrationBuilder.DropColumn(
                name: "has_conflict",
                table: "patients");
        }
    }
}
