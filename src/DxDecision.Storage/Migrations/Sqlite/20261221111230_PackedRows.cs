using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace DxDecision.Storage.Migrations.Sqlite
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
                INSERT INTO counters (name, value) VALUES ('upgrade.repacking', 2);
                """);

            // The packed tables.
            migrationBuilder.Sql("""
                CREATE TABLE versions (
                    key BLOB NOT NULL,
                    arrival INTEGER NOT NULL,
                    first_received INTEGER NOT NULL,
                    set_key INTEGER,
                    is_current INTEGER NOT NULL,
                    has_original INTEGER NOT NULL,
                    is_report INTEGER NOT NULL,
                    is_settled INTEGER NOT NULL,
                    patient TEXT,
                    device_key TEXT,
                    content BLOB NOT NULL,
                    CONSTRAINT pk_versions PRIMARY KEY (key, arrival)
                );
                CREATE INDEX ix_versions_patient_is_settled ON versions (patient, is_settled);
                CREATE INDEX ix_versions_device_key ON versions (device_key) WHERE device_key IS NOT NULL;
                CREATE INDEX ix_versions_set_key ON versions (set_key) WHERE set_key IS NOT NULL;
                CREATE TABLE revisions (
                    at INTEGER NOT NULL,
                    revision INTEGER NOT NULL,
                    episode_id TEXT NOT NULL,
                    pathway_version TEXT NOT NULL,
                    facts TEXT NOT NULL,
                    content BLOB NOT NULL,
                    CONSTRAINT pk_revisions PRIMARY KEY (episode_id, revision)
                );
                """);

            // Measurements follow from the facts, so the sweep fills the narrower table again.
            migrationBuilder.Sql("""
                DROP TABLE measurements;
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
                    ward TEXT,
                    CONSTRAINT pk_measurements PRIMARY KEY (assay, time, id)
                );
                CREATE INDEX ix_measurements_patient_assay ON measurements (patient, assay);
                UPDATE patients SET assessed_generation = -1 WHERE assessed_generation <> -1;
                """);
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder) =>
            throw new NotSupportedException("To go back, restore a backup.");
    }
}
