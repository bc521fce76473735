import { OPERATOR } from '../access/scopes.js';
import { OperatorError } from '../common/operator-error.js';
import { grouped } from '../common/words.js';
import { createContext } from '../graphql/context.js';
import { undo } from '../history/undo/undo.js';
import { keepHeapSmall, readArguments } from './command.js';
import { withServices } from './services.js';

export async function undoCommand(args: string[]): Promise<void> {
  const [transactionId] = readArguments(args, ['ID'], {}).operands;
  keepHeapSmall();
  await withServices(async (services, stop) => {
    const count = await undo(createContext(services, OPERATOR), transactionId, stop).catch((error: unknown) =>
      Promise.reject(stop.aborted ? new OperatorError('Stopped. Nothing was undone.') : error),
    );
    console.log(`${grouped(count)} ${count === 1 ? 'record' : 'records'} put back.`);
  });
}
