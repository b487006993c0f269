// What the scripted ONVIF device answers. An answer is what goes inside the operation's `Response` element.

export const escape = (text) => String(text).replaceAll('&', '&amp;').replaceAll('<', '&lt;');
const unescape = (text) => text?.replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code));

/** The text of the first element of that name in a request. */
export const textIn = (xml, name) => unescape(new RegExp(`<(?:\\w+:)?${name}(?: [^>]*)?>([^<]*)`).exec(xml)?.[1]);

/** Elements from an object. An array repeats its element, and `$` holds attributes. */
export const xml = (values) =>
  Object.entries(values)
    .filter(([name, value]) => name !== '$' && value !== undefined)
    .flatMap(([name, value]) => [value].flat().map((each) => [name, each]))
    .map(([name, value]) => {
      const attributes = Object.entries(value.$ ?? {}).map(([key, text]) => ` ${key}="${escape(text)}"`);
      return `<tt:${name}${attributes.join('')}>${typeof value === 'object' ? xml(value) : escape(value)}</tt:${name}>`;
    })
    .join('');

export class Fault {
  constructor(code, reason = '') {
    Object.assign(this, { code, reason });
  }
}

export const NAMESPACES = {
  device: 'ver10/device',
  media: 'ver10/media',
  media2: 'ver20/media',
  ptz: 'ver20/ptz',
  imaging: 'ver20/imaging',
  events: 'ver10/events',
  recording: 'ver10/recording',
  replay: 'ver10/replay',
};

const range = (Min, Max) => ({ Min, Max });
const size = (Width, Height) => ({ Width, Height });
const SIZES = [size(1920, 1080), size(1280, 720), size(640, 360)];

function profiles(camera, media2) {
  return camera.channels.flatMap(({ name, sub }, i) =>
    (sub ? ['sub', 'main'] : ['main']).map((stream) => {
      const parts = {
        VideoSource: { $: { token: `config${i}` }, Name: name ?? 'Source', SourceToken: `00${i}` },
        VideoEncoder: {
          $: { token: `encoder-${stream}${i}`, ...(media2 && { GovLength: 50, Profile: 'Main' }) },
          Name: 'A & B',
          Encoding: media2 && stream === 'main' ? 'H265' : 'H264',
          Resolution: SIZES[stream === 'main' ? 0 : 2],
          RateControl: { FrameRateLimit: '25.000000', BitrateLimit: 4096 },
          H264: media2 ? undefined : { GovLength: 50, H264Profile: 'Main' },
          Multicast: { Port: 8600 },
          Quality: 3,
        },
        ...(camera.ptz && { PTZ: { $: { token: 'head' }, NodeToken: 'node' } }),
      };
      const older = Object.fromEntries(Object.entries(parts).map(([key, value]) => [`${key}Configuration`, value]));
      return { $: { token: `${stream}${i}` }, Name: stream, ...(media2 ? { Configurations: parts } : older) };
    }),
  );
}

const encoderOptions = (Encoding, ProfilesSupported, ResolutionsAvailable) => ({
  $: { GovLengthRange: '1 250', FrameRatesSupported: '25.0 12.5 6', ProfilesSupported },
  Encoding,
  QualityRange: range(0, 5),
  ResolutionsAvailable,
  BitrateRange: range(32, 8192),
});

