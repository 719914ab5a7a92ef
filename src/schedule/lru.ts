/** Gives the value kept under a key, and makes it if there is none. */
export type Recent<T> = (key: string, make: () => T) => T;

/** A cache of the `size` values that were used last. */
export function createRecent<T>(size: number): Recent<T> {
  const values = new Map<string, T>();
  return (key, make) => {
    const value = values.get(key) ?? make();
    values.delete(key);
    values.set(key, value);
    const [oldest] = values.keys();
    if (values.size > size) values.delete(oldest);
    return value;
  };
}
