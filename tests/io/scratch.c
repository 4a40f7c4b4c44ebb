#include "tests/io/scratch.h"

#include <dirent.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

static char folder[] = "scratch-XXXXXX";

int enter_scratch_folder(void **state) {
    (void)state;
    const char *temporary = getenv("TMPDIR");
    return chdir(temporary ? temporary : "/tmp") != 0 || !mkdtemp(folder) || chdir(folder) != 0;
}

static int visit_files(bool removing) {
    DIR *listing = opendir(".");
    int count = 0;
    for (const struct dirent *entry; listing && (entry = readdir(listing));) {
        struct stat facts;
        if (stat(entry->d_name, &facts) == 0 && !S_ISDIR(facts.st_mode)) {
            count += !removing || unlink(entry->d_name) == 0;
        }
    }
    return listing && closedir(listing) == 0 ? count : -1;
}

int file_count(void) {
    return visit_files(false);
}

int leave_scratch_folder(void **state) {
    (void)state;
    return visit_files(true) < 0 || chdir("..") != 0 || rmdir(folder) != 0;
}

/* Some file systems flush a file that is truncated and written again, so the old one goes first. */
void write_file(const char *path, const void *bytes, size_t size) {
    (void)unlink(path);
    FILE *file = fopen(path, "wb");
    assert_non_null(file);
    assert_int_equal(fwrite(bytes, 1, size, file), size);
    assert_int_equal(fclose(file), 0);
}

char *file_contents(const char *path, size_t *size) {
    struct stat facts;
    assert_int_equal(stat(path, &facts), 0);
    char *bytes = owned_memory(facts.st_size + 1, 1);
    FILE *file = fopen(path, "rb");
    assert_non_null(file);
    assert_int_equal(fread(bytes, 1, (size_t)facts.st_size, file), facts.st_size);
    assert_int_equal(fclose(file), 0);
    if (size) {
        *size = (size_t)facts.st_size;
    }
    return bytes;
}

advfe_status read_bytes(const void *bytes, size_t size, advfe_mesh **mesh) {
    write_file("test.msh", bytes, size);
    advfe_mesh *made = (advfe_mesh *)folder; /* A failure must overwrite this. */
    const advfe_status status = advfe_mesh_read_gmsh("test.msh", &made);
    assert_int_equal(made != NULL, status == ADVFE_OK);
    if (made) {
        own_mesh(made);
    }
    if (mesh) {
        *mesh = made;
    }
    return status;
}
