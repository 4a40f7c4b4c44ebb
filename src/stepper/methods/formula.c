#include "src/stepper/methods/formula.h"

#include <math.h>

afe_formula afe_taylor(int degree) {
    afe_formula formula = {.degree = degree, .coefficients = {1}};
    for (int k = 1; k <= degree; k++) {
        formula.coefficients[k] = formula.coefficients[k - 1] / k;
    }
    return formula;
}

/* log(1 + u). */
static long double complex log_one_plus(long double complex u) {
    const long double x = creall(u), y = cimagl(u);
    const long double excess = x * (2 + x) + y * y; /* |1 + u|² − 1 */
    const long double real = excess > -0.5L ? log1pl(excess) / 2 : logl(hypotl(1 + x, y));
    return real + I * atan2l(y, 1 + x);
}

long double complex afe_polynomial_logarithm(const afe_formula *formula, long double complex w) {
    long double complex sum = 0;
    for (int k = formula->degree; k > 0; k--) {
        sum = (sum + formula->coefficients[k]) * w;
    }
    return log_one_plus(sum + (formula->coefficients[0] - 1.0L));
}

long double complex afe_stages_logarithm(const afe_formula *formula, long double complex w) {
    long double complex sum = 0;
    for (int k = 0; k < formula->stage_count; k++) {
        const afe_stage stage = formula->stages[k];
        const long double complex fraction = stage.weight / (1 - stage.root * w);
        const long double complex mirrored = conj(stage.weight) / (1 - conj(stage.root) * w);
        sum += log_one_plus(w / 2 * (fraction + mirrored));
    }
    return sum;
}
