import { FileUp } from 'lucide-react';
import { type ReactNode, useEffect, useState } from 'react';
import { type ImportReport, importFile } from '../../api/files';
import { useUndoableNotice } from '../../api/undo';
import type { Kind } from '../../model/kinds';
import { useDebounced } from '../../ui/debounce';
import { Dialog } from '../../ui/dialog';
import { counted, formatNumber } from '../../ui/format';
import { announce } from '../../ui/notices';
import { Alert } from '../../ui/states';
import { type Choices, NO_CHOICES, optionsOf } from './choices';
import { ColumnsStep } from './columns-step';
import { CountryStep, lacksCountry } from './country-step';
import { Readings, ReviewStep } from './review-step';

type Step = 'Columns' | 'Country' | 'Review';

interface Props {
  kind: Kind;
  file?: File;
  onFile(file: File | undefined): void;
  onClose(): void;
}

interface DryRun {
  /** The last that came, which stays in sight while the next is made. */
  report?: ImportReport;
  fault?: string;
  isCurrent: boolean;
}

/** Tries a file as a dry run, and again at each change of the choices. */
function useDryRun({ plural }: Kind, file: File | undefined, choices: Choices): DryRun {
  const wanted = JSON.stringify(optionsOf(choices));
  const options = useDebounced(wanted);
  const [tried, setTried] = useState<Omit<DryRun, 'isCurrent'> & { file?: File; options?: string }>({});
  useEffect(() => {
    if (!file) return;
    const abort = new AbortController();
    importFile(
      plural,
      file,
      [...JSON.parse(options), ['dryRun', ''], ['skipInvalid', '']],
      abort.signal,
    ).then(
      (report) => setTried({ file, options, report }),
      ({ message }: Error) =>
        abort.signal.aborted || setTried(({ report }) => ({ file, options, report, fault: message })),
    );
    return () => abort.abort();
  }, [plural, file, options]);
  return tried.file === file ? { ...tried, isCurrent: tried.options === wanted } : { isCurrent: false };
}

export function ImportDialog({ kind, file, onFile, onClose }: Props): ReactNode {
  const announceWrite = useUndoableNotice();
  const [choices, setChoices] = useState(NO_CHOICES);
  const [step, setStep] = useState<Step>('Columns');
  const [commit, setCommit] = useState<{ isBusy?: true; fault?: string }>({});
  const { report, fault, isCurrent } = useDryRun(kind, file, choices);
  const asksCountry = 'region' in choices.readings || (report && lacksCountry(report));
  const steps: Step[] = asksCountry ? ['Columns', 'Country', 'Review'] : ['Columns', 'Review'];
  // A file that cannot be read has no columns, and only its error to show.
  const shown = report?.columns.length === 0 || !steps.includes(step) ? 'Review' : step;
  const [before, after] = [steps[steps.indexOf(shown) - 1], steps[steps.indexOf(shown) + 1]];
  const changes = report ? report.created + report.updated : 0;

  async function run(chosen: File): Promise<void> {
    setCommit({ isBusy: true });
    try {
      // Rows are skipped only if the person has been shown that some would be.
      const skip = ['skipInvalid', String(Boolean(report?.invalid))];
      const { accepted, created, updated, transactionId } = await importFile(kind.plural, chosen, [
        ...optionsOf(choices),
        skip,
      ]);
      if (!accepted) return setCommit({ fault: 'The data changed after the check. Nothing was imported.' });
      const text = `Imported ${counted(created + updated, kind.noun, kind.nouns)}.`;
      if (transactionId) announceWrite(text, { transactionId });
      else announce(text);
      onClose();
    } catch (error) {
      setCommit({ fault: (error as Error).message });
    }
  }

  const stepProps = { choices, onChange: setChoices };
  return (
    <Dialog
      title={`Import ${kind.nouns}`}
      className="wide"
      hasInput={choices !== NO_CHOICES}
      onClose={onClose}
    >
      <FileChooser
        file={file}
        onFile={(chosen) => {
          setStep('Columns');
          if (chosen?.name !== file?.name) setChoices(NO_CHOICES);
          onFile(chosen);
        }}
      />
      {report && (
        <>
          <ol className="steps">
            {steps.map((each) => (
              <li key={each} aria-current={each === shown ? 'step' : undefined}>
                {each}
              </li>
            ))}
          </ol>
          {shown === 'Columns' && <ColumnsStep kind={kind} uses={report.columns} {...stepProps} />}
          {shown === 'Country' && <CountryStep {...stepProps} />}
          {shown === 'Review' && <ReviewStep report={report} />}
          {shown === 'Review' && <Readings report={report} {...stepProps} />}
        </>
      )}
      {file && (
        <div className="form-end">
          {(commit.fault ?? fault) && <Alert>{commit.fault ?? fault}</Alert>}
          <span role="status">{!isCurrent && 'Checking the file…'}</span>
          {report && before && (
            <button type="button" onClick={() => setStep(before)}>
              Back
            </button>
          )}
          {report && (
            <button
              type="button"
              className="primary"
              disabled={!isCurrent || Boolean(fault) || commit.isBusy || (!after && changes === 0)}
              aria-busy={commit.isBusy}
              onClick={() => (after ? setStep(after) : run(file))}
            >
              {after
                ? 'Continue'
                : `Import ${counted(changes, 'row')}${report.invalid > 0 ? `, skip ${formatNumber(report.invalid)}` : ''}`}
            </button>
          )}
        </div>
      )}
    </Dialog>
  );
}

function FileChooser({ file, onFile }: Pick<Props, 'file' | 'onFile'>): ReactNode {
  return (
    <label className={file ? 'drop-zone filled' : 'drop-zone'}>
      <FileUp />
      <strong>{file?.name ?? 'Choose a file, or drop one here'}</strong>
      {!file && <small>CSV, TSV, JSON, vCard or an Excel workbook. Nothing is saved until you say so.</small>}
      <input
        type="file"
        onChange={({ target }) => {
          if (target.files?.[0]) onFile(target.files[0]);
          // So that the same file, once mended, can be chosen again.
          target.value = '';
        }}
      />
    </label>
  );
}
