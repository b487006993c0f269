import { ChevronDown, ChevronRight, CircleDot, Ellipsis, Lock, Plus, Radar, X } from 'lucide-react';
import { ContextMenu, DropdownMenu } from 'radix-ui';
import { useState } from 'react';
import type { Fetch, SourceState } from '../../common/api/recorder.ts';
import { type Camera, cameraName, type Device } from '../../common/api/site.ts';
import type { Problem } from '../../common/errors.ts';
import { engine } from '../app/engine.ts';
import { usePlayer } from '../app/player.ts';
import { SidePane } from '../app/SidePane.tsx';
import { reportError, useWords } from '../app/store.ts';
import type { Call } from '../commands/command.ts';
import type { MenuItem } from '../commands/menus.ts';
import { run } from '../commands/registry.ts';
import { listItems } from '../commands/site.ts';
import { CommandButton, IconButton, Tip } from '../controls/CommandButton.tsx';
import { MenuContent } from '../controls/MenuItems.tsx';
import { startDrag } from '../tiles/dragging.ts';
import { localTime } from './fields.tsx';
import { cameraIn, findCamera, recordingOf, useSite } from './site.ts';

const calls = (...all: Call[]): MenuItem[] => all.map((call) => ({ call }));
const recordingItems = (source: string) =>
  calls(['record', source], ['stop-recording', source], ['record-rule', source]);
const deviceItems = ({ id }: Device) => calls(['keep-connected', id], ['edit-device', id]);

interface RowProps {
  name: string;
  /** What a click does, and the tile that it can be dragged to. */
  call: Call;
  items: MenuItem[];
  state?: 'live' | 'connecting' | 'lost' | 'off';
  problem?: Problem | null;
  recording?: SourceState;
  inner?: boolean;
}

function Row({ name, call, items, state, problem, recording, inner }: RowProps) {
  const words = useWords();
  const trouble = problem ?? recording?.problem;
  return (
    <ContextMenu.Root>
      <ContextMenu.Trigger asChild>
        <div className="site-row" role="group" aria-label={name} data-inner={inner}>
          <button
            type="button"
            className="button site-name"
            title={name}
            draggable={state !== undefined && call[0] === 'open-camera'}
            onDragStart={(event) => startDrag(event, { camera: call[1]! })}
            onClick={(event) => (event.currentTarget.blur(), run(...call))}
          >
            {state && (
              <i
                className="site-state"
                data-state={state}
                role="img"
                aria-label={words.t(`camera-state.${state}`)}
                title={words.t(`camera-state.${state}`)}
              />
            )}
            <span>{name}</span>
            {recording?.writing && <CircleDot className="danger" role="img" aria-label={words.t('recorder.writing')} />}
          </button>
          <More items={items} />
          {trouble && <small className="danger">{words.problem(trouble)}</small>}
        </div>
      </ContextMenu.Trigger>
      <MenuContent items={items} parts={ContextMenu} />
    </ContextMenu.Root>
  );
}

function More({ items }: { items: MenuItem[] }) {
  const label = useWords().t('site.more');
  return (
    <DropdownMenu.Root modal={false}>
      <Tip label={label}>
        <DropdownMenu.Trigger className="button icon" aria-label={label}>
          <Ellipsis />
        </DropdownMenu.Trigger>
      </Tip>
      <MenuContent items={items} parts={DropdownMenu} />
    </DropdownMenu.Root>
  );
}

function CameraRow({ device, channel }: Camera) {
  const kept = useSite((state) => state.streams[channel.main]);
  const shown = usePlayer().all.find((tile) => cameraIn(tile)?.channel.id === channel.id)?.live;
  const stream = kept ?? shown;
  const state = !stream ? 'off' : stream.state === 'live' || stream.state === 'connecting' ? stream.state : 'lost';
  const isInner = device.channels.length > 1;
  return (
    <Row
      name={isInner ? channel.name : cameraName({ device, channel })}
      call={['open-camera', channel.id]}
      items={[...recordingItems(channel.id), ...calls(['archive', channel.id]), null, ...deviceItems(device)]}
      {...{ state, problem: stream?.problem, recording: recordingOf(channel.id), inner: isInner || undefined }}
    />
  );
}

function DeviceRows({ device }: { device: Device }) {
  const { t } = useWords();
  const [open, setOpen] = useState(true);
  const { id, name, channels } = device;
  if (channels.length === 1) return <CameraRow device={device} channel={channels[0]!} />;
  if (channels.length === 0)
    return (
      <Row
        name={name}
        call={['edit-device', id]}
        items={deviceItems(device)}
        state="off"
        problem={{ code: 'device-unasked', values: {} }}
      />
    );
  return (
    <>
      <div className="site-device">
        <IconButton
          label={t(open ? 'site.fold' : 'site.unfold')}
          icon={open ? <ChevronDown /> : <ChevronRight />}
          onPress={() => setOpen(!open)}
        />
        <Row name={name} call={['open-camera', id]} items={deviceItems(device)} />
      </div>
      {open && channels.map((channel) => <CameraRow key={channel.id} device={device} channel={channel} />)}
    </>
  );
}

function FetchCard({ fetch: { id, name, from, to, span, over, problem } }: { fetch: Fetch }) {
  const words = useWords();
  return (
    <section className="share job" aria-label={name}>
      <div className="share-head">
        <b title={name}>{name}</b>
        <IconButton
          label={words.t(over ? 'action.dismiss' : 'action.cancel')}
          icon={<X />}
          onPress={() => void engine.dropFetch(id).catch(reportError)}
        />
      </div>
      <p className="dim">
        {span ? `${localTime(span.from)} – ${localTime(span.to).slice(11)}` : words.t('live.connecting')}
      </p>
      {!over && <progress aria-label={name} max={to - from} value={span ? span.to - from : undefined} />}
      {problem && <p className="danger">{words.problem(problem)}</p>}
    </section>
  );
}

export function CamerasPanel() {
  const { t } = useWords();
  const { devices, sources, fetches, lock } = useSite();
  const others = sources.filter(({ source }) => !findCamera(source));
  const tools = (
    <>
      {lock === 'locked' && <CommandButton call={['unlock']} icon={<Lock />} />}
      <CommandButton call={['new-device']} icon={<Plus />} />
      <CommandButton call={['discover']} icon={<Radar />} />
      <More items={listItems()} />
    </>
  );
  return (
    <SidePane side="cameras" tools={tools}>
      <div className="panel-body site">
        {devices.length === 0 && (
          <div className="site-empty">
            <p className="dim">{t('site.empty')}</p>
            <CommandButton call={['new-device']} text primary />
            <CommandButton call={['discover']} text />
          </div>
        )}
        {devices.map((device) => (
          <DeviceRows key={device.id} device={device} />
        ))}
        {others.length > 0 && <h3>{t('site.others')}</h3>}
        {others.map((each) => (
          <Row
            key={each.source}
            name={each.name}
            call={['record-rule', each.source]}
            items={recordingItems(each.source)}
            recording={each}
          />
        ))}
        {fetches
          .filter(({ over, folder }) => !over || folder)
          .map((fetch) => (
            <FetchCard key={fetch.id} fetch={fetch} />
          ))}
      </div>
    </SidePane>
  );
}
