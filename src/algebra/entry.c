/* The way in for a backend that lies in another library. */
#include "src/algebra/inside.h"

advfe_status advfe_private_connect(uint64_t build_stamp, afe_constructor *constructor) {
    if (build_stamp != AFE_BUILD_STAMP) {
        return AFE_FAIL(ADVFE_ERROR_UNSUPPORTED,
                        "libadvfe-petsc has found a libadvfe %d.%d.%d of another build; install "
                        "the two together",
                        ADVFE_VERSION_MAJOR, ADVFE_VERSION_MINOR, ADVFE_VERSION_PATCH);
    }
    *constructor = afe_operators_create;
    return ADVFE_OK;
}
