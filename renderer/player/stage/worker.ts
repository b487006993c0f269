import { connectRpc } from '../../../common/api/rpc.ts';
import type { StageApi, StageEvents } from '../stage-api.ts';
import { Stage } from './stage.ts';

// The first message is the engine's secret. Calls follow.
self.onmessage = ({ data: secret }: MessageEvent<string>) => {
  const api: StageApi = {
    attach: (...args) => stage.attach(...args),
    detach: (tile) => stage.detach(tile),
    cue: (cues) => stage.cue(cues),
    watch: (cues) => stage.watch(cues),
    turn: (...args) => stage.turn(...args),
    showAgain: (tile) => stage.showAgain(tile),
    hold: (tile) => stage.hold(tile),
    sound: (...args) => stage.sound(...args),
  };
  const page = connectRpc<StageEvents>(api, {
    send: (message) => self.postMessage(message),
    listen: (receive) => (self.onmessage = (event) => receive(event.data)),
  });
  const stage = new Stage(secret, {
    indexed: (...args) => void page.indexed.asEvent(...args),
    failed: (...args) => void page.failed.asEvent(...args),
    showing: (changes) => void page.showing.asEvent(changes),
    status: (...args) => void page.status.asEvent(...args),
    reports: (...args) => void page.reports.asEvent(...args),
    held: (...args) => void page.held.asEvent(...args),
    painter: (name) => void page.painter.asEvent(name),
    log: (text) => void page.log.asEvent(text),
  });
};
