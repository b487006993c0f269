import { useState } from 'react';
import type { ClockReport } from '../../common/api/devices.ts';
import { formatDate, formatOffset, formatSeconds } from '../../common/time/format.ts';
import { DAY, localOffsetAt, SECOND, toReading } from '../../common/time/units.ts';
import { reportError, useWords } from '../app/store.ts';
import { execute } from '../commands/registry.ts';
import { closeDialog, Modal } from '../dialogs/Modal.tsx';
import { Answer, Failure, useAnswer } from './Answer.tsx';

/** A device tells and takes its time in whole seconds. */
const RIGHT_MS = 1.5 * SECOND;

function Clock({ clock, problem }: ClockReport) {
  const { t } = useWords();
  const [now] = useState(Date.now);
  if (!clock)
    return (
      <td colSpan={4}>
        <Failure problem={problem} />
      </td>
    );
  const { aheadMs, zone, ntp } = clock;
  const reading = toReading(now + aheadMs, localOffsetAt(now));
  const apart =
    Math.abs(aheadMs) < 2 * DAY
      ? formatOffset(Math.round(aheadMs / SECOND) * SECOND).slice(0, -4)
      : t('device-clocks.days', { days: (aheadMs > 0 ? '+' : '') + Math.round(aheadMs / DAY) });
  return (
    <>
      <td>{`${formatDate(reading)} ${formatSeconds(reading)}`}</td>
      {Math.abs(aheadMs) < RIGHT_MS ? <td>{t('device-clocks.right')}</td> : <td className="accent">{apart}</td>}
      <td>{zone}</td>
      <td>{ntp ? 'NTP' : t('device-clocks.manual')}</td>
    </>
  );
}

export function ClocksDialog({ read }: { read: Promise<ClockReport[]> }) {
  const { t } = useWords();
  const [shown, show] = useState(read);
  const [ticks, setTicks] = useState<Record<string, boolean | undefined>>({});
  const { value: reports = [] } = useAnswer(shown);
  const ticked = ({ device, clock }: ClockReport) => ticks[device] ?? clock?.ntp === false;
  const chosen = reports.filter(ticked).map(({ device }) => device);
  const set = async () => {
    const changed = ((await execute('set-clocks', chosen).catch(reportError)) ?? []) as ClockReport[];
    return reports.map((report) => changed.find(({ device }) => device === report.device) ?? report);
  };
  return (
    <Modal
      title={t('device-clocks.title')}
      size="wide"
      actions={
        <>
          <button type="button" className="button filled" onClick={closeDialog}>
            {t('action.done')}
          </button>
          <button type="submit" className="button filled primary" disabled={chosen.length === 0}>
            {t('device-clocks.set')}
          </button>
        </>
      }
      onSubmit={() => show(set())}
    >
      <Answer to={shown}>
        {(all) =>
          all.length === 0 ? (
            <p>{t('device-clocks.none')}</p>
          ) : (
            <>
              <table className="device-table">
                <thead>
                  <tr>
                    {(['device', 'time', 'apart', 'zone', 'source'] as const).map((column) => (
                      <th key={column}>{t(`device-clocks.${column}`)}</th>
                    ))}
                  </tr>
                </thead>
                <tbody>
                  {all.map((report) => (
                    <tr key={report.device}>
                      <th scope="row">
                        <label className="check">
                          <input
                            type="checkbox"
                            checked={ticked(report)}
                            onChange={({ target }) => setTicks({ ...ticks, [report.device]: target.checked })}
                          />
                          {report.name}
                        </label>
                      </th>
                      <Clock {...report} />
                    </tr>
                  ))}
                </tbody>
              </table>
              <p className="dim">{t('device-clocks.note')}</p>
            </>
          )
        }
      </Answer>
    </Modal>
  );
}
