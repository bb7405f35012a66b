using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace DxDecision.Storage.Migrations.Sqlite
{
    /// <inheritdoc />
    public partial class ReviewFrames : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.AddColumn<long>(
                name: "known_since",
                table: "episodes",
                type: "INTEGER",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "replaced_by",
                table: "episodes",
                type: "TEXT",
                nullable: true);

            migrationBuilder.AddColumn<long>(
                name: "verified_since",
                table: "episodes",
                type: "INTEGER",
                nullable: true);
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropColumn(
                name: "known_since",
                table: "episodes");

            migrationBuilder.DropColumn(
                name: "replaced_by",
                table: "episodes");

            migrationBuilder.DropColumn(
                name: "verified_since",
                table: "episodes");
        }
    }
}
