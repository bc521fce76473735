// The indexes, constraints, defaults and triggers that follow from a model. A start installs those that the
// database lacks and removes the rest, so a release that adds one here needs no migration for it.

import { LONGEST_INDEXED } from '../../fields/text.js';
import { isImage } from '../../model/images.js';
import { defaultOf, fieldOf, mustHaveValue } from './columns.js';
import { constraintName, literal, quoted } from './names.js';
import { searchTrigger } from './search-text.js';
import type { Constraint, StoredField, StoredKind } from './stored-schema.js';

/** Those of every kind's table, whether the kind is built in or not, and in use or not. */
export function constraintsOf(kinds: StoredKind[], schema: string): Constraint[] {
  return [
    ...kinds.flatMap((kind) => searchTrigger(kind, schema)),
    ...kinds.flatMap(loosenedKeys),
    ...kinds.flatMap(({ table, fields }) =>
      fields.flatMap((field) => new Column(table, field).constraints()),
    ),
  ];
}

/** Records that nobody can see must not keep others from being deleted. */
function loosenedKeys({ table, idleKeys = [] }: StoredKind): Constraint[] {
  return idleKeys.map(({ column, target }) => {
    const name = quoted(`${table}_${column}_fkey`);
    const remove = `ALTER TABLE ${quoted(table)} DROP CONSTRAINT ${name},
      ADD CONSTRAINT ${name} FOREIGN KEY (${quoted(column)}) REFERENCES ${quoted(target)}`;
    return { table, columns: [], make: `${remove} ON DELETE SET NULL`, remove };
  });
}

class Column {
  readonly #table: string;
  readonly #column: string;

  constructor(
    private readonly table: string,
    private readonly field: StoredField,
  ) {
    [this.#table, this.#column] = [quoted(table), quoted(field.column)];
  }

  constraints(): Constraint[] {
    return [...this.#valueConstraints(), ...this.#indexes(), ...this.#references()];
  }

  #valueConstraints(): Constraint[] {
    const { field } = this;
    const { entry, choices } = fieldOf(field).type;
    const initial = defaultOf(field);
    const found: Constraint[] = [];
    if (initial) found.push(this.#setting('DEFAULT', initial));
    if (initial || mustHaveValue(field)) found.push(this.#setting('NOT NULL'));
    if (entry && mustHaveValue(field))
      found.push(this.#constraint('required', `CHECK (cardinality(${this.#column}) > 0)`));
    if (choices && field.isInUse)
      found.push(
        this.#constraint(
          'choice',
          `CHECK (${this.#column} IN (${Object.keys(choices).map(literal).join(', ')}))`,
        ),
      );
    return found;
  }

  #indexes(): Constraint[] {
    const { declared, isInUse, isDisplayName, target } = this.field;
    const { type, unique, max } = fieldOf(this.field);
    const column = this.#column;
    const keys =
      isInUse && unique ? [this.#index('key', unique === true ? `(${column})` : `(lower(${column}))`)] : [];
    const isLong = type.text && Number(max) > LONGEST_INDEXED;
    if (!target && !declared.index && (!isDisplayName || isLong)) return keys;
    let definition = `(${column}, ${target ? 'created_at, ' : ''}id)`;
    if (type.entry) definition = `USING gin (${column})`;
    else if (isImage({ type })) definition = `(${column}) WHERE ${column} IS NOT NULL`;
    return [...keys, this.#index('idx', definition)];
  }

  #references(): Constraint[] {
    const { target } = this.field;
    if (!target) return [];
    return fieldOf(this.field).type.entry ? this.#listKey(target) : [this.#foreignKey(target)];
  }

  #name(purpose: string): string {
    return constraintName(this.table, this.field.column, purpose);
  }

  #ddl(make: string, remove: string): Constraint {
    return { table: this.table, columns: [this.field.column], make, remove };
  }

  #setting(name: string, value = ''): Constraint {
    const alter = `ALTER TABLE ${this.#table} ALTER ${this.#column}`;
    return this.#ddl(`${alter} SET ${name} ${value}`, `${alter} DROP ${name}`);
  }

  #constraint(purpose: string, definition: string): Constraint {
    const [alter, name] = [`ALTER TABLE ${this.#table}`, this.#name(purpose)];
    return this.#ddl(
      `${alter} ADD CONSTRAINT ${name} ${definition}`,
      `${alter} DROP CONSTRAINT IF EXISTS ${name}`,
    );
  }

  #index(purpose: 'key' | 'idx', definition: string): Constraint {
    const name = this.#name(purpose);
    const make = `CREATE ${purpose === 'key' ? 'UNIQUE ' : ''}INDEX ${name} ON ${this.#table} ${definition}`;
    return this.#ddl(make, `DROP INDEX IF EXISTS ${name}`);
  }

  /** A relation that is out of use lets its records be deleted, and forgets them, so it can always be put back. */
  #foreignKey(target: string): Constraint {
    const action = this.field.isInUse ? 'NO ACTION' : 'SET NULL';
    return this.#constraint(
      'fkey',
      `FOREIGN KEY (${this.#column}) REFERENCES ${quoted(target)} ON DELETE ${action}`,
    );
  }

  #listKey(target: string): Constraint[] {
    const { column, isInUse } = this.field;
    const check = `marquee_check_list(${[column, target].map(literal).join(', ')})`;
    const guard = `marquee_guard_listed(${[this.table, column, isInUse ? 'refuse' : 'unlist'].map(literal).join(', ')})`;
    const trigger = (
      purpose: string,
      event: string,
      table: string,
      clauses: string,
      call: string,
    ): Constraint =>
      this.#ddl(
        `CREATE TRIGGER ${this.#name(purpose)} AFTER ${event} ON ${quoted(table)} ${clauses} EXECUTE FUNCTION ${call}`,
        `DROP TRIGGER IF EXISTS ${this.#name(purpose)} ON ${quoted(table)}`,
      );
    return [
      trigger('insert', 'INSERT', this.table, 'REFERENCING NEW TABLE added', check),
      trigger('update', 'UPDATE', this.table, 'REFERENCING NEW TABLE added OLD TABLE removed', check),
      trigger('delete', 'DELETE', target, 'REFERENCING OLD TABLE removed', guard),
      trigger('rekey', 'UPDATE OF id', target, 'FOR EACH ROW WHEN (OLD.id <> NEW.id)', guard),
      trigger('truncate', 'TRUNCATE', target, '', guard),
    ];
  }
}