export function answersOf(camera) {
  const now = () => new Date(Date.now() + camera.aheadMs);
  const times = () => ({
    CurrentTime: now().toISOString(),
    TerminationTime: new Date(+now() + camera.lifeSeconds * 1000).toISOString(),
  });
  const named = (kept) => [...kept].map(([token, Name]) => ({ $: { token }, Name }));
  const subscription = ({ body }) => {
    const found = camera.subscriptions.get(textIn(body, 'Id'));
    if (!found || found.until < Date.now()) throw new Fault('ResourceUnknown');
    return found;
  };
  const until = () => Date.now() + camera.lifeSeconds * 1000;
  let tokens = 10;
  const done = () => ({});
  return {
    GetSystemDateAndTime: (_, at = now()) => ({
      SystemDateAndTime: {
        DateTimeType: camera.ntp ? 'NTP' : 'Manual',
        DaylightSavings: true,
        TimeZone: { TZ: 'JST-9' },
        UTCDateTime: {
          Time: { Hour: at.getUTCHours(), Minute: at.getUTCMinutes(), Second: at.getUTCSeconds() },
          Date: { Year: at.getUTCFullYear(), Month: at.getUTCMonth() + 1, Day: at.getUTCDate() },
        },
      },
    }),
    SetSystemDateAndTime({ body }) {
      const [year, month, ...rest] = 'Year Month Day Hour Minute Second'.split(' ').map((name) => +textIn(body, name));
      camera.aheadMs = Date.UTC(year, month - 1, ...rest) - Date.now();
      camera.ntp = textIn(body, 'DateTimeType') === 'NTP';
      return {};
    },
    GetServices: () => ({
      Service: Object.entries(NAMESPACES)
        .filter(([service]) => !camera.without.includes(service))
        .map(([service, path]) => ({
          Namespace: `http://www.onvif.org/${path}/wsdl`,
          XAddr: `${camera.claims}/onvif/${service}_service`,
        })),
    }),
    GetDeviceInformation: () => ({ Manufacturer: 'Acme', Model: 'Dome 1' }),
    GetScopes: () => ({ Scopes: { ScopeItem: `onvif://www.onvif.org/name/${encodeURIComponent(camera.name)}` } }),
    GetProfiles: ({ service }) => ({ Profiles: profiles(camera, service === 'media2') }),
    GetStreamUri({ service, body }) {
      const [, stream, i] = /(main|sub)(\d+)/.exec(textIn(body, 'ProfileToken'));
      const Uri = camera.channels[i][stream];
      return service === 'media2' ? { Uri } : { MediaUri: { Uri } };
    },
    GetVideoEncoderConfigurationOptions: ({ service }) => ({
      Options:
        service === 'media2'
          ? [encoderOptions('H265', 'Main', SIZES), encoderOptions('H264', 'High', SIZES.slice(1))]
          : {
              QualityRange: range(0, 5),
              H264: { ResolutionsAvailable: SIZES, GovLengthRange: range(1, 250), FrameRateRange: range(1, 25) },
              Extension: { H264: { BitrateRange: range(32, 8192) } },
            },
    }),
    SetVideoEncoderConfiguration: done,
    GetAudioOutputConfigurations: () => ({ Configurations: { Name: 'Speaker' } }),
    GetImagingSettings: () => ({
      ImagingSettings: {
        BacklightCompensation: { Mode: 'OFF' },
        Brightness: '50.0',
        ColorSaturation: 50,
        Contrast: 50,
        Focus: { AutoFocusMode: 'AUTO' },
        IrCutFilter: 'AUTO',
        Sharpness: 50,
        WideDynamicRange: { Mode: 'OFF' },
      },
    }),
    GetOptions: () => ({
      ImagingOptions: {
        ...Object.fromEntries(['Brightness', 'ColorSaturation', 'Contrast'].map((name) => [name, range(0, 100)])),
        Focus: { AutoFocusModes: ['AUTO', 'MANUAL'] },
        IrCutFilterModes: ['ON', 'OFF', 'AUTO'],
        WideDynamicRange: { Mode: ['ON', 'OFF'] },
      },
    }),
    SetImagingSettings: done,
    GetMoveOptions: () => ({ MoveOptions: { Continuous: camera.ptz ? { Speed: range(-1, 1) } : undefined } }),
    Move: ({ body }) => ((camera.velocity.focus = +textIn(body, 'Speed')), {}),
    GetNode: () => ({
      PTZNode: {
        SupportedPTZSpaces: { ContinuousPanTiltVelocitySpace: {}, ContinuousZoomVelocitySpace: {} },
        MaximumNumberOfPresets: 100,
        HomeSupported: true,
      },
    }),
    ContinuousMove({ body }) {
      const [[, pan, tilt] = [], [, zoom] = []] = [/<PanTilt x="(.*?)" y="(.*?)"/, /<Zoom x="(.*?)"/].map(
        (pattern) => pattern.exec(body)?.map(Number) ?? undefined,
      );
      Object.assign(camera.velocity, pan !== undefined && { pan, tilt }, zoom !== undefined && { zoom });
      return {};
    },
    Stop({ service, body }) {
      if (service === 'imaging') camera.velocity.focus = 0;
      if (textIn(body, 'PanTilt') === 'true') Object.assign(camera.velocity, { pan: 0, tilt: 0 });
      if (textIn(body, 'Zoom') === 'true') camera.velocity.zoom = 0;
      return {};
    },
    GetPresets: () => ({ Preset: named(camera.presets) }),
    SetPreset({ body }) {
      const PresetToken = textIn(body, 'PresetToken') ?? String(tokens++);
      camera.presets.set(PresetToken, textIn(body, 'PresetName'));
      return { PresetToken };
    },
    RemovePreset: ({ body }) => (camera.presets.delete(textIn(body, 'PresetToken')), {}),
    GotoPreset: ({ body }) => ((camera.at = camera.presets.get(textIn(body, 'PresetToken'))), {}),
    GotoHomePosition: () => ((camera.at = 'home'), {}),
    GetPresetTours: () => ({
      PresetTour: named(camera.tours).map((tour) => ({
        ...tour,
        Status: { State: camera.touring === tour.Name ? 'Touring' : 'Idle' },
      })),
    }),
    CreatePresetTour: () => (camera.tours.set(String(tokens), ''), { PresetTourToken: tokens++ }),
    ModifyPresetTour: ({ body }) => (camera.tours.set(/ token="(.*?)"/.exec(body)[1], textIn(body, 'Name')), {}),
    RemovePresetTour: ({ body }) => (camera.tours.delete(textIn(body, 'PresetTourToken')), {}),
    OperatePresetTour({ body }) {
      camera.touring = textIn(body, 'Operation') === 'Start' ? camera.tours.get(textIn(body, 'PresetTourToken')) : null;
      return {};
    },
    GetRelayOutputs: () => ({ RelayOutputs: Object.keys(camera.relays).map((token) => ({ $: { token } })) }),
    SetRelayOutputState({ body }) {
      camera.relays[textIn(body, 'RelayOutputToken')] = textIn(body, 'LogicalState');
      return {};
    },
    GetSystemLog: ({ body }) => ({ SystemLog: { String: `${textIn(body, 'LogType')} log\n<boot> & ready` } }),
    GetRecordings: () => ({
      RecordingItem: camera.channels.map((_, i) => ({ RecordingToken: `recording${i}` })).reverse(),
    }),
    GetRecordingJobs: () => ({
      JobItem: camera.channels.map((_, i) => ({
        JobConfiguration: { RecordingToken: `recording${i}`, Source: { SourceToken: { Token: `main${i}` } } },
      })),
    }),
    GetReplayUri: ({ body }) => ({ Uri: camera.channels[textIn(body, 'RecordingToken').slice(9)].replay ?? '' }),
    CreatePullPointSubscription() {
      const Id = String(tokens++);
      camera.subscriptions.set(Id, { until: until() });
      const reference = { Address: `${camera.claims}/onvif/pull?Idx=${Id}`, ReferenceParameters: { Id } };
      return { SubscriptionReference: reference, ...times() };
    },
    PullMessages: (request) => (subscription(request), { ...times(), NotificationMessage: camera.waiting.splice(0) }),
    Renew: (request) => ((subscription(request).until = until()), times()),
    Unsubscribe: ({ body }) => (camera.subscriptions.delete(textIn(body, 'Id')), {}),
  };
}
