/** The same numbers from 0 to 1 for the same seed. */
export function seeded(seed: number): () => number {
  let state = seed % 2_147_483_647 || 1;
  return () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;
}

/** Something that a reviewer might do next, with four files and two cameras open. */
export function randomCommand(random: () => number): string {
  const one = <Item>(...items: Item[]) => items[Math.floor(random() * items.length)]!;
  const at = Math.floor(random() * 55);
  return one(
    ...[
      'play',
      'play',
      'pause',
      'reverse',
      `seek ${at}`,
      `seek ${at}.5`,
      `step ${one(1, -1, -5)}`,
      `rate ${one(0.25, 1, 1, 4, 16)}`,
    ],
    ...[
      `select ${one(1, 2, 3, 4, 5, 6)}`,
      'go-live',
      'enlarge',
      `loop ${at} ${at + 3}`,
      'loop off',
      `magnify ${one('in', 'off')}`,
    ],
    ...[
      `dewarp ${one('ptz', 'off', 'off')}`,
      `panel ${one('details', 'picture', 'motion', 'clip')}`,
      `layout ${one(9, 16)}`,
    ],
    ...[
      `overlay ${one('objects', 'motion')}`,
      `decoder ${one('auto', 'engine')}`,
      `retry ${one(1, 2, 3, 4)}`,
      'rotate right',
      'reset-picture',
    ],
  );
}
