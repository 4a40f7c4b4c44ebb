/* PETSc's side of the benchmark: one solver and format, from assembled matrices to the final field.
 *
 *   -folder PATH   holds M, K0, Q, lumped and start in PETSc's format; result is written there
 *   -scheme NAME   crank_nicolson; lax_wendroff, which needs -lumped; or pade4, for which K0 and
 *                  paired are the real forms of sK and M, with two unknowns to a node
 *   -unsteady      each step has its own matrix: K0, K1 and so on
 *   -lumped  -sell  -step TAU  -steps N, and PETSc's own -ksp_ and -pc_ options
 *   -limit SECONDS gives up once the run cannot finish in that time, and prints its forecast
 */
#include "peak.h"
#include <petscksp.h>
#include <signal.h>
#include <sys/time.h>
#include <unistd.h>

typedef struct {
    char folder[PETSC_MAX_PATH_LEN];
    PetscBool lumped, sell, unsteady, is_explicit, is_complex;
    PetscReal step, limit;
    double untimed; /* seconds for which the clock has stood still */
    PetscInt steps, done;
    Mat mass, advection, regularizer; /* M, K and Q */
    Mat matrix;                       /* what a step multiplies by or solves with, as SELL or AIJ */
    Mat plain_mass;                   /* M as AIJ, for as long as step matrices are to be formed */
    Mat paired_mass;
    Vec lumped_mass, field, right_side, middle;
    Vec paired_right_side, paired_middle;
    KSP solver;
} peer;

static PetscErrorCode read_options(peer *p) {
    char scheme[64] = "";
    PetscCall(PetscOptionsGetString(NULL, NULL, "-folder", p->folder, sizeof p->folder, NULL));
    PetscCall(PetscOptionsGetString(NULL, NULL, "-scheme", scheme, sizeof scheme, NULL));
    PetscCall(PetscOptionsGetBool(NULL, NULL, "-lumped", &p->lumped, NULL));
    PetscCall(PetscOptionsGetBool(NULL, NULL, "-sell", &p->sell, NULL));
    PetscCall(PetscOptionsGetBool(NULL, NULL, "-unsteady", &p->unsteady, NULL));
    PetscCall(PetscOptionsGetReal(NULL, NULL, "-step", &p->step, NULL));
    PetscCall(PetscOptionsGetReal(NULL, NULL, "-limit", &p->limit, NULL));
    PetscCall(PetscOptionsGetInt(NULL, NULL, "-steps", &p->steps, NULL));
    PetscCall(PetscStrcmp(scheme, "lax_wendroff", &p->is_explicit));
    PetscCall(PetscStrcmp(scheme, "pade4", &p->is_complex));
    PetscCheck(strcmp(scheme, "crank_nicolson") == 0 ||
                   (p->lumped ? p->is_explicit : p->is_complex),
               PETSC_COMM_WORLD, PETSC_ERR_SUP,
               "-scheme must be crank_nicolson, lax_wendroff with -lumped, or pade4 without");
    return 0;
}

static PetscErrorCode open_file(const peer *p, const char *name, PetscFileMode mode,
                                PetscViewer *file) {
    char path[PETSC_MAX_PATH_LEN];
    PetscCall(PetscSNPrintf(path, sizeof path, "%s/%s.petsc", p->folder, name));
    PetscCall(PetscViewerBinaryOpen(PETSC_COMM_WORLD, path, mode, file));
    return 0;
}

static PetscErrorCode load_matrix(const peer *p, const char *name, PetscInt block, Mat *matrix) {
    PetscViewer file;
    PetscCall(open_file(p, name, FILE_MODE_READ, &file));
    PetscCall(MatCreate(PETSC_COMM_WORLD, matrix));
    PetscCall(MatSetType(*matrix, block > 1 && !p->sell ? MATBAIJ : MATAIJ));
    PetscCall(MatSetBlockSize(*matrix, block));
    PetscCall(MatLoad(*matrix, file));
    return PetscViewerDestroy(&file);
}

static PetscErrorCode load_vector(const peer *p, const char *name, Vec *vector) {
    PetscViewer file;
    PetscCall(open_file(p, name, FILE_MODE_READ, &file));
    PetscCall(MatCreateVecs(p->plain_mass ? p->plain_mass : p->advection, vector, NULL));
    PetscCall(VecLoad(*vector, file));
    return PetscViewerDestroy(&file);
}

