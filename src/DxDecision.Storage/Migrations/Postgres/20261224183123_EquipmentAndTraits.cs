using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace DxDecision.Storage.Migrations.Postgres
{
    /// <inheritdoc />
    public partial class EquipmentAndTraits : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            // See EquipmentRow.
            migrationBuilder.Sql("""
                CREATE TABLE equipment (
                    assay bigint NOT NULL,
                    first_used timestamp with time zone NOT NULL,
                    lot text COLLATE "C" NOT NULL,
                    device text COLLATE "C" NOT NULL,
                    CONSTRAINT pk_equipment PRIMARY KEY (assay, lot, device)
                );
                INSERT INTO equipment (assay, lot, device, first_used)
                SELECT assay, coalesce(lot, ''), coalesce(device, ''), min(time) FROM measurements GROUP BY 1, 2, 3;
                """);

            // Four columns become VersionTraits. The table is made anew, since dropped columns would still count.
            migrationBuilder.Sql("""
                ALTER TABLE versions RENAME TO wide_versions;
                CREATE TABLE versions (
                    first_received timestamp with time zone NOT NULL,
                    set_key bigint,
                    arrival integer NOT NULL,
                    traits smallint NOT NULL,
                    key bytea NOT NULL,
                    patient text COLLATE "C",
                    device_key text COLLATE "C",
                    content bytea NOT NULL
                );
                INSERT INTO versions
                SELECT first_received, set_key, arrival,
                    is_current::int + 2 * has_original::int + 4 * is_report::int + 8 * is_settled::int,
                    key, patient, device_key, content
                FROM wide_versions;
                DROP TABLE wide_versions;
                ALTER TABLE versions ADD CONSTRAINT pk_versions PRIMARY KEY (key, arrival);
                CREATE INDEX ix_versions_patient_traits ON versions (patient, traits);
                CREATE INDEX ix_versions_device_key ON versions (device_key) WHERE device_key IS NOT NULL;
                CREATE INDEX ix_versions_set_key ON versions (set_key) WHERE set_key IS NOT NULL;
                """);
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder) =>
            throw new NotSupportedException("To go back, restore a backup.");
    }
}
