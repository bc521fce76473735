import { type ReactNode, useState } from 'react';
import { useMutation, useQuery } from 'urql';
import { fieldErrorsOf, messageOf } from '../../api/errors';
import { useSession } from '../../api/session';
import { formatInternational, formatPhone, readPhone } from '../../fields/phones';
import { graphql } from '../../generated';
import { useDebounced } from '../../ui/debounce';
import { Field } from '../../ui/field';
import { Form } from '../../ui/form';
import { counted } from '../../ui/format';
import { NO_CHOICE, SearchPicker } from '../../ui/picker';
import { useUnsaved } from '../../unsaved';
import { nameOf } from '../customer-name';
import { newIdempotencyKey, SendAtField, sendAtOf } from '../sending';

const SEND = graphql(`mutation SendMessage($input: SendMessageInput!) { sendMessage(input: $input) { id } }`);
const PREVIEW = graphql(`query PreviewMessage($body: String!) {
  previewMessage(body: $body) { segments nonGsmCharacters }
}`);
const FIND_CUSTOMERS = graphql(`query FindCustomers($search: String!) {
  found: customers(search: $search, where: { phone: { isNull: false } }, first: 8) { nodes { ...CustomerName phone } }
}`);

interface Props {
  /** Whom a reply goes to. Without it, the composer asks whom to write to, and when. */
  replyTo?: { customerId: string } | { to: string };
  onSent(id: string): void;
}

export function Composer({ replyTo, onSent }: Props): ReactNode {
  const { can, region } = useSession();
  const [recipient, setRecipient] = useState(NO_CHOICE);
  const [body, setBody] = useState('');
  const [time, setTime] = useState('');
  const [idempotencyKey, setIdempotencyKey] = useState(newIdempotencyKey);
  const [{ error }, send] = useMutation(SEND);
  const errors = fieldErrorsOf(error);
  const size = useSize(body);
  const number = formatInternational(recipient.label, region);
  useUnsaved(body.trim() !== '');

  async function submit(): Promise<void> {
    const target =
      replyTo ?? (recipient.id ? { customerId: recipient.id } : { to: readPhone(recipient.label, region) });
    const { data } = await send({ input: { ...target, body, sendAt: sendAtOf(time), idempotencyKey } });
    if (!data?.sendMessage) return;
    setBody('');
    setTime('');
    setIdempotencyKey(newIdempotencyKey());
    onSent(data.sendMessage.id);
  }

  const fields = ['body', 'sendAt', ...(replyTo ? [] : ['to', 'customerId'])];
  return (
    <Form action={time ? 'Schedule' : 'Send'} error={error} fields={fields} onSubmit={submit}>
      {!replyTo && (
        <Field
          label="To"
          required
          hint={
            number === recipient.label
              ? 'A phone number, or a customer from the list.'
              : `It goes to ${number}.`
          }
          error={errors.to ?? errors.customerId}
        >
          {(control) =>
            can('customers:read') ? (
              <SearchPicker
                control={control}
                query={FIND_CUSTOMERS}
                labelOf={(customer) => `${nameOf(customer)} · ${formatPhone(customer.phone ?? '', region)}`}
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
      <Field label={replyTo ? 'Reply' : 'Message'} required hint={size} error={errors.body}>
        {(control) => (
          <textarea
            {...control}
            rows={replyTo ? 2 : 4}
            value={body}
            onChange={({ target }) => setBody(target.value)}
          />
        )}
      </Field>
      {!replyTo && <SendAtField value={time} error={errors.sendAt} onChange={setTime} />}
    </Form>
  );
}

/** What the text would cost, as the server counts it. */
function useSize(body: string): string {
  const settled = useDebounced(body.trim());
  const [{ data, error }] = useQuery({ query: PREVIEW, variables: { body: settled }, pause: !settled });
  if (settled && error) return messageOf(error);
  if (!settled || !data) return 'A segment holds 160 plain characters.';
  const { segments, nonGsmCharacters } = data.previewMessage;
  const costly = nonGsmCharacters.slice(0, 10).join(' ');
  return `${counted(segments, 'segment')}.${costly && ` Segments are shorter because of ${costly}`}`;
}
