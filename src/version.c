#include <advfe/version.h>

#define TEXT(number) #number
#define DOTTED(major, minor, patch) TEXT(major) "." TEXT(minor) "." TEXT(patch)

const char *advfe_version(void) {
    return DOTTED(ADVFE_VERSION_MAJOR, ADVFE_VERSION_MINOR, ADVFE_VERSION_PATCH);
}

int advfe_version_number(void) {
    return ADVFE_VERSION_NUMBER;
}