static PetscErrorCode load(peer *p) {
    PetscCall(load_matrix(p, "K0", p->is_complex ? 2 : 1, &p->advection));
    PetscCall(p->lumped ? load_vector(p, "lumped", &p->lumped_mass)
                        : load_matrix(p, "M", 1, &p->plain_mass));
    PetscCall(load_vector(p, "start", &p->field));
    if (p->is_complex) {
        PetscCall(load_matrix(p, "paired", 2, &p->paired_mass));
        PetscCall(MatCreateVecs(p->advection, &p->paired_middle, &p->paired_right_side));
    }
    if (p->is_explicit) {
        PetscCall(load_matrix(p, "Q", 1, &p->regularizer));
    }
    PetscCall(VecDuplicate(p->field, &p->right_side));
    return VecDuplicate(p->field, &p->middle);
}

/* Overwrites K with I − M̃⁻¹(τK + τ²Q/2), with M + sτK, or with B + τK/2. */
static PetscErrorCode form_step_matrix(peer *p) {
    if (p->is_explicit) {
        PetscCall(MatAXPY(p->advection, p->step / 2, p->regularizer, SAME_NONZERO_PATTERN));
        PetscCall(VecReciprocal(p->lumped_mass));
        PetscCall(VecScale(p->lumped_mass, -p->step));
        PetscCall(MatDiagonalScale(p->advection, p->lumped_mass, NULL));
        return MatShift(p->advection, 1);
    }
    if (p->is_complex) {
        return MatAYPX(p->advection, p->step, p->paired_mass, SAME_NONZERO_PATTERN);
    }
    PetscCall(MatScale(p->advection, p->step / 2));
    return p->lumped ? MatDiagonalSet(p->advection, p->lumped_mass, ADD_VALUES)
                     : MatAXPY(p->advection, 1, p->plain_mass, SAME_NONZERO_PATTERN);
}

/* Makes an empty SELL matrix with exactly the room for another's rows, since a product would run
 * through spare room too. */
static PetscErrorCode make_room(Mat source, Mat *sell) {
    PetscInt first = 0, end = 0, *own = NULL, *foreign = NULL;
    PetscCall(MatGetOwnershipRange(source, &first, &end));
    const PetscInt rows = end - first;
    PetscCall(PetscCalloc2(rows, &own, rows, &foreign));
    for (PetscInt row = first; row < end; row++) {
        PetscInt count = 0;
        const PetscInt *columns = NULL;
        PetscCall(MatGetRow(source, row, &count, &columns, NULL));
        for (PetscInt k = 0; k < count; k++) {
            PetscInt *counts = columns[k] >= first && columns[k] < end ? own : foreign;
            counts[row - first]++;
        }
        PetscCall(MatRestoreRow(source, row, &count, &columns, NULL));
    }
    PetscCall(MatCreateSELL(PETSC_COMM_WORLD, rows, rows, PETSC_DETERMINE, PETSC_DETERMINE, 0, own,
                            0, foreign, sell));
    return PetscFree2(own, foreign);
}

/* On several ranks, MatConvert of PETSc 3.22 gives a SELL matrix whose products are wrong. */
static PetscErrorCode copy_as_sell(Mat source, Mat *sell) {
    PetscInt first = 0, end = 0;
    PetscCall(make_room(source, sell));
    PetscCall(MatGetOwnershipRange(source, &first, &end));
    for (PetscInt row = first; row < end; row++) {
        PetscInt count = 0;
        const PetscInt *columns = NULL;
        const PetscScalar *values = NULL;
        PetscCall(MatGetRow(source, row, &count, &columns, &values));
        PetscCall(MatSetValues(*sell, 1, &row, count, columns, values, INSERT_VALUES));
        PetscCall(MatRestoreRow(source, row, &count, &columns, &values));
    }
    PetscCall(MatAssemblyBegin(*sell, MAT_FINAL_ASSEMBLY));
    return MatAssemblyEnd(*sell, MAT_FINAL_ASSEMBLY);
}

static PetscErrorCode in_chosen_format(const peer *p, Mat source, Mat *chosen) {
    PetscCall(MatDestroy(chosen));
    if (p->sell) {
        return copy_as_sell(source, chosen);
    }
    *chosen = source;
    return PetscObjectReference((PetscObject)source);
}

