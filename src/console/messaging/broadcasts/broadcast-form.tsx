import { type ReactNode, useState } from 'react';
import { type CombinedError, useClient } from 'urql';
import { fieldErrorsOf } from '../../api/errors';
import { useLiveQuery } from '../../api/live';
import { useSession } from '../../api/session';
import { conditionsIn, whereOf } from '../../filters/conditions';
import { FilterBar } from '../../filters/filter-bar';
import { graphql } from '../../generated';
import type { Kind } from '../../model/kinds';
import { countQuery } from '../../model/operations';
import { useAddress } from '../../router';
import { Field } from '../../ui/field';
import { Form } from '../../ui/form';
import { counted } from '../../ui/format';
import { Card, Page } from '../../ui/page';
import { NO_CHOICE, SearchPicker } from '../../ui/picker';
import { Loaded } from '../../ui/states';
import { useUnsaved } from '../../unsaved';
import { newIdempotencyKey, SendAtField, sendAtOf } from '../sending';
import { BROADCASTS, SandboxNotice } from '../status';
import { PreviewDialog, type Previewed } from './preview-dialog';

const PREVIEW = graphql(`query PreviewBroadcast($input: BroadcastInput!) {
  previewBroadcast(input: $input) { recipients segments skipped { reason count } samples { to body } }
}`);
const FIND_ITEMS = graphql(`query FindItems($search: String!) {
  found: search(text: $search, first: 8) { nodes { __typename id displayName } }
}`);

export function NewBroadcastPage(): ReactNode {
  const customers = useSession().kinds.find(({ name }) => name === 'Customer');
  return (
    <Page title="New broadcast" within={BROADCASTS}>
      <SandboxNotice />
      {customers ? <BroadcastForm customers={customers} /> : 'It takes a key with the scope customers:read.'}
    </Page>
  );
}

function BroadcastForm({ customers }: { customers: Kind }): ReactNode {
  const client = useClient();
  const { kinds } = useSession();
  const conditions = conditionsIn(customers, useAddress().params);
  const audience = whereOf(conditions);
  const size = useLiveQuery({ query: countQuery(customers), variables: { where: audience } });
  const [about, setAbout] = useState(NO_CHOICE);
  const [template, setTemplate] = useState('');
  const [time, setTime] = useState('');
  const [idempotencyKey] = useState(newIdempotencyKey);
  const [previewed, setPreviewed] = useState<Previewed>();
  const [error, setError] = useState<CombinedError>();
  const errors = fieldErrorsOf(error);
  useUnsaved(template.trim() !== '');

  async function showPreview(): Promise<void> {
    const input = { audience, template, aboutId: about.id, sendAt: sendAtOf(time), idempotencyKey };
    const { data, error } = await client.query(PREVIEW, { input }, { requestPolicy: 'network-only' });
    setError(error);
    setPreviewed(data ? { input, preview: data.previewBroadcast } : undefined);
  }

  return (
    <div className="two-columns">
      <div>
        <Card title="Audience">
          <FilterBar kind={customers} />
          <Loaded query={size}>
            {({ list }) => (
              <p aria-live="polite">
                {conditions.length > 0 ? 'These filters pick' : 'With no filter, it is for everyone:'}{' '}
                <strong>{counted(list.totalCount, 'customer')}</strong>.
              </p>
            )}
          </Loaded>
        </Card>
        <Card title="Text">
          <Form
            action="Preview"
            error={error}
            fields={['aboutId', 'template', 'sendAt']}
            onSubmit={showPreview}
          >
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
            {kinds.some(({ inCatalog, searchable }) => inCatalog && searchable) && (
              <Field label="About" hint="A catalog item, for the template to mention." error={errors.aboutId}>
                {(control) => (
                  <SearchPicker
                    control={control}
                    query={FIND_ITEMS}
                    labelOf={(item) => `${item.displayName} (${item.__typename})`}
                    value={about}
                    onChange={setAbout}
                  />
                )}
              </Field>
            )}
            <SendAtField value={time} error={errors.sendAt} onChange={setTime} />
          </Form>
        </Card>
      </div>
      {previewed && <PreviewDialog {...previewed} onClose={() => setPreviewed(undefined)} />}
    </div>
  );
}
