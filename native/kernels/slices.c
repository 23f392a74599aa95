// Passes over sparse rows that are stored in slices. slices_twin.ts gets the same bits, and
// row_block.ts describes the layout. The loader compiles this twice, with each type put for REAL.
//
// A row is summed in fp64 whatever its storage. That moves no more bytes, and halves the rounding
// noise that a cycle of GMRES-IR leaves for the next to remove.

#ifndef SLICE
#define SLICE 16
// A row that is a slice of its own is summed in this many parts, one for each vector lane.
#define ROW_PARTS 8
enum { MULTIPLY, ADD, SUBTRACT_FROM, RESTRICT, RELAX, RELAX_FORWARD, RELAX_BACKWARD };
typedef double Lanes __attribute__((vector_size(4 * sizeof(double))));
#endif

typedef struct {
  int32_t pass;
  const int32_t *start, *rows, *columns;
  const REAL *values, *x, *b, *weights;
  REAL *y;
} Slices_REAL;

INLINE void store_REAL(const Slices_REAL *t, int pass, size_t slot, double sum) {
  int32_t i = t->rows[slot];
  if (i < 0) return;
  if (pass == MULTIPLY) t->y[i] = sum;
  else if (pass == ADD) t->y[i] += sum;
  else if (pass == SUBTRACT_FROM) t->y[i] -= sum;
  else if (pass == RESTRICT) t->y[slot] = t->b[i] - sum;
  else t->y[i] += (t->b[i] - sum) * t->weights[i];
}

INLINE double row_sum_REAL(const Slices_REAL *t, size_t slot) {
  ptrdiff_t k = t->start[slot], end = t->start[slot + 1];
  double sum = 0;
  if (end - k >= ROW_PARTS) {
    double parts[ROW_PARTS] = {0};
    for (; k + ROW_PARTS <= end; k += ROW_PARTS) {
      for (int p = 0; p < ROW_PARTS; p++) parts[p] += (double)t->values[k + p] * t->x[t->columns[k + p]];
    }
    sum = ((parts[0] + parts[4]) + (parts[2] + parts[6])) + ((parts[1] + parts[5]) + (parts[3] + parts[7]));
  }
  for (; k < end; k++) sum += (double)t->values[k] * t->x[t->columns[k]];
  return sum;
}

static void over_rows_REAL(const void *task, size_t first, size_t end) {
  const Slices_REAL t = *(const Slices_REAL *)task;
  for (size_t k = first; k < end; k++) {
    size_t slot = t.pass == RELAX_BACKWARD ? first + end - 1 - k : k;
    store_REAL(&t, t.pass, slot, row_sum_REAL(&t, slot));
  }
}

static void over_slices_REAL(const void *task, size_t first, size_t end) {
  const Slices_REAL t = *(const Slices_REAL *)task;
  for (size_t s = first; s < end; s++) {
    Lanes sums[SLICE / 4] = {0};
    for (ptrdiff_t k = t.start[s]; k < t.start[s + 1]; k += SLICE) {
      // The processor's own prefetching stops at each page, and runs too short a way ahead.
      __builtin_prefetch(t.columns + k + 32 * SLICE);
      for (size_t line = 0; line < SLICE; line += 64 / sizeof(REAL)) {
        __builtin_prefetch(t.values + k + 32 * SLICE + line);
      }
#pragma GCC unroll 4
      for (int v = 0; v < SLICE / 4; v++) {
        const int32_t *j = t.columns + k + 4 * v;
        const REAL *a = t.values + k + 4 * v;
        Lanes x = {t.x[j[0]], t.x[j[1]], t.x[j[2]], t.x[j[3]]};
        sums[v] += (Lanes){a[0], a[1], a[2], a[3]} * x;
      }
    }
    double lanes[SLICE];
    memcpy(lanes, sums, sizeof lanes);
    for (int lane = 0; lane < SLICE; lane++) store_REAL(&t, t.pass, s * SLICE + lane, lanes[lane]);
  }
}

void slices_REAL(int32_t pass, int32_t height, int32_t count, const int32_t *start, const int32_t *rows,
                 const int32_t *columns, const REAL *values, const REAL *x, const REAL *b,
                 const REAL *weights, REAL *y) {
  Slices_REAL task = {pass, start, rows, columns, values, x, b, weights, y};
  if (pass > RELAX) over_rows_REAL(&task, 0, count);
  else in_parallel(height == 1 ? over_rows_REAL : over_slices_REAL, &task, count, start[count]);
}
