import { type ReactNode, useState } from 'react';
import { useClient, useQuery } from 'urql';
import { useLiveQuery } from '../../api/live';
import { UNDO } from '../../api/undo';
import { FieldValue, typeOf } from '../../fields/fields';
import { Titles } from '../../fields/relations';
import { graphql } from '../../generated';
import type { HistoryQuery } from '../../generated/graphql';
import type { Field, Kind, Stored, Values } from '../../model/kinds';
import { Action } from '../../ui/action';
import { counted, formatTime } from '../../ui/format';
import { Card } from '../../ui/page';
import { Empty, Loaded } from '../../ui/states';

const HISTORY = graphql(`query History($id: ID!, $last: Int!) {
  changes(recordId: $id, last: $last) { nodes { id transactionId at by action before after } pageInfo { hasPreviousPage } }
}`);
const SIZE = graphql(
  `query TransactionSize($id: ID!) { changes(transactionId: $id, first: 0) { totalCount } }`,
);

type Change = HistoryQuery['changes']['nodes'][number];

const AT_FIRST = 10;
const AT_MOST = 500;
export const VERBS = { CREATED: 'Created', UPDATED: 'Changed', DELETED: 'Deleted', BULK: 'Changed' };

export function History({ kind, record }: { kind: Kind; record: Stored }): ReactNode {
  const client = useClient();
  const [last, setLast] = useState(AT_FIRST);
  const query = useLiveQuery({ query: HISTORY, variables: { id: record.id, last } });
  const undo = ({ transactionId: id }: Change): ReactNode => (
    <Action
      label="Undo this"
      className="small"
      warning={<TransactionSize id={id} />}
      run={() => client.mutation(UNDO, { id }).toPromise()}
      outcome="Undone."
    />
  );
  return (
    <Card title="History">
      <Loaded query={query}>
        {({ changes: { nodes, pageInfo } }) => (
          <>
            {nodes.length === 0 && <Empty>No changes are on record.</Empty>}
            <ol className="rows">
              {nodes.toReversed().map((change, index) => (
                <li key={change.id}>
                  <div>
                    <strong>{VERBS[change.action]}</strong> {change.by && `by ${change.by}`}{' '}
                    <small>{formatTime(change.at)}</small>
                    {change.action === 'UPDATED' && (
                      <Differences kind={kind} record={record} change={change} />
                    )}
                  </div>
                  {index === 0 && kind.writable && undo(change)}
                </li>
              ))}
            </ol>
            {pageInfo.hasPreviousPage && last < AT_MOST && (
              <button type="button" onClick={() => setLast(Math.min(last * 4, AT_MOST))}>
                Show earlier changes
              </button>
            )}
          </>
        )}
      </Loaded>
    </Card>
  );
}

function TransactionSize({ id }: { id: string }): ReactNode {
  const count = useQuery({ query: SIZE, variables: { id } })[0].data?.changes.totalCount;
  return `This puts back all that was saved together with it${count ? `, which is ${counted(count, 'record')}` : ''}.`;
}

function Differences({ kind, record, change }: { kind: Kind; record: Stored; change: Change }): ReactNode {
  const [before, after] = [change.before as Values, change.after as Values];
  return kind.fields
    .filter(({ inputName }) => Object.hasOwn(after, inputName))
    .map((field) => (
      <div key={field.name} className="difference">
        {field.label}:{' '}
        <del>
          <Logged field={field} record={record} value={before[field.inputName]} />
        </del>{' '}
        <span>→</span>{' '}
        <ins>
          <Logged field={field} record={record} value={after[field.inputName]} />
        </ins>
      </div>
    ));
}

/** The history holds a value in the form of an input, and one from before a change of type in its old form. */
function Logged({ field, record, value }: { field: Field; record: Stored; value: unknown }): ReactNode {
  if (value !== null && typeOf(field).showsAnything)
    return <FieldValue field={field} record={record} value={value} />;
  const entries = [value ?? []].flat();
  if (entries.length === 0) return 'empty';
  if (field.type === 'image') return 'a picture';
  if (field.target) return <Titles kind={field.target} ids={entries.map(String)} />;
  if (field.parts) return entries.map((part) => Object.values(part as Values).join(' ')).join(', ');
  const isAmount = field.type === 'money' && !Number.isNaN(Number(value));
  const isShownByType =
    isAmount || ['date', 'dateTime', 'phone', 'choice'].includes(field.type)
      ? typeof value === 'string'
      : field.type === 'boolean';
  return isShownByType ? <FieldValue field={field} record={record} value={value} /> : entries.join(', ');
}