/* Not timed: a user could have assembled into this format. */
static PetscErrorCode convert(peer *p) {
    PetscCall(MatDestroy(&p->regularizer));
    PetscCall(MatDestroy(&p->paired_mass));
    if (p->plain_mass && !p->mass) {
        PetscCall(in_chosen_format(p, p->plain_mass, &p->mass));
    }
    if (!p->unsteady) {
        PetscCall(MatDestroy(&p->plain_mass));
    }
    return in_chosen_format(p, p->advection, &p->matrix);
}

/* Preconditioners are built from the AIJ matrix, since SELL has no factorisations. */
static PetscErrorCode make_solver(peer *p) {
    PetscBool is_direct;
    PetscCall(KSPCreate(PETSC_COMM_WORLD, &p->solver));
    PetscCall(KSPSetOperators(p->solver, p->matrix, p->advection));
    PetscCall(KSPSetTolerances(p->solver, 1e-13, 0, PETSC_DEFAULT, PETSC_DEFAULT));
    PetscCall(KSPSetErrorIfNotConverged(p->solver, PETSC_TRUE));
    PetscCall(KSPSetFromOptions(p->solver));
    PetscCall(PetscObjectTypeCompare((PetscObject)p->solver, KSPPREONLY, &is_direct));
    PetscCall(KSPSetInitialGuessNonzero(p->solver, is_direct ? PETSC_FALSE : PETSC_TRUE));
    return KSPSetUp(p->solver);
}

static PetscErrorCode read_clock(const peer *p, double *now) {
    PetscCallMPI(MPI_Barrier(PETSC_COMM_WORLD));
    *now = MPI_Wtime() - p->untimed;
    return 0;
}

/* The values go into the matrix that is there, so that a factorisation can keep its analysis. */
static PetscErrorCode load_advection(peer *p) {
    char name[32];
    Mat loaded;
    PetscCall(PetscSNPrintf(name, sizeof name, "K%" PetscInt_FMT, p->done));
    PetscCall(load_matrix(p, name, 1, &loaded));
    PetscCall(MatCopy(loaded, p->advection, SAME_NONZERO_PATTERN));
    return MatDestroy(&loaded);
}

static PetscErrorCode off_the_clock(peer *p, PetscErrorCode (*work)(peer *)) {
    double before = 0, after = 0;
    PetscCall(read_clock(p, &before));
    PetscCall(work(p));
    PetscCall(read_clock(p, &after));
    p->untimed += after - before;
    return 0;
}

static PetscErrorCode follow_the_flow(peer *p) {
    PetscCall(off_the_clock(p, load_advection));
    PetscCall(form_step_matrix(p));
    PetscCall(off_the_clock(p, convert));
    return KSPSetOperators(p->solver, p->matrix, p->advection);
}

/* With s = 1/4 + i√3/12: (M + sτK) y = Mz from the guess y = z, then z ← z + 4√3 Im y. */
static PetscErrorCode take_complex_step(peer *p) {
    PetscCall(MatMult(p->mass, p->field, p->right_side));
    PetscCall(VecStrideScatter(p->right_side, 0, p->paired_right_side, INSERT_VALUES));
    PetscCall(VecZeroEntries(p->paired_middle));
    PetscCall(VecStrideScatter(p->field, 0, p->paired_middle, INSERT_VALUES));
    PetscCall(KSPSolve(p->solver, p->paired_right_side, p->paired_middle));
    PetscCall(VecStrideGather(p->paired_middle, 1, p->middle, INSERT_VALUES));
    return VecAXPY(p->field, 4 * sqrt(3), p->middle);
}

/* Crank–Nicolson in its cheapest form: (B + τK/2) y = Bz from the guess y = z, then z ← 2y − z. */
static PetscErrorCode take_step(peer *p) {
    if (p->is_explicit) {
        Vec old = p->field;
        p->field = p->middle;
        p->middle = old;
        return MatMult(p->matrix, old, p->field);
    }
    if (p->is_complex) {
        return take_complex_step(p);
    }
    if (p->unsteady && p->done > 0) {
        PetscCall(follow_the_flow(p));
    }
    PetscCall(p->lumped ? VecPointwiseMult(p->right_side, p->lumped_mass, p->field)
                        : MatMult(p->mass, p->field, p->right_side));
    PetscCall(VecCopy(p->field, p->middle));
    PetscCall(KSPSolve(p->solver, p->right_side, p->middle));
    return VecAXPBY(p->field, 2, -1, p->middle);
}

