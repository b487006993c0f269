// `npm run installer` gives this the app that scripts/stage.js has laid out. Under the tool's own name, Windows would run this file in its place.
const RECORDERS = ['dav', 'h264', 'h265', '264', '265', 'hevc', 'cvi', 'cv2', 'dvr'];

export default {
  appId: 'app.yagura.player',
  productName: 'Yagura',
  directories: { app: 'release/app', output: 'release/out' },
  icon: 'renderer/public/icon.png',
  // The engine runs on plain Node, which cannot read an archive.
  asar: false,
  // The staged node_modules is complete, and its compiled parts are not for Electron. This leaves it as it is.
  beforeBuild: () => false,
  files: ['**/*', '!node_modules'],
  extraResources: [{ from: 'release/app/node_modules', to: 'app/node_modules' }],
  electronFuses: {
    runAsNode: false,
    enableNodeOptionsEnvironmentVariable: false,
    enableNodeCliInspectArguments: false,
    grantFileProtocolExtraPrivileges: false,
    resetAdHocDarwinSignature: true,
  },
  fileAssociations: [
    { ext: 'yagura', name: 'Yagura workspace', mimeType: 'application/x-yagura-workspace', role: 'Editor' },
    ...RECORDERS.map((ext) => ({ ext, name: 'Surveillance video', mimeType: `video/x-yagura-${ext}`, role: 'Viewer' })),
  ],
  win: { target: 'nsis' },
  // Windows gets file associations only from an installation for all users.
  nsis: { oneClick: false, perMachine: true, allowToChangeInstallationDirectory: true },
  mac: {
    target: 'dmg',
    category: 'public.app-category.video',
    extendInfo: {
      NSCameraUsageDescription: 'Yagura shows a camera when you open it.',
      NSMicrophoneUsageDescription: 'Yagura shares sound when you ask it to.',
      NSAudioCaptureUsageDescription: 'Yagura shares the desktop’s sound when you ask it to.',
      NSLocalNetworkUsageDescription: 'Yagura connects to your cameras and recorders.',
    },
  },
  linux: {
    target: 'AppImage',
    category: 'AudioVideo',
    // The default turns the sandbox off.
    executableArgs: [],
    mimeTypes: ['video/mp4', 'video/x-matroska', 'video/x-msvideo'],
  },
};
