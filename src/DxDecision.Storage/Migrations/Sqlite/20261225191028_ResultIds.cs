using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace DxDecision.Storage.Migrations.Sqlite
{
    /// <inheritdoc />
    public partial class ResultIds : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            // EF's own rebuild of a table takes several transactions, and a kill between them would lose it.
            migrationBuilder.Sql(
                """
                CREATE TABLE results_with_ids (
                    episode_id TEXT NOT NULL, test TEXT NOT NULL, is_tallied INTEGER NOT NULL, age_band TEXT NOT NULL,
                    bound_included INTEGER NOT NULL, claimed_sensitivity REAL NULL, claimed_specificity REAL NULL,
                    day INTEGER NOT NULL, device TEXT NOT NULL, high REAL NULL, is_evidence INTEGER NOT NULL,
                    lot TEXT NOT NULL, low REAL NULL, pathway TEXT NOT NULL, pretest_band INTEGER NOT NULL,
                    result TEXT NOT NULL, severity TEXT NOT NULL, sex TEXT NOT NULL, site TEXT NOT NULL,
                    time INTEGER NOT NULL, truth TEXT NOT NULL, variant INTEGER NOT NULL, result_id INTEGER NOT NULL,
                    CONSTRAINT pk_results PRIMARY KEY (episode_id, test, is_tallied, result_id));
                INSERT INTO results_with_ids
                SELECT episode_id, test, is_tallied, age_band, bound_included, claimed_sensitivity, claimed_specificity, day,
                    device, high, is_evidence, lot, low, pathway, pretest_band, result, severity, sex, site, time, truth, variant, 0
                FROM results;
                DROP TABLE results;
                ALTER TABLE results_with_ids RENAME TO results;
                CREATE INDEX ix_results_pathway_test_time ON results (pathway, test, time);
                """);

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
