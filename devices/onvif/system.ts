import type { LogKind } from '../../common/api/devices.ts';
import { field, raw, SERVICES } from './requests.ts';
import type { Session } from './session.ts';

export async function readRelays(session: Session): Promise<string[]> {
  return (await session.ask(raw(SERVICES.device, 'GetRelayOutputs'))).all('RelayOutputs').map(({ token }) => token);
}

export async function setRelay(session: Session, token: string, on: boolean): Promise<void> {
  const inside = field('RelayOutputToken', token) + field('LogicalState', on ? 'active' : 'inactive');
  await session.ask(raw(SERVICES.device, 'SetRelayOutputState', inside));
}

export async function readLog(session: Session, kind: LogKind): Promise<string> {
  const inside = field('LogType', kind === 'system' ? 'System' : 'Access');
  const answer = await session.ask(raw(SERVICES.device, 'GetSystemLog', inside));
  return answer.text('SystemLog/String') || answer.text('Attached');
}
