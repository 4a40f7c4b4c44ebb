#include "peak.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Not getrusage(), whose figure starts from that of the parent process. */
double peak_bytes(void) {
    static const char key[] = "VmHWM:";
    double peak = NAN;
    FILE *status = fopen("/proc/self/status", "r");
    if (status) {
        char line[256];
        while (fgets(line, sizeof line, status)) {
            if (strncmp(line, key, strlen(key)) == 0) {
                peak = 1024 * strtod(line + strlen(key), NULL);
            }
        }
        fclose(status);
    }
    return peak;
}
