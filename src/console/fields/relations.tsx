import { Fragment, type ReactNode } from 'react';
import { useQuery } from 'urql';
import { fieldNamed, type Kind, pathOf, type Stored, titleOf } from '../model/kinds';
import { type Related, titlesQuery } from '../model/operations';
import { Chip } from '../ui/chip';
import { useDebounced } from '../ui/debounce';
import type { Control } from '../ui/field';
import { formatNumber } from '../ui/format';
import { type Choice, NO_CHOICE, Picker } from '../ui/picker';
import type { FieldType } from './field-type';

const SUGGESTED = 8;

function choiceOf(kind: Kind, record: Stored): Required<Choice> {
  return { id: record.id, label: titleOf(kind, record) };
}

export function RecordLink({ kind, record }: { kind: Kind; record: Stored }): ReactNode {
  return <a href={pathOf(kind, record.id)}>{titleOf(kind, record)}</a>;
}

/** The titles of records of which only the ids are known. One that is gone shows its id. */
export function Titles({ kind, ids }: { kind: Kind; ids: string[] }): ReactNode {
  const [{ data }] = useQuery({
    query: titlesQuery(kind),
    variables: { where: { id: { in: ids } }, first: 100 },
  });
  const recordOf = (id: string) => data?.list.nodes.find((record) => record.id === id) ?? { id };
  return data ? ids.map((id) => titleOf(kind, recordOf(id))).join(', ') : '…';
}

/** What picks the records of a kind that match some typing. A kind with no search is looked through by its title. */
export function searchFor(kind: Kind, text: string | undefined): { search?: string; where?: object } {
  if (!text?.trim()) return {};
  if (kind.searchable) return { search: text };
  const title = fieldNamed(kind, kind.titleFields[0]);
  return {
    where: title?.type === 'text' ? { [title.name]: { contains: text.trim() } } : { id: { eq: text.trim() } },
  };
}

interface PickerProps {
  kind: Kind;
  control: Control;
  value: Choice;
  onChange(value: Choice): void;
}

function RecordPicker({ kind, control, ...props }: PickerProps): ReactNode {
  const text = useDebounced(props.value.id ? '' : props.value.label);
  const [{ data }] = useQuery({
    query: titlesQuery(kind),
    variables: { ...searchFor(kind, text), first: SUGGESTED },
  });
  return (
    <Picker
      {...props}
      control={{ ...control, placeholder: `Search ${kind.nouns}` }}
      found={data?.list.nodes.map((record) => choiceOf(kind, record)) ?? []}
    />
  );
}

export const toOne: FieldType<Stored, Choice> = {
  operators: ['in', 'not', 'empty', 'filled'],
  show: (record, { field }) => <RecordLink kind={field.target as Kind} record={record} />,
  draftOf: (record, { field }) => (record ? choiceOf(field.target as Kind, record) : NO_CHOICE),
  inputOf: ({ id }) => id ?? null,
  Editor: ({ control, field, draft, onChange }) => (
    <RecordPicker kind={field.target as Kind} control={control} value={draft} onChange={onChange} />
  ),
};

export const toMany: FieldType<Related, { chosen: Choice[]; typed: Choice }> = {
  operators: toOne.operators,
  show: ({ nodes, totalCount }, { field }) =>
    totalCount > 0 && (
      <>
        {nodes.map((record, index) => (
          <Fragment key={record.id}>
            {index > 0 && ', '}
            <RecordLink kind={field.target as Kind} record={record} />
          </Fragment>
        ))}
        {totalCount > nodes.length && ` and ${formatNumber(totalCount - nodes.length)} more`}
      </>
    ),
  draftOf: (related, { field }) => ({
    chosen: related?.nodes.map((record) => choiceOf(field.target as Kind, record)) ?? [],
    typed: NO_CHOICE,
  }),
  inputOf: ({ chosen }) => chosen.map(({ id }) => id),
  Editor({ control, field, draft: { chosen, typed }, onChange }) {
    const without = ({ id }: Choice): Choice[] => chosen.filter((each) => each.id !== id);
    const take = (value: Choice): void =>
      onChange(
        value.id ? { chosen: [...without(value), value], typed: NO_CHOICE } : { chosen, typed: value },
      );
    return (
      <>
        <RecordPicker kind={field.target as Kind} control={control} value={typed} onChange={take} />
        <div className="chips">
          {chosen.map((each) => (
            <Chip key={each.id} name={each.label} onRemove={() => onChange({ chosen: without(each), typed })}>
              {each.label}
            </Chip>
          ))}
        </div>
      </>
    );
  },
};
