import { Download, Upload } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { PANELS } from '../../kinds/panels';
import type { Kind } from '../../model/kinds';
import type { Address } from '../../router';
import { NewLink } from '../../ui/new-link';
import { useDroppedFile } from '../files/dropped-file';
import { ExportDialog } from '../files/export-dialog';
import { ImportDialog } from '../files/import-dialog';

/** `view` holds the options of an export of the list as it is shown. */
export function ListActions({ kind, view }: { kind: Kind; view: Address['params'] }): ReactNode {
  const [dialog, setDialog] = useState<'import' | 'export'>();
  const [file, setFile] = useState<File>();
  useDroppedFile(kind.writable, (dropped) => {
    setFile(dropped);
    setDialog('import');
  });
  const close = (): void => {
    setDialog(undefined);
    setFile(undefined);
  };
  const Special = PANELS[kind.name]?.ListAction;
  return (
    <>
      {Special && <Special kind={kind} />}
      <button type="button" onClick={() => setDialog('export')}>
        <Download /> <span className="wordy">Export</span>
      </button>
      {kind.writable && (
        <>
          <button type="button" onClick={() => setDialog('import')}>
            <Upload /> <span className="wordy">Import</span>
          </button>
          <NewLink listPath={`/${kind.plural}`} noun={kind.noun} />
        </>
      )}
      {dialog === 'import' && <ImportDialog kind={kind} file={file} onFile={setFile} onClose={close} />}
      {dialog === 'export' && <ExportDialog kind={kind} view={view} onClose={close} />}
    </>
  );
}
