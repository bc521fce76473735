import { useClient } from 'urql';
import { graphql } from '../generated';
import { announce } from '../ui/notices';
import { messageOf } from './errors';
import { noteChange } from './live';
import { useSession } from './session';

export const UNDO = graphql(`mutation Undo($id: ID!) { undo(transactionId: $id) }`);
const LATEST = graphql(`query LatestChanges($id: ID!) {
  changes(recordId: $id, last: 50) { nodes { transactionId recordVersion } }
}`);

/** A transaction, or one of the records that it wrote. A deleted one has no version. */
export type Written = { transactionId: string } | { id: string; version?: number };

/** Gives the function that announces a write, with a button that takes it back. */
export function useUndoableNotice(): (text: string, written: Written) => void {
  const client = useClient();
  const { can } = useSession();

  async function transactionOf(written: Written): Promise<string | undefined> {
    if ('transactionId' in written) return written.transactionId;
    const { data } = await client.query(LATEST, { id: written.id }, { requestPolicy: 'network-only' });
    // By its version, since someone else may have written since.
    return data?.changes.nodes.findLast(({ recordVersion }) => recordVersion === (written.version ?? null))
      ?.transactionId;
  }

  return (text, written) => {
    async function undo(): Promise<void> {
      const id = await transactionOf(written);
      if (!id) return announce('That change could not be found, so nothing was undone.', action);
      const { error } = await client.mutation(UNDO, { id });
      noteChange();
      if (error) return announce(messageOf(error), error.networkError && action);
      announce('Undone.');
    }
    const action = { label: 'Undo', run: undo };
    noteChange();
    announce(text, 'transactionId' in written || can('history:read') ? action : undefined);
  };
}
