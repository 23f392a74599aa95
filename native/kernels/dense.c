// Passes over a column-major matrix that is scaled as it is read, so that no scaled copy is needed.
// Threads divide the rows, and each row is summed in column order whatever their number.
// dense_twin.ts does the same operations in the same order, and gets the same bits.

#define DENSE_PARAMETERS \
  int32_t rows, int32_t cols, const double *a, const double *row_scale, const double *col_scale
#define DENSE_FIELDS .rows = rows, .cols = cols, .a = a, .row_scale = row_scale, .col_scale = col_scale

// Columns taken together, so that the output vector is loaded and stored once for all of them.
enum { GROUP = 8 };

typedef struct {
  size_t rows, cols;
  const double *a, *row_scale, *col_scale, *x, *x_lo;
  void *out, *second_out;
} DenseTask;

INLINE double entry_at(const DenseTask *t, size_t i, size_t j) {
  return t->a[i + j * t->rows] * t->col_scale[j] * t->row_scale[i];
}

typedef enum { SUBTRACT, SUBTRACT_EXTENDED, ADD_MAGNITUDES } Product;

// Always inlined, so that `product` and `width` are constants, and the loop over rows vectorizes.
INLINE void multiply_columns(const DenseTask *t, Product product, size_t j, size_t width,
                             size_t first, size_t end) {
  const double *a = t->a + j * t->rows, *row_scale = t->row_scale;
  double *restrict out = t->out, *restrict out_lo = t->second_out;
  double col_scale[GROUP], x[GROUP], x_lo[GROUP];
  for (size_t k = 0; k < width; k++) {
    col_scale[k] = t->col_scale[j + k];
    x[k] = t->x[j + k];
    x_lo[k] = product == SUBTRACT_EXTENDED ? t->x_lo[j + k] : 0;
  }
  INDEPENDENT
  for (size_t i = first; i < end; i++) {
    double sum = 0;
    double hi = out[i], lo = product == SUBTRACT_EXTENDED ? out_lo[i] : 0;
#pragma GCC unroll 8
    for (size_t k = 0; k < width; k++) {
      double entry = a[i + k * t->rows] * col_scale[k] * row_scale[i];
      if (product == SUBTRACT_EXTENDED) subtract_term(&hi, &lo, entry, x[k], x_lo[k]);
      else sum += product == SUBTRACT ? entry * x[k] : -__builtin_fabs(entry * x[k]);
    }
    out[i] = hi - sum;
    if (product == SUBTRACT_EXTENDED) out_lo[i] = lo;
  }
}

INLINE void multiply(DenseTask t, Product product, size_t first, size_t end) {
  size_t j = 0;
  for (; j + GROUP <= t.cols; j += GROUP) multiply_columns(&t, product, j, GROUP, first, end);
  for (; j < t.cols; j++) multiply_columns(&t, product, j, 1, first, end);
}

static void subtract(const void *task, size_t first, size_t end) {
  multiply(*(const DenseTask *)task, SUBTRACT, first, end);
}

static void subtract_extended(const void *task, size_t first, size_t end) {
  multiply(*(const DenseTask *)task, SUBTRACT_EXTENDED, first, end);
}

static void add_magnitudes(const void *task, size_t first, size_t end) {
  multiply(*(const DenseTask *)task, ADD_MAGNITUDES, first, end);
}

void dense_subtract_product(DENSE_PARAMETERS, const double *x, double *r) {
  DenseTask task = {DENSE_FIELDS, .x = x, .out = r};
  in_parallel(subtract, &task, rows, (size_t)rows * cols);
}

void dense_subtract_product_extended(DENSE_PARAMETERS, const double *x_hi, const double *x_lo,
                                     double *r_hi, double *r_lo) {
  DenseTask task = {DENSE_FIELDS, .x = x_hi, .x_lo = x_lo, .out = r_hi, .second_out = r_lo};
  in_parallel(subtract_extended, &task, rows, (size_t)rows * cols);
}

void dense_add_magnitudes(DENSE_PARAMETERS, const double *x, double *out) {
  DenseTask task = {DENSE_FIELDS, .x = x, .out = out};
  in_parallel(add_magnitudes, &task, rows, (size_t)rows * cols);
}

#define DEFINE_COPY(Real)                                                                    \
  static void copy_to_##Real(const void *task, size_t first, size_t end) {                   \
    const DenseTask t = *(const DenseTask *)task;                                            \
    Real *out = t.out;                                                                       \
    for (size_t j = first; j < end; j++) {                                                   \
      INDEPENDENT for (size_t i = 0; i < t.rows; i++) out[i + j * t.rows] = entry_at(&t, i, j); \
    }                                                                                        \
  }                                                                                          \
  void dense_copy_to_##Real(DENSE_PARAMETERS, Real *out) {                                   \
    in_parallel(copy_to_##Real, &(DenseTask){DENSE_FIELDS, .out = out}, cols, (size_t)rows * cols); \
  }
DEFINE_COPY(float)
DEFINE_COPY(double)

// Magnitudes are compared by their bits, which vectorizes and ranks NaN above everything.
INLINE int64_t magnitude_bits(double value) {
  int64_t bits;
  memcpy(&bits, &value, sizeof bits);
  return bits & INT64_MAX;
}

// Every thread has its say on every column.
static void raise_shared(int64_t *maximum, int64_t bits) {
  int64_t seen = __atomic_load_n(maximum, __ATOMIC_RELAXED);
  while (bits > seen &&
         !__atomic_compare_exchange_n(maximum, &seen, bits, 1, __ATOMIC_RELAXED, __ATOMIC_RELAXED)) {}
}

INLINE void scan_columns(const DenseTask *t, size_t j, size_t width, size_t first, size_t end) {
  int64_t *restrict row_max = t->out, col_max[GROUP] = {0};
  INDEPENDENT
  for (size_t i = first; i < end; i++) {
    int64_t largest = row_max[i];
#pragma GCC unroll 8
    for (size_t k = 0; k < width; k++) {
      int64_t bits = magnitude_bits(entry_at(t, i, j + k));
      largest = bits > largest ? bits : largest;
      col_max[k] = bits > col_max[k] ? bits : col_max[k];
    }
    row_max[i] = largest;
  }
#pragma GCC unroll 8
  for (size_t k = 0; k < width; k++) raise_shared((int64_t *)t->second_out + j + k, col_max[k]);
}

static void find_maxima(const void *task, size_t first, size_t end) {
  const DenseTask t = *(const DenseTask *)task;
  size_t j = 0;
  for (; j + GROUP <= t.cols; j += GROUP) scan_columns(&t, j, GROUP, first, end);
  for (; j < t.cols; j++) scan_columns(&t, j, 1, first, end);
}

void dense_raise_to_maxima(DENSE_PARAMETERS, double *row_max, double *col_max) {
  DenseTask task = {DENSE_FIELDS, .out = row_max, .second_out = col_max};
  in_parallel(find_maxima, &task, rows, (size_t)rows * cols);
}
