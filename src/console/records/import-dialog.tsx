import { type ReactNode, useEffect, useEffectEvent, useState } from 'react';
import { type ImportReport, importFile } from '../api/files';
import { noteChange } from '../api/live';
import { announce } from '../ui/announcer';
import { Dialog } from '../ui/dialog';
import { counted } from '../ui/format';
import { Alert } from '../ui/states';
import { type ImportChoices, ImportOptions, NO_CHOICES, optionsOf } from './import-options';
import { ImportSummary } from './import-summary';
import type { Kind } from './kind';

/** Takes a file that is dropped anywhere on the page. */
export function useDroppedFile(isWanted: boolean, onFile: (file: File) => void): void {
  const take = useEffectEvent(onFile);
  useEffect(() => {
    if (!isWanted) return;
    const listening = new AbortController();
    const handle = (event: DragEvent): void => {
      if (!event.dataTransfer?.types.includes('Files')) return;
      event.preventDefault();
      const [file] = event.dataTransfer.files;
      if (file && event.type === 'drop') take(file);
    };
    addEventListener('dragover', handle, listening);
    addEventListener('drop', handle, listening);
    return () => listening.abort();
  }, [isWanted]);
}

interface Props {
  kind: Kind;
  file?: File;
  onFile(file: File | undefined): void;
  onClose(): void;
}

/** Tries a file as a dry run, again at each change of options, and imports it only when told to. */
export function ImportDialog({ kind, file, onFile, onClose }: Props): ReactNode {
  const [choices, setChoices] = useState<ImportChoices>(NO_CHOICES);
  const [outcome, setOutcome] = useState<{ report?: ImportReport; fault?: string }>();
  const [isImporting, setImporting] = useState(false);
  const { report, fault } = outcome ?? {};
  const changes = report ? report.created + report.updated : 0;

  useEffect(() => {
    if (!file) return;
    const abort = new AbortController();
    setOutcome(undefined);
    importFile(
      kind.plural,
      file,
      [...optionsOf(choices), ['dryRun', ''], ['skipInvalid', '']],
      abort.signal,
    ).then(
      (report) => setOutcome({ report }),
      ({ message }: Error) => abort.signal.aborted || setOutcome({ fault: message }),
    );
    return () => abort.abort();
  }, [kind, file, choices]);

  async function commit(chosen: File): Promise<void> {
    setImporting(true);
    try {
      // Rows are skipped only if the person has been shown that some would be.
      const skip = ['skipInvalid', String(Boolean(report?.invalid))];
      const done = await importFile(kind.plural, chosen, [...optionsOf(choices), skip]);
      if (!done.accepted)
        return setOutcome({
          report: done,
          fault: 'The data changed after the dry run. Nothing was imported.',
        });
      noteChange();
      announce(`Imported ${counted(done.created + done.updated, kind.noun, kind.plural)}.`);
      onClose();
    } catch (error) {
      setOutcome({ report, fault: (error as Error).message });
    } finally {
      setImporting(false);
    }
  }

  return (
    <Dialog title={`Import ${kind.plural}`} onClose={onClose}>
      <label className="drop-zone">
        <strong>{file?.name ?? 'Drop a file here, or choose one'}</strong>
        <small>CSV, TSV, JSON or an Excel workbook. Nothing is saved until you say so.</small>
        <input
          type="file"
          onChange={({ target }) => {
            onFile(target.files?.[0]);
            // So that the same file, once mended, can be chosen again.
            target.value = '';
          }}
        />
      </label>
      {file && !outcome && <p aria-busy="true">Checking the file…</p>}
      {fault && <Alert>{fault}</Alert>}
      {report && <ImportSummary report={report} />}
      {file && (
        <ImportOptions
          kind={kind}
          ignored={report?.ignoredColumns ?? []}
          choices={choices}
          onChange={setChoices}
        />
      )}
      <div className="actions">
        {file && report && (
          <button
            type="button"
            disabled={changes === 0 || isImporting}
            aria-busy={isImporting}
            onClick={() => commit(file)}
          >
            Import {counted(changes, 'row')}
            {report.invalid > 0 && `, skip ${report.invalid}`}
          </button>
        )}
        <button type="button" className="outline secondary" disabled={isImporting} onClick={onClose}>
          Cancel
        </button>
      </div>
    </Dialog>
  );
}
