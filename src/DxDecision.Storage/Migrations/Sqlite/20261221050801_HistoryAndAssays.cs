using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace DxDecision.Storage.Migrations.Sqlite
{
    /// <inheritdoc />
    public partial class HistoryAndAssays : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            // They are saved states of charts that have changed. The monitor makes new ones.
            // Changing the table's key instead would take steps outside the migration's transaction.
            migrationBuilder.Sql("DROP TABLE checkpoints");
            migrationBuilder.Sql("""
                CREATE TABLE checkpoints (
                    pathway TEXT NOT NULL, test TEXT NOT NULL, series TEXT NOT NULL, block INTEGER NOT NULL,
                    time INTEGER NOT NULL, last_id TEXT NOT NULL, horizon INTEGER NOT NULL, format TEXT NOT NULL, state TEXT NOT NULL,
                    CONSTRAINT pk_checkpoints PRIMARY KEY (pathway, test, series, block)
                )
                """);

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

            migrationBuilder.AddColumn<string>(
                name: "series",
                table: "drift_marks",
                type: "TEXT",
                nullable: false,
                defaultValue: "Outcomes");

            migrationBuilder.CreateTable(
                name: "assays",
                columns: table => new
                {
                    pathway = table.Column<string>(type: "TEXT", nullable: false),
                    test = table.Column<string>(type: "TEXT", nullable: false),
                    progress = table.Column<string>(type: "TEXT", nullable: false),
                    visited_at = table.Column<long>(type: "INTEGER", nullable: false),
                    last_result = table.Column<long>(type: "INTEGER", nullable: true),
                    live_at = table.Column<long>(type: "INTEGER", nullable: true),
                    silent_at = table.Column<long>(type: "INTEGER", nullable: true)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_assays", x => new { x.pathway, x.test });
                });

            migrationBuilder.CreateTable(
                name: "lots",
                columns: table => new
                {
                    id = table.Column<string>(type: "TEXT", nullable: false),
                    pathway = table.Column<string>(type: "TEXT", nullable: false),
                    test = table.Column<string>(type: "TEXT", nullable: false),
                    lot = table.Column<string>(type: "TEXT", nullable: false),
                    from = table.Column<long>(type: "INTEGER", nullable: false),
                    device = table.Column<string>(type: "TEXT", nullable: true),
                    by = table.Column<string>(type: "TEXT", nullable: false),
                    at = table.Column<long>(type: "INTEGER", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_lots", x => x.id);
                });

            migrationBuilder.CreateTable(
                name: "measurements",
                columns: table => new
                {
                    assay = table.Column<long>(type: "INTEGER", nullable: false),
                    time = table.Column<long>(type: "INTEGER", nullable: false),
                    id = table.Column<long>(type: "INTEGER", nullable: false),
                    patient = table.Column<string>(type: "TEXT", nullable: false),
                    offset_minutes = table.Column<int>(type: "INTEGER", nullable: false),
                    is_date_only = table.Column<bool>(type: "INTEGER", nullable: false),
                    kind = table.Column<int>(type: "INTEGER", nullable: false),
                    value = table.Column<double>(type: "REAL", nullable: true),
                    lot = table.Column<string>(type: "TEXT", nullable: true),
                    device = table.Column<string>(type: "TEXT", nullable: true),
                    age = table.Column<int>(type: "INTEGER", nullable: true),
                    sex = table.Column<int>(type: "INTEGER", nullable: true),
                    @class = table.Column<string>(name: "class", type: "TEXT", nullable: true),
                    ward = table.Column<string>(type: "TEXT", nullable: true)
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
                SELECT DISTINCT 'upgrade/' || pathway || '/' || test, pathway, test, 'Outcomes', 0, 0 FROM tallies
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
