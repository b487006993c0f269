import type { CameraSetting } from '../../common/api/devices.ts';
import { YaguraError } from '../../common/errors.ts';
import { optional } from './faults.ts';
import { readProfile } from './profiles.ts';
import { field, raw, SERVICES } from './requests.ts';
import type { Session } from './session.ts';
import { checked, rangeIn } from './settings.ts';
import type { Element } from './xml.ts';

const PLACES: Record<string, string | undefined> = {
  codec: 'Encoding',
  'frame-rate': 'RateControl/FrameRateLimit',
  'bit-rate': 'RateControl/BitrateLimit',
  keyframes: 'H264/GovLength',
  quality: 'Quality',
};

const sizeOf = (size: Element): string => `${size.text('Width')}x${size.text('Height')}`;
const listed = (text = ''): string[] => text.split(/\s+/).filter(Boolean);
const plain = (number: string): string => number && String(Number(number));

/** The encoder of one profile. The two media services put the same things in different places. */
export class Encoder {
  readonly #session: Session;
  readonly #media2: boolean;
  readonly #now: Element;
  readonly #options: Element[];

  private constructor(session: Session, media2: boolean, now: Element, options: Element[]) {
    this.#session = session;
    this.#media2 = media2;
    this.#now = now;
    this.#options = options;
  }

  static async read(session: Session, profile: string): Promise<Encoder> {
    const { encoder, media2 } = await readProfile(session, profile);
    if (!encoder) throw new YaguraError('profile-gone', { address: session.name });
    const which = field('ConfigurationToken', encoder.token) + field('ProfileToken', profile);
    const request = raw(media2 ? SERVICES.media2 : SERVICES.media, 'GetVideoEncoderConfigurationOptions', which);
    return new Encoder(session, media2, encoder, (await optional(session.ask(request)))?.all('Options') ?? []);
  }

  /** With the choices that `codec` has. */
  settings(codec?: string): CameraSetting[] {
    const [now, options, first] = [this.#now, this.#optionsOf(codec), this.#options[0]];
    const value = (name: string) => plain(now.text(PLACES[name]));
    const encoding = now.text('Encoding');
    const size = now.all('Resolution').map(sizeOf);
    const sizes = options?.all('ResolutionsAvailable').map(sizeOf) ?? [];
    const rates = listed(options?.attributes.FrameRatesSupported).map(plain);
    const [least, most] = listed(options?.attributes.GovLengthRange).map(Number);
    const codecs = this.#media2 ? this.#options.map((each) => each.text('Encoding')) : [];
    const all: CameraSetting[] = [
      { name: 'codec', value: encoding, choices: [...new Set([...codecs, encoding])] },
      { name: 'size', value: size[0] ?? '', choices: sizes.length > 0 ? [...new Set(sizes)] : size },
      {
        name: 'frame-rate',
        value: value('frame-rate'),
        ...(rates.length > 0 ? { choices: rates } : { range: rangeIn(options?.at('FrameRateRange')) }),
      },
      {
        name: 'bit-rate',
        value: value('bit-rate'),
        range: rangeIn(options?.at('BitrateRange') ?? first?.at(`Extension/${encoding}/BitrateRange`)),
      },
      {
        name: 'keyframes',
        value: now.attributes.GovLength ?? value('keyframes'),
        range: most ? { least: least!, most } : rangeIn(options?.at('GovLengthRange')),
      },
      {
        name: 'quality',
        value: value('quality'),
        range: rangeIn((this.#media2 ? options : first)?.at('QualityRange')),
      },
    ];
    return all.filter((setting) => setting.value !== '');
  }

  /** A configuration is set whole, so the camera's own is sent back with only these changed. */
  async change(changes: Record<string, string>): Promise<void> {
    const now = this.#now;
    const settings = this.settings(changes.codec);
    // Another codec may not have the present size.
    const kept: Record<string, string> = changes.codec ? { size: now.all('Resolution').map(sizeOf).join() } : {};
    for (const [name, value] of checked(settings, { ...kept, ...changes })) {
      if (name === 'size')
        value.split('x').forEach((length, i) => (now.at(`Resolution/${i ? 'Height' : 'Width'}`)!.content = length));
      else if (name === 'keyframes' && now.attributes.GovLength) now.attributes.GovLength = value;
      else now.at(PLACES[name]!)!.content = value;
    }
    const profiles = listed(this.#optionsOf()?.attributes.ProfilesSupported);
    if (changes.codec && !profiles.includes(now.attributes.Profile ?? '')) {
      if (profiles[0]) now.attributes.Profile = profiles[0];
      else delete now.attributes.Profile;
    }
    const service = this.#media2 ? SERVICES.media2 : SERVICES.media;
    const inside = now.write('Configuration', service) + (this.#media2 ? '' : field('ForcePersistence', true));
    await this.#session.ask(raw(service, 'SetVideoEncoderConfiguration', inside));
  }

  #optionsOf(codec = this.#now.text('Encoding')): Element | undefined {
    if (!this.#media2) return this.#options[0]?.at(this.#now.text('Encoding'));
    return this.#options.find((each) => each.text('Encoding').toLowerCase() === codec.toLowerCase());
  }
}
