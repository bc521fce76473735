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
