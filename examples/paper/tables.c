#include "csv.h"
#include "model.h"
#include "program.h"
#include "vortex.h"
#include <math.h>

typedef struct {
    int grid;
    double values[TABLE_COLUMNS];
} grid_row;

static const grid_row paper[] = {{50,
                                  {1.05288993e+02, 5.59579462e+01, 1.00098795e+00, 1.73477111e-02,
                                   3.22933843e+04, 1.92767512e-02}},
                                 {100,
                                  {2.16001186e+02, 1.14622718e+02, 1.00025320e+00, 8.47323207e-03,
                                   1.33745164e+05, 9.47221570e-03}},
                                 {200,
                                  {4.37491174e+02, 2.31964151e+02, 1.00006414e+00, 4.17705891e-03,
                                   5.44513748e+05, 4.69446600e-03}}};

/* Each table has two columns. */
static const char *const titles[] = {"the norm of the operator A",
                                     "the explicit Lax-Wendroff scheme",
                                     "the implicit Lax-Wendroff scheme"};
static const char *const quantities[TABLE_COLUMNS] = {"|A| with M", "|A| lumped", "eta",
                                                      "tau0",       "|Q|",        "tau0"};

static const grid_row *paper_row(int grid) {
    for (int i = 0; i < COUNT(paper); i++) {
        if (paper[i].grid == grid) {
            return &paper[i];
        }
    }
    return NULL;
}

/* Returns the relative difference from the paper; 0 where the paper has no such grid. */
static double print_value(FILE *csv, const grid_row *row, int column) {
    const grid_row *printed = paper_row(row->grid);
    const double value = row->values[column], h = 1.0 / row->grid;
    printf("  %-11s %-8.4g %.8e", quantities[column], h, value);
    fprintf(csv, "%d,%s,%g,%.10e,", column / 2 + 1, quantities[column], h, value);
    double difference = 0;
    if (printed) {
        difference = fabs(value / printed->values[column] - 1);
        printf("  %.8e  %.1e", printed->values[column], difference);
        fprintf(csv, "%.8e", printed->values[column]);
    }
    putchar('\n');
    fputc('\n', csv);
    return difference;
}

static void compute_row(grid_row *row) {
    advfe_mesh *mesh = unit_box(2, row->grid);
    advfe_operators *operators = vortex_operators(mesh);
    table_row(operators, row->values);
    advfe_operators_free(operators);
    advfe_mesh_free(mesh);
}

int run_tables(int grid, double tolerance, const char *folder) {
    FILE *csv = open_csv(folder, "tables.csv", "table,quantity,h,libadvfe,paper\n");
    grid_row rows[COUNT(paper)];
    const int row_count = grid > 0 ? 1 : COUNT(paper);
    for (int i = 0; i < row_count; i++) {
        progress("tables", (double)i / row_count);
        rows[i].grid = grid > 0 ? grid : paper[i].grid;
        compute_row(&rows[i]);
    }
    progress("tables", 1);

    int off = 0;
    for (int column = 0; column < TABLE_COLUMNS; column++) {
        if (column % 2 == 0) {
            printf("\nTable %d: %s\n", column / 2 + 1, titles[column / 2]);
            printf("  %-11s %-8s %-15s %-15s %s\n", "", "h", "libadvfe", "paper", "difference");
        }
        for (int i = 0; i < row_count; i++) {
            off += !(print_value(csv, &rows[i], column) <= tolerance);
        }
    }
    close_csv(csv);
    putchar('\n');
    if (!paper_row(rows[0].grid)) {
        puts("The paper has no row for this grid.");
        return 0;
    }
    const int count = row_count * TABLE_COLUMNS;
    return check(off == 0, "%d of %d numbers are within %g of the paper", count - off, count,
                 tolerance);
}
