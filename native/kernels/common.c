// What all kernels share. The loader compiles this file and the others as one unit.

#include <pthread.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define INLINE static inline __attribute__((always_inline))

// Tells the vectorizer that no turn of the next loop reads what another writes.
#ifdef __clang__
#define INDEPENDENT _Pragma("clang loop vectorize(assume_safety)")
#else
#define INDEPENDENT _Pragma("GCC ivdep")
#endif

enum {
  MAX_THREADS = 64,
  // Below this many entries a thread takes longer to wake than to finish.
  ENTRIES_PER_THREAD = 1 << 16,
  // Parts begin at multiples of this, so that no two threads write to one cache line.
  PART_ALIGNMENT = 16,
};

// Works on the items from `first` up to, but not including, `end`.
typedef void Job(const void *task, size_t first, size_t end);

typedef struct {
  Job *job;
  const void *task;
  size_t first, end;
} Part;

// The shape of OpenBLAS's gotoblas_pthread. Idle threads spin, so a second pool, such as OpenMP's,
// would fight with that one for the cores.
typedef int Pool(int count, void *(*run)(void *), void *parts, int stride);

static Pool *pool;
static size_t threads = 1;

void use_threads(Pool *shared_pool, int32_t count) {
  pool = shared_pool;
  threads = count < MAX_THREADS ? count : MAX_THREADS;
}

static void *run_part(void *argument) {
  const Part *part = argument;
  part->job(part->task, part->first, part->end);
  return NULL;
}

static void run_on_new_threads(Part *parts, size_t count) {
  pthread_t ids[MAX_THREADS];
  size_t started = 1;
  while (started < count && !pthread_create(&ids[started], NULL, run_part, &parts[started])) started++;
  run_part(&parts[0]);
  for (size_t k = started; k < count; k++) run_part(&parts[k]);
  for (size_t k = 1; k < started; k++) pthread_join(ids[k], NULL);
}

// Divides `items`, which together touch `entries` of a matrix, among the threads.
static void in_parallel(Job *job, const void *task, size_t items, size_t entries) {
  size_t count = entries / ENTRIES_PER_THREAD;
  if (count > threads) count = threads;
  if (count < 2) {
    job(task, 0, items);
    return;
  }
  Part parts[MAX_THREADS];
  for (size_t k = 0, first = 0; k < count; first = parts[k++].end) {
    size_t end = k + 1 < count ? items * (k + 1) / count / PART_ALIGNMENT * PART_ALIGNMENT : items;
    parts[k] = (Part){job, task, first, end};
  }
  if (pool) pool(count, run_part, parts, sizeof(Part));
  else run_on_new_threads(parts, count);
}

INLINE double sum_error(double a, double b, double sum) {
  double b_part = sum - a;
  return (a - (sum - b_part)) + (b - b_part);
}

// hi + lo -= a * (x_hi + x_lo), in double-double. Needs -ffp-contract=off.
INLINE void subtract_term(double *hi, double *lo, double a, double x_hi, double x_lo) {
  double product = a * x_hi;
  double product_lo = __builtin_fma(a, x_hi, -product) + a * x_lo;
  double sum = *hi - product;
  double rest = *lo + (sum_error(*hi, -product, sum) - product_lo);
  *hi = sum + rest;
  *lo = sum_error(sum, rest, *hi);
}

// Fresh memory is first touched much faster in huge pages. This is only advice, so it cannot fail.
void advise_huge_pages(char *start, size_t bytes) {
#ifdef MADV_HUGEPAGE
  size_t page = sysconf(_SC_PAGESIZE), skipped = -(uintptr_t)start % page;
  if (bytes > skipped + page) madvise(start + skipped, (bytes - skipped) / page * page, MADV_HUGEPAGE);
#endif
}
