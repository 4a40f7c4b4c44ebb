/* Writes the sample in each encoding to the current folder, as seeds for the fuzzer. */
#include "tests/io/sample.h"

#include <stdio.h>

int main(void) {
    for (int encoding = 0; encoding < SAMPLE_ENCODINGS; encoding++) {
        const sample file = make_sample(encoding);
        char name[32];
        snprintf(name, sizeof name, "sample%02d.msh", encoding);
        FILE *out = fopen(name, "wb");
        const bool written = out && fwrite(file.bytes, 1, file.size, out) == file.size;
        if (!out || fclose(out) != 0 || !written) {
            perror(name);
            return 1;
        }
    }
    return 0;
}
