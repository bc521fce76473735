import { type ReactNode, useState } from 'react';
import { useLiveQuery } from '../../api/live';
import { FieldValue, typeOf } from '../../fields/fields';
import { type Image, Thumbnail } from '../../fields/image';
import { filterArgumentsOf } from '../../filters/filter-arguments';
import { FilterBar } from '../../filters/filter-bar';
import { type Field, fieldNamed, type Kind, pathOf, type Stored, titleOf } from '../../model/kinds';
import { listQuery } from '../../model/operations';
import { useAddress } from '../../router';
import { Form } from '../../ui/form';
import { counted } from '../../ui/format';
import { List, pagingIn } from '../../ui/list';
import { Page } from '../../ui/page';
import { SearchBox } from '../../ui/search-box';
import { Alert, Loaded } from '../../ui/states';
import type { Column, Selection } from '../../ui/table';
import { mayDiscard } from '../../unsaved';
import { type CellEdits, useCellEdits } from './cell-edits';
import { ColumnMenu, orderIn, pictureField, shownFields } from './columns';
import { EditableCell, isEditableInCell } from './editable-cell';
import { ListActions } from './list-actions';
import { SelectionBar } from './selection-bar';

const FAULTS_SHOWN = 3;

export function ListPage({ kind }: { kind: Kind }): ReactNode {
  const { params } = useAddress();
  const fields = shownFields(kind, params);
  const picture = pictureField(kind);
  const order = orderIn(kind, params);
  const narrowing = filterArgumentsOf(kind, params);
  const query = useLiveQuery({
    query: listQuery(kind, picture ? [picture, ...fields] : fields),
    variables: { ...narrowing, ...pagingIn(params), orderBy: order && [order] },
  });
  const cellEdits = useCellEdits(kind);
  const selection = useSelection(kind, JSON.stringify(narrowing));
  const selected = Object.keys(selection.rows);

  const view = {
    ...narrowing,
    where: JSON.stringify(narrowing.where),
    orderBy: order && `${order.field} ${order.direction}`,
  };
  // A phone has room for one value beside the title, unless the person has chosen more.
  const major = params.columns
    ? fields
    : [fields.find(({ type }) => type === 'money' || type === 'phone') ?? fields[0]];
  return (
    <Page title={kind.pluralLabel} actions={<ListActions kind={kind} view={view} />}>
      <div className="sheet">
        <FilterBar
          kind={kind}
          before={<SearchBox label={`Search ${kind.nouns}`} />}
          after={<ColumnMenu kind={kind} />}
        />
        <Loaded query={query}>
          {({ list }) => (
            <List
              noun={kind.noun}
              plural={kind.nouns}
              page={list}
              order={order}
              selection={kind.writable ? selection : undefined}
              columns={[
                titleColumn(
                  kind,
                  list.nodes.some((record) => picture && record[picture.name]) ? picture : undefined,
                ),
                ...fields.map((field) => fieldColumn(field, major.includes(field), cellEdits)),
              ]}
            />
          )}
        </Loaded>
      </div>
      {cellEdits.count > 0 ? (
        <SaveBar {...cellEdits} />
      ) : (
        selected.length > 0 && (
          <SelectionBar kind={kind} ids={selected} onDone={() => selection.onChange({})} />
        )
      )}
    </Page>
  );
}

/** A selection ends with its filter, so that nothing is deleted which the list no longer shows. */
function useSelection(kind: Kind, filter: string): Selection<Stored> {
  const [state, setState] = useState({ filter, rows: {} as Selection<Stored>['rows'] });
  const rows = state.filter === filter ? state.rows : {};
  return {
    rows,
    nameOf: (record) => titleOf(kind, record),
    onChange: (change) => setState({ filter, rows: typeof change === 'function' ? change(rows) : change }),
  };
}

function titleColumn(kind: Kind, picture: Field | undefined): Column<Stored> {
  const field = fieldNamed(kind, kind.titleFields[0]);
  return {
    label: kind.titleFields.length === 1 && field ? field.label : kind.label,
    sortBy: field?.orderField ?? undefined,
    className: 'title',
    cell: (record) => (
      <a href={pathOf(kind, record.id)}>
        {picture && <Thumbnail image={record[picture.name] as Image | null} />}
        {titleOf(kind, record)}
      </a>
    ),
  };
}

function fieldColumn(field: Field, isMajor: boolean, cellEdits: CellEdits): Column<Stored> {
  return {
    label: field.label,
    sortBy: field.orderField ?? undefined,
    className: `${isMajor ? '' : 'minor'} ${typeOf(field).isNumber ? 'number' : field.type}`,
    cell: (record) =>
      isEditableInCell(field, record) ? (
        <EditableCell field={field} record={record} cellEdits={cellEdits} />
      ) : (
        <div className="excerpt">
          <FieldValue field={field} record={record} />
        </div>
      ),
  };
}

function SaveBar({ count, faults, save, discard }: CellEdits): ReactNode {
  return (
    <div className="docked">
      {faults.length > 0 && (
        <Alert>
          {faults.slice(0, FAULTS_SHOWN).join(' ')}
          {faults.length > FAULTS_SHOWN && ` And ${counted(faults.length - FAULTS_SHOWN, 'more error')}.`}
        </Alert>
      )}
      <Form
        action="Save"
        bar={counted(count, 'unsaved change')}
        onSubmit={save}
        onCancel={() => mayDiscard() && discard()}
      />
    </div>
  );
}
