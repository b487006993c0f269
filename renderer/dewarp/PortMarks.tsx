import { ScanEye, X } from 'lucide-react';
import { memo } from 'react';
import { activeOf } from '../../common/dewarp/aim.ts';
import type { Plan, Port } from '../../common/dewarp/plan.ts';
import type { Dewarp } from '../../common/dewarp/settings.ts';
import { flatToPort, type Line, outlineOn, regionOfRect } from '../../common/dewarp/trace.ts';
import type { Rect } from '../../common/view.ts';
import { player, useReadout } from '../app/player.ts';
import { useWords } from '../app/store.ts';
import { CommandButton, IconButton } from '../controls/CommandButton.tsx';
import type { Tile } from '../player/tile.ts';
import { handlesOf, planNow } from './aiming.ts';
import './dewarp.css';

export const VIEW_COLOURS = ['#38c8ff', '#ff6fb5', '#52e08a', '#ff8f3d', '#b79bff', '#f4f4f4', '#ff6b5e', '#ffd23f'];

const pathOf = (lines: Line[]): string =>
  lines
    .map(
      ({ points, closed }) =>
        `M${points.map((point) => point.map((pixels) => pixels.toFixed(1)).join()).join('L')}${closed ? 'Z' : ''}`,
    )
    .join('');

const boxOf = ({ left, top, width, height }: Rect, ratio: number) => ({
  left: left / ratio,
  top: top / ratio,
  width: width / ratio,
  height: height / ratio,
});

function Handles({
  port,
  dewarp: { circle, roll },
  ratio,
}: {
  port: Extract<Port, { kind: 'flat' }>;
  dewarp: Dewarp;
  ratio: number;
}) {
  const handles = Object.entries(handlesOf(circle, roll)).map(([name, point]) => ({
    name,
    at: flatToPort(port, point),
  }));
  const [cx, cy] = handles[0]!.at;
  return (
    <g className="calibration">
      <ellipse cx={cx} cy={cy} rx={circle.rx * port.rect.width} ry={circle.ry * port.rect.height} />
      <path d={pathOf([{ points: [handles[0]!.at, handles[2]!.at], closed: false }])} />
      {handles.map(({ name, at: [x, y] }) => (
        <circle key={name} data-handle={name} cx={x} cy={y} r={6 * ratio} />
      ))}
    </g>
  );
}

interface OutlineProps {
  plan: Plan;
  port: Port;
  view: Extract<Port, { kind: 'ptz' }>;
  width: number;
}

const recipeOf = ({ plan, port, view, width }: OutlineProps) => JSON.stringify([plan.sensors, port, view, width]);

/** Only that of the view that moves is traced again. */
const Outline = memo(
  function Outline({ plan, port, view, width }: OutlineProps) {
    return (
      <path d={pathOf(outlineOn(plan, port, view.projection))} stroke={VIEW_COLOURS[view.index]} strokeWidth={width} />
    );
  },
  (before, after) => recipeOf(before) === recipeOf(after),
);

/** Each PTZ view's colour, and its outline on the circle or panorama. Nothing lies over the views, which would slow them. */
export function PortMarks({ tile }: { tile: Tile }) {
  useReadout(player.pictured, () => (tile.turning ? player.pictured.count : tile.dewarp));
  const [plan, ratio] = [planNow(tile), player.grid.cellOf(tile)?.ratio ?? 1];
  if (!plan || plan.ports.length < 2 || tile.showing.state !== 'picture') return null;
  const active = activeOf(tile.dewarp!);
  const views = plan.ports
    .filter((port) => port.kind === 'ptz')
    .sort((a, b) => Number(a.index === active) - Number(b.index === active));
  return plan.ports.map((port, i) =>
    port.kind === 'ptz' ? (
      <div
        key={i}
        className="port-frame"
        data-active={port.index === active || undefined}
        style={{ ...boxOf(port.rect, ratio), color: VIEW_COLOURS[port.index] }}
      >
        {[0, 1, 2, 3].map((side) => (
          <i key={side} />
        ))}
        <b>{port.index + 1}</b>
      </div>
    ) : (
      views.length > 0 && (
        <svg
          key={i}
          className="port-outlines"
          style={boxOf(port.rect, ratio)}
          viewBox={regionOfRect(port.rect).join(' ')}
          aria-hidden
        >
          {port.kind === 'flat' && tile.calibrating ? (
            <Handles port={port} dewarp={tile.dewarp!} ratio={ratio} />
          ) : (
            views.map((view) => (
              <Outline
                key={view.index}
                plan={plan}
                port={port}
                view={view}
                width={(view.index === active ? 2.5 : 1.25) * ratio}
              />
            ))
          )}
        </svg>
      )
    ),
  );
}

export function DewarpOffer({ tile }: { tile: Tile }) {
  const { t } = useWords();
  return (
    <div className="dewarp-offer" role="status">
      <span>{t('dewarping.offer')}</span>
      <CommandButton call={['dewarp', 'on']} icon={<ScanEye />} text primary />
      <IconButton
        label={t('action.dismiss')}
        icon={<X />}
        onPress={() => void player.arrange(() => Object.assign(tile, { looksFisheye: false }))}
      />
    </div>
  );
}
