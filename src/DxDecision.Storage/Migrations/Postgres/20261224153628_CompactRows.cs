using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace DxDecision.Storage.Migrations.Postgres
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
                    version text COLLATE "C" NOT NULL,
                    text text COLLATE "C" NOT NULL,
                    CONSTRAINT pk_pathway_samples PRIMARY KEY (version)
                );
                """);

            // Each mark becomes a note. Its time is cut to whole seconds, which only begins a replay sooner.
            migrationBuilder.Sql("""
                CREATE TABLE drift_notes (
                    id text COLLATE "C" NOT NULL,
                    marks text COLLATE "C" NOT NULL,
                    CONSTRAINT pk_drift_notes PRIMARY KEY (id)
                );
                INSERT INTO drift_notes (id, marks)
                SELECT id, json_build_array(json_build_object(
                    'pathway', pathway,
                    'test', test,
                    'series', lower(series),
                    'from', to_char(
                        greatest("from" AT TIME ZONE 'UTC', timestamp '0001-01-01'),
                        'YYYY-MM-DD"T"HH24:MI:SS"Z"'
                    ),
                    'isLive', is_live
                ))::text
                FROM drift_marks;
                DROP TABLE drift_marks;
                """);

            // Saved states are packed from now on. The next replay of each series makes them again.
            migrationBuilder.Sql("""
                DELETE FROM checkpoints;
                ALTER TABLE checkpoints ALTER COLUMN state TYPE bytea USING NULL;
                """);

            // See MeasurementRow. Without a key or a replica identity, logical replication would forbid every DELETE.
            migrationBuilder.Sql("""
                ALTER TABLE measurements DROP CONSTRAINT pk_measurements;
                ALTER TABLE measurements REPLICA IDENTITY FULL;
                CREATE INDEX ix_measurements_assay_time ON measurements (assay, time);
                """);

            // The columns of fixed width come first, so that none is padded.
            migrationBuilder.Sql("""
                ALTER TABLE versions RENAME TO padded_versions;
                CREATE TABLE versions (
                    first_received timestamp with time zone NOT NULL,
                    set_key bigint,
                    arrival integer NOT NULL,
                    is_current boolean NOT NULL,
                    has_original boolean NOT NULL,
                    is_report boolean NOT NULL,
                    is_settled boolean NOT NULL,
                    key bytea NOT NULL,
                    patient text COLLATE "C",
                    device_key text COLLATE "C",
                    content bytea NOT NULL
                );
                INSERT INTO versions
                SELECT first_received, set_key, arrival, is_current, has_original, is_report, is_settled, key, patient,
                    device_key, content
                FROM padded_versions;
                DROP TABLE padded_versions;
                ALTER TABLE versions ADD CONSTRAINT pk_versions PRIMARY KEY (key, arrival);
                CREATE INDEX ix_versions_patient_is_settled ON versions (patient, is_settled);
                CREATE INDEX ix_versions_device_key ON versions (device_key) WHERE device_key IS NOT NULL;
                CREATE INDEX ix_versions_set_key ON versions (set_key) WHERE set_key IS NOT NULL;
                """);

            // The indexes on time leave the id out, and names become the numbers of their enums.
            migrationBuilder.Sql("""
                DROP INDEX ix_episodes_pathway_start_id;
                DROP INDEX ix_results_pathway_test_time_episode_id;
                ALTER TABLE episodes
                    ALTER COLUMN decision TYPE smallint
                        USING array_position(ARRAY['RuleOut', 'Test', 'Treat'], decision) - 1,
                    ALTER COLUMN blind_decision TYPE smallint
                        USING array_position(ARRAY['RuleOut', 'Test', 'Treat'], blind_decision) - 1,
                    ALTER COLUMN truth TYPE smallint
                        USING array_position(ARRAY['Unverified', 'Diseased', 'DiseaseFree'], truth) - 1;
                ALTER TABLE results
                    ALTER COLUMN result TYPE smallint
                        USING array_position(ARRAY['Positive', 'Negative', 'Indeterminate'], result) - 1,
                    ALTER COLUMN truth TYPE smallint
                        USING array_position(ARRAY['Unverified', 'Diseased', 'DiseaseFree'], truth) - 1;
                CREATE INDEX ix_episodes_pathway_start ON episodes (pathway, start);
                CREATE INDEX ix_results_pathway_test_time ON results (pathway, test, time);
                """);
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder) =>
            throw new NotSupportedException("To go back, restore a backup.");
    }
}