static void give_up(int signal_number) {
    static const char report[] = "{\"forecast\": Infinity}\n";
    (void)signal_number;
    _exit(write(STDOUT_FILENO, report, sizeof report - 1) < 0);
}

/* A factorisation cannot be asked how it is going, so a timer ends it. 0 stops the timer. */
static PetscErrorCode set_timer(double seconds) {
    const struct itimerval timer = {
        .it_value = {(time_t)seconds, (suseconds_t)(1e6 * fmod(seconds, 1))}};
    PetscCheck(signal(SIGALRM, give_up) != SIG_ERR && setitimer(ITIMER_REAL, &timer, NULL) == 0,
               PETSC_COMM_SELF, PETSC_ERR_SYS, "cannot set a timer");
    return 0;
}

/* Steps to the end, unless the pace since the first step, which holds the set-up, is hopeless.
 * Only then is *forecast set. */
static PetscErrorCode run(peer *p, double start, double *forecast) {
    if (!p->is_explicit) {
        PetscCall(make_solver(p));
    }
    PetscCall(take_step(p));
    PetscCall(set_timer(0));
    const double first = MPI_Wtime() - p->untimed;
    for (p->done = 1; p->done < p->steps && *forecast == 0; p->done++) {
        const PetscInt done = p->done;
        PetscCall(take_step(p));
        if (p->limit > 0 && (done & (done - 1)) == 0) {
            const double stepping = MPI_Wtime() - p->untimed - first;
            const double total = first - start + stepping * (p->steps - 1) / done;
            *forecast = stepping > p->limit / 15 && total > p->limit ? total : 0;
            PetscCallMPI(MPI_Bcast(forecast, 1, MPI_DOUBLE, 0, PETSC_COMM_WORLD));
        }
    }
    return 0;
}

static PetscErrorCode report(const peer *p, double elapsed) {
    double peak = peak_bytes();
    PetscViewer file;
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &peak, 1, MPI_DOUBLE, MPI_SUM, PETSC_COMM_WORLD));
    PetscCall(open_file(p, "result", FILE_MODE_WRITE, &file));
    PetscCall(VecView(p->field, file));
    PetscCall(PetscViewerDestroy(&file));
    return PetscPrintf(PETSC_COMM_WORLD, "{\"seconds\": %.6e, \"peak\": %.9e}\n", elapsed, peak);
}

static PetscErrorCode measure(peer *p) {
    double start = 0, end = 0, forecast = 0;
    PetscCall(read_clock(p, &start));
    PetscCall(form_step_matrix(p));
    PetscCall(off_the_clock(p, convert));
    PetscCall(set_timer(0.75 * p->limit)); /* the first step is one of ten or more */
    PetscCall(run(p, start, &forecast));
    PetscCall(read_clock(p, &end));
    if (forecast > 0) {
        return PetscPrintf(PETSC_COMM_WORLD, "{\"forecast\": %.6e}\n", forecast);
    }
    return report(p, end - start);
}

static PetscErrorCode release(peer *p) {
    Mat *matrices[] = {&p->mass,   &p->advection,  &p->regularizer,
                       &p->matrix, &p->plain_mass, &p->paired_mass};
    Vec *vectors[] = {&p->lumped_mass,       &p->field,        &p->right_side, &p->middle,
                      &p->paired_right_side, &p->paired_middle};
    for (size_t i = 0; i < sizeof matrices / sizeof *matrices; i++) {
        PetscCall(MatDestroy(matrices[i]));
    }
    for (size_t i = 0; i < sizeof vectors / sizeof *vectors; i++) {
        PetscCall(VecDestroy(vectors[i]));
    }
    return KSPDestroy(&p->solver);
}

int main(int argc, char **argv) {
    peer p = {.folder = ".", .steps = 1};
    PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
    PetscCall(read_options(&p));
    PetscCall(load(&p));
    PetscCall(measure(&p));
    PetscCall(release(&p));
    return PetscFinalize();
}
