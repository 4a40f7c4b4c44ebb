#include "src/io/file.h"

#include "src/io/list.h"
#include "src/mesh/names.h"

#include <errno.h>
#include <fcntl.h>
#include <locale.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { CHUNK = 1 << 16, TEMPORARY_NAME_SIZE = 64 };

typedef AFE_LIST(char) byte_list;

typedef struct {
    const char *path;
    afe_printer print;
    const void *context;
    char *temporary;
} saving;

static advfe_status system_failure(const char *action, const char *path, int code) {
    if (code == ENOMEM) {
        return AFE_FAIL(ADVFE_ERROR_MEMORY, "out of memory: cannot %s \"%.600s\"", action, path);
    }
    char reason[128] = "";
    (void)strerror_r(code, reason, sizeof reason);
    const bool full = code == ENOSPC || code == EDQUOT || code == EFBIG;
    return AFE_FAIL(ADVFE_ERROR_IO, "cannot %s \"%.600s\": %s; %s", action, path, reason,
                    full ? "free some space, or write elsewhere"
                         : "check the path and its permissions");
}

advfe_status afe_in_plain_locale(advfe_status (*task)(void *context), void *context) {
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!plain) {
        return AFE_FAIL(ADVFE_ERROR_MEMORY, "out of memory: the C locale could not be made");
    }
    const locale_t host = uselocale(plain);
    const advfe_status status = task(context);
    uselocale(host);
    freelocale(plain);
    return status;
}

/* There is always room for one more byte and the zero. */
static advfe_status read_all(int descriptor, const char *path, byte_list *bytes) {
    struct stat facts;
    if (fstat(descriptor, &facts) != 0) {
        return system_failure("read", path, errno);
    }
    if (!S_ISREG(facts.st_mode) && !S_ISFIFO(facts.st_mode)) {
        return AFE_FAIL(ADVFE_ERROR_IO, "cannot read \"%.600s\": it is a %s, not a file", path,
                        S_ISDIR(facts.st_mode) ? "directory" : "device");
    }
    for (int64_t room = facts.st_size + CHUNK;; room = 2) {
        if (!AFE_RESERVE(*bytes, room)) {
            return ADVFE_ERROR_MEMORY;
        }
        const ssize_t got = read(descriptor, bytes->items + bytes->count,
                                 (size_t)(bytes->capacity - bytes->count - 1));
        if (got == 0) {
            return ADVFE_OK;
        }
        if (got < 0 && errno != EINTR) {
            return system_failure("read", path, errno);
        }
        bytes->count += got > 0 ? got : 0;
    }
}

advfe_status afe_file_load(const char *path, char **bytes, size_t *size) {
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) {
        return system_failure("open", path, errno);
    }
    byte_list list = {0};
    const advfe_status status = read_all(descriptor, path, &list);
    close(descriptor);
    if (status != ADVFE_OK) {
        afe_free(list.items);
        return status;
    }
    *bytes = list.items;
    *size = (size_t)list.count;
    return ADVFE_OK;
}

/* mkstemp would ignore the umask. A name may be taken: by another machine on a shared disk, or by
 * what a killed run left. */
static int open_temporary(const saving *job) {
    static atomic_uint serial;
    const size_t folder = (size_t)(afe_path_name(job->path) - job->path);
    memcpy(job->temporary, job->path, folder);
    int descriptor = -1;
    do {
        snprintf(job->temporary + folder, TEMPORARY_NAME_SIZE, ".advfe-%ld-%u.tmp", (long)getpid(),
                 atomic_fetch_add(&serial, 1));
        descriptor = open(job->temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    } while (descriptor < 0 && (errno == EEXIST || errno == EINTR));
    return descriptor;
}

/* Returns 0 or an error number. Some file systems report a full disk only at fsync or close. */
static int print_and_close(const saving *job, int descriptor) {
    FILE *file = fdopen(descriptor, "wb");
    if (!file) {
        const int code = errno;
        close(descriptor);
        return code;
    }
    errno = 0;
    job->print(file, job->context);
    int code = 0;
    if (fflush(file) != 0 || ferror(file) || (fsync(descriptor) != 0 && errno != EINVAL)) {
        code = errno ? errno : EIO;
    }
    return fclose(file) != 0 && code == 0 ? errno : code;
}

static advfe_status save(void *context) {
    const saving *job = context;
    const int descriptor = open_temporary(job);
    if (descriptor < 0) {
        return system_failure("write", job->path, errno);
    }
    int code = print_and_close(job, descriptor);
    if (code == 0 && rename(job->temporary, job->path) != 0) {
        code = errno;
    }
    if (code != 0) {
        unlink(job->temporary);
        return system_failure("write", job->path, code);
    }
    return ADVFE_OK;
}

advfe_status afe_file_save(const char *path, afe_printer print, const void *context) {
    struct stat facts;
    if (stat(path, &facts) == 0 && !S_ISREG(facts.st_mode)) { /* A rename would replace it. */
        return AFE_FAIL(ADVFE_ERROR_IO,
                        "cannot write \"%.600s\": it is a directory, a pipe or a device; give the "
                        "name of a file",
                        path);
    }
    saving job = {path, print, context, NULL};
    if (!AFE_NEW(job.temporary, (int64_t)strlen(path) + TEMPORARY_NAME_SIZE)) {
        return ADVFE_ERROR_MEMORY;
    }
    const advfe_status status = afe_in_plain_locale(save, &job);
    afe_free(job.temporary);
    return status;
}

advfe_status afe_path_check_ending(const char *path, const char *ending) {
    const char *dot = strrchr(path, '.');
    if (!dot || strcmp(dot, ending) != 0) {
        return AFE_FAIL(ADVFE_ERROR_ARGUMENT, "path is \"%.600s\"; it must end in \"%s\"", path,
                        ending);
    }
    return ADVFE_OK;
}

char *afe_path_with_ending(const char *path, const char *ending) {
    const size_t stem = (size_t)(strrchr(path, '.') - path);
    const size_t size = stem + strlen(ending) + 1;
    char *changed = NULL;
    if (AFE_NEW(changed, (int64_t)size)) {
        snprintf(changed, size, "%.*s%s", (int)stem, path, ending);
    }
    return changed;
}

const char *afe_path_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

advfe_status afe_path_check_folder(const char *path) {
    char *folder = afe_copy_text(path, (size_t)(afe_path_name(path) - path));
    if (!folder) {
        return ADVFE_ERROR_MEMORY;
    }
    const int code = *folder && access(folder, F_OK) != 0 ? errno : 0;
    afe_free(folder);
    return code ? system_failure("write", path, code) : ADVFE_OK;
}
