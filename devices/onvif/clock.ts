import type { DeviceClock } from '../../common/api/devices.ts';
import { YaguraError } from '../../common/errors.ts';
import { aheadIn, GET_CLOCK } from './line.ts';
import { field, raw, type Request, SERVICES } from './requests.ts';
import type { Session } from './session.ts';

export async function readClock(session: Session): Promise<DeviceClock> {
  const answer = await session.ask(GET_CLOCK);
  const aheadMs = aheadIn(answer);
  if (aheadMs === null) throw new YaguraError('device-lacks', { address: session.name, operation: 'UTCDateTime' });
  return {
    aheadMs,
    zone: answer.text('SystemDateAndTime/TimeZone/TZ'),
    ntp: answer.text('SystemDateAndTime/DateTimeType') === 'NTP',
  };
}

/** Its zone and summer time stay as they are. */
export async function setClock(session: Session): Promise<DeviceClock> {
  const summer = /^(true|1)$/.test((await session.ask(GET_CLOCK)).text('SystemDateAndTime/DaylightSavings'));
  // The time is read as the request is written, which may be after a login has been asked for.
  const request: Request = (cam, done) => {
    const now = new Date(Date.now() + 500);
    const time = { Hour: now.getUTCHours(), Minute: now.getUTCMinutes(), Second: now.getUTCSeconds() };
    const date = { Year: now.getUTCFullYear(), Month: now.getUTCMonth() + 1, Day: now.getUTCDate() };
    const fields = (values: Record<string, number>) =>
      Object.entries(values)
        .map(([name, value]) => field(`tt:${name}`, value))
        .join('');
    const inside =
      field('DateTimeType', 'Manual') +
      field('DaylightSavings', summer) +
      `<UTCDateTime><tt:Time>${fields(time)}</tt:Time><tt:Date>${fields(date)}</tt:Date></UTCDateTime>`;
    raw(SERVICES.device, 'SetSystemDateAndTime', inside)(cam, done);
  };
  await session.ask(request);
  session.forgetClock();
  return readClock(session);
}
