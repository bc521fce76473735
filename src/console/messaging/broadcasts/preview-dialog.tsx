import { type ReactNode, useState } from 'react';
import { type CombinedError, useClient } from 'urql';
import { graphql } from '../../generated';
import type { BroadcastInput, PreviewBroadcastQuery } from '../../generated/graphql';
import { moveOn } from '../../router';
import { FormDialog } from '../../ui/dialog';
import { counted, formatNumber } from '../../ui/format';
import { Facts } from '../../ui/page';
import { useContactName } from '../contact-name';
import { describeSkipped } from './broadcast';

const SEND = graphql(`mutation SendBroadcast($input: BroadcastInput!, $maxRecipients: Int!) {
  sendBroadcast(input: $input, maxRecipients: $maxRecipients) { id }
}`);

export interface Previewed {
  input: BroadcastInput;
  preview: PreviewBroadcastQuery['previewBroadcast'];
}

export function PreviewDialog({ input, preview, onClose }: Previewed & { onClose(): void }): ReactNode {
  const client = useClient();
  const nameOf = useContactName();
  const [error, setError] = useState<CombinedError>();
  const { recipients, segments, skipped, samples } = preview;

  async function send(): Promise<void> {
    // If the audience has grown since the preview, the server refuses.
    const { data, error } = await client.mutation(SEND, { input, maxRecipients: recipients });
    setError(error);
    if (data?.sendBroadcast) moveOn(`#/broadcasts/${data.sendBroadcast.id}`);
  }

  const facts = {
    Recipients: formatNumber(recipients),
    Segments: formatNumber(segments),
    Skipped: describeSkipped(skipped),
  };
  const action = `${input.sendAt ? 'Schedule for' : 'Send to'} ${counted(recipients, 'customer')}`;
  return (
    <FormDialog
      title="Preview"
      action={recipients > 0 ? action : undefined}
      error={error}
      onSubmit={send}
      onClose={onClose}
    >
      <Facts facts={facts} />
      {samples.slice(0, 3).map(({ to, body }) => (
        <div className="turn" key={to}>
          <p className="bubble OUTBOUND">{body}</p>
          <div>To {nameOf(to)}</div>
        </div>
      ))}
    </FormDialog>
  );
}
