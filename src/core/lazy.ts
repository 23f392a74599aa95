/** Defers `create` to the first call, and keeps its result. A failure is tried again next time. */
export function lazy<T>(create: () => T): () => T {
  let made: { value: T } | undefined;
  return () => (made ??= { value: create() }).value;
}
