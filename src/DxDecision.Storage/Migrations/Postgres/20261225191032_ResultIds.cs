using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace DxDecision.Storage.Migrations.Postgres
{
    /// <inheritdoc />
    public partial class ResultIds : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropPrimaryKey(
                name: "pk_results",
                table: "results");

            migrationBuilder.AddColumn<long>(
                name: "result_id",
                table: "results",
                type: "bigint",
                nullable: false,
                defaultValue: 0L);

            migrationBuilder.AddPrimaryKey(
                name: "pk_results",
                table: "results",
                columns: new[] { "episode_id", "test", "is_tallied", "result_id" });

            // Only an assessment can fill the ids in.
            migrationBuilder.Sql("UPDATE patients SET assessed_generation = 0 WHERE assessed_generation > 0");
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropPrimaryKey(
                name: "pk_results",
                table: "results");

            migrationBuilder.DropColumn(
                name: "result_id",
                table: "results");

            migrationBuilder.AddPrimaryKey(
                name: "pk_results",
                table: "results",
                columns: new[] { "episode_id", "test", "is_tallied" });
        }
    }
}
