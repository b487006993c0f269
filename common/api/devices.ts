import * as z from 'zod/mini';
import type { Problem } from '../errors.ts';
import { nameSchema, SITE_LIMITS } from './site.ts';

/** A move ends this long after it was last asked for, so a window that is lost leaves nothing turning. */
export const STEER_LEASE_MS = 2000;
export const TALK_RATE = 8000;
export const TOUR_LIMITS = { stops: 64, seconds: 3600 };
export const SETTING_GROUPS = ['picture', 'main', 'sub'] as const;
export const LOG_KINDS = ['system', 'access'] as const;
export type SettingGroup = (typeof SETTING_GROUPS)[number];
export type LogKind = (typeof LOG_KINDS)[number];

const share = z.number().check(z.minimum(-1), z.maximum(1));
/** Shares of full speed: to the right, up, in, and farther. */
const velocitySchema = z.object({ pan: share, tilt: share, zoom: share, focus: share });
export type Velocity = z.infer<typeof velocitySchema>;
export const STILL: Velocity = { pan: 0, tilt: 0, zoom: 0, focus: 0 };

/** Discovery's default port is used where it has none. */
export const loopbackSchema = z.string().check(
  z.regex(/^127(\.(25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)){3}(:[1-9]\d{0,4})?$/),
  z.refine((text) => Number(text.split(':')[1] ?? 0) < 65_536),
);

export interface FoundDevice {
  address: string;
  name: string;
  model: string;
}

export interface Named {
  token: string;
  name: string;
}

export interface CameraControls {
  turns: boolean;
  zooms: boolean;
  focuses: boolean;
  home: boolean;
  talks: boolean;
  /** Null where the camera cannot keep any. */
  presets: Named[] | null;
  tours: Named[] | null;
  /** Their tokens. */
  relays: string[];
}

export type PictureSetting =
  'brightness' | 'contrast' | 'saturation' | 'sharpness' | 'ir-filter' | 'focus' | 'wide-range' | 'backlight';
export type EncoderSetting = 'codec' | 'size' | 'frame-rate' | 'bit-rate' | 'keyframes' | 'quality';

/** One with no choices is a number. */
export interface CameraSetting {
  name: PictureSetting | EncoderSetting;
  value: string;
  choices?: string[];
  range?: { least: number; most: number };
}

export interface DeviceClock {
  /** To within a second. */
  aheadMs: number;
  /** As POSIX writes it. */
  zone: string;
  ntp: boolean;
}

export interface ClockReport {
  device: string;
  name: string;
  clock: DeviceClock | null;
  problem: Problem | null;
}

/** A `camera` is a channel's id. */
export interface DevicesApi {
  /** Asks every network that this computer is on, or only that loopback address. */
  discover(loopback: string | null): Promise<FoundDevice[]>;
  cameraControls(camera: string): Promise<CameraControls>;
  steerCamera(camera: string, velocity: Velocity): Promise<void>;
  stopCamera(camera: string): Promise<void>;
  /** Null is its home. */
  goToCameraPreset(camera: string, token: string | null): Promise<void>;
  /** It replaces one of that name. */
  saveCameraPreset(camera: string, name: string): Promise<void>;
  removeCameraPreset(camera: string, token: string): Promise<void>;
  /** Null stops the one that runs. */
  runCameraTour(camera: string, token: string | null): Promise<void>;
  saveCameraTour(camera: string, name: string, seconds: number, presets: string[]): Promise<void>;
  removeCameraTour(camera: string, token: string): Promise<void>;
  setRelay(camera: string, token: string, on: boolean): Promise<void>;
  /** With a codec, the choices are those that it would have. */
  cameraSettings(camera: string, group: SettingGroup, codec: string | null): Promise<CameraSetting[]>;
  changeCameraSettings(camera: string, group: SettingGroup, changes: Record<string, string>): Promise<void>;
  deviceLog(camera: string, kind: LogKind): Promise<string>;
  deviceClocks(devices: string[]): Promise<ClockReport[]>;
  /** To this computer's. */
  setDeviceClocks(devices: string[]): Promise<ClockReport[]>;
  startTalk(camera: string): Promise<void>;
  /** 16-bit samples at `TALK_RATE`. */
  sendTalk(camera: string, samples: number[]): Promise<void>;
  stopTalk(camera: string): Promise<void>;
}

const id = z.string().check(z.maxLength(256));
const ids = z.array(id).check(z.maxLength(SITE_LIMITS.devices));
const group = z.enum(SETTING_GROUPS);

export const DEVICES_ARGUMENTS: { [Name in keyof DevicesApi]: z.ZodMiniType<Parameters<DevicesApi[Name]>> } = {
  discover: z.tuple([z.nullable(loopbackSchema)]),
  cameraControls: z.tuple([id]),
  steerCamera: z.tuple([id, velocitySchema]),
  stopCamera: z.tuple([id]),
  goToCameraPreset: z.tuple([id, z.nullable(id)]),
  saveCameraPreset: z.tuple([id, nameSchema]),
  removeCameraPreset: z.tuple([id, id]),
  runCameraTour: z.tuple([id, z.nullable(id)]),
  saveCameraTour: z.tuple([
    id,
    nameSchema,
    z.int().check(z.minimum(1), z.maximum(TOUR_LIMITS.seconds)),
    z.array(id).check(z.minLength(1), z.maxLength(TOUR_LIMITS.stops)),
  ]),
  removeCameraTour: z.tuple([id, id]),
  setRelay: z.tuple([id, id, z.boolean()]),
  cameraSettings: z.tuple([id, group, z.nullable(id)]),
  changeCameraSettings: z.tuple([id, group, z.record(id, id)]),
  deviceLog: z.tuple([id, z.enum(LOG_KINDS)]),
  deviceClocks: z.tuple([ids]),
  setDeviceClocks: z.tuple([ids]),
  startTalk: z.tuple([id]),
  sendTalk: z.tuple([id, z.array(z.int().check(z.minimum(-32_768), z.maximum(32_767))).check(z.maxLength(TALK_RATE))]),
  stopTalk: z.tuple([id]),
};

/** The calls that the lock bars. What is moving or talking can always be stopped. */
export const DEVICES_CHANGES: (keyof DevicesApi)[] = [
  'steerCamera',
  'goToCameraPreset',
  'saveCameraPreset',
  'removeCameraPreset',
  'runCameraTour',
  'saveCameraTour',
  'removeCameraTour',
  'setRelay',
  'changeCameraSettings',
  'setDeviceClocks',
  'startTalk',
  'sendTalk',
];

export type DevicesErrorCode =
  | 'not-onvif'
  | 'device-silent'
  | 'device-failed'
  | 'device-fault'
  | 'device-forbids'
  | 'device-lacks'
  | 'device-reply-too-large'
  | 'device-without-video'
  | 'device-without-replay'
  | 'profile-gone'
  | 'no-onvif-device'
  | 'no-onvif-camera'
  | 'no-network'
  | 'cannot-steer'
  | 'no-camera-preset'
  | 'no-camera-tour'
  | 'no-relay'
  | 'no-camera-setting'
  | 'bad-camera-setting'
  | 'no-talk'
  | 'talk-codec'
  | 'talk-ended'
  | 'no-microphone';
