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

static inline double entry(const DenseTask *t, size_t i, size_t j) {
  return t->a[i + j * t->rows] * t->col_scale[j] * t->row_scale[i];
}

// Defines `name`, a Job that calls `name##_columns` on full groups, which unroll, and then on the rest.
#define BY_COLUMN_GROUPS(name)                                                   \
  static void name(const void *task, size_t first, size_t end) {                 \
    const DenseTask t = *(const DenseTask *)task;                                \
    size_t j = 0;                                                                \
    for (; j + GROUP <= t.cols; j += GROUP) name##_columns(&t, first, end, j, GROUP); \
    for (; j < t.cols; j++) name##_columns(&t, first, end, j, 1);                \
  }
#define COLUMNS(name) \
  static inline __attribute__((always_inline)) void name##_columns( \
    const DenseTask *t, size_t first, size_t end, size_t j, size_t width)
#define EACH_ROW _Pragma("omp simd") for (size_t i = first; i < end; i++)
#define EACH_COLUMN _Pragma("GCC unroll 8") for (size_t k = j; k < j + width; k++)

COLUMNS(subtract) {
  double *r = t->out;
  EACH_ROW {
    double sum = 0;
    EACH_COLUMN sum += entry(t, i, k) * t->x[k];
    r[i] -= sum;
  }
}
BY_COLUMN_GROUPS(subtract)

void dense_subtract_product(DENSE_PARAMETERS, const double *x, double *r) {
  in_parallel(subtract, &(DenseTask){DENSE_FIELDS, .x = x, .out = r}, rows, (size_t)rows * cols);
}

COLUMNS(subtract_extended) {
  double *r_hi = t->out, *r_lo = t->second_out;
  EACH_ROW {
    EACH_COLUMN subtract_term(&r_hi[i], &r_lo[i], entry(t, i, k), t->x[k], t->x_lo[k]);
  }
}
BY_COLUMN_GROUPS(subtract_extended)

void dense_subtract_product_extended(DENSE_PARAMETERS, const double *x_hi, const double *x_lo,
                                     double *r_hi, double *r_lo) {
  DenseTask task = {DENSE_FIELDS, .x = x_hi, .x_lo = x_lo, .out = r_hi, .second_out = r_lo};
  in_parallel(subtract_extended, &task, rows, (size_t)rows * cols);
}

COLUMNS(add_magnitudes) {
  double *out = t->out;
  EACH_ROW {
    double sum = 0;
    EACH_COLUMN sum += __builtin_fabs(entry(t, i, k) * t->x[k]);
    out[i] += sum;
  }
}
BY_COLUMN_GROUPS(add_magnitudes)

void dense_add_magnitudes(DENSE_PARAMETERS, const double *x, double *out) {
  in_parallel(add_magnitudes, &(DenseTask){DENSE_FIELDS, .x = x, .out = out}, rows, (size_t)rows * cols);
}

#define DEFINE_COPY(Real)                                                                    \
  static void copy_to_##Real(const void *task, size_t first, size_t end) {                   \
    const DenseTask t = *(const DenseTask *)task;                                            \
    Real *out = t.out;                                                                       \
    for (size_t j = first; j < end; j++) {                                                   \
      _Pragma("omp simd") for (size_t i = 0; i < t.rows; i++) out[i + j * t.rows] = entry(&t, i, j); \
    }                                                                                        \
  }                                                                                          \
  void dense_copy_to_##Real(DENSE_PARAMETERS, Real *out) {                                   \
    in_parallel(copy_to_##Real, &(DenseTask){DENSE_FIELDS, .out = out}, cols, (size_t)rows * cols); \
  }
DEFINE_COPY(float)
DEFINE_COPY(double)

// Magnitudes are compared by their bits, which vectorizes and ranks NaN above everything.
static void find_maxima(const void *task, size_t first, size_t end) {
  const DenseTask t = *(const DenseTask *)task;
  int64_t *restrict row_max = t.out, *col_max = t.second_out;
  for (size_t j = 0; j < t.cols; j++) {
    int64_t largest = 0;
    for (size_t i = first; i < end; i++) {
      double value = entry(&t, i, j);
      int64_t bits;
      memcpy(&bits, &value, sizeof bits);
      bits &= INT64_MAX;
      row_max[i] = bits > row_max[i] ? bits : row_max[i];
      largest = bits > largest ? bits : largest;
    }
    int64_t seen = __atomic_load_n(&col_max[j], __ATOMIC_RELAXED);
    while (largest > seen &&
           !__atomic_compare_exchange_n(&col_max[j], &seen, largest, 1, __ATOMIC_RELAXED, __ATOMIC_RELAXED)) {}
  }
}

void dense_raise_to_maxima(DENSE_PARAMETERS, double *row_max, double *col_max) {
  DenseTask task = {DENSE_FIELDS, .out = row_max, .second_out = col_max};
  in_parallel(find_maxima, &task, rows, (size_t)rows * cols);
}
