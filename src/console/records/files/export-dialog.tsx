import { type ReactNode, useState } from 'react';
import { exportFile } from '../../api/files';
import type { Kind } from '../../model/kinds';
import type { Address } from '../../router';
import { FormDialog } from '../../ui/dialog';
import { Field } from '../../ui/field';
import { Select } from '../../ui/select';
import { Alert } from '../../ui/states';

const FORMATS = Object.entries({ xlsx: 'Excel workbook', csv: 'CSV', json: 'JSON', jsonl: 'JSON Lines' });

interface Props {
  kind: Kind;
  view: Address['params'];
  onClose(): void;
}

export function ExportDialog({ kind, view, onClose }: Props): ReactNode {
  const [format, setFormat] = useState('xlsx');
  const [fault, setFault] = useState<string>();
  const download = (): Promise<void> =>
    exportFile(kind.plural, format, view).then(onClose, ({ message }: Error) => setFault(message));
  return (
    <FormDialog title={`Export ${kind.nouns}`} action="Download" onSubmit={download} onClose={onClose}>
      <Field
        label="Format"
        hint="The file holds every page of the list, as it is searched, filtered and sorted now."
      >
        {(control) => <Select control={control} options={FORMATS} value={format} onChange={setFormat} />}
      </Field>
      {fault && <Alert>{fault}</Alert>}
    </FormDialog>
  );
}
