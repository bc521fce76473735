interface Help {
  /** What follows `marquee` in a call. */
  call: string;
  /** Its forms, if it has several. */
  forms?: string[];
  summary: string;
  details?: string;
  flags?: Record<string, string>;
  examples: string[];
  /** Its page in the manual. */
  page: string;
}

const READING_FLAGS = {
  '--date-order dmy|mdy': 'Whether 03/04/2020 has the day or the month first',
  '--earliest-year YEAR': 'The earliest year that two digits can mean',
  '--decimal point|comma': 'Which mark starts the decimals in 1,234',
  '--encoding NAME': 'The code page of a file that is not UTF-8, such as windows-1251',
  '--sheet NAME': 'Which sheet of a workbook to read, if not the first',
  '--region COUNTRY': 'The country of phone numbers that have no country code, such as US',
};

const HELP = {
  init: {
    call: 'init [FILE]',
    summary: 'Write a first marquee.config.ts, with a kind that fits FILE',
    details: 'If you have a config already, it prints what to add instead.',
    flags: { '--kind NAME': "The kind's name. By default, it is named after the file", ...READING_FLAGS },
    examples: ['init wines.csv --kind Wine'],
    page: 'data/files.md',
  },
  serve: {
    call: 'serve',
    summary: 'Run the API, the console and a worker',
    details: "It first brings the database up to date, and gives it the config's model.",
    flags: {
      '--port NUMBER': 'The port to listen on, in place of PORT. By default 4000, and 0 picks a free one',
      '--sample': 'Fill a new database with sample records, once',
      '--no-worker': 'Leave texts and events to `marquee worker`',
    },
    examples: ['serve --port 8080'],
    page: 'running/deployment.md',
  },
  worker: {
    call: 'worker',
    summary: 'Deliver texts and events, without serving',
    details: 'Any number of workers can run at once.',
    examples: ['worker'],
    page: 'running/deployment.md',
  },
  migrate: {
    call: 'migrate',
    summary: "Bring the database up to date, and give it the config's model",
    flags: {
      '--dry-run': 'Print what would change, and change nothing',
      '--drop-unused': 'Delete the data of the kinds and fields that have left the config',
    },
    examples: ['migrate --dry-run'],
    page: 'model/changing-the-model.md',
  },
  keys: {
    call: 'keys create|list|revoke',
    forms: ['keys create NAME --scopes A,B', 'keys list', 'keys revoke NAME'],
    summary: 'Make, list or revoke API keys',
    details: 'A new key is printed once, and cannot be read again.',
    flags: {
      '--scopes A,B': 'What a new key may do, such as catalog:read,catalog:write, or admin',
      '--daily-segments N': "A new key's own SMS quota",
    },
    examples: ['keys create storefront --scopes catalog:read,customers:write', 'keys revoke storefront'],
    page: 'api/access.md',
  },
  import: {
    call: 'import KIND FILE',
    summary: 'Load CSV, TSV, JSON, JSON Lines, xlsx or vCard',
    details: 'One bad row stops the whole import, unless you skip it. A FILE of - is the standard input.',
    flags: {
      '--dry-run': 'Check the file, and save nothing',
      '--skip-invalid': 'Save the good rows, and list the others',
      '--map COLUMN=FIELD': 'Read a column as a field. With no FIELD, ignore the column',
      '--default FIELD=VALUE': 'The value for empty cells, or for a column that the file lacks',
      ...READING_FLAGS,
      '--json': 'Print the whole report as JSON',
    },
    examples: ['import products products.csv --dry-run', 'import customers contacts.vcf --region US'],
    page: 'data/files.md',
  },
  export: {
    call: 'export KIND',
    summary: "Write a kind's records to the standard output",
    flags: {
      '--format FORMAT': 'csv, which is the default, tsv, json, jsonl or xlsx',
      '--filter EXPRESSION': 'Only the records that an OData filter picks',
      '--where JSON': "Only the records that a query's `where` picks",
      '--search TEXT': 'Only the records that a search finds',
      '--order-by FIELDS': 'The order, such as "price desc,name"',
    },
    examples: ['export products --format xlsx --filter "Stock eq 0" > sold-out.xlsx'],
    page: 'data/files.md',
  },
  undo: {
    call: 'undo ID',
    summary: 'Put back what one transaction, such as an import, changed',
    details: 'An import prints its id, and each change in the history has one.',
    examples: ['undo txn_1797800000000123'],
    page: 'data/history.md',
  },
  backup: {
    call: 'backup FILE',
    summary: 'Copy the whole database, also while it serves',
    examples: ['backup marquee.backup'],
    page: 'running/backups.md',
  },
  restore: {
    call: 'restore FILE',
    summary: 'Fill an empty database from a backup',
    flags: { '--resume': 'Say that nothing was sent after the backup, so that waiting texts go out' },
    examples: ['restore marquee.backup'],
    page: 'running/backups.md',
  },
  schema: {
    call: 'schema',
    summary: 'Print the GraphQL schema, with your own kinds',
    examples: ['schema > schema.graphql'],
    page: 'clients/codegen.md',
  },
} satisfies Record<string, Help>;

export type CommandName = keyof typeof HELP;

export function isCommand(name: string | undefined): name is CommandName {
  return name !== undefined && Object.hasOwn(HELP, name);
}

function table(rows: [string, string][]): string {
  const width = Math.max(...rows.map(([left]) => left.length));
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}`).join('\n');
}

/** The help of one command, or for any other name, the list of them all. */
export function helpFor(name: string | undefined): string {
  if (!isCommand(name))
    return [
      'Usage: marquee COMMAND',
      table(Object.values(HELP).map(({ call, summary }) => [call, summary])),
      'For the flags of a command, run `marquee COMMAND --help`.\nSettings come from the environment or .env: see docs/running/settings.md.',
    ].join('\n\n');
  const { call, forms, summary, details, flags, examples, page }: Help = HELP[name];
  const asCalls = (all: string[]): string => all.map((each) => `  marquee ${each}`).join('\n');
  return [
    `Usage:\n${asCalls(forms ?? [call])}`,
    `${summary}.${details ? `\n${details}` : ''}`,
    ...(flags ? [`Flags:\n${table(Object.entries(flags))}`] : []),
    `For example:\n${asCalls(examples)}`,
    `More is in docs/${page}.`,
  ].join('\n\n');
}
