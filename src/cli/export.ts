import { OPERATOR } from '../access/scopes.js';
import { codeOf, OperatorError } from '../common/operator-error.js';
import { createContext } from '../graphql/context.js';
import { exportRecords } from '../transfer/export/export.js';
import { readExportOptions } from '../transfer/options.js';
import { asUsage, keepHeapSmall, pickKind, readArguments, TEXT, UsageError } from './command.js';
import { withServices } from './services.js';

export async function exportCommand(args: string[]): Promise<void> {
  const {
    operands: [plural],
    flags,
  } = readArguments(args, ['KIND'], {
    format: TEXT,
    filter: TEXT,
    where: TEXT,
    search: TEXT,
    'order-by': TEXT,
  });
  const options = asUsage(() => readExportOptions(flags));
  if (options.format === 'xlsx' && process.stdout.isTTY)
    throw new UsageError(`Send xlsx to a file, as in > ${plural}.xlsx.`);
  keepHeapSmall();
  await withServices(async (services, stop) => {
    const kind = pickKind(services.model.kinds, plural);
    try {
      await exportRecords(createContext(services, OPERATOR), kind, options, () => process.stdout, stop);
    } catch (error) {
      if (stop.aborted) throw new OperatorError('Stopped. The export is incomplete.');
      // A reader such as `head` has had enough.
      if (codeOf(error) !== 'EPIPE') throw error;
    }
  });
}
