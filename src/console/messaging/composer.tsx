import { type ReactNode, useState } from 'react';
import { useMutation, useQuery } from 'urql';
import { go } from '../address';
import { fieldErrorsOf, messageOf } from '../api/errors';
import { useSession } from '../api/session';
import { graphql } from '../generated';
import { useSettled } from '../ui/debounce';
import { Field } from '../ui/field';
import { Form } from '../ui/form';
import { counted } from '../ui/format';
import { Page } from '../ui/page';
import { NO_CHOICE, Picker } from '../ui/picker';
import { nameOf } from './customer-name';
import { newIdempotencyKey, SendAtField, sendAtOf } from './sending';
import { SandboxNotice } from './status';

const SEND = graphql(`mutation SendMessage($input: SendMessageInput!) { sendMessage(input: $input) { id } }`);
const PREVIEW = graphql(`query PreviewMessage($body: String!) {
  previewMessage(body: $body) { segments nonGsmCharacters }
}`);
const FIND_CUSTOMERS = graphql(`query FindCustomers($search: String!) {
  found: customers(search: $search, where: { phone: { isNull: false } }, first: 8) { nodes { ...CustomerName phone } }
}`);

export function NewMessagePage(): ReactNode {
  return (
    <Page title="New message" within="messages">
      <SandboxNotice />
      <div className="narrow">
        <Composer onSent={(id) => go(`#/messages/${id}`, { replace: true })} />
      </div>
    </Page>
  );
}

/** Writes to the given customer, or asks whom to write to. */
export function Composer({
  customerId,
  onSent,
}: {
  customerId?: string;
  onSent(id: string): void;
}): ReactNode {
  const { can } = useSession();
  const [recipient, setRecipient] = useState(NO_CHOICE);
  const [body, setBody] = useState('');
  const [time, setTime] = useState('');
  const [idempotencyKey, setIdempotencyKey] = useState(newIdempotencyKey);
  const [{ error }, send] = useMutation(SEND);
  const errors = fieldErrorsOf(error);
  const size = useSize(body);

  async function submit(): Promise<void> {
    const id = customerId ?? recipient.id;
    const target = id ? { customerId: id } : { to: recipient.label };
    const { data } = await send({ input: { ...target, body, sendAt: sendAtOf(time), idempotencyKey } });
    if (!data?.sendMessage) return;
    setBody('');
    setTime('');
    setIdempotencyKey(newIdempotencyKey());
    onSent(data.sendMessage.id);
  }

  const fields = ['body', 'sendAt', ...(customerId ? [] : ['to', 'customerId'])];
  return (
    <Form action={time ? 'Schedule' : 'Send'} error={error} fields={fields} onSubmit={submit}>
      {!customerId && (
        <Field
          label="To"
          required
          hint="A phone number, or a customer from the list."
          error={errors.to ?? errors.customerId}
        >
          {(control) =>
            can('customers:read') ? (
              <Picker
                control={control}
                query={FIND_CUSTOMERS}
                labelOf={(customer) => `${nameOf(customer)} (${customer.phone})`}
                value={recipient}
                onChange={setRecipient}
                allowsText
              />
            ) : (
              <input
                {...control}
                type="tel"
                value={recipient.label}
                onChange={({ target }) => setRecipient({ label: target.value })}
              />
            )
          }
        </Field>
      )}
      <Field label="Message" required hint={size} error={errors.body}>
        {(control) => (
          <textarea {...control} rows={3} value={body} onChange={({ target }) => setBody(target.value)} />
        )}
      </Field>
      <SendAtField value={time} error={errors.sendAt} onChange={setTime} />
    </Form>
  );
}

/** What the text would cost, as the server counts it. */
function useSize(body: string): string {
  const settled = useSettled(body.trim());
  const [{ data, error }] = useQuery({ query: PREVIEW, variables: { body: settled }, pause: !settled });
  if (settled && error) return messageOf(error);
  if (!settled || !data) return 'A segment holds 160 plain characters.';
  const { segments, nonGsmCharacters } = data.previewMessage;
  const costly = nonGsmCharacters.slice(0, 10).join(' ');
  return `${counted(segments, 'segment')}.${costly && ` Segments are shorter because of ${costly}`}`;
}
