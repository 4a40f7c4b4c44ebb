/* VTK's unstructured grids: .vtu with raw appended data, and the .pvtu that lists pieces. */
#include "lib/parallel.h"
#include "src/io/file.h"
#include "src/io/snapshot.h"
#include "src/io/xml.h"

#include <string.h>

enum { BATCH = 512 };

/* The markup, and where in the appended data its next array lies. */
typedef struct {
    FILE *file;
    const char *prefix; /* "P" in an index, whose arrays have no data */
    int64_t offset;
} markup;

typedef struct {
    const advfe_snapshot *snapshot;
    const char *path;
    int piece_count;
} piece_index;

static int written_components(const afe_named_field *field) {
    return field->components == 1 ? 1 : 3;
}

static int64_t item_count(const advfe_mesh *mesh, bool on_cells) {
    return on_cells ? mesh->cell_count : mesh->node_count;
}

static void declare_array(markup *out, const char *type, const char *name, int components,
                          int64_t bytes) {
    fprintf(out->file, "    <%sDataArray type=\"%s\" Name=\"", out->prefix, type);
    afe_xml_print(out->file, name, strlen(name));
    fprintf(out->file, "\" NumberOfComponents=\"%d\"", components);
    if (!*out->prefix) {
        fprintf(out->file, " format=\"appended\" offset=\"%lld\"", (long long)out->offset);
    }
    fputs("/>\n", out->file);
    out->offset += (int64_t)sizeof(uint64_t) + bytes;
}

/* A viewer colours by the first scalar, and draws arrows for the first vector. */
static void name_first(FILE *file, const advfe_snapshot *snapshot, bool on_cells, int components) {
    for (int64_t k = 0; k < snapshot->fields.count; k++) {
        const afe_named_field *field = &snapshot->fields.items[k];
        if (field->on_cells == on_cells && written_components(field) == components) {
            fprintf(file, " %s=\"", components == 1 ? "Scalars" : "Vectors");
            afe_xml_print(file, field->name, strlen(field->name));
            fputc('"', file);
            return;
        }
    }
}

static void declare_fields(markup *out, const advfe_snapshot *snapshot, bool on_cells) {
    const char *element = on_cells ? "CellData" : "PointData";
    fprintf(out->file, "   <%s%s", out->prefix, element);
    name_first(out->file, snapshot, on_cells, 1);
    name_first(out->file, snapshot, on_cells, 3);
    fputs(">\n", out->file);
    for (int64_t k = 0; k < snapshot->fields.count; k++) {
        const afe_named_field *field = &snapshot->fields.items[k];
        const int components = written_components(field);
        if (field->on_cells == on_cells) {
            declare_array(out, "Float64", field->name, components,
                          item_count(snapshot->mesh, on_cells) * components * 8);
        }
    }
    fprintf(out->file, "   </%s%s>\n", out->prefix, element);
}

static void declare_fields_and_points(markup *out, const advfe_snapshot *snapshot) {
    declare_fields(out, snapshot, false);
    declare_fields(out, snapshot, true);
    fprintf(out->file, "   <%sPoints>\n", out->prefix);
    declare_array(out, "Float64", "Points", 3, (int64_t)snapshot->mesh->node_count * 3 * 8);
    fprintf(out->file, "   </%sPoints>\n", out->prefix);
}

static void append_length(FILE *file, int64_t bytes) {
    fwrite(&bytes, sizeof bytes, 1, file);
}

/* Pads each item with zeros, from `given` components to `written`. */
static void append_reals(FILE *file, int64_t count, int given, int written, const double *values) {
    append_length(file, count * written * 8);
    if (given == written) {
        fwrite(values, sizeof *values, (size_t)(count * given), file);
        return;
    }
    double batch[BATCH][3] = {{0}};
    for (int64_t first = 0; first < count; first += BATCH) {
        const int64_t size = afe_min(BATCH, count - first);
        for (int64_t k = 0; k < size; k++) {
            memcpy(batch[k], values + (first + k) * given, (size_t)given * sizeof *values);
        }
        fwrite(batch, sizeof *batch, (size_t)size, file);
    }
}

static void append_fields(FILE *file, const advfe_snapshot *snapshot, bool on_cells) {
    for (int64_t k = 0; k < snapshot->fields.count; k++) {
        const afe_named_field *field = &snapshot->fields.items[k];
        if (field->on_cells == on_cells) {
            append_reals(file, item_count(snapshot->mesh, on_cells), field->components,
                         written_components(field), field->values);
        }
    }
}

