/** Waits for `work`, but for no longer than `ms`; then it gives what `late` gives or throws. The work itself goes on. */
export function withTimeout<Result>(
  ms: number,
  work: PromiseLike<Result>,
  late: () => Result,
): Promise<Result> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => Promise.resolve().then(late).then(resolve, reject), ms);
    Promise.resolve(work)
      .then(resolve, reject)
      .finally(() => clearTimeout(timer));
  });
}

/** Stands in for `Promise.withResolvers`, which needs Node 22. */
export function deferred<Value = void>(): { promise: Promise<Value>; resolve(value: Value): void } {
  let resolve!: (value: Value) => void;
  const promise = new Promise<Value>((settle) => {
    resolve = settle;
  });
  return { promise, resolve };
}
