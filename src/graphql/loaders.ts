import DataLoader from 'dataloader';

type Fetch<Value> = (keys: string[]) => Promise<Map<string, Value>>;

const MAX_JOINED = 20;

/**
 * DataLoaders by name. They batch and never remember: a batch is sent after its loads were asked
 * for, so it sees every earlier write, and nothing needs clearing after a mutation.
 */
export class Loaders {
  readonly #loaders = new Map<string, DataLoader<string, unknown>>();

  constructor(private readonly options: Pick<DataLoader.Options<string, unknown>, 'batchScheduleFn'>) {}

  /** Loads one key. Calls with the same `name` share one call of the first `fetch` given for it. */
  load<Value>(name: string, key: string, fetch: Fetch<Value>): Promise<Value | undefined> {
    let loader = this.#loaders.get(name);
    if (!loader) {
      const batch = async (keys: readonly string[]): Promise<unknown[]> => {
        // The loader's cache only merges repeats within a batch.
        loader?.clearAll();
        const found = await fetch(keys as string[]);
        return keys.map((each) => found.get(each));
      };
      loader = new DataLoader(batch, this.options);
      this.#loaders.set(name, loader);
    }
    return loader.load(key) as Promise<Value | undefined>;
  }
}

/** Joins the batches of different requests, by name, into one statement for each turn of the event loop. */
export class SharedLoaders {
  readonly #loaders = new Map<string, DataLoader<string[], Map<string, unknown>>>();

  /** What it gives holds other requests' keys too. */
  loadAll<Value>(name: string, keys: string[], fetch: Fetch<Value>): Promise<Map<string, Value>> {
    let loader = this.#loaders.get(name);
    if (!loader) {
      const batch = async (lists: readonly string[][]): Promise<Map<string, unknown>[]> => {
        // A name can hold a caller's row rule, so there is no end to them.
        this.#loaders.delete(name);
        const found = await fetch([...new Set(lists.flat())]);
        return lists.map(() => found);
      };
      loader = new DataLoader(batch, {
        cache: false,
        maxBatchSize: MAX_JOINED,
        batchScheduleFn: setImmediate,
      });
      this.#loaders.set(name, loader);
    }
    return loader.load(keys) as Promise<Map<string, Value>>;
  }
}
