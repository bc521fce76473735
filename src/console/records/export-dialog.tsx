import { type ReactNode, useState } from 'react';
import type { Address } from '../address';
import { exportFile } from '../api/files';
import { Dialog } from '../ui/dialog';
import { Field } from '../ui/field';
import { Form } from '../ui/form';
import { Alert } from '../ui/states';
import type { Kind } from './kind';

const FORMATS = { xlsx: 'Excel workbook', csv: 'CSV', json: 'JSON', jsonl: 'JSON Lines' };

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
    <Dialog title={`Export ${kind.plural}`} onClose={onClose}>
      <Form action="Download" onSubmit={download} onCancel={onClose}>
        <Field
          label="Format"
          hint="The file holds every page of the list, as it is searched, filtered and sorted now."
        >
          {(control) => (
            <select {...control} value={format} onChange={({ target }) => setFormat(target.value)}>
              {Object.entries(FORMATS).map(([value, label]) => (
                <option key={value} value={value}>
                  {label}
                </option>
              ))}
            </select>
          )}
        </Field>
        {fault && <Alert>{fault}</Alert>}
      </Form>
    </Dialog>
  );
}
