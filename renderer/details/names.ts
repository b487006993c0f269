const FORMATS: Record<string, string | undefined> = {
  'hikvision-ps': 'Hikvision PS',
  'gb28181-ps': 'GB28181 PS',
  'dahua-dav': 'Dahua DHAV',
  'jpeg-stills': 'JPEG',
  h264: 'H.264',
  h265: 'H.265',
  xmeye: 'XMeye',
  matroska: 'Matroska',
  mp4: 'MP4 / MOV',
  mpegts: 'MPEG-TS',
};

const CODECS: Record<string, string | undefined> = {
  h264: 'H.264',
  h265: 'H.265',
  mpeg4: 'MPEG-4',
  opus: 'Opus',
  pcm_alaw: 'G.711 A-law',
  pcm_mulaw: 'G.711 µ-law',
  adpcm_g722: 'G.722',
  adpcm_g726: 'G.726',
  adpcm_g726le: 'G.726',
};

export const formatName = (format: string): string => FORMATS[format] ?? format.toUpperCase();
export const codecName = (codec: string): string =>
  CODECS[codec] ?? (codec.startsWith('pcm_') ? 'PCM' : codec.toUpperCase());
export const protocolName = (protocol: string): string => protocol.toUpperCase().replace(/\/(.*)/, ' ($1)');
