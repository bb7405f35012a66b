using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace DxDecision.Storage.Migrations.Sqlite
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
                    assay INTEGER NOT NULL,
                    lot TEXT NOT NULL,
                    device TEXT NOT NULL,
                    first_used INTEGER NOT NULL,
                    CONSTRAINT pk_equipment PRIMARY KEY (assay, lot, device)
                );
                INSERT INTO equipment (assay, lot, device, first_used)
                SELECT assay, coalesce(lot, ''), coalesce(device, ''), min(time) FROM measurements GROUP BY 1, 2, 3;
                """);

            // Four columns become VersionTraits.
            migrationBuilder.Sql("""
                DROP INDEX ix_versions_patient_is_settled;
                ALTER TABLE versions RENAME COLUMN is_current TO traits;
                UPDATE versions SET traits = traits + 2 * has_original + 4 * is_report + 8 * is_settled;
                ALTER TABLE versions DROP COLUMN has_original;
                ALTER TABLE versions DROP COLUMN is_report;
                ALTER TABLE versions DROP COLUMN is_settled;
                CREATE INDEX ix_versions_patient_traits ON versions (patient, traits);
                """);
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder) =>
            throw new NotSupportedException("To go back, restore a backup.");
    }
}
