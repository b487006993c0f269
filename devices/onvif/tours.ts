import type { Named } from '../../common/api/devices.ts';
import { optional } from './faults.ts';
import { namedOf } from './presets.ts';
import { field, raw, SERVICES } from './requests.ts';
import type { Session } from './session.ts';
import { type Element, escaped } from './xml.ts';

/** The tours that a camera keeps and runs by itself. */
export class Tours {
  readonly #session: Session;
  readonly #profile: string;

  constructor(session: Session, profile: string) {
    this.#session = session;
    this.#profile = profile;
  }

  async list(): Promise<Named[]> {
    return (await this.#all()).map(namedOf);
  }

  async start(token: string): Promise<void> {
    await this.#operate(token, 'Start');
  }

  /** Not every camera says which one runs. */
  async stop(): Promise<void> {
    const all = await this.#all();
    const running = all.filter((tour) => tour.text('Status/State') !== 'Idle');
    for (const { token } of running) await this.#operate(token, 'Stop');
    if (running.length === 0) for (const { token } of all) await optional(this.#operate(token, 'Stop'));
  }

  /** It replaces one of that name. */
  async save(name: string, seconds: number, presets: string[]): Promise<void> {
    const before = (await this.list()).find((tour) => tour.name === name);
    const token = before?.token ?? (await this.#ask('CreatePresetTour')).text('PresetTourToken');
    const spots = presets.map(
      (preset) =>
        `<tt:TourSpot><tt:PresetDetail>${field('tt:PresetToken', preset)}</tt:PresetDetail>` +
        `${field('tt:StayTime', `PT${seconds}S`)}</tt:TourSpot>`,
    );
    try {
      await this.#ask(
        'ModifyPresetTour',
        `<PresetTour token="${escaped(token)}">${field('tt:Name', name)}<tt:Status><tt:State>Idle</tt:State></tt:Status>` +
          `<tt:AutoStart>false</tt:AutoStart><tt:StartingCondition/>${spots.join('')}</PresetTour>`,
      );
    } catch (error) {
      // An empty tour would take one of the camera's few places.
      if (!before) await this.remove(token).catch(() => undefined);
      throw error;
    }
  }

  async remove(token: string): Promise<void> {
    await this.#ask('RemovePresetTour', field('PresetTourToken', token));
  }

  async #all(): Promise<Element[]> {
    return (await this.#ask('GetPresetTours')).all('PresetTour');
  }

  #operate(token: string, operation: 'Start' | 'Stop'): Promise<Element> {
    return this.#ask('OperatePresetTour', field('PresetTourToken', token) + field('Operation', operation));
  }

  #ask(operation: string, inside = ''): Promise<Element> {
    return this.#session.ask(raw(SERVICES.ptz, operation, field('ProfileToken', this.#profile) + inside));
  }
}
