using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace DxDecision.Storage.Migrations.Postgres
{
    /// <inheritdoc />
    public partial class PackedRows : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            // SQL cannot pack a row. The counter tells Repacking to copy these tables, and then to drop them.
            migrationBuilder.Sql("""
                DROP INDEX ix_versions_patient;
                DROP INDEX ix_versions_device_key;
                ALTER TABLE versions RENAME TO plain_versions;
                ALTER TABLE revisions RENAME TO plain_revisions;
                ALTER INDEX pk_versions RENAME TO pk_plain_versions;
                ALTER INDEX pk_revisions RENAME TO pk_plain_revisions;
                INSERT INTO counters (name, value) VALUES ('upgrade.repacking', 2);
                """);

            // The columns are in the order that wastes the least on alignment.
            migrationBuilder.Sql("""
                CREATE TABLE versions (
                    key bytea NOT NULL,
                    arrival integer NOT NULL,
                    first_received timestamp with time zone NOT NULL,
                    set_key bigint,
                    is_current boolean NOT NULL,
                    has_original boolean NOT NULL,
                    is_report boolean NOT NULL,
                    is_settled boolean NOT NULL,
                    patient text COLLATE "C",
                    device_key text COLLATE "C",
                    content bytea NOT NULL,
                    CONSTRAINT pk_versions PRIMARY KEY (key, arrival)
                );
                CREATE INDEX ix_versions_patient_is_settled ON versions (patient, is_settled);
                CREATE INDEX ix_versions_device_key ON versions (device_key) WHERE device_key IS NOT NULL;
                CREATE INDEX ix_versions_set_key ON versions (set_key) WHERE set_key IS NOT NULL;
                CREATE TABLE revisions (
                    at timestamp with time zone NOT NULL,
                    revision integer NOT NULL,
                    episode_id bytea NOT NULL,
                    pathway_version text COLLATE "C" NOT NULL,
                    facts text COLLATE "C" NOT NULL,
                    content bytea NOT NULL,
                    CONSTRAINT pk_revisions PRIMARY KEY (episode_id, revision)
                );
                """);

            migrationBuilder.Sql($"""
                ALTER TABLE episodes {ToIdBytes("id")}, {ToIdBytes("hash")};
                ALTER TABLE results {ToIdBytes("episode_id")};
                ALTER TABLE events {ToIdBytes("subject")};
                """);

            // Measurements follow from the facts, so the sweep fills the narrower table again.
            migrationBuilder.Sql("""
                DROP TABLE measurements;
                CREATE TABLE measurements (
                    assay bigint NOT NULL,
                    time timestamp with time zone NOT NULL,
                    id bigint NOT NULL,
                    value double precision,
                    offset_minutes smallint NOT NULL,
                    kind smallint NOT NULL,
                    age smallint,
                    sex smallint,
                    is_date_only boolean NOT NULL,
                    patient text COLLATE "C" NOT NULL,
                    lot text COLLATE "C",
                    device text COLLATE "C",
                    class text COLLATE "C",
                    ward text COLLATE "C",
                    CONSTRAINT pk_measurements PRIMARY KEY (assay, time, id)
                );
                CREATE INDEX ix_measurements_patient_assay ON measurements (patient, assay);
                UPDATE patients SET assessed_generation = -1 WHERE assessed_generation <> -1;
                """);
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder) =>
            throw new NotSupportedException("To go back, restore a backup.");

        // See IdBytes.
        private static string ToIdBytes(string column) => $"""
            ALTER COLUMN {column} TYPE bytea USING CASE
                WHEN length({column}) = 32 AND {column} !~ '[^0-9a-f]' THEN decode({column}, 'hex')
                ELSE decode(repeat('00', 17), 'hex') || convert_to({column}, 'UTF8')
            END
            """;
    }
}
