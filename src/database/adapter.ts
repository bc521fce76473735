import { PrismaPg } from '@prisma/adapter-pg';
import type pg from 'pg';
import type { Logger } from '../common/log.js';
import { parameterOf } from './connection.js';
import { connectDirectly } from './direct-connection.js';

type Options = NonNullable<ConstructorParameters<typeof PrismaPg>[1]>;

/** Prisma's model calls ignore the search path and name a schema, so this finds it for them before the first. */
export class SchemaFindingAdapter extends PrismaPg {
  #connected?: ReturnType<PrismaPg['connect']>;

  constructor(
    pool: pg.Pool,
    private readonly directUrl: string,
    private readonly log: Logger,
    private readonly adapterOptions: Options,
  ) {
    super(pool, adapterOptions);
  }

  override async connect(): ReturnType<PrismaPg['connect']> {
    // Prisma connects again for a query that comes after the end, and would open a pool that nothing closes.
    if (this.#connected) return this.#connected;
    const client = await connectDirectly(this.directUrl);
    const { rows } = await client.query('SELECT current_schema() AS schema').finally(() => client.end());
    const [schema, asked] = [rows[0].schema, parameterOf(this.directUrl, 'schema')];
    if (asked && asked !== schema)
      this.log.warn(`The address names the schema ${asked}, but the data is in ${schema}, and stays there`);
    this.adapterOptions.schema = schema;
    this.#connected = super.connect();
    return this.#connected;
  }
}
