// The assembly step of the supernodal factorization. scatter_twin.ts gets the same bits.

typedef struct {
  const float *update;
  const int32_t *places;
  float *target;
  size_t rows, height;
} Scatter;

static void scatter_columns(const void *task, size_t first, size_t end) {
  const Scatter t = *(const Scatter *)task;
  for (size_t j = first; j < end; j++) {
    float *column = t.target + t.places[j] * t.height;
    const float *update = t.update + j * t.rows;
    for (size_t i = j; i < t.rows; i++) column[t.places[i]] -= update[i];
  }
}

void subtract_scattered(int32_t rows, int32_t cols, const float *update, const int32_t *places,
                        float *target, int32_t height) {
  Scatter task = {update, places, target, rows, height};
  in_parallel(scatter_columns, &task, cols, (size_t)rows * cols);
}
