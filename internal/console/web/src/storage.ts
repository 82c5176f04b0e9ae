// A browser may refuse local storage, or find it full. The console then just remembers nothing.

export function recall(key: string): unknown {
  try {
    return JSON.parse(localStorage.getItem(`graft.${key}`) ?? "null");
  } catch {
    return null;
  }
}

export function remember(key: string, value: unknown): void {
  try {
    localStorage.setItem(`graft.${key}`, JSON.stringify(value));
  } catch {
    // See above.
  }
}
