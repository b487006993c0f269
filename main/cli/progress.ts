const WIDTH = 30;

/** On a terminal only. */
export function showProgress(done: number, after = ''): void {
  if (process.stderr.isTTY)
    process.stderr.write(
      `\r[${'#'.repeat(Math.round(done * WIDTH)).padEnd(WIDTH)}] ${Math.floor(done * 100)}% ${after}\x1b[K`,
    );
}

export function clearProgress(): void {
  if (process.stderr.isTTY) process.stderr.write('\r\x1b[K');
}
