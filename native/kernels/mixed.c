// Substitution in fp64 with a triangle that is stored in fp32. mixed_twin.ts gets the same bits.

enum { SUBSTITUTION_BLOCK = 256, PARTIAL_SUMS = 16 };

// Columns j, j + step, … of the triangle, and the rows from `top` on that they still have to
// update.
typedef struct {
  const float *a;
  double *x;
  ptrdiff_t n, top, j, step, width;
} Panel;

INLINE void eliminate(const Panel *p, ptrdiff_t j, int width, ptrdiff_t first, ptrdiff_t end) {
  double *x = p->x, known[GROUP];
  for (int k = 0; k < width; k++) known[k] = x[j + k * p->step];
  INDEPENDENT
  for (ptrdiff_t i = first; i < end; i++) {
    double rest = x[i];
#pragma GCC unroll 8
    for (int k = 0; k < width; k++) rest -= p->a[i + (j + k * p->step) * p->n] * known[k];
    x[i] = rest;
  }
}

static void eliminate_panel(const void *task, size_t first, size_t end) {
  const Panel p = *(const Panel *)task;
  // Only the last block is not full, and it has no rows left to update.
  for (ptrdiff_t k = 0; k + GROUP <= p.width; k += GROUP) {
    eliminate(&p, p.j + k * p.step, GROUP, p.top + first, p.top + end);
  }
}

void mixed_substitute(int32_t n, const float *a, int32_t is_upper, int32_t is_unit, double *x) {
  for (ptrdiff_t done = 0; done < n; done += SUBSTITUTION_BLOCK) {
    ptrdiff_t width = n - done < SUBSTITUTION_BLOCK ? n - done : SUBSTITUTION_BLOCK;
    ptrdiff_t height = n - done - width, low = is_upper ? height : done, high = low + width;
    Panel p = {a, x, n, is_upper ? 0 : high, is_upper ? high - 1 : low, is_upper ? -1 : 1, width};
    for (ptrdiff_t j = p.j; j >= low && j < high; j += p.step) {
      if (!is_unit) x[j] /= a[j + j * n];
      eliminate(&p, j, 1, is_upper ? low : j + 1, is_upper ? j : high);
    }
    in_parallel(eliminate_panel, &p, height, height * width);
  }
}

void mixed_substitute_transposed(int32_t n, const float *a, int32_t is_upper, int32_t is_unit,
                                 double *x) {
  for (ptrdiff_t done = 0; done < n; done++) {
    ptrdiff_t j = is_upper ? done : n - 1 - done, first = is_upper ? 0 : j + 1, k = 0;
    const float *column = a + j * n;
    double sums[PARTIAL_SUMS] = {0};
    for (; k + PARTIAL_SUMS <= done; k += PARTIAL_SUMS) {
#pragma GCC unroll 1
      for (int s = 0; s < PARTIAL_SUMS; s++) sums[s] += column[first + k + s] * x[first + k + s];
    }
    for (; k < done; k++) sums[k % PARTIAL_SUMS] += column[first + k] * x[first + k];
    for (int s = 0; s < PARTIAL_SUMS; s++) x[j] -= sums[s];
    if (!is_unit) x[j] /= column[j];
  }
}
