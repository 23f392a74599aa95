// The double-double product with compressed sparse rows. sparse_twin.ts gets the same bits.

// The terms of one row depend on each other, so each vector lane takes a row of its own.
enum { LANES = 8 };

typedef struct {
  const int32_t *row_start, *columns;
  const double *values, *x_hi, *x_lo;
  double *r_hi, *r_lo;
} SparseTask;

INLINE void finish_row(const SparseTask *t, size_t i, int32_t done) {
  double hi = t->r_hi[i], lo = t->r_lo[i];
  for (int32_t k = t->row_start[i] + done; k < t->row_start[i + 1]; k++) {
    subtract_term(&hi, &lo, t->values[k], t->x_hi[t->columns[k]], t->x_lo[t->columns[k]]);
  }
  t->r_hi[i] = hi;
  t->r_lo[i] = lo;
}

// Advances LANES rows together for the length of the shortest, which it returns.
INLINE int32_t start_rows(const SparseTask *t, size_t i) {
  const int32_t *start = &t->row_start[i];
  int32_t shortest = INT32_MAX;
  for (int lane = 0; lane < LANES; lane++) {
    if (start[lane + 1] - start[lane] < shortest) shortest = start[lane + 1] - start[lane];
  }
  for (int32_t step = 0; step < shortest; step++) {
    INDEPENDENT
#pragma GCC unroll 1
    for (int lane = 0; lane < LANES; lane++) {
      int32_t k = start[lane] + step, j = t->columns[k];
      subtract_term(&t->r_hi[i + lane], &t->r_lo[i + lane], t->values[k], t->x_hi[j], t->x_lo[j]);
    }
  }
  return shortest;
}

static void subtract_sparse_extended(const void *task, size_t first, size_t end) {
  const SparseTask t = *(const SparseTask *)task;
  size_t i = first;
  for (; i + LANES <= end; i += LANES) {
    int32_t done = start_rows(&t, i);
    for (int lane = 0; lane < LANES; lane++) finish_row(&t, i + lane, done);
  }
  for (; i < end; i++) finish_row(&t, i, 0);
}

void sparse_subtract_product_extended(int32_t rows, const int32_t *row_start, const int32_t *columns,
                                      const double *values, const double *x_hi, const double *x_lo,
                                      double *r_hi, double *r_lo) {
  SparseTask task = {row_start, columns, values, x_hi, x_lo, r_hi, r_lo};
  in_parallel(subtract_sparse_extended, &task, rows, row_start[rows]);
}
