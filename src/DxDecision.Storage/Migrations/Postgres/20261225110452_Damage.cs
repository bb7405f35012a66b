using System;
using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace DxDecision.Storage.Migrations.Postgres
{
    /// <inheritdoc />
    public partial class Damage : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.CreateTable(
                name: "damage",
                columns: table => new
                {
                    name = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    kind = table.Column<string>(type: "text", nullable: false),
                    key = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    pathway = table.Column<string>(type: "text", nullable: true, collation: "C"),
                    test = table.Column<string>(type: "text", nullable: true, collation: "C"),
                    found_at = table.Column<DateTimeOffset>(type: "timestamp with time zone", nullable: false),
                    failure = table.Column<string>(type: "text", nullable: true, collation: "C"),
                    is_handled = table.Column<bool>(type: "boolean", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_damage", x => x.name);
                });
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropTable(
                name: "damage");
        }
    }
}
