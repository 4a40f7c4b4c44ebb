#include "src/stepper/schemes/schemes.h"

const afe_scheme afe_exponential = {"exponential", 0, &afe_series_method, .conservative = true,
                                    .reversible = true};
