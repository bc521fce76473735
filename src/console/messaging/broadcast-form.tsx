import { type ReactNode, useState } from 'react';
import { type CombinedError, useClient } from 'urql';
import { go } from '../address';
import { fieldErrorsOf } from '../api/errors';
import { useSession } from '../api/session';
import { graphql } from '../generated';
import type { BroadcastInput, PreviewBroadcastQuery } from '../generated/graphql';
import { Dialog } from '../ui/dialog';
import { Field } from '../ui/field';
import { Form } from '../ui/form';
import { counted, formatNumber, splitAtCommas } from '../ui/format';
import { Facts, Page } from '../ui/page';
import { NO_CHOICE, Picker } from '../ui/picker';
import { describeSkipped } from './broadcast';
import { newIdempotencyKey, SendAtField, sendAtOf } from './sending';
import { SandboxNotice } from './status';

const PREVIEW = graphql(`query PreviewBroadcast($input: BroadcastInput!) {
  previewBroadcast(input: $input) { recipients segments skipped { reason count } samples { to body } }
}`);
const SEND = graphql(`mutation SendBroadcast($input: BroadcastInput!, $maxRecipients: Int!) {
  sendBroadcast(input: $input, maxRecipients: $maxRecipients) { id }
}`);
const FIND_ITEMS = graphql(`query FindItems($search: String!) {
  found: search(text: $search, first: 8) { nodes { __typename id displayName } }
}`);

type Preview = PreviewBroadcastQuery['previewBroadcast'];

export function BroadcastForm(): ReactNode {
  const client = useClient();
  const { can } = useSession();
  const [tags, setTags] = useState('');
  const [about, setAbout] = useState(NO_CHOICE);
  const [template, setTemplate] = useState('');
  const [time, setTime] = useState('');
  const [idempotencyKey] = useState(newIdempotencyKey);
  const [shown, setShown] = useState<{ input: BroadcastInput; preview: Preview }>();
  const [error, setError] = useState<CombinedError>();
  const errors = fieldErrorsOf(error);

  async function showPreview(): Promise<void> {
    const audience = tags.trim() ? { tags: { hasAny: splitAtCommas(tags) } } : {};
    const input = { audience, template, aboutId: about.id, sendAt: sendAtOf(time), idempotencyKey };
    const { data, error } = await client.query(PREVIEW, { input }, { requestPolicy: 'network-only' });
    setError(error);
    setShown(data ? { input, preview: data.previewBroadcast } : undefined);
  }

  return (
    <Page title="New broadcast" within="broadcasts">
      <SandboxNotice />
      <div className="narrow">
        <Form
          action="Preview"
          error={error}
          fields={['aboutId', 'template', 'sendAt']}
          onSubmit={showPreview}
        >
          <Field
            label="Tags"
            hint="Customers with any of these tags, separated by commas. Leave it empty for all customers."
          >
            {(control) => (
              <input {...control} value={tags} onChange={({ target }) => setTags(target.value)} />
            )}
          </Field>
          {can('catalog:read') && (
            <Field label="About" hint="A catalog item, for the template to mention." error={errors.aboutId}>
              {(control) => (
                <Picker
                  control={control}
                  query={FIND_ITEMS}
                  labelOf={(item) => `${item.displayName} (${item.__typename})`}
                  value={about}
                  onChange={setAbout}
                />
              )}
            </Field>
          )}
          <Field
            label="Template"
            required
            hint="It can use {{customer.firstName|there}}, {{customer.company}}, {{item.displayName}}, {{item.price}} and more. What follows a bar stands in for a missing value."
            error={errors.template}
          >
            {(control) => (
              <textarea
                {...control}
                rows={4}
                value={template}
                onChange={({ target }) => setTemplate(target.value)}
              />
            )}
          </Field>
          <SendAtField value={time} error={errors.sendAt} onChange={setTime} />
        </Form>
      </div>
      {shown && <PreviewDialog {...shown} onClose={() => setShown(undefined)} />}
    </Page>
  );
}

function PreviewDialog({
  input,
  preview,
  onClose,
}: {
  input: BroadcastInput;
  preview: Preview;
  onClose(): void;
}): ReactNode {
  const client = useClient();
  const [error, setError] = useState<CombinedError>();
  const { recipients, segments, skipped, samples } = preview;

  async function send(): Promise<void> {
    // If the audience has grown since the preview, the server refuses.
    const { data, error } = await client.mutation(SEND, { input, maxRecipients: recipients });
    setError(error);
    if (data?.sendBroadcast) go(`#/broadcasts/${data.sendBroadcast.id}`, { replace: true });
  }

  const facts = {
    Recipients: formatNumber(recipients),
    Segments: formatNumber(segments),
    Skipped: describeSkipped(skipped),
  };
  const action = `${input.sendAt ? 'Schedule for' : 'Send to'} ${counted(recipients, 'customer')}`;
  return (
    <Dialog title="Preview" onClose={onClose}>
      <Form action={recipients > 0 ? action : undefined} error={error} onSubmit={send} onCancel={onClose}>
        <Facts facts={facts} />
        {samples.slice(0, 3).map(({ to, body }) => (
          <div className="turn" key={to}>
            <p className="bubble OUTBOUND">{body}</p>
            <div>To {to}</div>
          </div>
        ))}
      </Form>
    </Dialog>
  );
}
