import { YaguraError } from '../../common/errors.ts';
import { keepsLogin } from '../../streaming/connect.ts';
import { optional } from './faults.ts';
import { Line, type Waiting } from './line.ts';
import { type Request, SERVICES, write } from './requests.ts';
import type { Element } from './xml.ts';

/** Where `GetCapabilities`, which is all that older devices have, names each service. */
const CAPABILITIES: Partial<Record<keyof typeof SERVICES, string>> = {
  device: 'Device',
  media: 'Media',
  ptz: 'PTZ',
  imaging: 'Imaging',
  events: 'Events',
  recording: 'Extension/Recording',
  replay: 'Extension/Replay',
};

/** A device and its services. Whatever addresses it states, only the host that the user gave is contacted. */
export class Session extends Line {
  /** The addresses that it states, by namespace. */
  #services: Promise<Map<string, string>> | undefined;

  async offers(service: keyof typeof SERVICES): Promise<boolean> {
    return (await this.#listed()).has(SERVICES[service]);
  }

  async ask(request: Request, waiting?: Waiting): Promise<Element> {
    const { namespace, operation } = write(request, null, 0);
    if (namespace === SERVICES.device) return this.send(this.url, request, waiting);
    const stated = (await this.#listed()).get(namespace);
    if (!stated) throw new YaguraError('device-lacks', { address: this.name, operation });
    return this.send(await this.serviceAt(stated), request, waiting);
  }

  /** Behind a router a device knows neither its host nor its port. Only a port that is not its usual one is believed. */
  async serviceAt(stated: string): Promise<URL> {
    const [url, usual] = [stated, (await this.#listed()).get(SERVICES.device) ?? ''].map((address) =>
      URL.parse(address.split(/\s/)[0]!, this.url.href),
    );
    if (!url || !/^https?:$/.test(url.protocol)) throw new YaguraError('not-onvif', { address: this.name });
    url.hostname = this.url.hostname;
    const own = url.port !== usual?.port && keepsLogin(this.url, url);
    return new URL((own ? url : this.url).origin + url.pathname + url.search);
  }

  /** With no login before its host. */
  streamAt(stated: string): string | undefined {
    const [, scheme, port = '', rest = ''] =
      /^(rtsps?):\/\/(?:[^/?]*@)?(?:\[[^\]]*\]|[^:/?]*)(:\d+)?([/?].*)?$/i.exec(stated) ?? [];
    return scheme && `${scheme.toLowerCase()}://${this.url.hostname}${port}${rest}`;
  }

  #listed(): Promise<Map<string, string>> {
    return (this.#services ??= this.#list().catch((error: unknown) => {
      this.#services = undefined;
      throw error;
    }));
  }

  async #list(): Promise<Map<string, string>> {
    const services = (await optional(this.ask((cam, done) => cam.getServices(false, done))))?.all('Service');
    if (services?.length) return new Map(services.map((each) => [each.text('Namespace'), each.text('XAddr')]));
    const answer = await this.ask((cam, done) => cam.getCapabilities(done));
    return new Map(
      Object.entries(CAPABILITIES).flatMap(([service, path]) => {
        const address = answer.text(`Capabilities/${path}/XAddr`);
        return address ? [[SERVICES[service as keyof typeof SERVICES], address] as const] : [];
      }),
    );
  }
}
