/** Puts an analyser in front of the speaker. */
export function tapSpeaker() {
  const { connect } = AudioNode.prototype;
  AudioNode.prototype.connect = function (target) {
    if (target instanceof AudioDestinationNode)
      connect.call(this, (window.tap ??= new AnalyserNode(target.context, { fftSize: 2048 })));
    return connect.call(this, target);
  };
}

export function listen() {
  if (window.tap?.context.state !== 'running') return { level: 0, hertz: 0 };
  const samples = new Float32Array(window.tap.fftSize);
  window.tap.getFloatTimeDomainData(samples);
  const rises = [...samples.keys()].filter((i) => samples[i] >= 0 && samples[i - 1] < 0);
  const hertz = rises.length > 1 ? (48_000 * (rises.length - 1)) / (rises.at(-1) - rises[0]) : 0;
  return { level: Math.max(...samples), hertz };
}
