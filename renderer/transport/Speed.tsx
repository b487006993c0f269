import { useState } from 'react';
import { SHUTTLE_STEPS } from '../../common/api/commands.ts';
import { player } from '../app/player.ts';
import { useWords } from '../app/store.ts';
import { MOVES } from '../commands/menus.ts';
import { run } from '../commands/registry.ts';
import { CommandButton } from '../controls/CommandButton.tsx';
import { Slider } from '../controls/Slider.tsx';
import { formatRate, SPEEDS } from './rates.ts';
import { turnSpeed } from './wheel.ts';

/** The slider's stops, from fastest backward to fastest forward. */
const RATES = [...SPEEDS.map((rate) => -rate).reverse(), ...SPEEDS];

function stopOf(rate: number): number {
  const away = RATES.map((stop) => (stop * rate > 0 ? Math.abs(Math.log(stop / rate)) : Infinity));
  return away.indexOf(Math.min(...away));
}

export function Speed() {
  const { t } = useWords();
  const { transport, lead } = player;
  const { rate } = transport.clock;
  return (
    <div className="transport-group" onWheel={turnSpeed}>
      <Slider
        className="transport-speed"
        label={t('command.rate')}
        hotkey="[  ]"
        value={stopOf(rate)}
        valueText={formatRate(rate)}
        max={RATES.length - 1}
        marks={[stopOf(-1), (RATES.length - 1) / 2, stopOf(1)]}
        disabled={!lead}
        onChange={(stop) => run('rate', String(RATES[stop]))}
      />
      <CommandButton
        {...MOVES.normalSpeed}
        readout={formatRate(rate)}
        className={`transport-rate ${rate === 1 ? '' : 'accent'}`}
      >
        {formatRate(rate)}
      </CommandButton>
    </div>
  );
}

/** Plays for as long as it is held to one side, faster the further it is, and springs back. */
export function Shuttle() {
  const { t } = useWords();
  const [step, setStep] = useState(0);
  const move = (to: number) => {
    if (to !== step) run('shuttle', String(to));
    setStep(to);
  };
  return (
    <Slider
      className="transport-shuttle"
      label={t('transport.shuttle')}
      value={step}
      valueText={step === 0 ? '0' : formatRate(player.transport.clock.rate)}
      min={-SHUTTLE_STEPS}
      max={SHUTTLE_STEPS}
      marks={[0]}
      disabled={!player.lead}
      onChange={move}
      onRelease={() => move(0)}
    />
  );
}
