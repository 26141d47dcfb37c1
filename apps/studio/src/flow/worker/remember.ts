/** Keeps the value of the last key. The old value goes before the next is made, since both are large. */
export function rememberLast<Value>(): (
  key: unknown,
  make: () => Promise<Value>,
) => Promise<Value> {
  let last: { key: string; value: Value } | undefined;
  return async (key, make) => {
    const text = JSON.stringify(key);
    if (last?.key !== text) {
      last = undefined;
      last = { key: text, value: await make() };
    }
    return last.value;
  };
}
