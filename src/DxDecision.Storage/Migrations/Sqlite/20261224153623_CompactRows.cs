using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace DxDecision.Storage.Migrations.Sqlite
{
    /// <inheritdoc />
    public partial class CompactRows : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            // See AssessmentSamples.
            migrationBuilder.Sql("""
                CREATE TABLE pathway_samples (
                    version TEXT NOT NULL CONSTRAINT pk_pathway_samples PRIMARY KEY,
                    text TEXT NOT NULL
                );
                """);

            // Each mark becomes a note. Its time is cut to whole seconds, which only begins a replay sooner.
            migrationBuilder.Sql("""
                CREATE TABLE drift_notes (
                    id TEXT NOT NULL CONSTRAINT pk_drift_notes PRIMARY KEY,
                    marks TEXT NOT NULL
                );
                INSERT INTO drift_notes (id, marks)
                SELECT id, json_array(json_object(
                    'pathway', pathway,
                    'test', test,
                    'series', lower(series),
                    'from', strftime('%Y-%m-%dT%H:%M:%SZ', "from" / 10000000 - 62135596800, 'unixepoch'),
                    'isLive', json(CASE WHEN is_live THEN 'true' ELSE 'false' END)
                ))
                FROM drift_marks;
                DROP TABLE drift_marks;
                """);

            // Saved states are packed from now on. The next replay of each series makes them again.
            migrationBuilder.Sql("""
                DELETE FROM checkpoints;
                ALTER TABLE checkpoints DROP COLUMN state;
                ALTER TABLE checkpoints ADD COLUMN state BLOB NOT NULL DEFAULT x'';
                """);

            // See MeasurementRow.
            migrationBuilder.Sql("""
                ALTER TABLE measurements RENAME TO keyed_measurements;
                CREATE TABLE measurements (
                    assay INTEGER NOT NULL,
                    time INTEGER NOT NULL,
                    id INTEGER NOT NULL,
                    value REAL,
                    offset_minutes INTEGER NOT NULL,
                    kind INTEGER NOT NULL,
                    age INTEGER,
                    sex INTEGER,
                    is_date_only INTEGER NOT NULL,
                    patient TEXT NOT NULL,
                    lot TEXT,
                    device TEXT,
                    class TEXT,
                    ward TEXT
                );
                INSERT INTO measurements SELECT * FROM keyed_measurements;
                DROP TABLE keyed_measurements;
                CREATE INDEX ix_measurements_assay_time ON measurements (assay, time);
                CREATE INDEX ix_measurements_patient_assay ON measurements (patient, assay);
                """);

            // The indexes on time leave the id out.
            migrationBuilder.Sql("""
                DROP INDEX ix_episodes_pathway_start_id;
                DROP INDEX ix_results_pathway_test_time_episode_id;
                CREATE INDEX ix_episodes_pathway_start ON episodes (pathway, start);
                CREATE INDEX ix_results_pathway_test_time ON results (pathway, test, time);
                """);
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder) =>
            throw new NotSupportedException("To go back, restore a backup.");
    }
}
