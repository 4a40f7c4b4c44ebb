/* Time series. The .pvd is replaced whole, after the file that it newly lists is in place, so it is
 * valid at every moment. */
#include "src/io/file.h"
#include "src/io/list.h"
#include "src/io/xml.h"
#include "src/mesh/names.h"

#include <advfe/output.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    double time;
    char *file;
} entry;

struct advfe_series {
    char *path;
    AFE_LIST(entry) entries;
};

advfe_status advfe_series_create(const char *path, advfe_series **series) {
    AFE_REQUIRE(series);
    *series = NULL;
    AFE_REQUIRE(path);
    AFE_TRY(afe_path_check_ending(path, ".pvd"));
    AFE_TRY(afe_xml_check_file_name(afe_path_name(path)));
    AFE_TRY(afe_path_check_folder(path));
    char *copy = afe_copy_text(path, strlen(path));
    if (!copy || !AFE_NEW(*series, 1)) {
        afe_free(copy);
        return ADVFE_ERROR_MEMORY;
    }
    (*series)->path = copy;
    return ADVFE_OK;
}

void advfe_series_free(advfe_series *series) {
    if (series) {
        for (int64_t k = 0; k < series->entries.count; k++) {
            afe_free(series->entries.items[k].file);
        }
        afe_free(series->entries.items);
        afe_free(series->path);
        afe_free(series);
    }
}

int advfe_series_count(const advfe_series *series) {
    return series ? (int)series->entries.count : 0;
}

static void print_collection(FILE *file, const void *context) {
    const advfe_series *series = context;
    afe_xml_begin(file, "Collection");
    fputs(" <Collection>\n", file);
    for (int64_t k = 0; k < series->entries.count; k++) {
        const entry *item = &series->entries.items[k];
        fprintf(file, "  <DataSet timestep=\"%.17g\" part=\"0\" file=\"", item->time);
        afe_xml_print(file, item->file, strlen(item->file));
        fputs("\"/>\n", file);
    }
    fputs(" </Collection>\n</VTKFile>\n", file);
}

static advfe_status check_time(double time) {
    if (!isfinite(time)) {
        return AFE_FAIL(ADVFE_ERROR_ARGUMENT, "time is %g; it must be finite", time);
    }
    return ADVFE_OK;
}

advfe_status advfe_series_add_file(advfe_series *series, double time, const char *file) {
    AFE_REQUIRE(series);
    AFE_REQUIRE(file);
    AFE_TRY(check_time(time));
    if (*file == '\0') {
        return AFE_FAIL(ADVFE_ERROR_ARGUMENT, "file is empty; give a path relative to the .pvd");
    }
    AFE_TRY(afe_xml_check_file_name(file));
    char *copy = AFE_RESERVE(series->entries, 1) ? afe_copy_text(file, strlen(file)) : NULL;
    if (!copy) {
        return ADVFE_ERROR_MEMORY;
    }
    series->entries.items[series->entries.count++] = (entry){time, copy};
    const advfe_status status = afe_file_save(series->path, print_collection, series);
    if (status != ADVFE_OK) {
        series->entries.count--;
        afe_free(copy);
    }
    return status;
}

advfe_status advfe_series_write(advfe_series *series, double time, const advfe_snapshot *snapshot) {
    AFE_REQUIRE(series);
    AFE_REQUIRE(snapshot);
    AFE_TRY(check_time(time));
    char ending[32];
    snprintf(ending, sizeof ending, "_%06d.vtu", advfe_series_count(series));
    char *path = afe_path_with_ending(series->path, ending);
    const bool is_new = path && access(path, F_OK) != 0;
    advfe_status status = path ? advfe_snapshot_write(snapshot, path) : ADVFE_ERROR_MEMORY;
    if (status == ADVFE_OK) {
        status = advfe_series_add_file(series, time, afe_path_name(path));
        /* An older collection may still list a file that was there before. */
        if (status != ADVFE_OK && is_new) {
            unlink(path);
        }
    }
    afe_free(path);
    return status;
}