/* The offsets reach 4 × ADVFE_MAX_CELLS, which fits 32 bits. */
static void append_cells(FILE *file, const advfe_mesh *mesh) {
    static const unsigned char line_triangle_tetra[] = {3, 5, 10};
    const int64_t count = mesh->cell_count;
    append_length(file, count * mesh->corners * 4);
    fwrite(mesh->cells, sizeof *mesh->cells, (size_t)(count * mesh->corners), file);
    append_length(file, count * 4);
    for (int64_t first = 0; first < count; first += BATCH) {
        int32_t ends[BATCH];
        const int64_t size = afe_min(BATCH, count - first);
        for (int64_t k = 0; k < size; k++) {
            ends[k] = (int32_t)((first + k + 1) * mesh->corners);
        }
        fwrite(ends, sizeof *ends, (size_t)size, file);
    }
    append_length(file, count);
    unsigned char types[BATCH];
    memset(types, line_triangle_tetra[mesh->corners - 2], sizeof types);
    for (int64_t first = 0; first < count; first += BATCH) {
        fwrite(types, 1, (size_t)afe_min(BATCH, count - first), file);
    }
}

static void print_grid(FILE *file, const void *context) {
    const advfe_snapshot *snapshot = context;
    const advfe_mesh *mesh = snapshot->mesh;
    markup out = {file, "", 0};
    afe_xml_begin(file, "UnstructuredGrid");
    fprintf(file, " <UnstructuredGrid>\n  <Piece NumberOfPoints=\"%d\" NumberOfCells=\"%d\">\n",
            mesh->node_count, mesh->cell_count);
    declare_fields_and_points(&out, snapshot);
    fputs("   <Cells>\n", file);
    declare_array(&out, "Int32", "connectivity", 1, (int64_t)mesh->cell_count * mesh->corners * 4);
    declare_array(&out, "Int32", "offsets", 1, (int64_t)mesh->cell_count * 4);
    declare_array(&out, "UInt8", "types", 1, mesh->cell_count);
    fputs("   </Cells>\n  </Piece>\n </UnstructuredGrid>\n <AppendedData encoding=\"raw\">\n_",
          file);
    append_fields(file, snapshot, false);
    append_fields(file, snapshot, true);
    append_reals(file, mesh->node_count, mesh->dimension, 3, mesh->coordinates);
    append_cells(file, mesh);
    fputs("\n </AppendedData>\n</VTKFile>\n", file);
}

advfe_status advfe_snapshot_write(const advfe_snapshot *snapshot, const char *path) {
    AFE_REQUIRE(snapshot);
    AFE_REQUIRE(path);
    return afe_file_save(path, print_grid, snapshot);
}

static advfe_status check_index(const advfe_snapshot *snapshot, const char *path) {
    AFE_REQUIRE(snapshot);
    AFE_REQUIRE(path);
    AFE_TRY(afe_path_check_ending(path, ".pvtu"));
    return afe_xml_check_file_name(afe_path_name(path));
}

#define PIECE_ENDING "_p%d.vtu"

advfe_status advfe_snapshot_write_piece(const advfe_snapshot *snapshot, const char *path,
                                        int piece) {
    AFE_TRY(check_index(snapshot, path));
    if (piece < 0) {
        return AFE_FAIL(ADVFE_ERROR_ARGUMENT, "piece is %d; it must not be negative", piece);
    }
    char ending[32];
    snprintf(ending, sizeof ending, PIECE_ENDING, piece);
    char *piece_path = afe_path_with_ending(path, ending);
    const advfe_status status =
        piece_path ? advfe_snapshot_write(snapshot, piece_path) : ADVFE_ERROR_MEMORY;
    afe_free(piece_path);
    return status;
}

static void print_index(FILE *file, const void *context) {
    const piece_index *index = context;
    const char *name = afe_path_name(index->path);
    markup out = {file, "P", 0};
    afe_xml_begin(file, "PUnstructuredGrid");
    fputs(" <PUnstructuredGrid GhostLevel=\"0\">\n", file);
    declare_fields_and_points(&out, index->snapshot);
    for (int piece = 0; piece < index->piece_count; piece++) {
        fputs("   <Piece Source=\"", file);
        afe_xml_print(file, name, strlen(name) - strlen(".pvtu"));
        fprintf(file, PIECE_ENDING "\"/>\n", piece);
    }
    fputs(" </PUnstructuredGrid>\n</VTKFile>\n", file);
}

advfe_status advfe_snapshot_write_index(const advfe_snapshot *snapshot, const char *path,
                                        int piece_count) {
    AFE_TRY(check_index(snapshot, path));
    if (piece_count < 1) {
        return AFE_FAIL(ADVFE_ERROR_ARGUMENT, "piece_count is %d; it must be at least 1",
                        piece_count);
    }
    return afe_file_save(path, print_index, &(piece_index){snapshot, path, piece_count});
}
